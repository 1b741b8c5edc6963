"""The isolated, non-rotating star of a given central enthalpy, from the Tolman-Oppenheimer-Volkoff equations."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.errors import AboveMaximumMass
from .._base.kernels import kernels
from .._eos.barotrope import Barotrope
from .sphere import Sphere, tidal_deformability

FINE = 1e-11  # the tolerance of a step, for results
QUANTITIES = ("mass", "rest_mass", "compactness", "radius")
_MOST_STEPS = 4000  # beyond one for each piece; a star with a surface takes a few hundred
# A row of a profile is h - 1, the areal radius, the mass, the rest mass, the proper mass, ln psi and r H'/H.
_ENTHALPY_EXCESS, _RADIUS, _REST_MASS, _LOG_PSI = 0, 1, 3, 5


class Layers(NamedTuple):
    """A star from its centre to its surface."""

    rest_mass: Array  # within each radius
    radius: Array  # areal
    enthalpy_excess: Array


class Tov:
    """A star is named by `log_excess`, which is ln(h - 1) at its centre."""

    def __init__(self, eos: Barotrope) -> None:
        self.eos = eos
        self._profile = lru_cache(maxsize=8)(self._integrated)  # a star's branch is asked for several times

    def _integrated(self, log_excess: float, tolerance: float) -> Array:
        profile, steps = kernels.integrate_star(
            self.eos.kernel_pieces, math.exp(log_excess), tolerance, _MOST_STEPS + len(self.eos.kernel_pieces)
        )
        if steps == 0:
            raise AboveMaximumMass(f"{self.eos} is too soft: a star of this density has no surface.")
        return np.array(profile[:steps])

    def logarithms(self, log_excess: float, tolerance: float = FINE) -> dict[str, float]:
        """Those of the star's `QUANTITIES`."""
        _, radius, mass, rest_mass = self._profile(log_excess, tolerance)[-1, :4].tolist()
        return dict(zip(QUANTITIES, map(math.log, (mass, rest_mass, mass / radius, radius)), strict=True))

    def layers(self, log_excess: float, tolerance: float) -> Layers:
        return Layers(*self._profile(log_excess, tolerance)[:, [_REST_MASS, _RADIUS, _ENTHALPY_EXCESS]].T)

    def sphere(self, log_excess: float) -> Sphere:
        profile = self._profile(log_excess, FINE)
        _, radius, mass, rest_mass, proper_mass, _, y = profile[-1].tolist()
        surface_psi = 2 / (1 + math.sqrt(1 - 2 * mass / radius))
        psi = surface_psi * np.exp(profile[:, _LOG_PSI] - profile[-1, _LOG_PSI])
        density, pressure, energy = map(float, self.eos.state(profile[0, _ENTHALPY_EXCESS]))
        return Sphere(
            mass=mass,
            rest_mass=rest_mass,
            proper_mass=proper_mass,
            radius=radius,
            isotropic_radius=radius / surface_psi**2,
            compactness=mass / radius,
            central_density=density,
            central_pressure=pressure,
            central_energy_density=energy,
            tidal_deformability=tidal_deformability(mass / radius, y),
            radii=profile[:, _RADIUS] / psi**2,
            enthalpy_excess=profile[:, _ENTHALPY_EXCESS],
            psi=psi,
        )
