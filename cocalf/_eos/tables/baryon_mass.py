"""The baryon mass that turns a table's n into rho, and LORENE's choice of it.

LORENE shifts ln h to zero in a table's first row, so its rest masses count that row's e/n for each baryon.
"""

import numpy as np

from ..._base.errors import InputError
from ..._base.naming import option
from .table import Reading, Rows, is_baryon_mass

LORENE = "lorene"  # in place of a number
_SAME_CONVENTION = 1e-4  # the relative difference of two baryon masses, and so of rest masses, that passes in silence


def given_mass(reading: Reading) -> float | None:
    """The baryon mass, if the user gave it as a number."""
    mass = reading.options.get("baryon_mass")
    return None if mass == LORENE else mass


def in_chosen_mass(rows: Rows, reading: Reading) -> Rows:
    """The rows in LORENE's baryon mass, if that was asked for. The reading keeps that mass in any case."""
    if not reading.baryon_mass or rows.density is None:
        return rows
    is_chosen = reading.options.get("baryon_mass") == LORENE
    if rows.energy is None:
        if is_chosen:
            raise InputError(f"{rows.source} has no energy density, and so no e/n. Give the baryon mass in MeV.")
        return rows
    first = int(np.argmin(np.where(rows.density > 0, rows.density, np.inf)))
    with np.errstate(all="ignore"):
        ratio = float(rows.energy[first] / rows.density[first])
    mass = reading.baryon_mass * ratio
    reading.lorene_mass = mass if is_baryon_mass(mass) else None
    if not is_chosen:
        return rows
    if not reading.lorene_mass:
        raise rows.fault(first, f"e/n is {mass:.6g} MeV, which is no baryon's mass. Give the baryon mass in MeV.")
    reading.baryon_mass = mass
    return rows._replace(density=rows.density * ratio)


def rest_mass_caution(name: str, reading: Reading | None) -> str | None:
    """For a star that is given by its rest mass, if the user chose no convention and LORENE's gives another star."""
    if not (reading and reading.baryon_mass and reading.lorene_mass) or "baryon_mass" in reading.options:
        return None
    if abs(difference := reading.lorene_mass / reading.baryon_mass - 1) <= _SAME_CONVENTION:
        return None
    return (
        f"The rest mass counts {reading.baryon_mass:.7g} MeV for each baryon of {name}. LORENE counts the first row's "
        f"e/n, which is {100 * abs(difference):.2g}% {'more' if difference > 0 else 'less'}: for a rest mass from "
        f"there, load the table with {option('baryon_mass', LORENE)}."
    )
