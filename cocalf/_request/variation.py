"""A binary seen as options again: to ask for it on the command line, or to change one of them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._base.errors import InputError
from .._base.naming import flag, option
from .arguments import pair_masses
from .binary import (
    Binary,
    bodies_of,
    matters_of,
    separation_in_masses,
    was_given_by_total_mass,
    with_separation_in_masses,
    with_stars,
)
from .bodies import BlackHole, Body, size_of
from .equation_of_state import options_of_eos
from .options import DISTANCES, ORBIT, PAIR, PER_BODY, SIZES, SPINS
from .settings import Settings


def _pair_values(first: float, second: float) -> dict[str, float]:
    chirp = (first * second) ** 0.6 / (first + second) ** 0.2
    return {"chirp_mass": chirp, "total_mass": first + second, "mass_ratio": second / first}


def requested(binary: Binary, name: str) -> float | None:
    """The number that a binary has for a numeric option: of a vector the z part, and of both stars that of star 1."""
    if name in PAIR:
        first, second = binary.star1.mass, binary.star2.mass
        return None if first is None or second is None else _pair_values(first, second)[name]
    owner = binary if name in ORBIT else binary.star2 if name.endswith("2") else binary.star1
    value = getattr(owner, name.rstrip("12"), None)
    return value[2] if isinstance(value, tuple) else None if isinstance(value, str) else value


def _instead(name: str, value: Any) -> dict[str, Any]:
    """This argument, and None for those that fix the same thing."""
    rivals = next((group for group in (SIZES, SPINS, DISTANCES) if name in group), ())
    return dict.fromkeys(rivals) | {name: value}


def _with_argument(body: Body, number: str, name: str, value: Any) -> Body:
    if not hasattr(body, name):
        kind = "a black hole" if isinstance(body, BlackHole) else "a star"
        raise InputError(f"Body {number} is {kind}, which has no {option(name)} to vary.")
    return replace(body, **{key: new for key, new in _instead(name, value).items() if hasattr(body, key)})


def _with_pair_option(binary: Binary, name: str, value: Any) -> Binary:
    sizes = [size_of(star, binary.eos.has_units) for star in bodies_of(binary)]
    if any(size != "mass" for size, _ in sizes):
        raise InputError(f"To vary {option(name)}, give the stars by their masses.")
    known = _pair_values(*(mass for _, mass in sizes))
    kept = "mass_ratio" if name != "mass_ratio" else "total_mass" if was_given_by_total_mass(binary) else "chirp_mass"
    masses = pair_masses({kept: known[kept], name: value}, binary.eos.has_units)
    return with_stars(
        binary, (replace(star, mass=mass) for star, mass in zip(bodies_of(binary), masses.values(), strict=True))
    )


def with_option(binary: Binary, name: str, value: Any) -> Binary:
    """With a numeric option at this value, in place of whatever fixed the same thing."""
    changed, in_masses = _with_option(binary, name, value), separation_in_masses(binary)
    return changed if in_masses is None or name in DISTANCES else with_separation_in_masses(changed, in_masses)


def _with_option(binary: Binary, name: str, value: Any) -> Binary:
    if name in PAIR:
        return _with_pair_option(binary, name, value)
    if name in ORBIT:
        return replace(binary, **_instead(name, value))
    shared = name.rstrip("12")
    return with_stars(
        binary,
        (
            _with_argument(star, number, shared, value) if name in (shared, shared + number) else star
            for number, star in zip("12", bodies_of(binary), strict=True)
        ),
    )


def varied_option(binaries: Sequence[Binary]) -> str | None:
    """The numeric option in which binaries differ; one of the stars goes before one of the orbit."""

    def values(name: str) -> list[str]:
        return [f"{requested(binary, name) or 0:.10g}" for binary in binaries]

    def varies(name: str) -> bool:
        return len(set(values(name))) > 1

    for name in PER_BODY:
        differing = [name + number for number in "12" if varies(name + number)]
        if len(differing) == 1:
            return differing[0]
        if differing and name == "mass" and values("mass1") != values("mass2"):
            return "mass_ratio" if varies("mass_ratio") else "chirp_mass"
        if differing:
            return name
    return next(filter(varies, ORBIT), None)


def as_arguments(binary: Binary, settings: Settings) -> list[str]:
    """The command-line arguments that ask for this binary, at this resolution."""
    values = options_of_eos(binary.eos)
    if len(matters := matters_of(binary)) == 2:
        each = zip("12", map(options_of_eos, matters), strict=True)
        values = {name + number: value for number, own in each for name, value in own.items()}
    for name in PER_BODY:
        first, second = (getattr(star, name, None) for star in bodies_of(binary))
        if name != "spin_exponent" or first or second:
            values |= {name: first} if first == second else {f"{name}1": first, f"{name}2": second}
    values |= {name: getattr(binary, name) for name in ORBIT}
    chosen = {"flow": binary.flow, "balance": binary.balance, "resolution": settings.resolution}
    chosen["mass_convention"] = binary.mass_convention
    defaults = ("irrotational", "mean", "medium", "static")
    values |= {name: value for name, value in chosen.items() if value not in defaults}
    texts = {name: ",".join(map(str, value)) if isinstance(value, tuple) else value for name, value in values.items()}
    holes = [number for number, body in zip("12", bodies_of(binary), strict=True) if isinstance(body, BlackHole)]
    kinds = [flag("black_hole")] if len(holes) == 2 else [flag(f"black_hole{number}") for number in holes]
    return kinds + [word for name, text in texts.items() if text is not None for word in (flag(name), str(text))]
