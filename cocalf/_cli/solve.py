"""The commands for one binary."""

from typing import Any

import click

from .._eos.options import eos_from
from .._files.writing import check_writable
from .._options import binary_from
from . import options as shared
from .eos import eos_options
from .report import binary_table, show


@click.command(epilog=shared.PER_STAR_NOTE)
@shared.together(eos_options, shared.binary_options)
@shared.settings_options
@click.option(
    "-o", "--output", metavar="FILE", help="Write the solution to this HDF5 file; without it, none is written."
)
@shared.together(shared.overwrite_option, shared.json_option, shared.quiet_option)
def solve(output: str | None, overwrite: bool, as_json: bool, quiet: bool, start: str | None, **options: Any) -> None:
    """Solve one binary.

    \b
    Example:
      cocalf solve --eos sly --mass1 1.5 --mass2 1.3 --separation 45km -o binary.h5
    """
    import cocalf

    settings = shared.settings_from(options)
    binary = binary_from(options, eos_from(options))
    if output is not None:
        check_writable(output, overwrite)
    solution = cocalf.solve(binary, settings, start=None if start is None else cocalf.load(start))
    if output is not None:
        solution.save(output, overwrite=overwrite)
    show(solution.summary(), as_json, lambda: binary_table(solution))
    if output is not None:
        shared.note_written(quiet, output)


@click.command()
@click.argument("file")
@shared.json_option
def info(file: str, as_json: bool) -> None:
    """Show what a solution file holds.

    \b
    Example:
      cocalf info binary.h5 --json
    """
    import cocalf

    solution = cocalf.load(file)
    show(solution.summary(), as_json, lambda: binary_table(solution))
