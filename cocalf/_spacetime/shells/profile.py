"""A star's enthalpy as a function of xi, the mean radius of the surface on which it has that value."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev

from ..._base.arrays import NODES, Array
from ..._base.kernels import kernels
from ..._eos.barotrope import Barotrope
from .failure import NoShells
from .surroundings import Surroundings

_DEPTHS = np.sin(np.linspace(0.1, np.pi / 2, 13))[:-1]  # sqrt(1 - (h - 1)/(h_c - 1)) of some surfaces, roughly xi/R
_DEGREE = 8  # of the polynomial in xi through them
_INNERMOST_JOINT = 0.005  # such a depth; a joint further in leaves a core too small to matter
_LEAST_JUMP = 1e-9  # of rho, relative


class Joints(NamedTuple):
    """Where rho is not smooth, outward to the surface."""

    radii: Array
    enthalpy_excess: Array
    jumps: Array  # of rho, over the central density; exactly 0 where it only has a kink


def _jumps(eos: Barotrope, levels: Array, central: float) -> Array:
    above, below = eos.state(levels * (1 + 1e-14) + 1e-100)[0], eos.state(levels * (1 - 1e-14))[0]
    is_jump = (above - below > _LEAST_JUMP * above) & bool(eos.table)
    return np.where(is_jump, above - below, 0) / eos.state(central)[0]


def crossings(around: Surroundings, levels: Array) -> tuple[Array, Array]:
    """r and dh/dr, each as [level, ray], where h - 1 falls to the levels."""
    intervals, rays = len(around.enthalpy_excess), len(around.angles.solid_angle)
    lowered = (around.enthalpy_excess[:, None] - levels[:, None, None]).reshape(intervals, -1, NODES)
    radii, slopes, endings, _ = kernels.find_surface(around.edges[: intervals + 1], lowered)
    if endings.any() or not np.all(radii > 0):
        raise NoShells("the surface does not close on every ray")
    return radii.reshape(-1, rays), slopes.reshape(-1, rays)


class Profile:
    def __init__(self, around: Surroundings) -> None:
        self.eos, mean = around.star.record.eos, around.angles.solid_angle / (4 * np.pi)
        central = float(mean @ around.enthalpy_excess_at(np.zeros((1, len(mean), NODES)))[0, :, 0])
        joints = self.eos.joints[self.eos.joints < central * (1 - _INNERMOST_JOINT**2)]
        levels = np.r_[central * (1 - _DEPTHS**2), joints]
        xi = crossings(around, levels)[0] @ mean
        self.radius, self.central_density = float(xi[-1]), float(self.eos.state(central)[0])
        self.joints = Joints(xi[-len(joints) :], joints, _jumps(self.eos, joints, central))
        self._smooth = Chebyshev.fit(np.r_[0, xi], np.r_[central, levels], _DEGREE)
        self._misses = np.r_[central, joints] - self._smooth(np.r_[0, self.joints.radii])

    def enthalpy_excess(self, xi: Array) -> Array:
        """A smooth likeness of h - 1, which is exact at the centre and at the joints."""
        return np.asarray(self._smooth(xi) + np.interp(xi, np.r_[0, self.joints.radii], self._misses))
