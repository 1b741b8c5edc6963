"""What `cocalf eos` tells of an equation of state."""

import warnings
from typing import Any

from .._base.errors import CocalfWarning
from .._base.units import KM
from .._isolated.family import Family, family
from .._isolated.mass_radius import CANONICAL_MASS, canonical_sphere
from .._request.equation_of_state import EquationOfState, barotrope_of
from .._request.isolated_star import reported


def _acausal_from(stars: Family, central_enthalpy_excess: float) -> float | None:
    """The density at which sound first outruns light, if it does so below this enthalpy."""
    if stars.eos.fastest_sound(central_enthalpy_excess) <= 1:
        return None
    low, high = 0.0, central_enthalpy_excess
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (low, middle) if stars.eos.fastest_sound(middle) > 1 else (middle, high)
    return float(stars.eos.state(high)[0]) * stars.eos.density_ratio


def description(equation_of_state: EquationOfState) -> dict[str, Any]:
    """The JSON object of `cocalf eos`."""
    eos = barotrope_of(equation_of_state)
    stars, reading, table = family(eos), eos.reading, eos.table
    heaviest, sphere = reported(equation_of_state, stars.maximum), canonical_sphere(eos)
    canonical = sphere and reported(equation_of_state, sphere)
    if sphere and (twin := stars.twin("mass", CANONICAL_MASS)):
        warnings.warn(twin, CocalfWarning, stacklevel=2)
    maximum = heaviest if stars.shows_maximum else None
    cautions = []
    if maximum and not stars.reaches_maximum:
        cautions.append(stars.end_at_maximum())
    if not maximum:
        cautions.append(f"The table ends before the maximum mass. Its densest star has {heaviest.mass:.6g}.")
    if acausal := _acausal_from(stars, stars.maximum.enthalpy_excess[0]):
        speed = stars.eos.fastest_sound(stars.maximum.enthalpy_excess[0])
        cautions.append(f"The heaviest stars are acausal: the speed of sound reaches {speed:.2f} c.")
    for message in cautions:
        warnings.warn(f"{eos}: {message}", CocalfWarning, stacklevel=2)
    return {
        "eos": eos.name,
        "crust": eos.crust,
        "format": reading.format if reading else "built in",
        "rows": reading and reading.rows,
        "baryon_mass_mev": reading and reading.baryon_mass,
        "temperature_mev": reading and reading.temperature,
        "surface_enthalpy": 1 / eos.density_ratio,
        "surface_density": float(table.density[0] * table.density_ratio) if table else 0.0,
        "largest_density": table and float(table.density[-1] * table.density_ratio),
        "acausal_density": acausal,
        "has_electron_fraction": bool(table and table.has_fractions),
        "notes": reading.notes if reading else [],
        "warnings": (reading.warnings if reading else []) + cautions,
        "maximum_mass": maximum and maximum.mass,
        "radius_14_km": sphere and sphere.radius / KM,
        "tidal_deformability_14": canonical and canonical.tidal_deformability,
        "maximum_mass_star": maximum and maximum.summary(),
        "star_14": canonical and canonical.summary(),
    }
