"""Isolated stars as users ask for them and get them: in a table's own baryon mass."""

from dataclasses import dataclass, field
from typing import Any

from .._base.quantities import (
    ANGULAR_MOMENTUM,
    DENSITY,
    LENGTH,
    MASS,
    NUMBER,
    PRESSURE,
    absent,
    as_json,
    quantities,
    quantity,
)
from .._base.units import KM
from .._eos.barotrope import Barotrope
from .._eos.tables.baryon_mass import rest_mass_caution
from .._isolated.family import baryon_ratio, family, find_sphere
from .._isolated.sphere import Sphere
from .bodies import Star, size_of
from .equation_of_state import EquationOfState, barotrope_of


@dataclass(frozen=True)
class IsolatedStar:
    """A star alone, in G = c = Msun = 1. `radius` is areal, and `compactness` is mass/radius.

    Of a spinning star, these two, `isotropic_radius` and `tidal_deformability` are those of the star of the same rest
    mass at rest, and so is `mass` in the static convention. They are None if only the spin holds the star up.

    Attributes
    ----------
    spinning_mass, spin_angular_momentum, chi, spin_period_ms
        Its own ADM mass; S; S/mass^2; and 2 pi over its mean angular velocity. S and chi are negative for a spin
        along -z. Without spin they are None.
    radius_equator, radius_pole
        Coordinate radii, likewise.
    """

    mass: float | None = quantity(MASS)
    rest_mass: float = quantity(MASS)
    proper_mass: float = quantity(MASS)
    radius: float | None = quantity(LENGTH, "radius (areal)")
    isotropic_radius: float | None = quantity(LENGTH)
    compactness: float | None = quantity(NUMBER)
    central_density: float = quantity(DENSITY)
    central_pressure: float = quantity(PRESSURE)
    central_energy_density: float = quantity(DENSITY)
    tidal_deformability: float | None = quantity(NUMBER)
    eos: EquationOfState = field()  # type: ignore[misc]  # mypy takes a `quantity` for a default
    spinning_mass: float | None = absent(MASS)
    spin_angular_momentum: float | None = absent(ANGULAR_MOMENTUM)
    chi: float | None = absent(NUMBER)
    spin_period_ms: float | None = absent(NUMBER, "spin period (ms)")
    radius_equator: float | None = absent(LENGTH)
    radius_pole: float | None = absent(LENGTH)

    def summary(self) -> dict[str, Any]:
        """The JSON object of `cocalf star`."""
        radius_km = self.radius / KM if self.radius and self.eos.has_units else None
        values = {key: value for key, value in as_json(self).items() if self.spinning_mass or value is not None}
        return values | {"eos": self.eos.name, "radius_km": radius_km, "crust": self.eos.crust}


def solver_size(eos: Barotrope, star: Star) -> tuple[str, float]:
    """What a star is asked to have, as `find_sphere` takes it: in the baryon mass that has h = 1 at the surface."""
    name, value = size_of(star, eos.has_units)
    return name, value / baryon_ratio(eos, name)


def size_cautions(eos: Barotrope, star: Star) -> list[str]:
    """Warnings that the star's size could also name another star: its twin, or one in another baryon mass."""
    of_baryons = rest_mass_caution(eos.name, eos.reading) if star.rest_mass else None
    return [message for message in (family(eos).twin(*solver_size(eos, star)), of_baryons) if message]


def sphere_of(eos: Barotrope, star: Star) -> Sphere:
    return find_sphere(eos, *solver_size(eos, star))


def reported(eos: EquationOfState, sphere: Sphere) -> IsolatedStar:
    matter = barotrope_of(eos)
    names = (name for name, _ in quantities(IsolatedStar) if hasattr(sphere, name))
    values = {name: getattr(sphere, name) * baryon_ratio(matter, name) for name in names}
    return IsolatedStar(**values, eos=eos)
