"""A star alone, and how it answers to slow motion and rotation. All is in G = c = Msun = 1."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import AboveMaximumMass
from ..._eos.barotrope import Barotrope
from ..._isolated.family import family, find_sphere
from ..._isolated.slow_motion import Rotation, SlowMotion
from ..._isolated.sphere import Sphere
from ..._request.bodies import Star
from ..._request.isolated_star import solver_size
from .alone import SpinningStar
from .period import period_of_spin, star_of_period
from .spinning_family import lone_spinning, pointing_to_spinning_mass, turns

_SWELLING = 0.85  # of the angular momentum at a given spin rate, per unit of flattening, as solved stars have it
_MOST_FLATTENING = 0.5  # a star sheds before that


@lru_cache(maxsize=16)
def _response(eos: Barotrope, size: tuple[str, float], exponent: float | None) -> tuple[SlowMotion, Rotation]:
    slow_motion = SlowMotion(find_sphere(eos, *size), eos)
    return slow_motion, slow_motion.rotation(exponent)


@dataclass(frozen=True)
class StarModel:
    request: Star
    eos: Barotrope
    corotating: bool
    sphere: Sphere  # the star at rest; with `spinning`, only one of the same central density
    slow_motion: SlowMotion
    rotation: Rotation
    spinning: SpinningStar | None  # the star with its spin, where the mass is to be that one's

    @classmethod
    def of(cls, request: Star, eos: Barotrope, *, corotating: bool, mass_convention: str = "static") -> Self:
        size, exponent = solver_size(eos, request), None if corotating else request.spin_exponent
        spinning = None
        if mass_convention == "spinning" and turns(request):
            spinning = lone_spinning(eos, request, mass_convention)
            size = "central_density", float(eos.state(spinning.central_enthalpy_excess)[0])
        with pointing_to_spinning_mass(request, mass_convention):
            return cls(request, eos, corotating, find_sphere(eos, *size), *_response(eos, size, exponent), spinning)

    @property
    def mass(self) -> float:
        return (self.spinning or self.sphere).mass

    @property
    def rest_mass(self) -> float:
        return (self.spinning or self.sphere).rest_mass

    @cached_property
    def radius(self) -> float:
        """Isotropic; of a spinning star, the mean over its three axes."""
        if self.spinning:
            return math.cbrt(self.spinning.radius_pole * self.spinning.radius_equator**2)
        return self.sphere.isotropic_radius

    def at_rest(self, rest_mass: float) -> Sphere | None:
        """The star of the same rest mass and branch without spin, if there is one."""
        if not (self.holds_density or self.spinning):
            return self.sphere
        return family(self.eos).counterpart(self.central_enthalpy_excess, rest_mass)

    def spinning_mass(self, rest_mass: float) -> float | None:
        """That of the lone star of the same rest mass and spin, if there is one."""
        if not self.holds_density:
            return self.mass
        alike = replace(
            self.request, central_density=None, rest_mass=float(f"{rest_mass * self.eos.density_ratio:.8g}")
        )
        try:
            return lone_spinning(self.eos, alike, "spinning").mass
        except AboveMaximumMass:
            return None

    @property
    def central_enthalpy_excess(self) -> float:
        return float(self.sphere.enthalpy_excess[0])

    @property
    def holds_density(self) -> bool:
        """If not, it is held to its rest mass."""
        return bool(self.request.central_density)

    @property
    def of_period(self) -> SpinningStar:
        """The star alone, with the period that was asked for."""
        request, size = self.request, solver_size(self.eos, self.request)
        return self.spinning or star_of_period(self.eos, size, request.spin_exponent, abs(request.spin_period or 0))

    def period_at(self, spin: float) -> float | None:
        """That of the star alone, with this size of its angular momentum. None if it would break up."""
        if self.spinning or self.request.spin_period:
            alone = self.spinning or self.of_period
            asked = abs(self.request.spin_period or 2 * math.pi / alone.angular_velocity)
            return asked * alone.spin / spin
        near = float(f"{spin:.5g}")  # so that one lone star serves two that are alike, and a sequence
        rate = near / self.rotation.angular_momentum
        rate /= self.swelling(np.array([rate]))
        period = period_of_spin(self.eos, solver_size(self.eos, self.request), self.request.spin_exponent, near, rate)
        return period and period * near / spin

    def flattening(self, angular_velocity: float) -> float:
        """The centrifugal force over gravity at the equator, roughly; a star sheds near 0.45."""
        return angular_velocity**2 * self.sphere.radius**3 / self.mass

    def flattening_by(self, spin_rate: Array) -> float:
        return self.flattening(math.hypot(*spin_rate) * self.rotation.angular_velocity)

    def swelling(self, spin_rate: Array) -> float:
        """Roughly how much more angular momentum the flattened star has at this spin rate than a round one."""
        return 1 + _SWELLING * min(self.flattening_by(spin_rate), _MOST_FLATTENING)
