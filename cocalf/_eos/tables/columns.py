"""Columns named with their units, as in "skip, n:fm^-3, e:g/cm3, p:dyn/cm2". Most formats are such a line."""

import re

import numpy as np

from ..._base.errors import InputError
from ..._base.naming import option
from ..._base.units import CM, DYN_PER_CM2, G_PER_CM3, KM, MEV_PER_FM3, SPEED_OF_LIGHT
from .sheet import Sheet
from .table import Reading, Rows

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
    "fm^-4": 197.3269804 * MEV_PER_FM3,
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
}
_SKIPPED = ("skip", "-", "_", "")


def example() -> str:
    return f"as in {option('columns', 'skip,n:fm^-3,e:MeV/fm3,p:MeV/fm3')}"


def _plain(unit: str) -> str:
    return re.sub(r"^1?/([a-z]+)(\d)$", r"\1-\2", re.sub(r"[\s^{}]", "", unit.lower())).replace("dyne", "dyn")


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
        sizes = {_plain(known): size for known, size in UNITS[name].items()}
        if _plain(unit) not in sizes:
            choices = ", ".join(known or "none" for known in UNITS[name])
            raise InputError(f"The column {word.strip()!r} needs one of these units after a colon: {choices}.")
        found[name] = index, sizes[_plain(unit)]
    baryons = len(found.keys() & {"n", "rho"})
    if "p" not in found or not ("e" in found or baryons) or baryons > 1 or found.keys() >= {"e", "eps"}:
        raise InputError(f"The columns must have p, with e or eps, n or rho, or one of each pair, {example()}.")
    return found


def rows_of(sheet: Sheet, columns: str, baryon_mass: float | None, reading: Reading) -> Rows:
    named = parse_columns(columns)
    last = max(named, key=lambda name: named[name][0])
    if (needed := named[last][0] + 1) > sheet.width:
        raise InputError(
            f"{sheet.source} has {sheet.width} columns, but {needed} were named: that of {last} is empty or missing."
        )
    with np.errstate(all="ignore"):  # what overflows is refused later, with its row
        values = {name: sheet.column(index) * size for name, (index, size) in named.items()}
        if "n" in values:
            reading.baryon_mass = baryon_mass or BARYON_MASS
            values["rho"] = values["n"] * (reading.baryon_mass * MEV_PER_FM3)
        if "eps" in values:
            values["e"] = values["rho"] * (1 + values["eps"])
    return Rows(sheet.source, sheet.places, values["p"], values.get("e"), values.get("rho"), values.get("ye"))
