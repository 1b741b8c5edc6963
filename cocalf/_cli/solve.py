"""The commands for one binary or one star."""

from typing import Any

import click

from .._errors import InputError
from .._files.writing import check_writable
from .._options import STAR_SIZES, binary_from, eos_from, flag, star_from
from . import options as shared
from .report import binary_table, show, star_table


@click.command(epilog=shared.PER_STAR_NOTE)
@shared.binary_options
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


@click.command(epilog="Numbers are in G = c = Msun = 1 unless they have a suffix.")
@shared.together(shared.eos_options, shared.size_options)
@click.option("--maximum", is_flag=True, help="The heaviest star of this equation of state.")
@shared.together(shared.json_option, shared.quiet_option)
def star(maximum: bool, as_json: bool, **options: Any) -> None:
    """Solve an isolated, non-rotating star.

    \b
    Example:
      cocalf star --eos sly --mass 1.4
    """
    import cocalf

    eos = eos_from(options)
    if maximum and (size := next((name for name in STAR_SIZES if options[name] is not None), None)):
        raise InputError(f"--maximum and {flag(size)} contradict each other. Give one of them.")
    result = cocalf.maximum_mass_star(eos) if maximum else cocalf.isolated_star(eos, star_from(options, eos))
    show(result.summary(), as_json, lambda: star_table(result))
