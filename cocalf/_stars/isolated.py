"""Isolated stars as users ask for them and get them: with warnings, and in a table's own baryon mass."""

import warnings
from dataclasses import replace
from typing import Any

from .._eos.barotrope import EquationOfState
from .._errors import CocalfWarning, InputError, NoEquilibrium
from .._request.binary import Star, require_eos
from .family import BARYONIC, family, find_sphere, solver_size
from .sphere import IsolatedStar, Sphere


def in_own_baryon_mass(eos: EquationOfState, star: dict[str, Any]) -> dict[str, Any]:
    """The solver's results for one star, as its user counts baryons."""
    return {key: value * eos._density_ratio if value and key in BARYONIC else value for key, value in star.items()}


def reported(sphere: Sphere) -> IsolatedStar:
    star, ratio = sphere.star, sphere.star.eos._density_ratio
    return replace(star, rest_mass=star.rest_mass * ratio, central_density=star.central_density * ratio)


def isolated_star(eos: EquationOfState, star: Star | None = None) -> IsolatedStar:
    """The spherical star of the given mass, rest mass, compactness or central density; its spin is left aside."""
    if star is not None and not isinstance(star, Star):
        raise InputError(f"The star must be a cocalf.Star, such as Star(mass=1.4), not {star!r}.")
    size = solver_size(require_eos(eos), star or Star())
    sphere = find_sphere(eos, *size)
    if twin := family(eos).twin(*size):
        warnings.warn(twin, CocalfWarning, stacklevel=2)
    family(eos).warn_if_acausal(sphere.heat[0])
    if size[0] == "central_density" and not family(eos).is_stable(sphere.heat[0]):
        warnings.warn(
            "This star is unstable: it would collapse, or swell to a thinner one.", CocalfWarning, stacklevel=2
        )
    return reported(sphere)


def maximum_mass_star(eos: EquationOfState) -> IsolatedStar:
    """The heaviest spherical star of an equation of state."""
    sphere = family(require_eos(eos)).maximum
    if not family(eos).reaches_maximum:
        raise NoEquilibrium(
            f"The table {eos} ends before the maximum mass: its densest star has {sphere.star.mass:.6g}, and the mass "
            "still rises. Take a table that reaches higher densities."
        )
    family(eos).warn_if_acausal(sphere.heat[0])
    return reported(sphere)
