"""One isolated, non-rotating star."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .._eos.barotrope import EquationOfState
from .._kernels import Array
from .._units import KM


@dataclass(frozen=True)
class IsolatedStar:
    """A spherical star at rest, in G = c = Msun = 1. `radius` is areal, and `compactness` is mass/radius."""

    mass: float
    rest_mass: float
    proper_mass: float
    radius: float
    isotropic_radius: float
    compactness: float
    central_density: float
    central_pressure: float
    central_energy_density: float
    tidal_deformability: float
    eos: EquationOfState

    def summary(self) -> dict[str, Any]:
        """The JSON object of `cocalf star`."""
        radius_km = self.radius / KM if self.eos.has_units else None
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return values | {"radius_km": radius_km, "eos": self.eos.name, "crust": self.eos.crust}


@dataclass(frozen=True)
class Sphere:
    """A solution of the TOV equations: the star, and its interior against the isotropic radius."""

    star: IsolatedStar
    radii: Array
    heat: Array
    psi: Array

    @property
    def surface_lapse(self) -> float:
        return math.sqrt(1 - 2 * self.star.compactness)


def tidal_deformability(compactness: float, y: float) -> float:
    """Lambda = (2/3) k2/C^5, from y = r H'/H at the surface.

    Outside, H = (x^2 - 1)(1 + 3 Lambda G) with x = r/M - 1, and G = x^-5 2F1(5/2, 3; 7/2; x^-2) from Legendre's Q_2^2.
    The usual closed form loses every digit for a white dwarf; this series loses none.
    """
    x = 1 / compactness - 1
    k = np.arange(150)
    terms = 2.5 * (k + 1) * (k + 2) / (5 + 2 * k) * (1 / x) ** (2 * k)
    excess = y / (x + 1) - 2 * x / (x**2 - 1)
    return float(-(x**5) * excess / (3 * np.sum(terms * ((5 + 2 * k) / x + excess))))
