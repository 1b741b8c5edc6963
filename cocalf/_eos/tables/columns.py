"""Columns named with their units, as in "skip, n:fm^-3, e:g/cm3, p:dyn/cm2". Most formats are such a line."""

import math
import re

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.naming import option
from ..._base.units import CM, DYN_PER_CM2, G_PER_CM3, KM, MEV_PER_FM3, SPEED_OF_LIGHT
from .cube import Cube, Plane
from .sheet import Sheet
from .table import HBAR_C, Reading, Rows

BARYON_MASS = 1.66e-24 * 1e39 * G_PER_CM3 / MEV_PER_FM3  # in MeV; that of RNS, SGRID and LORENE's classic tables

_DENSITIES = {
    "g/cm3": G_PER_CM3,
    "kg/m3": 1e-3 * G_PER_CM3,
    "dyn/cm2": DYN_PER_CM2,
    "erg/cm3": DYN_PER_CM2,
    "Pa": 10 * DYN_PER_CM2,
    "J/m3": 10 * DYN_PER_CM2,
    "MeV/fm3": MEV_PER_FM3,
    "GeV/fm3": 1e3 * MEV_PER_FM3,
    "fm^-4": HBAR_C * MEV_PER_FM3,
    "m^-2": (100 * CM) ** -2,
    "km^-2": KM**-2,
    "geometric": 1.0,
}
UNITS = {
    "p": _DENSITIES,
    "e": _DENSITIES,
    "rho": _DENSITIES,
    "n": {"fm^-3": 1.0, "cm^-3": 1e-39, "m^-3": 1e-45},
    "eps": {"": 1.0, "erg/g": SPEED_OF_LIGHT**-2},
    "ye": {"": 1.0},
    "cs2": {"": 1.0, "c^2": 1.0, "cm2/s2": SPEED_OF_LIGHT**-2},
    "cs": {"": 1.0, "c": 1.0, "cm/s": 1 / SPEED_OF_LIGHT},
    "t": {"MeV": 1.0},
    "mu": {"MeV": 1.0, "": 1.0},  # only its zero counts
}
SOUNDS = ("cs2", "cs")  # they only guide the curve, so a cell that holds no number does no harm
_SKIPPED = ("skip", "-", "_", "")


def example() -> str:
    return f"as in {option('columns', 'skip,n:fm^-3,e:MeV/fm3,p:MeV/fm3')}"


def plain_unit(unit: str) -> str:
    """One spelling for MeV/fm^3 and MeV fm^{-3}, and for 1/fm^3 and fm^-3."""
    unit = re.sub(r"[\^{}]|\*\*", "", unit.lower().strip()).replace("dynes", "dyn").replace("dyne", "dyn")
    unit = re.sub(r"^(g|kg|dyn|erg|j|[mg]ev)[\s*.,]*([cf]?m)-(\d)$", r"\1/\2\3", unit)
    unit = re.sub(r"^1?/([a-z]+)(\d)$", r"\1-\2", re.sub(r"[\s*]", "", unit))
    return {"g/cc": "g/cm3", "-": "", "1": "", "dimensionless": ""}.get(unit, unit)


def known_unit(name: str, unit: str) -> str | None:
    """Our spelling of a unit that this quantity can have."""
    return next((known for known in UNITS[name] if plain_unit(known) == plain_unit(unit)), None)


def parse_columns(text: str) -> dict[str, tuple[int, float]]:
    """For each quantity, its column and the size of its unit."""
    if not isinstance(text, str):
        raise InputError(f"The columns are named by text, {example()}; not by {text!r}.")
    found: dict[str, tuple[int, float]] = {}
    for index, word in enumerate(text.split(",")):
        name, _, unit = (part.strip() for part in word.partition(":"))
        if (name := name.lower()) in _SKIPPED:
            continue
        if name not in UNITS or name in found:
            raise InputError(f"Name each column as one of {', '.join(UNITS)}, once, or as skip; not {word.strip()!r}.")
        if (known := known_unit(name, unit)) is None:
            choices = ", ".join(choice or "none" for choice in UNITS[name])
            raise InputError(f"The column {word.strip()!r} needs one of these units after a colon: {choices}.")
        found[name] = index, UNITS[name][known]
    baryons = len(found.keys() & {"n", "rho"})
    if "p" not in found or not ("e" in found or baryons) or baryons > 1 or found.keys() >= {"e", "eps"}:
        raise InputError(f"The columns must have p, with e or eps, n or rho, or one of each pair, {example()}.")
    return found


def _cube_of(source: str, values: dict[str, Array]) -> Cube:
    """From one row for each point of a grid, in any order."""
    if not values.keys() >= {"rho", "e"} or ("mu" in values and "ye" not in values):
        raise InputError("A table with t or mu needs n or rho, and e or eps. With mu it needs ye too.")
    none = np.zeros(len(values["p"]))
    coordinates = [values.get("t", none), values["rho"], values["ye"] if "mu" in values else none]
    temperatures, density, fractions = axes = [np.unique(coordinate) for coordinate in coordinates]
    shape = tuple(map(len, axes))
    if not math.prod(shape) == len(np.unique(np.column_stack(coordinates), axis=0)) == len(none):
        raise InputError(
            f"The {len(none)} rows of {source} are no whole grid of {shape[0]} temperatures, {shape[1]} densities and "
            f"{shape[2]} Y_e. A table with several Y_e needs the column mu, the chemical potential of the leptons."
        )
    order = np.lexsort(coordinates[::-1]).reshape(shape)

    def plane(place: int) -> Plane:
        pressure, energy = values["p"][order[place]], values["e"][order[place]]
        potential, fraction = (values[name][order[place]] if name in values else None for name in ("mu", "ye"))
        return Plane(pressure, energy, potential, fraction)

    return Cube(source, density, fractions, temperatures if "t" in values else np.empty(0), plane)


def matter_of(sheet: Sheet, columns: str, baryon_mass: float | None, reading: Reading) -> Rows | Cube:
    named = parse_columns(columns)
    last = max(named, key=lambda name: named[name][0])
    if (needed := named[last][0] + 1) > sheet.width:
        raise InputError(
            f"{sheet.source} has {sheet.width} columns, but {needed} were named: that of {last} is empty or missing."
        )
    with np.errstate(all="ignore"):  # what overflows is refused later, with its row
        values = {
            name: (sheet.values[:, index] if name in SOUNDS else sheet.column(index)) * size
            for name, (index, size) in named.items()
        }
        sound = values["cs"] ** 2 if "cs" in values else values.get("cs2")
        if "n" in values:
            reading.baryon_mass = baryon_mass or BARYON_MASS
            values["rho"] = values["n"] * (reading.baryon_mass * MEV_PER_FM3)
        if "eps" in values:
            values["e"] = values["rho"] * (1 + values["eps"])
    if values.keys() & {"t", "mu"}:
        return _cube_of(sheet.source, values)
    return Rows(sheet.source, sheet.places, values["p"], values.get("e"), values.get("rho"), values.get("ye"), sound)
