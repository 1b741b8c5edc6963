"""From options, which may be text with units and may speak of both stars, to the arguments of `Star` and `Binary`."""

import contextlib
import difflib
from collections.abc import Iterable
from typing import Any

from .._base.errors import InputError, positive, shown
from .._base.naming import option
from .options import (
    NUMBER_OR_PN,
    OF_BINARY,
    OF_HOLE,
    ORBIT,
    PAIR,
    PER_BODY,
    PN,
    SETTINGS,
    SIZES,
    Options,
    read_value,
    word,
)

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def refuse_unknown(options: Options) -> None:
    for name in options:
        if name in SETTINGS:
            raise InputError(f"{name} says how a binary is solved, not which. Give it to cocalf.Settings.")
        if name not in OF_BINARY:
            nearest = difflib.get_close_matches(name, OF_BINARY, n=1)
            advice = f"Did you mean {nearest[0]}?" if nearest else "The options are those of cocalf solve."
            raise InputError(f"A binary has no option {shown(name)}. {advice}")


def _is_on(options: Options, name: str) -> bool:
    value = options.get(name)
    with contextlib.suppress(KeyError, ValueError):  # Python does not spell an integer of thousands of digits
        return value is not None and _TRUTH[str(value).lower()]
    raise InputError(f"{option(name)} must be true or false, not {shown(value)}.")


def is_hole(options: Options, number: str) -> bool:
    return _is_on(options, "black_hole") | _is_on(options, f"black_hole{number}")


def given_to_body(options: Options, names: Iterable[str], number: str) -> dict[str, str]:
    """For each of these arguments of body "1" or "2", or of a lone one, the option that gives it."""
    keys = {}
    for name in names:
        given = [key for key in dict.fromkeys((name, name + number)) if options.get(key) is not None]
        if len(given) > 1:
            raise InputError(
                f"{option(name)} sets both stars, so it contradicts {option(given[1])}. "
                f"Give {option(name + '1')} and {option(name + '2')}."
            )
        if given:
            keys[name] = given[0]
    return keys


def star_arguments(options: Options, has_units: bool, number: str = "") -> dict[str, Any]:
    keys = given_to_body(options, PER_BODY, number)
    if key := keys.get("irreducible_mass"):
        raise InputError(
            f"{option(key)} is for a black hole, but body {number} is a star. "
            f"Give {option('black_hole' + number)}, or a star's mass."
        )
    return {name: read_value(key, options[key], has_units) for name, key in keys.items()}


def hole_arguments(options: Options, has_units: bool, number: str) -> dict[str, Any]:
    keys = given_to_body(options, PER_BODY, number)
    if name := next((name for name in keys if name not in OF_HOLE), None):
        other = "2" if number == "1" else "1"
        of_star = "" if is_hole(options, other) else f" For the star alone, give {option(name + other)}."
        raise InputError(
            f"{option(keys[name])} is for a star, but body {number} is a black hole, "
            f"which takes a mass and chi.{of_star}"
        )
    return {name: read_value(key, options[key], has_units) for name, key in keys.items()}


def pair_masses(options: Options, has_units: bool) -> dict[str, float]:
    """mass1 and mass2, if they are given together: M = chirp (1 + q)^(6/5)/q^(3/5), and mass1 = M/(1 + q)."""
    given = {
        name: positive(name.replace("_", " "), read_value(name, options[name], has_units))
        for name in PAIR
        if options.get(name) is not None
    }
    if not given:
        return {}
    ratio = given.pop("mass_ratio", 1.0)
    if not given:
        raise InputError(
            f"{option('mass_ratio')} needs {option('chirp_mass')} or {option('total_mass')}. "
            f"Give one of them, or {option('mass1')} and {option('mass2')}."
        )
    sizes = [name + ending for name in SIZES for ending in ("", "1", "2")]
    first, *others = *given, *(name for name in sizes if options.get(name) is not None)
    if others:
        raise InputError(f"{option(first)} sets both masses, so it contradicts {option(others[0])}. Give one of them.")
    total = given.get("total_mass") or given["chirp_mass"] * (1 + ratio) ** 1.2 / ratio**0.6
    return {"mass1": total / (1 + ratio), "mass2": total * ratio / (1 + ratio)}


def orbit_arguments(options: Options, has_units: bool) -> dict[str, Any]:
    """The keywords of `Binary`."""
    orbit = {name: read_value(name, options.get(name), has_units) for name in ORBIT}
    if _is_on(options, "inspiral"):
        for name in (name for name, entry in ORBIT.items() if entry.form == NUMBER_OR_PN):
            if orbit[name] is not None and not (isinstance(orbit[name], str) and orbit[name] == PN):
                raise InputError(
                    f"{option('inspiral')} sets {option(name)} to pn, which contradicts {options[name]}. "
                    "Give one of them."
                )
            orbit[name] = PN
    return orbit | {
        name: word(options[name]) for name in ("flow", "balance", "mass_convention") if options.get(name) is not None
    }
