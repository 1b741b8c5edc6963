"""The commands for one binary."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from .._base.errors import InputError
from .._base.files.inputs import release
from .._base.files.writing import as_path, check_writable
from .._request.options import FLOWS, OF_BINARY, SETTINGS, Options
from . import options as shared
from .grouped_help import GroupedHelp
from .output import note_written, show

if TYPE_CHECKING:
    from .._solution.solution import Solution

Solver = Callable[..., "Solution"]  # of a start


def _allowing_cocal(command: click.Command) -> click.Command:
    """COCAL's files have a third flow."""
    options = {option.name: option for option in command.params}
    options["flow"].type = click.Choice((*FLOWS, "spinning"), case_sensitive=False)
    return command


def _from_options(options: Options) -> Solver:
    from .._request.binary import Binary
    from .._solution.solve import solve

    shared.require_matter(options, ", or give --cocal DIR")
    if options["flow"] == "spinning":
        raise InputError("--flow spinning is for the spin rates in the files of --cocal. Give --chi or another spin.")
    settings = shared.settings_from(options)
    return partial(solve, Binary.from_options(**shared.given(options, OF_BINARY)), settings)


def _from_cocal(folder: str, options: Options, quiet: bool) -> Solver:
    from .._tasks.cocal_input import read_request, solve_parameters

    request = read_request(as_path(folder), shared.given(options, OF_BINARY | SETTINGS))
    if not quiet:
        click.echo(f"Read {folder}: {request.parameters}", err=True)
    return partial(solve_parameters, *request)


@_allowing_cocal
@click.command(cls=GroupedHelp, epilog=shared.PER_STAR_NOTE)
@shared.together(shared.binary_matter_options, shared.binary_options)
@click.option(
    "--cocal",
    metavar="DIR",
    help="Take the binary from COCAL's parameter files; with the paper scheme, its grid and iteration too. --flow "
    "overrides theirs, and `spinning` means their SP. --spin-exponent, --balance and the numerical settings may "
    "be added.",
)
@shared.settings_options
@click.option(
    "-o", "--output", metavar="FILE", help="Write the solution to this HDF5 file; without it, none is written."
)
@shared.together(shared.overwrite_option, shared.json_option, shared.quiet_option)
def solve(
    cocal: str | None,
    output: str | None,
    overwrite: bool,
    as_json: bool,
    quiet: bool,
    start: str | None,
    **options: Any,
) -> None:
    """Solve one binary.

    \b
    Examples:
      cocalf solve --eos sly --mass1 1.5 --mass2 1.3 --chi1 0.1 --separation 45km -o binary.h5
      cocalf solve --black-hole1 --mass1 5 --chi1 0.5 --eos sly --separation 90km
      cocalf solve --black-hole --mass 0.5 --separation 12
      cocalf solve --cocal parameters/ -o binary.h5
    """
    from .._solution.solution import load_solution

    solver = _from_options(options) if cocal is None else _from_cocal(cocal, options, quiet)
    neighbour = None if start is None else load_solution(start)
    if start is not None:  # the one input that may be replaced: a solution that is refined in place
        release(as_path(start))
    if output is not None:
        check_writable(output, overwrite)
    solution = solver(start=neighbour)
    if output is not None:
        solution.save(output, overwrite=overwrite)
    show(solution.summary(), as_json, lambda: str(solution))
    if output is not None:
        note_written(quiet, output)


@click.command()
@click.argument("file")
@shared.json_option
def info(file: str, as_json: bool) -> None:
    """Show what a solution file holds.

    \b
    Example:
      cocalf info binary.h5 --json
    """
    solution = shared.read_solution(file)
    show(solution.summary(), as_json, lambda: str(solution))
