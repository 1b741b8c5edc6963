"""The paper's velocity potential, Phi = Phi_V + zeta. With m = psi^4 h u^t omega - s - grad Phi, it solves

    Lap Phi = m.grad ln(alpha rho/h) + psi^4 omega.grad(h u^t) - (2 grad Phi + (6 + A) s).grad ln psi

in the star, and m.n = 0 on its surface. Phi_V is the volume integral of that source, and zeta = sum a_lm r^l Y_lm is
fitted to the boundary condition, by least squares over the middles of the angular cells.
"""

import numpy as np

from .._base.arrays import Array, Indices
from .._base.kernels import kernels
from .._bodies.star.fluid import Frame
from .._eos.barotrope import Barotrope
from .._spectral.angles import MIRROR_Y, SCALAR
from .fitted import Fitted
from .mesh import Mesh, harmonic_factors

ODD_IN_Y = (MIRROR_Y,)


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("i...,i...->...", first, second)


def _solid_gradients(m: Indices, l: Indices, direction: Array) -> Array:
    """The gradients of r^l P_lm sin(m phi) on the unit sphere, as [term, 3, ray]."""

    def solid(points: Array) -> Array:
        radius = np.linalg.norm(points, axis=0)
        polar, azimuthal = harmonic_factors(points[2] / radius, np.arctan2(points[1], points[0]), int(l.max()))
        return radius ** l[:, None] * polar[m, l] * azimuthal[1, m]

    step = 1e-5
    return np.stack([solid(direction + d) - solid(direction - d) for d in step * np.eye(3)[..., None]], 1) / (2 * step)


class Potential:
    def __init__(self, mesh: Mesh, eos: Barotrope, spin_exponent: float) -> None:
        self.mesh, self.eos, self.spin_exponent = mesh, eos, spin_exponent
        self._m, self._l = np.array([(m, l) for m in range(1, mesh.l_max + 1) for l in range(m, mesh.l_max + 1, 2)]).T
        self._gradients = _solid_gradients(self._m, self._l, mesh.cells.rays.direction.reshape(3, -1))

    def gradient(self, potential: Array) -> Array:
        """[3, node]"""
        return self.mesh.node_gradient(ODD_IN_Y, potential[None]).reshape(3, -1)

    def solve(self, frame: Frame, fitted: Fitted, enthalpy_excess: Array, potential: Array, gradient: Array) -> Array:
        """The potential that the equation gives with this one in its source."""
        mesh, h, current = self.mesh, np.maximum(1 + enthalpy_excess.ravel(), 0.1), gradient + frame.spin
        energy = h * kernels.lorentz_factor(frame.psi, enthalpy_excess.ravel(), current) / frame.lapse  # h u^t
        scalars = np.array([enthalpy_excess.ravel(), np.log(frame.lapse / h), energy, np.log(frame.psi)])
        slopes = mesh.node_gradient(SCALAR * 4, scalars.reshape(4, *mesh.nodes.shape)).reshape(4, 3, -1)
        carried = frame.psi4 * frame.helical
        mismatch = energy * carried - current
        smooth = _dot(mismatch, slopes[1]) + _dot(carried, slopes[2])
        smooth -= _dot(2 * gradient + (6 + self.spin_exponent) * frame.spin, slopes[3])
        regular, steep = fitted.at(fitted.cells, self._on_rays(np.array([smooth, _dot(mismatch, slopes[0])])))
        source = fitted.continued((regular + steep * self._log_slope(fitted))[None])
        # Any harmonic function may go with Phi_V. That of the last Phi leaves zeta only a correction to fit, so the
        # converged Phi meets the boundary condition with the stencils that its source has too.
        modes = mesh.with_outer_values(
            mesh.volume_integral(ODD_IN_Y, source), mesh.sphere_modes(ODD_IN_Y, potential[None, ..., -1])
        )
        mismatch += gradient - self.gradient(mesh.nodes.rays.from_modes(ODD_IN_Y, modes)[0])
        on_surface = fitted.at(np.ones(1), self._on_rays(np.vstack([mismatch, slopes[0]])))[..., 0]
        coefficients = self._fit(fitted.radii[:, 0], on_surface[3:], on_surface[:3])
        modes[0, self._m, self._l] += coefficients[:, None] * (mesh.radii / mesh.radii[-1]) ** self._l[:, None]
        return mesh.nodes.rays.from_modes(ODD_IN_Y, modes)[0]

    def _on_rays(self, values: Array) -> Array:
        return self.mesh.across_rays(values.reshape(-1, *self.mesh.nodes.shape))

    def _log_slope(self, fitted: Fitted) -> Array:
        """d ln(rho)/dh across each fitted cell, which counts a kink or a jump of the density within it."""
        enthalpy_excess = fitted.enthalpy_excess_at(fitted.nodes)
        enthalpy_excess[:, -1] = 0
        outer, inner = enthalpy_excess[:, 1:], enthalpy_excess[:, :-1]
        level = abs(inner - outer) < 1e-7 * inner  # the two ends may lie on either side of the density maximum
        inner = np.where(level, outer * (1 + 1e-7), inner)
        density = self.eos.state(enthalpy_excess)[0]
        low, high = density[:, 1:], self.eos.state(inner)[0] if level.any() else density[:, :-1]
        return 2 * (high - low) / ((high + low + 1e-300) * (inner - outer))

    def _fit(self, radii: Array, slope: Array, mismatch: Array) -> Array:
        """The a_lm, in units of the mesh's last radius, whose gradient has the mismatch's part along the normal."""
        normal, last = slope / np.linalg.norm(slope, axis=0), self.mesh.radii[-1]
        rows = np.einsum("tir,ir->tr", self._gradients, normal) * (radii / last) ** (self._l[:, None] - 1) / last
        return np.linalg.solve(rows @ rows.T, rows @ _dot(normal, mismatch))
