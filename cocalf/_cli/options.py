"""The options that several commands share."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import click

from .._base.errors import InputError
from .._base.files.inputs import note_input, note_matter
from .._base.files.writing import PathName, as_path
from .._base.naming import flag
from .._request.options import (
    CHOICE,
    COUNT,
    KIND,
    MATTER,
    MOTION,
    ORBIT,
    OWN_MATTER,
    PAIR,
    PER_BODY,
    SETTINGS,
    STAR_SIZES,
    STAR_SPINS,
    SWITCH,
    Option,
    Options,
)
from .._request.settings import Settings

if TYPE_CHECKING:
    from .._solution.solution import Solution

Decorator = Callable[[Any], Any]


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _flag(name: str, entry: Option, **more: Any) -> Decorator:
    """One that is not given is None. A number that may have a unit stays text."""
    if entry.kind == SWITCH:
        return click.option(flag(name), is_flag=True, default=None, help=entry.help, **more)
    if entry.kind == CHOICE:
        return click.option(flag(name), type=click.Choice(entry.choices, case_sensitive=False), help=entry.help, **more)
    kind = int if entry.kind == COUNT else float if name in SETTINGS and entry.kind == "number" else str
    return click.option(flag(name), type=kind, metavar=entry.form, help=entry.help, **more)


def _flags(table: Mapping[str, Option]) -> Decorator:
    return together(*(_flag(name, entry) for name, entry in table.items()))


reading_options = _flags({name: entry for name, entry in MATTER.items() if name != "eos"})
eos_options = together(_flag("eos", MATTER["eos"], required=True), reading_options)
binary_matter_options = together(  # two holes need none
    _flag("eos", MATTER["eos"]),
    reading_options,
    *(_flag(name, entry, hidden=True) for name, entry in OWN_MATTER.items()),
)
size_options = _flags(STAR_SIZES)
LONE_SPINS = {name: entry for name, entry in STAR_SPINS.items() if name != "spin"}
lone_spin_options = _flags(LONE_SPINS | {"mass_convention": MOTION["mass_convention"]})
binary_options = together(
    _flags(KIND | PER_BODY),
    *(_flag(name + number, entry, hidden=True) for name, entry in (KIND | PER_BODY).items() for number in "12"),
    _flags(PAIR | ORBIT | MOTION),
)
threads_option = _flag("threads", SETTINGS["threads"])
settings_options = together(
    _flags(SETTINGS), click.option("--start", metavar="FILE", help="Start the iteration from this solution.")
)

json_option = click.option("--json", "as_json", is_flag=True, help="Print the results as one JSON object.")
quiet_option = click.option("--quiet", is_flag=True, help="Show no progress and no notes; results and warnings stay.")
overwrite_option = click.option("--overwrite", is_flag=True, help="Replace the output if it exists.")

PER_STAR_NOTE = (
    "Numbers are in G = c = Msun = 1 unless they have a suffix. Each option of a body sets both, and has forms "
    "for one: --black-hole1, --mass1, --chi2, --eos2. Body 1 is at x < 0, and the orbit turns about +z."
)


def given(options: Options, among: Mapping[str, Option]) -> dict[str, Any]:
    """Those of a table that the user gave. Matter that is named becomes an input, which no output may replace."""
    for name in among.keys() & {"eos", "eos1", "eos2"}:
        note_matter(options.get(name))
    return {name: options[name] for name in among if options.get(name) is not None}


def require_matter(options: Options, other_way: str = "") -> None:
    two_holes = options["black_hole"] or (options["black_hole1"] and options["black_hole2"])
    if all(options[name] is None for name in ("eos", "eos1", "eos2")) and not two_holes:
        raise InputError(f"Missing option '--eos'. Name an equation of state, as in --eos sly{other_way}.")


def settings_from(options: Options) -> Settings:
    return Settings(**given(options, SETTINGS))


def read_solution(name: PathName) -> "Solution":
    """As an input, which no output of this command may replace."""
    from .._solution.solution import load_solution

    note_input(as_path(name), "the solution itself")
    return load_solution(name)
