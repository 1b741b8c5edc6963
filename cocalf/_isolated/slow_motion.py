"""An isolated star that moves and turns, to first order in both: the first guess of its shift and its flow.

A compact star drags its frame so strongly that the shift all but cancels its motion. An iteration that starts without
that shift overshoots by the factor psi^4 h u^t, which reaches 40, and does not come back.

Motion. The static star, sliced maximally along t = T with T -> u.x far away, has

    div(N^2 grad T) = 0,    omega = (alpha^2/psi^4) grad T,    h u_i = alpha_surface d_i T,    N = alpha psi.

Rotation about the unit vector e, with omega = rate(r) e x x and h u_i = twist(r) (e x x)_i, has

    (r^4 psi^6 rate'/alpha)' = 16 pi r^4 psi^6 rho twist.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._eos.barotrope import Barotrope
from .sphere import Sphere


class RadialParts(NamedTuple):
    """Radial factors of a vector field: of the part of u along the radius, and of the part across it."""

    along: Array
    across: Array


class Rotation(NamedTuple):
    """Per unit of spin rate, or of angular velocity for a rigid rotation."""

    twist: Array
    source: Array  # the field's part of F, over e x x
    angular_momentum: float
    angular_velocity: float  # of the matter, in the mean


class SlowMotion:
    """Radial profiles against `radii`, the isotropic radius, inside the star and far beyond it."""

    def __init__(self, sphere: Sphere, eos: Barotrope) -> None:
        radius, self._surface_lapse = sphere.isotropic_radius, sphere.surface_lapse
        inside, outside = radius * (np.arange(100) + 0.5) / 100, radius * np.geomspace(1.005, 300, 120)
        half = sphere.mass / (2 * outside)
        self.radii = np.r_[inside, outside]
        # Against r^2 the profiles are straight at the centre, where the integrator left few points.
        psi, enthalpy_excess = (
            np.interp(inside**2, sphere.radii**2, values) for values in (sphere.psi, sphere.enthalpy_excess)
        )
        self.psi = np.r_[psi, 1 + half]
        self.enthalpy_excess = np.r_[enthalpy_excess, self._surface_lapse * (1 + half) / (1 - half) - 1]
        self.lapse = self._surface_lapse / (1 + self.enthalpy_excess)
        self._density = eos.state(self.enthalpy_excess)[0]
        self._steps = np.diff(self.radii) / 2
        self._log_slope = self._slope(np.log(self.lapse / self.psi**6))

    def _slope(self, values: Array) -> Array:
        slope: Array = np.gradient(values, self.radii)
        return slope

    def _integral(self, values: Array) -> Array:
        return np.concatenate([[0], np.cumsum((values[1:] + values[:-1]) * self._steps)])

    def _solve(self, stiffness: Array, coupling: Array) -> tuple[Array, Array]:
        """f and f' for (r^4 stiffness f')' = r^4 coupling f, with f = 1 far away."""
        f = np.ones_like(self.radii)
        for _ in range(6):
            slope = self._integral(self.radii**4 * coupling * f) / (self.radii**4 * stiffness)
            f = 1 + self._integral(slope)
        return f / f[-1], slope / f[-1]

    @cached_property
    def motion(self) -> tuple[RadialParts, RadialParts]:
        """h u_i, and the field's part of F, per unit of u."""
        square = (self.lapse * self.psi) ** 2
        f, slope = self._solve(square, -self._slope(square) / self.radii)
        gradient = RadialParts(f + self.radii * slope, f)
        along, across = (self.lapse**2 / self.psi**4 * part for part in gradient)
        gap = (along - across) / self.radii
        source = RadialParts(
            4 / 3 * self._log_slope * (self._slope(along) - gap), self._log_slope * (self._slope(across) + gap)
        )
        return RadialParts(*(self._surface_lapse * part for part in gradient)), source

    def rotation(self, exponent: float | None) -> Rotation:
        """The spin law s = psi^exponent w x x, or rigid rotation for None."""
        stiffness, inertia = self.psi**6 / self.lapse, self.psi**4 * (1 + self.enthalpy_excess) / self.lapse
        load = self.psi**6 * self._density
        if exponent is None:
            twist = inertia * self._solve(stiffness, 16 * np.pi * load * inertia)[0]
        else:
            twist = self.psi ** (4 + exponent)
        enclosed = 8 * np.pi / 3 * self._integral(self.radii**4 * load * twist)
        slope = 6 * enclosed / (self.radii**4 * stiffness)
        rise = self._integral(slope)
        turning = self._integral(self.radii**4 * load * (twist / inertia + rise[-1] - rise))[-1]
        mean = turning / self._integral(self.radii**4 * load)[-1]
        return Rotation(twist, self._log_slope * slope, float(enclosed[-1]), float(mean))
