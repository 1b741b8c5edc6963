"""The nodes of a star's patch that can hold matter, as one flat list of points, and calculus on them."""

from typing import NamedTuple

import numpy as np

from ..._base.arrays import NODES, Array
from ..._base.kernels import kernels
from ..._spectral.angles import POSITION, Angles, survives
from ..._spectral.grid import BodyGrid
from ..._spectral.patch import interval, node_radii


class Surface(NamedTuple):
    """Where a ray leaves the star."""

    radius: float
    slope: float  # dh/dr
    ending: int  # 0 if h falls to 1 there


class Points:
    """Points that fill a star's part on one side of each of its mirrors, and integrals over the whole star."""

    position: Array  # [3, point]
    volume: Array
    mirrors: int

    def integrate(self, parities: tuple[int, ...], values: Array, weight: Array) -> Array:
        """The integral of each row of values times an even weight, in the grid's units."""
        return survives(parities, self.mirrors) * (values @ (weight * self.volume))


class Interior(Points):
    def __init__(self, grid: BodyGrid, angles: Angles) -> None:
        self.grid, self.angles, self.mirrors = grid, angles, angles.mirrors
        self.edges = np.array(grid.edges[: grid.fluid_intervals + 1])
        self.radii = node_radii(self.edges)
        self._stretch = (2 / np.diff(self.edges)).reshape(-1, 1, 1, 1, 1)  # d(place in an interval)/dr
        self.shape = (grid.fluid_intervals, len(angles.solid_angle), NODES)
        self.position = (angles.direction[:, None, :, None] * self.radii[:, None]).reshape(3, -1)
        radial_weight = np.diff(self.edges)[:, None] / 2 * interval().weights * self.radii**2
        self.volume = (angles.solid_angle[:, None] * radial_weight[:, None]).ravel()
        # f = f(0) + r n.grad f + ..., so the mean of f and that of 3 n f/r over a sphere both extend smoothly to r = 0.
        inward = np.outer(angles.solid_angle / (4 * np.pi), interval().interpolation(np.array(-1.0)))
        dipole = 3 * (survives(POSITION, self.mirrors)[:, None] * angles.direction)[..., None] * inward / self.radii[0]
        self._centre, self._dipole = inward.ravel(), dipole.reshape(3, -1)

    def at_centre(self, values: Array) -> float:
        return float(self._centre @ values[: len(self._centre)])

    def gradient_at_centre(self, values: Array) -> Array:
        return self._dipole @ (values[: len(self._centre)] - values[0])

    def axial_derivative(self, parities: tuple[int, ...], values: Array) -> Array:
        """d/dx of each row of smooth values."""
        modes = self.angles.analyse(parities, values)
        slope = (modes.reshape(-1, NODES) @ interval().derivative).reshape(modes.shape)
        slope *= self._stretch
        derivative = kernels.axial_derivative(
            *self.angles.couplings, np.array(parities, np.int32), self.radii, modes, slope
        )
        return self.angles.synthesize(parities, derivative).reshape(values.shape)

    def surface(self, enthalpy_excess: Array) -> list[Surface]:
        """That of each ray, from h - 1 on it as [interval, ray, node]."""
        radii, slopes, endings, _ = kernels.find_surface(self.edges, enthalpy_excess)
        return list(map(Surface, radii.tolist(), slopes.tolist(), endings.tolist()))
