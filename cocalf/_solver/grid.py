"""Where the nodes lie: the choice of intervals and of harmonics for a binary. The unit of length is the separation."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

HOLES = 0.96  # the radii of the two excised spheres add up to this
PAST_HOLE = 1.6  # equal intervals cover the companion's hole, out to here
STAR_PATCH = 8.0  # r_b, where a star's patch ends
FAR_PATCH = 2.0  # r_a, where the asymptotic patch, centred midway, begins


class Resolution(NamedTuple):
    l_max: int
    m_max: int
    far_l_max: int
    degree: int  # of the velocity potential
    inner_edges: tuple[float, ...]  # in stellar radii, for a round star; the fluid has to stay within the last
    more_edges: tuple[float, ...]  # for a deformed one. Wide intervals here would spoil the least squares for Phi
    ratio: float  # of neighbouring edges between the star and its excised sphere
    across_hole: int  # number of intervals
    outer_ratio: float  # of neighbouring edges beyond the hole
    far_intervals: int


RESOLUTIONS = {
    "low": Resolution(15, 3, 7, 7, (0.55, 0.86, 1.04, 1.18), (1.32, 1.48), 2.2, 3, 2.3, 7),
    "medium": Resolution(21, 5, 11, 9, (0.4, 0.7, 0.88, 1.04, 1.16), (1.3, 1.46), 1.8, 4, 1.8, 11),
    "high": Resolution(
        31, 7, 15, 11, (0.3, 0.55, 0.72, 0.85, 0.95, 1.03, 1.1, 1.18), (1.27, 1.37, 1.48), 1.5, 7, 1.6, 13
    ),
}


ROOMY_EDGES = (1.65, 1.85, 2.1)


class StarShape(NamedTuple):
    """What is expected of a star."""

    radius: float
    flattening: float  # the centrifugal force over gravity
    room: int  # 0 for a round star, 1 for a deformed one, 2 for whatever may come


@dataclass(frozen=True)
class StarGrid:
    """The radial grid of one star's patch."""

    edges: tuple[float, ...]
    fluid_intervals: int  # those that can hold matter
    inner_intervals: int  # those within the star's excised sphere
    radius: float  # the expected radius of the star
    degree: int  # of the velocity potential; 0 for a corotating star

    @property
    def hole(self) -> float:
        """r_e, the radius of the sphere that the companion's patch leaves to this one."""
        return self.edges[self.inner_intervals]


@dataclass(frozen=True)
class Grid:
    """The three patches. Twin stars share one patch, and then `stars` has one entry."""

    l_max: int
    m_max: int
    far_l_max: int
    mirrors: int
    stars: tuple[StarGrid, ...]
    far_edges: tuple[float, ...]

    def check(self) -> None:
        """Make sure that a grid from a file is one that the kernels can index."""
        sound = self.m_max % 2 == 1 and 0 < self.m_max <= self.far_l_max <= self.l_max < 64
        sound = sound and self.mirrors in range(4) and len(self.stars) in (1, 2)
        for edges in (self.far_edges, *(star.edges for star in self.stars)):
            sound = sound and len(edges) > 1 and edges[0] >= 0 and edges[-1] < math.inf and min(np.diff(edges)) > 0
        for star in self.stars:
            sound = sound and 0 < star.fluid_intervals <= star.inner_intervals < len(star.edges) - 1
            sound = sound and star.radius > 0 and 0 <= star.degree < 32
        if not sound:
            raise ValueError("its grid is not a possible one")


def _geometric(start: float, end: float, ratio: float) -> list[float]:
    """Edges after start, up to end, that grow by at most the ratio."""
    count = math.ceil(math.log(end / start) / math.log(ratio) - 1e-9)
    return [start * (end / start) ** (step / count) for step in range(1, count)] + [end] * (count > 0)


def _star_grid(resolution: Resolution, shape: StarShape, hole: float, degree: int) -> StarGrid:
    radius = shape.radius
    edges = sum((resolution.inner_edges, resolution.more_edges, ROOMY_EDGES)[: shape.room + 1], ())
    top = edges[-1] * radius
    if top > hole / 1.08:  # a sliver of an interval would cost as much as a whole one
        top = hole
    fluid = [edge * radius for edge in edges[:-1] if edge * radius < 0.97 * top] + [top]
    inner = fluid + _geometric(top, hole, resolution.ratio)
    # The companion's hole begins just outside this one, and reaches as far beyond the companion.
    end = max(PAST_HOLE, 1.02 + HOLES - hole)
    outer = _geometric(hole, max(hole, 0.3), resolution.ratio)
    outer += np.linspace(max(hole, 0.3), end, resolution.across_hole + 1)[1:].tolist()
    outer += _geometric(end, STAR_PATCH, resolution.outer_ratio)
    return StarGrid((0.0, *inner, *outer), len(fluid), len(inner), radius, degree)


def choose_grid(resolution: Resolution, shapes: list[StarShape], flowing: bool, mirrors: int, mass: float) -> Grid:
    """The grid for one star and its twin, or for two stars.

    Rotation flattens a star across the polar axis of its patch, so m_max grows with the flattening. The field's own
    source, which the filling of a hole has to resolve, grows with the binary's mass over its separation, and l_max too.
    """
    m_max = resolution.m_max + 2 * sum(any(one.flattening > limit for one in shapes) for limit in (0.04, 0.2, 0.35))
    l_max = resolution.l_max + 6 * sum(mass > limit for limit in (0.21, 0.27))
    holes = [HOLES * shape.radius / (shapes[0].radius + shapes[-1].radius) for shape in shapes]
    stars = tuple(
        _star_grid(resolution, shape, hole, resolution.degree * flowing)
        for shape, hole in zip(shapes, holes, strict=True)
    )
    # Three doublings, then triplings: beyond the last edge, at r, the angular momentum in the field is off by 4 M/r.
    far_edges = tuple(FAR_PATCH * 2.0 ** min(n, 3) * 3.0 ** max(n - 3, 0) for n in range(resolution.far_intervals + 1))
    return Grid(l_max, m_max, max(resolution.far_l_max, m_max), mirrors, stars, far_edges)
