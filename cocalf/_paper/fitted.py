"""The surface-fitted coordinates r_f = r/R(theta, phi), and the interpolation to them and from them."""

import numpy as np

from .._base.arrays import Array
from .._base.kernels import kernels
from .._bodies.star.interior import Points
from .._spectral.angles import MIRROR_Y, MIRROR_Z
from .mesh import Mesh, middles


class Fitted:
    """Equal intervals from the centre to h = 1, on the rays through a mesh's cells. Arrays are [field, ray, r_f]."""

    def __init__(self, mesh: Mesh, enthalpy_excess: Array, intervals: int) -> None:
        self.mesh = mesh
        self._enthalpy_excess = mesh.across_rays(enthalpy_excess[None])
        radii, slopes = kernels.first_roots(mesh.radii, self._enthalpy_excess[0])
        self.radii, self.closed = radii[:, None], slopes < 0
        self.nodes = np.linspace(0, 1, intervals + 1)
        self.cells = middles(self.nodes)

    def at(self, places: Array, on_rays: Array) -> Array:
        """At these r_f, from the mesh's radii on the same rays."""
        return kernels.along_rays(self.mesh.radii, on_rays, self.radii * places)

    def enthalpy_excess_at(self, places: Array) -> Array:
        return self.at(places, self._enthalpy_excess)[0]

    @property
    def _shells(self) -> Array:
        return self.radii**3 * self.cells**2 / len(self.cells)

    def points(self, centre: float, unit: float) -> Points:
        """The middles of the cells, counted from x = centre, in this unit of length."""
        rays, points = self.mesh.cells.rays, Points()
        position = (rays.direction.reshape(3, -1, 1) * self.radii * self.cells).reshape(3, -1)
        points.position = (position - [[centre], [0], [0]]) / unit
        points.volume = (rays.solid_angle.reshape(-1, 1) * self._shells).ravel() / unit**3
        points.mirrors = MIRROR_Y | MIRROR_Z
        return points

    def continued(self, values: Array) -> Array:
        """From these cells to those of the mesh; beyond the surface each ray keeps its last value."""
        places = np.minimum(self.mesh.cells.radii / self.radii, self.cells[-1])
        return kernels.along_rays(self.cells, values, places).reshape(-1, *self.mesh.cells.shape)

    def confined(self, values: Array) -> Array:
        """From these cells to those of the mesh, with vacuum beyond the surface.

        What is interpolated is the integral from the centre, so a cell that the surface cuts gets its share.
        """
        sums = np.zeros((*values.shape[:2], len(self.nodes)))
        np.cumsum(values * self._shells, axis=2, out=sums[..., 1:])
        within = kernels.along_rays(self.nodes, sums, np.minimum(self.mesh.radii / self.radii, 1))
        shells = self.mesh.cells.radii**2 * np.diff(self.mesh.radii)
        return (np.diff(within) / shells).reshape(-1, *self.mesh.cells.shape)
