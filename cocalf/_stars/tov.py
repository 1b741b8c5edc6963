"""The isolated, non-rotating star of a given central enthalpy, from the Tolman-Oppenheimer-Volkoff equations."""

import math

import numpy as np

from .._eos.barotrope import Barotrope, EquationOfState
from .._errors import NoEquilibrium
from .._kernels import Array, kernels
from .sphere import IsolatedStar, Sphere, tidal_deformability

FINE = 1e-11  # the tolerance of a step, for results
QUANTITIES = ("mass", "rest_mass", "compactness", "radius")
_MOST_STEPS = 4000


class Tov:
    """A star is named by `log_heat`, which is ln(h - 1) at its centre."""

    def __init__(self, eos: EquationOfState) -> None:
        self.eos, self.matter = eos, Barotrope(eos)

    def _profile(self, log_heat: float, tolerance: float) -> Array:
        profile, steps = kernels.integrate_star(
            self.matter.table, math.exp(log_heat), tolerance, _MOST_STEPS + len(self.matter.table)
        )
        if steps == 0:
            raise NoEquilibrium(f"{self.eos} is too soft: a star of this density has no surface.")
        return np.array(profile[:steps])

    def logarithms(self, log_heat: float, tolerance: float = FINE) -> dict[str, float]:
        """Those of the star's `QUANTITIES`."""
        _, radius, mass, rest_mass = self._profile(log_heat, tolerance)[-1, :4].tolist()
        return dict(zip(QUANTITIES, map(math.log, (mass, rest_mass, mass / radius, radius)), strict=True))

    def sphere(self, log_heat: float) -> Sphere:
        profile = self._profile(log_heat, FINE)
        _, radius, mass, rest_mass, proper_mass, _, y = profile[-1].tolist()
        surface_psi = 2 / (1 + math.sqrt(1 - 2 * mass / radius))
        psi = surface_psi * np.exp(profile[:, 5] - profile[-1, 5])
        density, pressure, energy = map(float, self.matter.state(profile[0, 0]))
        star = IsolatedStar(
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
            eos=self.eos,
        )
        return Sphere(star, profile[:, 1] / psi**2, profile[:, 0], psi)
