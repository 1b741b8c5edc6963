"""The options that several commands share."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import click

from .._eos.options import eos_from
from .._errors import InputError
from .._files.inputs import note_input, note_matter
from .._files.writing import PathName, as_path
from .._request.options import ORBIT, PAIR, PER_STAR, POST_NEWTONIAN, STAR_SIZES, VECTORS, Option, Options, flag
from .._request.settings import BALANCES, FIRST_GUESSES, FLOWS, MIXINGS, RESOLUTIONS, SCHEMES, Settings

if TYPE_CHECKING:
    from .._eos.barotrope import EquationOfState
    from .._solution.solution import Solution

Decorator = Callable[[Any], Any]


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def choice(name: str, choices: tuple[str, ...], text: str, default: str | None = None) -> Decorator:
    kind = click.Choice(choices, case_sensitive=False)
    return click.option(name, type=kind, help=text, default=default, show_default=default is not None)


def _numeric(table: dict[str, Option]) -> list[Decorator]:
    forms = dict.fromkeys(VECTORS, "Z|X,Y,Z") | dict.fromkeys(POST_NEWTONIAN, "X|pn")
    return [click.option(flag(name), metavar=forms.get(name, "X"), help=option.help) for name, option in table.items()]


size_options = together(*_numeric(STAR_SIZES))

binary_options = together(
    *_numeric(PER_STAR),
    *(click.option(flag(name + number), metavar="X", hidden=True) for name in PER_STAR for number in "12"),
    *_numeric(PAIR),
    *_numeric(ORBIT),
    click.option("--inspiral", is_flag=True, help="The same as --radial-velocity pn --impose-omega pn."),
    choice("--flow", FLOWS, "Spins add to irrotational flow; corotating stars take none.", "irrotational"),
    choice("--balance", BALANCES, "Balance the forces on a spinning star in the mean, or as the paper does.", "mean"),
)

threads_option = click.option(
    "--threads", type=int, help="Number of threads.  [default: up to 8; a solve takes only idle cores]"
)

settings_options = together(
    choice("--resolution", RESOLUTIONS, "Size of the grid.", "medium"),
    choice("--scheme", SCHEMES, "The paper's own is for equal stars with aligned spins, and slower.", "spectral"),
    click.option(
        "--grid",
        metavar="GRID",
        help="Of the paper scheme: Hs2d, Hs2b, Hs2.5d, Hs3d, WD, or changes to one, as in Hs2d,Ntheta=72,Nphi=72.  "
        "[default: by resolution; Hs2d for medium]",
    ),
    choice("--first-guess", FIRST_GUESSES, "How the isolated star that starts the iteration is found.", "tov"),
    choice("--mixing", MIXINGS, "How sweeps combine.  [default: anderson; relaxation with a xi or the paper scheme]"),
    click.option(
        "--tolerance", type=float, help="Residual at which to stop.  [default: 1e-5, 1e-6, 1e-7 by resolution]"
    ),
    click.option("--max-iterations", type=int, help="Most sweeps.  [default: 200; 3000 with relaxation]"),
    click.option("--relax", type=float, help="The paper's xi for the metric.  [default: 0.4 with relaxation]"),
    click.option("--relax-matter", type=float, help="xi for the matter.  [default: 0.4 with relaxation]"),
    click.option(
        "--relax-potential", type=float, help="xi for the velocity potential.  [default: 0.1 with relaxation]"
    ),
    click.option("--fluid-iterations", type=int, help="Fluid steps in a sweep.  [default: 1; 4 with relaxation]"),
    click.option("--start", metavar="FILE", help="Start the iteration from this solution."),
    threads_option,
)

json_option = click.option("--json", "as_json", is_flag=True, help="Print the results as one JSON object.")
quiet_option = click.option("--quiet", is_flag=True, help="Show no progress and no notes; results and warnings stay.")
overwrite_option = click.option("--overwrite", is_flag=True, help="Replace the output if it exists.")

PER_STAR_NOTE = (
    "Numbers are in G = c = Msun = 1 unless they have a suffix. Each option of a star sets both, and has forms "
    "for one: --mass1, --spin2. Star 1 is at x < 0, and the orbit turns about +z."
)


def read_solution(name: PathName) -> "Solution":
    """As an input, which no output of this command may replace."""
    import cocalf

    note_input(as_path(name), "the solution itself")
    return cocalf.load(name)


def read_eos(options: Options) -> "EquationOfState":
    note_matter(options["eos"])
    return eos_from(options)


def note_written(quiet: bool, *paths: object) -> None:
    if not quiet:
        click.echo(f"Wrote {', '.join(map(str, paths))}", err=True)


def slab_progress(quiet: bool) -> Callable[[list[Any]], Iterable[Any]]:
    from tqdm import tqdm

    return lambda slabs: tqdm(slabs, unit="slab", file=sys.stderr, disable=quiet)


def settings_from(options: Options) -> Settings:
    chosen = click.get_current_context().get_parameter_source("balance") is click.core.ParameterSource.COMMANDLINE
    if options["scheme"] == "paper" and chosen and options["balance"] == "mean":
        raise InputError("--balance mean contradicts the paper scheme, whose three points balance the centre.")
    return Settings(**{field.name: options[field.name] for field in fields(Settings)})
