"""The calls of fortran/bindings/paper.f90.

Unless a shape is given, values are [field, phi, theta, r], on the quarter y >= 0, z >= 0, and modes [field, m, l, r].
The tables are polar[m, l, theta] and azimuthal[cosine or sine, m, phi]. The parities [field] continue the quarter.
"""

from typing import Protocol

from ..arrays import Array, Indices


class PaperRoutines(Protocol):
    """The interpolation, differences and multipoles of the paper's scheme."""

    def at_points(
        self, r: Array, theta: Array, phi: Array, parities: Indices, values: Array, points: Array, /
    ) -> Array:
        """The values [field, point] at Cartesian points[3, point]."""

    def across_rays(self, theta: Array, phi: Array, values: Array, /) -> Array:
        """The values [field, phi - 1, theta - 1, r] on the rays through the middles of the angular cells."""

    def along_rays(self, x: Array, values: Array, places: Array, /) -> Array:
        """From values[field, ray, node] at x[node] to [field, ray, place] at places[ray, place]."""

    def first_roots(self, x: Array, values: Array, /) -> tuple[Array, Array]:
        """Where values[ray, node] first fall to zero, and their slopes there, each [ray]; else the last x, and 0."""

    def cell_values(self, r: Array, values: Array, /) -> tuple[Array, Array]:
        """The mean [field, phi - 1, theta - 1, r - 1] and the gradient [field, 3, ...] in the middle of each cell."""

    def node_gradient(self, r: Array, parities: Indices, values: Array, /) -> Array:
        """The Cartesian gradient [field, 3, phi, theta, r]."""

    def to_modes(self, parities: Indices, polar: Array, azimuthal: Array, values: Array, /) -> Array:
        """The modes [field, m, l, r], by tables that hold the weights of the angular integrals."""

    def from_modes(self, parities: Indices, polar: Array, azimuthal: Array, modes: Array, /) -> Array:
        """The values [field, phi, theta, r]."""

    def midpoint_integral(self, r: Array, source: Array, /) -> Array:
        """The potential [column, l, r] of source[column, l, r - 1], which is given in the cells."""

    def series_about(
        self,
        r: Array,
        n_theta: int,
        n_phi: int,
        centre: float,
        radius: float,
        parities: Indices,
        coefficients: Array,
        /,
    ) -> Array:
        """The values [field, n_phi, n_theta, r] of the exterior series coefficients[field, m, l] about x = centre."""
