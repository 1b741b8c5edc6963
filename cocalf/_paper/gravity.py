"""The paper's field equations on its patches, for psi - 1, alpha psi - 1 and beta. The unit of length is R0.

The second star's patch is the first turned by pi about z, with the same values, so only the first is kept.
"""

import math
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.kernels import kernels
from .._request.paper_grid import PaperGrid
from .._spectral.angles import HALF_TURN, SOURCES, VELOCITY
from .mesh import Mesh

TURN = np.r_[1, 1, HALF_TURN]  # what the half turn does to the five fields
_BORROWED = 1.6  # in units of r_e


class Patches(NamedTuple):
    """Five fields, or their sources, on the star's patch and on the asymptotic one."""

    near: Array
    far: Array


def _turned(values: Array) -> Array:
    return values * TURN.reshape(-1, *[1] * (values.ndim - 1))


def field_source(mesh: Mesh, fields: Array) -> Array:
    """The field's own source in the cells, by the equations of the other scheme."""
    mean, gradient = mesh.cell_values(fields)
    shift = gradient[2:].reshape(3, 3, -1)
    expansion = 2 / 3 * np.trace(shift)
    shear = [shift[i, j] + shift[j, i] - (i == j) * expansion for i, j in [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2)]]
    stacked = np.vstack([mean.reshape(5, -1), gradient[:2].reshape(6, -1), *shear])
    return kernels.gravity_source(np.ones(stacked.shape[1]), stacked).reshape(mean.shape)


def whole_source(mesh: Mesh, fields: Array) -> Array:
    """With the term -(1/3) d_i d_j beta^j, which the paper keeps on the right of the shift's equation."""
    source = field_source(mesh, fields)
    divergence = np.trace(mesh.node_gradient(VELOCITY, fields[2:]))
    source[2:] -= mesh.cell_values(divergence[None])[1][0] / 3
    return source


class PaperGravity:
    def __init__(self, grid: PaperGrid, radii: Array) -> None:
        self.grid = grid
        self.near = Mesh(radii, grid.Ntheta, grid.Nphi, grid.L)
        self.far = Mesh(np.array(grid.far_radii()), grid.Ntheta, grid.Nphi, grid.L)
        self.middle, self.excision_radius = float(radii[grid.Nrm]), float(radii[grid.Nre])  # r_c and r_e
        position = self.near.cells.position
        seen = self.from_companion(position)
        distance = np.linalg.norm(seen, axis=0)
        self.kept = np.clip(0.5 + (distance - self.excision_radius) / self._thickness(seen / distance), 0, 1)
        # Next to S_e this patch's cells are wide, and its stencils would reach into the other star. There the source is
        # the one that the companion's patch finds.
        self._borrowed = (self.kept > 0) & (distance < _BORROWED * self.excision_radius) & (position[0] > self.middle)
        self._lenders = seen[:, self._borrowed]

    def from_companion(self, position: Array) -> Array:
        """The same points on the axes of the other star's patch."""
        return np.array([2 * self.middle - position[0], -position[1], position[2]])

    def _thickness(self, normal: Array) -> Array:
        """Of each cell, along a unit vector. A cell that S_e cuts counts by its share outside."""
        cells = self.near.cells
        direction, (d_theta, d_phi) = cells.rays.direction[..., None], (2 * cells.rays.theta[0], 2 * cells.rays.phi[0])
        radial = np.sum(normal * direction, axis=0)
        around = normal[1] * direction[0] - normal[0] * direction[1]  # times sin(theta)
        polar = (radial * direction[2] - normal[2]) / np.hypot(*direction[:2])
        return np.linalg.norm(
            [radial * np.diff(self.near.radii), polar * cells.radii * d_theta, around * cells.radii * d_phi], axis=0
        )

    def solve(self, old: Patches, matter: Array) -> Patches:
        """One inversion of each Laplacian. The matter's source fills the first cells of each ray."""
        source = whole_source(self.near, old.near)
        source[:, self._borrowed] = _turned(self.near.cells.interpolate(SOURCES, source, self._lenders))
        source = np.where(self.kept > 0, source * self.kept, 0)
        source[..., : matter.shape[-1]] += matter
        near = self.solve_near(source, old)
        return Patches(near, self.solve_far(whole_source(self.far, old.far), near))

    def solve_near(self, source: Array, old: Patches) -> Array:
        """The volume integral, the integral over S_e, and the asymptotic patch's values on S_b."""
        mesh = self.near
        series = _turned(mesh.excised_integral(SOURCES, old.near, self.grid.Nre, 2 * self.middle))
        outermost = mesh.nodes.rays.direction * mesh.radii[-1]
        outermost[0] -= self.middle
        wanted = mesh.sphere_modes(SOURCES, self.far.nodes.interpolate(SOURCES, old.far, outermost) - series[..., -1])
        modes = mesh.with_outer_values(mesh.volume_integral(SOURCES, source), wanted)
        return series + mesh.nodes.rays.from_modes(SOURCES, modes)

    def solve_far(self, source: Array, near: Array) -> Array:
        """The volume integral, with the mean of both star patches on S_a, and flat space on S_b."""
        mesh = self.far
        first = mesh.nodes.rays.direction * mesh.radii[0]
        first[0] += self.middle
        both = [self.near.nodes.interpolate(SOURCES, near, points) for points in (first, self.from_companion(first))]
        wanted = mesh.sphere_modes(SOURCES, (both[0] + _turned(both[1])) / 2)
        return mesh.nodes.rays.from_modes(SOURCES, mesh.with_both_values(mesh.volume_integral(SOURCES, source), wanted))

    def masses(self, far: Array) -> tuple[float, float]:
        """The ADM and Komar masses, from the fluxes of grad psi and grad alpha through a sphere near S_b."""
        means = np.einsum("fpt,pt->f", far[:2, ..., -2], self.far.nodes.rays.solid_angle) / (4 * math.pi)
        of_psi, of_lapse_psi = means / (1 / self.far.radii[-2] - 1 / self.far.radii[-1])
        return float(2 * of_psi), float(of_psi - of_lapse_psi)

    def sample(self, values: Patches, points: Array, *, in_cells: bool = False) -> Array:
        """Fields or their sources at any points [3, point] of the first star's patch, each from the best patch."""
        near, far = (mesh.cells if in_cells else mesh.nodes for mesh in (self.near, self.far))
        beyond = points[0] > self.middle
        points = np.where(beyond, self.from_companion(points), points)
        central = points - [[self.middle], [0], [0]]
        distance = np.linalg.norm(central, axis=0)
        found = np.where(
            distance < 1.2 * far.radii[0],
            near.interpolate(SOURCES, values.near, points),
            np.where(distance < far.radii[-1], far.interpolate(SOURCES, values.far, central), 0),
        )
        return np.where(beyond, _turned(found), found)
