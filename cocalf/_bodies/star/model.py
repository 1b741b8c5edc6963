"""A star alone, and how it answers to slow motion and rotation. All is in G = c = Msun = 1."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

from ..._base.arrays import Array
from ..._eos.barotrope import Barotrope
from ..._isolated.family import find_sphere
from ..._isolated.slow_motion import Rotation, SlowMotion
from ..._isolated.sphere import Sphere
from ..._request.binary import Star
from ..._request.isolated_star import solver_size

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
    sphere: Sphere
    slow_motion: SlowMotion
    rotation: Rotation

    @classmethod
    def of(cls, request: Star, eos: Barotrope, *, corotating: bool) -> Self:
        size, exponent = solver_size(eos, request), None if corotating else request.spin_exponent
        return cls(request, eos, corotating, find_sphere(eos, *size), *_response(eos, size, exponent))

    @property
    def mass(self) -> float:
        return self.sphere.mass

    @property
    def radius(self) -> float:
        return self.sphere.isotropic_radius

    @property
    def central_enthalpy_excess(self) -> float:
        return float(self.sphere.enthalpy_excess[0])

    @property
    def holds_density(self) -> bool:
        """If not, it is held to its rest mass."""
        return bool(self.request.central_density)

    def flattening(self, angular_velocity: float) -> float:
        """The centrifugal force over gravity at the equator, roughly; a star sheds near 0.45."""
        return angular_velocity**2 * self.sphere.radius**3 / self.mass

    def flattening_by(self, spin_rate: Array) -> float:
        return self.flattening(math.hypot(*spin_rate) * self.rotation.angular_velocity)

    def swelling(self, spin_rate: Array) -> float:
        """Roughly how much more angular momentum the flattened star has at this spin rate than a round one."""
        return 1 + _SWELLING * min(self.flattening_by(spin_rate), _MOST_FLATTENING)
