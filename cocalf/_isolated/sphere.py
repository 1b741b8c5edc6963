"""One isolated, non-rotating star."""

import math
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Array


@dataclass(frozen=True, eq=False)
class Sphere:
    """A solution of the TOV equations. Rest masses and densities count the baryon mass of h = 1 at the surface."""

    mass: float
    rest_mass: float
    proper_mass: float
    radius: float  # areal
    isotropic_radius: float
    compactness: float
    central_density: float
    central_pressure: float
    central_energy_density: float
    tidal_deformability: float
    radii: Array  # isotropic, from the centre to the surface
    enthalpy_excess: Array  # h - 1 at those radii
    psi: Array

    @property
    def surface_lapse(self) -> float:
        return math.sqrt(1 - 2 * self.compactness)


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
