"""Isolated stars as users ask for them and get them: with warnings, and in a table's own baryon mass."""

import warnings
from dataclasses import dataclass, field
from typing import Any

from .._base.errors import AboveMaximumMass, CocalfWarning, InputError, shown
from .._base.quantities import DENSITY, LENGTH, MASS, NUMBER, PRESSURE, as_json, quantities, quantity
from .._base.units import KM
from .._eos.barotrope import Barotrope
from .._isolated.family import baryon_ratio, family, find_sphere
from .._isolated.sphere import Sphere
from .binary import Star, size_of
from .equation_of_state import EquationOfState, barotrope_of


@dataclass(frozen=True)
class IsolatedStar:
    """A spherical star at rest, in G = c = Msun = 1. `radius` is areal, and `compactness` is mass/radius."""

    mass: float = quantity(MASS)
    rest_mass: float = quantity(MASS)
    proper_mass: float = quantity(MASS)
    radius: float = quantity(LENGTH, "radius (areal)")
    isotropic_radius: float = quantity(LENGTH)
    compactness: float = quantity(NUMBER)
    central_density: float = quantity(DENSITY)
    central_pressure: float = quantity(PRESSURE)
    central_energy_density: float = quantity(DENSITY)
    tidal_deformability: float = quantity(NUMBER)
    eos: EquationOfState = field()  # type: ignore[misc]  # mypy takes a `quantity` for a default

    def summary(self) -> dict[str, Any]:
        """The JSON object of `cocalf star`."""
        radius_km = self.radius / KM if self.eos.has_units else None
        return as_json(self) | {"eos": self.eos.name, "radius_km": radius_km, "crust": self.eos.crust}


def solver_size(eos: Barotrope, star: Star) -> tuple[str, float]:
    """What a star is asked to have, as `find_sphere` takes it: in the baryon mass that has h = 1 at the surface."""
    name, value = size_of(star, eos.has_units)
    return name, value / baryon_ratio(eos, name)


def sphere_of(eos: Barotrope, star: Star) -> Sphere:
    return find_sphere(eos, *solver_size(eos, star))


def reported(eos: EquationOfState, sphere: Sphere) -> IsolatedStar:
    matter = barotrope_of(eos)
    values = {name: getattr(sphere, name) * baryon_ratio(matter, name) for name, _ in quantities(IsolatedStar)}
    return IsolatedStar(**values, eos=eos)


def isolated_star(eos: EquationOfState, star: Star | None = None) -> IsolatedStar:
    """The spherical star of the given mass, rest mass, compactness or central density; its spin is left aside."""
    if star is not None and not isinstance(star, Star):
        raise InputError(f"The star must be a cocalf.Star, such as Star(mass=1.4), not {shown(star)}.")
    stars = family(barotrope_of(eos))
    size = solver_size(stars.eos, star or Star())
    sphere = find_sphere(stars.eos, *size)
    if twin := stars.twin(*size):
        warnings.warn(twin, CocalfWarning, stacklevel=2)
    stars.warn_if_acausal(sphere.enthalpy_excess[0])
    if size[0] == "central_density" and not stars.is_stable(sphere.enthalpy_excess[0]):
        warnings.warn(
            "This star is unstable: it would collapse, or swell to a thinner one.", CocalfWarning, stacklevel=2
        )
    return reported(eos, sphere)


def maximum_mass_star(eos: EquationOfState) -> IsolatedStar:
    """The heaviest spherical star of an equation of state."""
    stars = family(barotrope_of(eos))
    if not stars.reaches_maximum:
        raise AboveMaximumMass(
            f"The table {eos} ends before the maximum mass: its densest star has {stars.maximum.mass:.6g}, and the "
            "mass still rises. Take a table that reaches higher densities."
        )
    stars.warn_if_acausal(stars.maximum.enthalpy_excess[0])
    return reported(eos, stars.maximum)
