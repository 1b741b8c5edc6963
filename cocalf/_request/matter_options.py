"""From options to the matter of both stars, or of each."""

from collections.abc import Callable
from typing import Any

from .._base.errors import InputError
from .._base.naming import known_as, option
from .arguments import given_to_body, is_hole
from .equation_of_state import NO_MATTER, EquationOfState, eos_from
from .options import MATTER, OWN_MATTER, Options

LoadedMatter = dict[str, EquationOfState]  # as the option `eos`, or as `eos1` and `eos2`


def _of_star(options: Options, number: str) -> dict[str, Any]:
    keys = given_to_body(options, MATTER, number)
    own = [key for key in keys.values() if key in OWN_MATTER]
    if own and is_hole(options, number):
        raise InputError(f"{option(own[0])} is for a star, but body {number} is a black hole.")
    return {name: options.get(keys.get(name, name)) for name in MATTER}


def loaded_matter(options: Options, load: Callable[[Options], EquationOfState] = eos_from) -> LoadedMatter:
    stars = [number for number in "12" if not is_hole(options, number)]
    if all(options.get(name) is None for name in OWN_MATTER):
        is_named = any(options.get(name) is not None for name in MATTER)
        return {"eos": load(options) if stars or is_named else NO_MATTER}
    each, loaded = {number: _of_star(options, number) for number in "12"}, {}
    for number in stars:
        if each[number]["eos"] is None:
            raise InputError(f"Star {number} has no equation of state. Give {option('eos' + number)}.")
        with known_as(**{name: name + number for name in MATTER if options.get(name) is None}):
            loaded[f"eos{number}"] = load(each[number])
    return loaded


def has_units(matter: LoadedMatter) -> bool:
    return all(eos.has_units for eos in matter.values())
