"""One of the paper's spherical grids, with the polar axis along z, and the calculus on it.

Arrays are [field, phi, theta, r], at the nodes or in the middles of the cells. Both mirrors hold, so they cover only
y >= 0 and z >= 0, and each field comes with its parity. Modes are [field, m, l, r].
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Indices
from .._base.kernels import kernels

Parities = tuple[int, ...]


def _codes(parities: Parities) -> Indices:
    return np.array(parities, np.int32)


def middles(nodes: Array) -> Array:
    return (nodes[..., 1:] + nodes[..., :-1]) / 2


def _polar_weights(theta: Array) -> Array:
    """Weights for int f sin(theta) dtheta over both hemispheres, made exact for the lowest degrees."""
    k = np.arange(len(theta))[:, None]
    return np.asarray(np.linalg.solve(np.cos(2 * k * theta), 2 / (1 - 4 * k[:, 0] ** 2)), float)


def harmonic_factors(cosine: Array, phi: Array, l_max: int) -> tuple[Array, Array]:
    """P_lm as [m, l, theta], and f_m as [cosine or sine, m, phi]."""
    m = np.arange(l_max + 1)[:, None]
    azimuthal = np.array([np.cos(m * phi), np.sin(m * phi)]) / np.sqrt(np.where(m, 1, 2) * np.pi)
    return kernels.legendre_table(cosine, l_max, l_max), azimuthal


class Rays:
    """The directions through the nodes, or through the middles of the cells."""

    def __init__(self, theta: Array, phi: Array, l_max: int) -> None:
        self.theta, self.phi = theta, phi
        in_phi = np.where(abs(np.sin(phi)) < 1e-12, 1, 2) * (phi[1] - phi[0])
        in_theta = _polar_weights(theta)
        self.solid_angle = np.outer(in_phi, in_theta)
        sine = np.sin(theta)
        self.direction = np.array(
            [np.outer(np.cos(phi), sine), np.outer(np.sin(phi), sine), np.outer(np.ones_like(phi), np.cos(theta))]
        )
        self._factors = harmonic_factors(np.cos(theta), phi, l_max)
        self._weighted = self._factors[0] * in_theta, self._factors[1] * in_phi

    def to_modes(self, parities: Parities, values: Array) -> Array:
        return kernels.to_modes(_codes(parities), *self._weighted, values)

    def from_modes(self, parities: Parities, modes: Array) -> Array:
        return kernels.from_modes(_codes(parities), *self._factors, modes)


@lru_cache(maxsize=4)
def _rays(n_theta: int, n_phi: int, l_max: int) -> tuple[Rays, Rays]:
    theta, phi = np.linspace(0, np.pi / 2, n_theta // 2 + 1), np.linspace(0, np.pi, n_phi // 2 + 1)
    return Rays(theta, phi, l_max), Rays(middles(theta), middles(phi), l_max)


class Sites(NamedTuple):
    """The nodes of a grid, or the middles of its cells."""

    radii: Array
    rays: Rays

    @property
    def shape(self) -> tuple[int, ...]:
        return (*self.rays.solid_angle.shape, len(self.radii))

    @property
    def position(self) -> Array:
        return self.rays.direction[..., None] * self.radii

    def interpolate(self, parities: Parities, values: Array, points: Array) -> Array:
        """The values at Cartesian points [3, ...], by Lagrange's polynomials through the 64 nearest sites."""
        found = kernels.at_points(
            self.radii, self.rays.theta, self.rays.phi, _codes(parities), values, points.reshape(3, -1)
        )
        return found.reshape(-1, *points.shape[1:])


class Mesh:
    def __init__(self, radii: Array, n_theta: int, n_phi: int, l_max: int) -> None:
        self.radii, self.l_max = radii, l_max
        self.degrees = np.arange(l_max + 1)[:, None]
        through_nodes, through_cells = _rays(n_theta, n_phi, l_max)
        self.nodes, self.cells = Sites(radii, through_nodes), Sites(middles(radii), through_cells)

    def node_gradient(self, parities: Parities, values: Array) -> Array:
        """[field, 3, phi, theta, r]"""
        return kernels.node_gradient(self.radii, _codes(parities), values)

    def cell_values(self, values: Array) -> tuple[Array, Array]:
        """The values and the gradients in the cells, from the nodes."""
        mean, gradient = kernels.cell_values(self.radii, values)
        return mean, gradient

    def across_rays(self, values: Array) -> Array:
        """From the nodes to the same radii on the rays through the cells, as [field, ray, r]."""
        found = kernels.across_rays(self.nodes.rays.theta, self.nodes.rays.phi, values)
        return found.reshape(len(values), -1, len(self.radii))

    def volume_integral(self, parities: Parities, source: Array) -> Array:
        """The modes, at the radii of the nodes, of -int S/(4 pi |x - x'|) dV' for a source in the cells."""
        modes = self.cells.rays.to_modes(parities, source)
        return kernels.midpoint_integral(self.radii, modes.reshape(-1, *modes.shape[2:])).reshape(*modes.shape[:3], -1)

    def sphere_modes(self, parities: Parities, values: Array) -> Array:
        """The modes [field, m, l, 1] of values [field, phi, theta] at the nodes of one sphere."""
        return self.nodes.rays.to_modes(parities, np.ascontiguousarray(values[..., None]))

    def with_outer_values(self, modes: Array, wanted: Array) -> Array:
        """The Green's function G^SD: add the terms in r^l that give the wanted modes on the last sphere."""
        return modes + (wanted - modes[..., -1:]) * (self.radii / self.radii[-1]) ** self.degrees

    def with_both_values(self, modes: Array, wanted: Array) -> Array:
        """The Green's function G^DD: add harmonic terms for these modes on the first sphere, and 0 on the last."""
        rising, falling = (
            (self.radii / self.radii[-1]) ** self.degrees,
            (self.radii[0] / self.radii) ** (self.degrees + 1),
        )
        determinant = 1 - rising[:, :1] * falling[:, -1:]
        inner = (falling - falling[:, -1:] * rising) / determinant
        outer = (rising - rising[:, :1] * falling) / determinant
        return modes + (wanted - modes[..., :1]) * inner - modes[..., -1:] * outer

    def excised_integral(self, parities: Parities, values: Array, node: int, centre: float) -> Array:
        """The integral over S_e, at the nodes, of values that the companion's patch has on its own axes.

        On that sphere, of radius R, they give the series c_lm (R/r')^(l+1) with c_lm = (l u_lm - R u'_lm)/(2l + 1).
        """
        radii, radius = self.radii[node - 2 : node + 2], self.radii[node]
        modes = self.nodes.rays.to_modes(parities, np.ascontiguousarray(values[..., node - 2 : node + 2]))
        slope = modes @ np.linalg.inv(np.vander(radii / radius - 1, increasing=True))[1]
        degrees = self.degrees[:, 0]
        coefficients = (degrees * modes[..., 2] - slope) / (2 * degrees + 1)
        phis, thetas = self.nodes.shape[:2]
        return kernels.series_about(self.radii, thetas, phis, centre, radius, _codes(parities), coefficients)
