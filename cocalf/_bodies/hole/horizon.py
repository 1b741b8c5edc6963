"""The conditions of Cook and Pfeiffer (2004) on a horizon r = a with outward normal n, and what is measured on it:

    a dpsi/dr + psi/2 + a psi^4 (L beta)_nn/(8 alpha psi) = 0       it is an apparent horizon
    d(alpha psi)/dr = 0                                             the choice of slice
    beta = (alpha/psi^2) n - V - w x (a n)                          it stays in place, with no shear

The patch's first interval lies inside the horizon. Its source is no physical one: it stands for the multipoles q of
psi, alpha psi and W_i that meet these conditions. So the grid stays as it is when a moves.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._spectral.angles import ROTATION, SOURCES, VELOCITY, Angles, survives
from ..._spectral.patch import CHI, VECTOR, Patch, Potentials

INSIDE = 0.94  # the first edge, over the expected radius of the horizon
_PSI_ANSWER = 1.5  # the first condition falls by l plus this for each unit of q: 1/2, and about 1 from its psi^4
_SHIFT_STEP = 8 / 7  # beta is between 3/4 of W and all of it


class LostHorizon(ArithmeticError):
    """It has left the interval that was laid out for it, or its lapse is no longer positive."""


class HorizonFields(NamedTuple):
    """On the rays of the grid."""

    angles: Angles
    radius: float
    psi: Array
    lapse_psi: Array
    shift: Array
    psi_slope: Array
    lapse_psi_slope: Array
    traction: Array  # (L beta)_ij n_j

    @property
    def expansion(self) -> Array:
        """The first condition, which is a psi^3/4 times the expansion of the outgoing light."""
        shear = np.sum(self.traction * self.angles.direction, axis=0)
        return self.radius * (self.psi_slope + self.psi**4 * shear / (8 * self.lapse_psi)) + self.psi / 2

    @property
    def irreducible_mass(self) -> float:
        return self.radius * math.sqrt(self.psi**4 @ self.angles.solid_angle / (16 * math.pi))

    @property
    def _flux(self) -> Array:
        return self.traction * self.psi**7 / self.lapse_psi * self.radius**2 * self.angles.solid_angle / (16 * math.pi)

    @property
    def momentum(self) -> Array:
        return survives(VELOCITY, self.angles.mirrors) * self._flux.sum(axis=1)

    @property
    def spin(self) -> Array:
        moment = np.cross(self.radius * self.angles.direction, self._flux, axis=0)
        return survives(ROTATION, self.angles.mirrors) * moment.sum(axis=1)

    @property
    def mass(self) -> float:
        """Christodoulou's."""
        irreducible = self.irreducible_mass
        return math.hypot(irreducible, float(np.linalg.norm(self.spin)) / (2 * irreducible))


class Horizon:
    """On one patch."""

    def __init__(self, patch: Patch) -> None:
        self.patch, self.angles, self._l = patch, patch.angles, np.arange(patch.angles.l_max + 1)
        self._weights = patch.multipole_weights(1)[0]

    def fields(self, radius: float, potentials: Potentials, companion: Array | None = None) -> HorizonFields:
        """The companion's fields on this sphere are added to the patch's own."""
        if not 0.97 * self.patch.edges[1] < radius < self.patch.edges[2]:
            raise LostHorizon
        modes = self.patch.on_sphere(radius, 1, potentials)
        f, n = self.patch.fields_on_sphere(radius, modes), self.angles.direction
        # The gradient of a multipole has the next degree and order. So n.grad would miss the patch's highest ones,
        # and no condition would hold them down.
        slopes = self.angles.values_on_sphere(SOURCES[:VECTOR], modes.slope[:VECTOR])
        if companion is not None:
            f += companion
            slopes += [np.sum(companion[5:8] * n, axis=0), np.sum(companion[8:11] * n, axis=0)]
        if not f[:VECTOR].min() > -1:
            raise LostHorizon
        xx, xy, xz, yy, yz = f[11:]
        traction = np.einsum("ijn,jn->in", np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, -xx - yy]]), n)
        psi_slope, lapse_psi_slope = slopes
        return HorizonFields(self.angles, radius, 1 + f[0], 1 + f[1], f[2:5], psi_slope, lapse_psi_slope, traction)

    def source_of(self, multipoles: Array, radius: float) -> Array:
        """The source [potential, k, l, node] in the first interval, of the potentials q_lm (radius/r)^(l+1).

        It lies on the last node, so that the chi which goes with it is nearly that of a layer on the horizon.
        """
        source = np.zeros((*multipoles.shape, self._weights.shape[1]))
        source[..., -1] = multipoles * (radius / self.patch.edges[1]) ** (self._l + 1) / self._weights[:, -1]
        return source

    def add(self, source: Array, potentials: Potentials) -> None:
        """What such a source gives outside the first interval."""
        whole = np.zeros((1, *self.patch.shape[1:]))
        whole[0, :CHI] = source
        self.patch.complete_source(whole)
        multipoles = np.einsum("fkln,ln->fkl", whole[0], self._weights)
        self.patch.add_harmonic(potentials, multipoles, self.patch.edges[1], from_inside=True, first=1)

    def step(self, at: HorizonFields, velocity: Array) -> Array:
        """The change of the multipoles on the horizon, for the velocity V + w x (a n) of its points.

        The scalars take only one step: solved to convergence on frozen sources, they are nearly singular at l = 0.
        """
        misses = self.angles.modes_on_sphere(SOURCES[:VECTOR], np.array([at.expansion, at.radius * at.lapse_psi_slope]))
        scalars = misses / np.array([self._l + _PSI_ANSWER, self._l + 1])[:, None]
        psi, lapse_psi = np.array([at.psi, at.lapse_psi]) + self.angles.values_on_sphere(SOURCES[:VECTOR], scalars)
        wanted = lapse_psi / psi**3 * self.angles.direction - velocity
        return np.concatenate([scalars, _SHIFT_STEP * self.angles.modes_on_sphere(VELOCITY, wanted - at.shift)])

    def moved(self, source: Array, growth: float) -> Array:
        """The source that gives a horizon, grown by this factor, the multipoles that it had."""
        return source * (growth ** (self._l + 1))[:, None]
