"""Where the nodes lie: the choice of intervals and of harmonics for a binary. The unit of length is the separation."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

EXCISIONS = 0.96  # the radii of the two excised spheres add up to this
PAST_EXCISION = 1.6  # equal intervals cover the companion's excised sphere, out to here
STAR_PATCH = 8.0  # r_b, where a star's patch ends
FAR_PATCH = 2.0  # r_a, where the asymptotic patch, centred midway, begins


class Resolution(NamedTuple):
    """How many harmonics there are, and how the radial intervals are spaced."""

    l_max: int
    m_max: int
    far_l_max: int
    degree: int  # of the velocity potential
    inner_edges: tuple[float, ...]  # in stellar radii, for a round star; the fluid has to stay within the last
    more_edges: tuple[float, ...]  # for a deformed one. Wide intervals here would spoil the least squares for Phi
    ratio: float  # of neighbouring edges between the star and its excised sphere
    across_excision: int  # number of intervals
    outer_ratio: float  # of neighbouring edges beyond the excised sphere
    far_intervals: int
    hole_ratio: float = 1.3  # as `ratio`, next to a horizon


RESOLUTIONS = {
    "low": Resolution(15, 3, 7, 7, (0.55, 0.86, 1.04, 1.18), (1.32, 1.48), 2.2, 3, 2.3, 7, 1.6),
    "medium": Resolution(21, 5, 11, 9, (0.4, 0.7, 0.88, 1.04, 1.16), (1.3, 1.46), 1.8, 4, 1.8, 11),
    "high": Resolution(
        31, 7, 15, 11, (0.3, 0.55, 0.72, 0.85, 0.95, 1.03, 1.1, 1.18), (1.27, 1.37, 1.48), 1.5, 7, 1.6, 13, 1.22
    ),
}


EXTENDED_EDGES = (1.65, 1.85, 2.1)  # in stellar radii, for a star of any deformation
_MORE_ORDERS_AT = (0.04, 0.2, 0.35)  # flattenings from which two more orders m keep the error of a round star
_MORE_ORDERS_AT_HORIZON = (0.29, 0.6, 0.84, 1.1)  # likewise, to keep the expansion on a horizon below about 1e-4
_NEAR_HORIZON = 3.7  # in horizon radii: so far the intervals are narrower
_HOLE_SIZE = 3  # in horizon radii: a star of that radius has about the field of a hole round it
_STAR_ROOM, _MOST_FOR_STAR = 1.6, 0.75  # a star's excised sphere beside a hole: in its radii, and at most
_MILD_TIDE, _MILD_FLATTENING = 0.02, 0.2
_ROUGH_M_MAX, _ROUGH_FAR_L_MAX = 3, 5
_MORE_DEGREES_AT = (0.21, 0.27)  # values of M/d from which six more degrees l do


class BodyShape(NamedTuple):
    """What is expected of a body."""

    radius: float
    flattening: float  # the centrifugal force over gravity; of a hole, about its chi across the line of centres
    room: int  # 0 for a round star, 1 for a deformed one, 2 for whatever may come
    flows: bool  # it has a velocity potential
    inner_edge: float = 0.0  # of a hole: the field equations hold from here outward
    tide: float = 1.0  # of a star: the companion's tidal force over its own gravity, as a resonance raises it

    @property
    def more_orders(self) -> int:
        limits = _MORE_ORDERS_AT_HORIZON if self.inner_edge else _MORE_ORDERS_AT
        return 2 * sum(self.flattening > limit for limit in limits)


@dataclass(frozen=True)
class BodyGrid:
    """The radial grid of one body's patch."""

    edges: tuple[float, ...]
    fluid_intervals: int  # those that can hold matter
    inner_intervals: int  # those within the star's excised sphere
    radius: float  # the expected radius of the star
    degree: int  # of the velocity potential; 0 for a corotating star, and for a hole
    is_hollow: bool = False  # its first interval lies within a horizon, and has no source of the field's own
    fluid_l_max: int = field(default=0, compare=False)  # of a solve on the intervals with matter, if that is lower

    @property
    def excision_radius(self) -> float:
        """r_e, the radius of the sphere that the companion's patch leaves to this one."""
        return self.edges[self.inner_intervals]


@dataclass(frozen=True)
class Grid:
    """The three patches. Identical bodies share one patch, and then `bodies` has one entry."""

    l_max: int
    m_max: int
    far_l_max: int
    mirrors: int
    bodies: tuple[BodyGrid, ...]
    far_edges: tuple[float, ...]
    outer_m_max: int = field(default=0, compare=False)  # of a solve, for the source away from the bodies

    def roughened(self) -> "Grid":
        """The same intervals, with two more degrees l than the velocity potential has, and few orders m."""
        bodies = tuple(replace(body, fluid_l_max=body.degree) for body in self.bodies)
        l_max = max(body.degree for body in bodies) + 2
        return Grid(l_max, _ROUGH_M_MAX, _ROUGH_FAR_L_MAX, self.mirrors, bodies, self.far_edges)

    def check(self) -> None:
        """Make sure that a grid from a file is one that the kernels can index."""
        sound = self.m_max % 2 == 1 and 0 < self.m_max <= self.far_l_max <= self.l_max < 64
        sound = sound and self.mirrors in range(4) and len(self.bodies) in (1, 2)
        for edges in (self.far_edges, *(star.edges for star in self.bodies)):
            sound = sound and len(edges) > 1 and edges[0] >= 0 and edges[-1] < math.inf and min(np.diff(edges)) > 0
        for star in self.bodies:
            sound = sound and 0 < star.fluid_intervals <= star.inner_intervals < len(star.edges) - 1
            sound = sound and star.radius > 0 and 0 <= star.degree < 32
        if not sound:
            raise ValueError("its grid is not a possible one")


