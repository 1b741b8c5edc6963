"""The surfaces of equal enthalpy in the outer part of a star, as one smooth map r = xi + D(xi, theta, phi)."""

import numpy as np
from numpy.polynomial import chebyshev

from ..._base.arrays import NODES, Array
from ..._spectral.angles import SCALAR
from ..._spectral.patch import with_slopes
from .profile import Profile, crossings
from .resolution import Resolution
from .surroundings import Surroundings

_DEGREE = 10  # of D in xi
_SURFACES = chebyshev.chebpts2(_DEGREE + 5)  # to which it is fitted
_OVERLAP = 0.7  # of the first surface, where the fit starts: at its very end the slope would be poor
_LARGE_JUMP = 0.02  # of the central density; the curvature of D then jumps too, and the fit gets terms for that
_SURFACE_WEIGHT = 10  # of the last, which users see
_LEAST_SINGULAR = 1e-5  # of the fit, relative: a combination of its terms that is less determined would follow noise


class Shape:
    """From a first surface to the star's. D is fitted so that the error in h is least."""

    def __init__(self, around: Surroundings, profile: Profile, first: float, resolution: Resolution) -> None:
        angles, joints = around.angles, profile.joints
        self.first, self.radius, self._start = first, profile.radius, _OVERLAP * first
        self._bends = joints.radii[:-1][((joints.jumps > _LARGE_JUMP) & (joints.radii > self._start))[:-1]]
        levels = profile.enthalpy_excess(self._start + (self.radius - self._start) * (_SURFACES[:-1] + 1) / 2)
        radii, slopes = crossings(around, np.r_[levels, 0])
        xi, weights = radii @ angles.solid_angle / (4 * np.pi), abs(slopes @ angles.solid_angle)[:, None]
        weights[-1] *= _SURFACE_WEIGHT
        system = self._basis(xi)[0] * weights, (radii - xi[:, None]) * weights
        self._on_rays = np.linalg.lstsq(*system, _LEAST_SINGULAR)[0]
        self._modes = angles.analyse(SCALAR, np.repeat(self._on_rays[..., None], NODES, axis=-1))[:, 0, ..., 0]
        self._modes[..., resolution.map_l_max + 1 :] = 0
        self._modes[:, abs(angles.orders[0]) > resolution.map_m_max] = 0

    def _basis(self, xi: Array) -> tuple[Array, Array]:
        """The functions of xi and their slopes, each as [point, function]."""
        half = (self.radius - self._start) / 2
        values, slopes = with_slopes((xi - self._start) / half - 1, _DEGREE)
        past = np.maximum(xi[:, None] - self._bends, 0) / half
        return np.hstack([values, past**2]), np.hstack([slopes, 2 * past]) / half

    def modes(self, xi: Array) -> Array:
        """Those of D and dD/d xi, as [2, point, k, l]."""
        return np.tensordot(self._basis(xi), self._modes, 1)

    def at_surface(self) -> Array:
        """D and dD/d xi, as [2, ray]."""
        return np.vstack(self._basis(np.array([self.radius]))) @ self._on_rays
