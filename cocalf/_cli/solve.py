"""The commands for one binary."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from .._errors import InputError
from .._files.inputs import release
from .._files.writing import as_path, check_writable
from .._request.options import Options, binary_from, flag
from .._request.settings import FLOWS, Settings
from . import options as shared
from .eos import eos_options
from .report import binary_table, show

if TYPE_CHECKING:
    from .._solution.solution import Solution

Solver = Callable[..., "Solution"]  # of a start

# What may go with --cocal. Its files set all the rest.
_BESIDE_COCAL = {"flow", "balance", "spin_exponent", "spin_exponent1", "spin_exponent2"}
_BESIDE_COCAL |= {field.name for field in fields(Settings)}


def _allowing_cocal(command: click.Command) -> click.Command:
    """COCAL's files stand in for --eos, and have a third flow."""
    options = {option.name: option for option in command.params}
    options["eos"].required = False
    options["flow"].type = click.Choice((*FLOWS, "spinning"), case_sensitive=False)
    return command


def _from_options(options: Options) -> Solver:
    import cocalf

    if options["eos"] is None:
        raise InputError("Missing option '--eos'. Name an equation of state, as in --eos sly, or give --cocal DIR.")
    if options["flow"] == "spinning":
        raise InputError("--flow spinning is for the spin rates in the files of --cocal. Give --chi or another spin.")
    settings = shared.settings_from(options)
    return partial(cocalf.solve, binary_from(options, shared.read_eos(options)), settings)


def _from_cocal(folder: str, options: Options, quiet: bool) -> Solver:
    from .._cocal.parameters import read_parameters
    from .._cocal.problem import binary_for, settings_for, solve_parameters

    source = click.get_current_context().get_parameter_source
    given = {name: value for name, value in options.items() if source(name) is not ParameterSource.DEFAULT}
    if clash := next((name for name in given if name not in _BESIDE_COCAL), None):
        raise InputError(
            f"{flag(clash)} contradicts --cocal, whose files set the matter, the stars and the orbit. "
            "Leave it out, or change the files."
        )
    parameters = read_parameters(as_path(folder), given.get("flow"))
    settings = shared.settings_from({**options, **settings_for(parameters, given)})
    binary = binary_for(parameters, given)
    if not quiet:
        click.echo(f"Read {folder}: {parameters}", err=True)
    return partial(solve_parameters, parameters, binary, settings)


@_allowing_cocal
@click.command(epilog=shared.PER_STAR_NOTE)
@shared.together(eos_options, shared.binary_options)
@click.option(
    "--cocal",
    metavar="DIR",
    help="Take the binary from COCAL's parameter files; with the paper scheme, its grid and iteration too. --flow "
    "overrides theirs, and `spinning` means their SP. --spin-exponent, --balance and the options below may be added.",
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
      cocalf solve --eos sly --mass1 1.5 --mass2 1.3 --separation 45km -o binary.h5
      cocalf solve --cocal parameters/ -o binary.h5
    """
    import cocalf

    solver = _from_options(options) if cocal is None else _from_cocal(cocal, options, quiet)
    neighbour = None if start is None else cocalf.load(start)
    if start is not None:  # the one input that may be replaced: a solution that is refined in place
        release(as_path(start))
    if output is not None:
        check_writable(output, overwrite)
    solution = solver(start=neighbour)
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
