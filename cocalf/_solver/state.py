"""Everything that one sweep hands to the next, as named views of one vector, so that it can be mixed as a whole."""

import math
from typing import NamedTuple, Self

import numpy as np

from .._kernels import Array
from .._request.settings import Iteration
from .angles import POTENTIALS, orders_by_parity
from .flow import flow_terms
from .gravity import Sources
from .grid import Grid

Shapes = dict[str, tuple[int, ...]]


class Orbit(NamedTuple):
    """In units of the separation."""

    omega: float
    axis_distances: tuple[float, float]


def state_shapes(grid: Grid, iteration: Iteration | None = None) -> Shapes:
    """The parts of a solution's state, and if an iteration is given, what that must remember besides."""
    count = orders_by_parity(grid.m_max, grid.mirrors).shape[1]
    harmonics = (len(POTENTIALS), count, grid.l_max + 1)
    shapes: Shapes = {"far_source": (len(grid.far_edges) - 1, len(POTENTIALS), count, grid.far_l_max + 1, 8)}
    for number, star in enumerate(grid.stars, 1):
        shapes[f"source{number}"] = (len(star.edges) - 1, *harmonics, 8)
        shapes[f"multipoles{number}"] = harmonics
        shapes[f"potential{number}"] = (len(flow_terms(star.degree, grid.m_max, grid.mirrors)),)
        points = star.fluid_intervals * count * (2 * grid.l_max + 2) * 8
        if iteration and iteration.relax_matter < 1:
            shapes[f"heat{number}"] = (points,)
        if iteration and not star.degree:
            shapes[f"current{number}"] = (3, points)
    stars = len(grid.stars)
    return shapes | {
        "constants": (stars,),
        "accelerations": (stars,),
        "spin_rates": (stars, 3),
        "axis_offset": (1,),
        "scale": (1,),
    }


class Parts:
    def __init__(self, shapes: Shapes, vector: Array | None = None) -> None:
        sizes = [math.prod(shape) for shape in shapes.values()]
        self.shapes = shapes
        self.vector = np.zeros(sum(sizes)) if vector is None else vector
        self.parts: dict[str, Array] = {}
        start = 0
        for (name, shape), size in zip(shapes.items(), sizes, strict=True):
            self.parts[name] = self.vector[start : start + size].reshape(shape)
            start += size

    def with_vector(self, vector: Array) -> Self:
        return type(self)(self.shapes, vector)


class State(Parts):
    """That of the spectral scheme, which is also what a solution keeps."""

    def __init__(self, shapes: Shapes, vector: Array | None = None) -> None:
        super().__init__(shapes, vector)
        self.constants = self.parts["constants"]  # C of each star's first integral
        self.accelerations = self.parts["accelerations"]  # Omega^2 times each star's distance from the axis
        self.spin_rates = self.parts["spin_rates"]  # w, on the axes of each star's patch
        self.axis_offset = self.parts["axis_offset"]  # y of the axis, seen from star 1
        self.sources = Sources(self._each("source"), self._each("multipoles"), self.parts["far_source"])
        self.potentials = self._each("potential")  # the coefficients of Phi
        self.currents = self._each("current")  # h u_i of a corotating star, which lags as Phi does
        self.heats = self._each("heat")

    def _each(self, name: str) -> list[Array]:
        return [self.parts[name + number] for number in "12" if name + number in self.parts]

    def without_sources(self) -> "State":
        """A copy whose sources, nearly all of its size, are still to be set."""
        copy = State(self.shapes, np.empty_like(self.vector))
        for name, part in self.parts.items():
            if "source" not in name:
                copy.parts[name][...] = part
        return copy

    def blend(self, earlier: "State", weight: float) -> "State":
        """This state, with only a share of the change since an earlier one in the metric and the orbit."""
        blended = State(self.shapes, earlier.vector + weight * (self.vector - earlier.vector))
        for name, part in self.parts.items():
            if name.startswith(("potential", "current", "heat", "constants")):  # the sweep has relaxed these
                blended.parts[name][...] = part
        return blended

    @property
    def scale(self) -> float:
        """The separation, which is the unit of length and time of all the rest."""
        return abs(float(self.parts["scale"][0]))

    @scale.setter
    def scale(self, separation: float) -> None:
        self.parts["scale"][0] = separation

    def axis(self, star: int) -> Array:
        """Where the orbit's axis meets z = 0, in the patch of star 0 or 1."""
        return np.array([self.orbit.axis_distances[star], self.axis_offset[0] * (-1) ** star, 0])

    @property
    def orbit(self) -> Orbit:
        first, second = abs(float(self.accelerations[0])), abs(float(self.accelerations[-1]))
        return Orbit(math.sqrt(first + second), (first / (first + second), second / (first + second)))