def _geometric(start: float, end: float, ratio: float) -> list[float]:
    """Edges after start, up to end, that grow by at most the ratio."""
    count = math.ceil(math.log(end / start) / math.log(ratio) - 1e-9)
    return [start * (end / start) ** (step / count) for step in range(1, count)] + [end] * (count > 0)


def _round_star(resolution: Resolution, shape: BodyShape, excision_radius: float) -> list[float]:
    """The edges of the intervals that can hold matter."""
    edges = sum((resolution.inner_edges, resolution.more_edges, EXTENDED_EDGES)[: shape.room + 1], ())
    top = edges[-1] * shape.radius
    if top > excision_radius / 1.08:  # a sliver of an interval would cost as much as a whole one
        top = excision_radius
    return [edge * shape.radius for edge in edges[:-1] if edge * shape.radius < 0.97 * top] + [top]


def _body_grid(resolution: Resolution, shape: BodyShape, excision_radius: float, degree: int) -> BodyGrid:
    if shape.inner_edge:
        fluid, near = [shape.inner_edge], _NEAR_HORIZON * shape.inner_edge
        near = excision_radius if near > excision_radius / 1.2 else near
        inner = fluid + _geometric(shape.inner_edge, near, resolution.hole_ratio)
    else:
        inner = fluid = _round_star(resolution, shape, excision_radius)
    inner = inner + _geometric(inner[-1], excision_radius, resolution.ratio)
    # The companion's excised sphere begins just outside this one, and reaches as far beyond the companion.
    end = max(PAST_EXCISION, 1.02 + EXCISIONS - excision_radius)
    outer = _geometric(excision_radius, max(excision_radius, 0.3), resolution.ratio)
    outer += np.linspace(max(excision_radius, 0.3), end, resolution.across_excision + 1)[1:].tolist()
    outer += _geometric(end, STAR_PATCH, resolution.outer_ratio)
    return BodyGrid((0.0, *inner, *outer), len(fluid), len(inner), shape.radius, degree, bool(shape.inner_edge))


def _fluid_l_max(resolution: Resolution, shape: BodyShape, m_max: int) -> int:
    """The excised sphere takes many degrees l, but in a mildly deformed star the modes fall tenfold with each."""
    if shape.room > 1 or shape.tide > _MILD_TIDE or shape.flattening > _MILD_FLATTENING:
        return 0
    l_max = max(resolution.degree + 4, m_max + 4) + 4 * shape.room
    return l_max if l_max < resolution.l_max else 0


def _excision_radius(own: BodyShape, other: BodyShape) -> float:
    """In proportion to the sizes. With a hole it stays between 1/3 and 2/3 of both, unless a star needs more."""
    if not (own.inner_edge or other.inner_edge):
        return EXCISIONS * own.radius / (own.radius + other.radius)
    own_size, other_size = (shape.radius * (_HOLE_SIZE if shape.inner_edge else 1) for shape in (own, other))
    if own.inner_edge and other.inner_edge:  # a small sphere takes many degrees l in the other's patch
        own_size, other_size = math.sqrt(own_size), math.sqrt(other_size)
    own_need, other_need = (0.0 if shape.inner_edge else _STAR_ROOM * shape.radius for shape in (own, other))
    shared = EXCISIONS * min(max(own_size / (own_size + other_size), 1 / 3), 2 / 3)
    return min(max(shared, min(own_need, _MOST_FOR_STAR)), EXCISIONS - min(other_need, _MOST_FOR_STAR))


def choose_grid(resolution: Resolution, shapes: list[BodyShape], mirrors: int, mass: float) -> Grid:
    """The grid for two identical bodies, given as one, or for two that differ.

    Rotation flattens a star across the polar axis of its patch, so m_max grows with the flattening. The field's own
    source, which the filling of an excised sphere has to resolve, grows with M/d, and l_max too.
    """
    m_max = resolution.m_max + max(shape.more_orders for shape in shapes)
    l_max = resolution.l_max + 6 * sum(mass > limit for limit in _MORE_DEGREES_AT)
    excision_radii = [_excision_radius(own, other) for own, other in zip(shapes, shapes[::-1], strict=True)]
    stars = tuple(
        replace(
            _body_grid(resolution, shape, excision_radius, resolution.degree * shape.flows),
            fluid_l_max=_fluid_l_max(resolution, shape, m_max),
        )
        for shape, excision_radius in zip(shapes, excision_radii, strict=True)
    )
    # Three doublings, then triplings: beyond the last edge, at r, the angular momentum in the field is off by 4 M/r.
    far_edges = tuple(FAR_PATCH * 2.0 ** min(n, 3) * 3.0 ** max(n - 3, 0) for n in range(resolution.far_intervals + 1))
    return Grid(
        l_max, m_max, max(resolution.far_l_max, m_max), mirrors, stars, far_edges, max(m_max - 2, resolution.m_max)
    )
