"""What `cocalf eos` tells of an equation of state."""

import math
import warnings
from typing import Any

import numpy as np

from .._eos.barotrope import EquationOfState
from .._errors import CocalfWarning, InputError, NoEquilibrium
from .._request.binary import Star
from .._units import KM
from .family import Family, family
from .isolated import isolated_star, reported
from .sphere import IsolatedStar

CANONICAL_MASS = 1.4


def _canonical_star(eos: EquationOfState) -> IsolatedStar | None:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* is acausal in this star")  # the survey says from where on
            return isolated_star(eos, Star(mass=CANONICAL_MASS)) if eos.has_units else None
    except (NoEquilibrium, InputError):
        return None


def _acausal_from(stars: Family, central_heat: float) -> float | None:
    """The density at which sound first outruns light, if it does so below this heat."""
    if stars.matter.fastest_sound(central_heat) <= 1:
        return None
    low, high = 0.0, central_heat
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (low, middle) if stars.matter.fastest_sound(middle) > 1 else (middle, high)
    return float(stars.matter.state(high)[0]) * stars.eos._density_ratio


def survey(eos: EquationOfState) -> dict[str, Any]:
    """The JSON object of `cocalf eos`."""
    stars, reading, table = family(eos), eos._reading, eos._table
    heaviest, canonical = reported(stars.maximum), _canonical_star(eos)
    maximum = heaviest if stars.reaches_maximum else None
    cautions = []
    if not maximum:
        cautions.append(f"The table ends before the maximum mass. Its densest star has {heaviest.mass:.6g}.")
    if acausal := _acausal_from(stars, stars.maximum.heat[0]):
        speed = stars.matter.fastest_sound(stars.maximum.heat[0])
        cautions.append(f"The heaviest stars are acausal: the speed of sound reaches {speed:.2f} c.")
    for message in cautions:
        warnings.warn(f"{eos}: {message}", CocalfWarning, stacklevel=2)
    return {
        "eos": eos.name,
        "crust": eos.crust,
        "format": reading.format if reading else "built in",
        "rows": reading and reading.rows,
        "baryon_mass_mev": reading and reading.baryon_mass,
        "surface_enthalpy": 1 / eos._density_ratio,
        "surface_density": float(table.density[0] * table.density_ratio) if table else 0.0,
        "largest_density": table and float(table.density[-1] * table.density_ratio),
        "acausal_density": acausal,
        "has_electron_fraction": bool(table and table.has_fractions),
        "notes": reading.notes if reading else [],
        "warnings": (reading.warnings if reading else []) + cautions,
        "maximum_mass": maximum and maximum.mass,
        "radius_14_km": canonical and canonical.radius / KM,
        "tidal_deformability_14": canonical and canonical.tidal_deformability,
        "maximum_mass_star": maximum and maximum.summary(),
        "star_14": canonical and canonical.summary(),
    }


def mass_radius_curve(eos: EquationOfState, points: int = 150) -> list[tuple[IsolatedStar, bool]]:
    """Stars from a little past the heaviest down to a tenth of its mass, and whether each is stable."""
    stars, heaviest = family(eos), family(eos).maximum
    peak = math.log(heaviest.heat[0])
    top = min(peak + 0.5, math.log(eos._table.heat[-1]) if eos._table else math.inf)
    curve = []
    for log_heat in np.unique(np.r_[peak, top - 5 * np.linspace(0, 1, points) ** 1.5])[::-1]:
        sphere = stars.sphere(log_heat)
        if sphere.star.mass < heaviest.star.mass / 10 or sphere.star.radius > 3 * heaviest.star.radius:
            break
        curve.append((reported(sphere), stars.is_stable(sphere.heat[0])))
    return curve
