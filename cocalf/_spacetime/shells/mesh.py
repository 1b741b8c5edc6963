"""A star's shells: spheres at the centre, surfaces of equal enthalpy in the star, and a sphere again outside it.

D is continuous with its slope. Where it does not follow the enthalpy, it is a cubic between knots.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import NODES, Array, Indices
from ..._spectral.angles import SCALAR, Angles
from .failure import NoShells
from .intervals import matter_edges
from .profile import Profile
from .resolution import Resolution
from .series import SAMPLES, agreed, at_ends, at_nodes, make_regular, through_nodes, through_samples, with_ends
from .shape import Shape
from .surroundings import Surroundings

_ROUND_CORE = 0.3  # of the first shell that follows the enthalpy: within, shells are spheres
_CORE_RATIO = 1.9  # of neighbouring edges, at most
_FLATTENING = 0.12  # in stellar radii outside the surface: there dD/d xi has fallen to zero
_LEAST_FADE = 0.45  # in stellar radii, over which D then falls to zero
_MOST_SQUEEZE = 0.45  # of dr/d xi by that fade
_LEAST_SLOPE = 0.2  # of dr/d xi anywhere
_FARTHEST = 0.9  # in separations
_DENSITY_LEEWAY = 2.5  # over the tolerance: just above the ripple of a table's straight pieces
_MEAN = math.sqrt(4 * math.pi)  # the mode l = 0 of the function 1


class Mesh(NamedTuple):
    angles: Angles
    edges: Array  # xi
    radius: Array  # r as a series [interval, 1, k, l, coefficient]
    enthalpy_excess: Array  # the same, on the intervals with matter
    jumps: Indices  # the edges at which rho jumps

    def at_nodes(self, series: Array, derivative: int = 0) -> Array:
        return at_nodes(self.edges[: len(series) + 1], series, derivative)

    def values(self, series: Array) -> Array:
        """[interval, ray, node]"""
        return self.angles.synthesize(SCALAR, self.at_nodes(series)).reshape(len(series), -1, NODES)


class _Knot(NamedTuple):
    xi: float
    displacement: Array  # modes [k, l]
    slope: Array


def _between(left: _Knot, right: _Knot, xi: Array) -> Array:
    """Hermite's cubic, as [point, k, l]."""
    width = right.xi - left.xi
    t = (xi - left.xi)[:, None, None] / width
    from_left = (1 - t) ** 2 * ((1 + 2 * t) * left.displacement + t * width * left.slope)
    return from_left + t**2 * ((3 - 2 * t) * right.displacement - (1 - t) * width * right.slope)


def _clear_of(edges: Array, reach: float) -> float:
    """A radius from this one on that leaves the solver's patch no sliver of an interval on either side."""
    for edge in edges.tolist():
        if 0.94 * edge < reach < 1.01 * edge:
            reach = 1.01 * edge
    return reach


def _knots(shape: Shape, solver_edges: Array) -> list[_Knot]:
    """The centre, the round core, the first and the last shell that follow h, and where D is flat and is zero."""
    core, surface = (_Knot(xi, *shape.modes(np.array([xi]))[:, 0]) for xi in (shape.first, shape.radius))
    nothing, width = np.zeros_like(core.slope), _FLATTENING * shape.radius
    flat = _Knot(shape.radius + width, surface.displacement + surface.slope * width / 2, nothing)
    bulge = float(np.max([1, width / 2] @ shape.at_surface()))
    faded = flat.xi + max(_LEAST_FADE * shape.radius, 1.5 * bulge / _MOST_SQUEEZE)
    past_matter = solver_edges[np.searchsorted(solver_edges, shape.radius + shape.at_surface()[0].max())]
    reach = _clear_of(solver_edges, min(max(faded, float(past_matter)), _FARTHEST))
    spheres = (_Knot(xi, nothing, nothing) for xi in (0.0, _ROUND_CORE * shape.first, reach))
    return sorted([*spheres, core, surface, flat], key=lambda knot: knot.xi)


def _graded(edges: list[float]) -> list[float]:
    """With more edges wherever two, but for the first, are too far apart for powers of r."""
    graded = edges[:2]
    for left, right in itertools.pairwise(edges[1:]):
        count = math.ceil(math.log(right / left) / math.log(_CORE_RATIO))
        graded += [*np.geomspace(left, right, count + 1)[1:-1].tolist(), right]
    return graded


def _radius(shape: Shape, knots: list[_Knot], edges: Array) -> Array:
    samples = []
    for left, right in itertools.pairwise(edges):
        xi = left + (right - left) * (SAMPLES + 1) / 2
        above = next(index for index, knot in enumerate(knots) if knot.xi >= right)
        follows = knots[above].xi == shape.radius
        modes = shape.modes(xi)[0] if follows else _between(knots[above - 1], knots[above], xi)
        modes[:, 0, 0] = _MEAN * xi
        samples.append(np.moveaxis(modes, 0, -1))
    return through_samples(np.array(samples)[:, None])


def _enthalpy_excess(mesh: Mesh, around: Surroundings, profile: Profile, first: float) -> Array:
    """The solver's h - 1. From the first shell that follows it on, it depends on xi alone, and is exact at joints."""
    edges = mesh.edges[mesh.edges <= profile.radius]
    known = around.enthalpy_excess_at(mesh.values(mesh.radius[: len(edges) - 1]))
    series = through_nodes(mesh.angles.analyse(SCALAR, known))
    values, slopes = at_ends(edges, series)
    values, slopes = agreed(values, 1 / np.diff(edges)), agreed(slopes, np.diff(edges))

    ends = np.c_[edges[:-1], edges[1:]]
    is_mean = np.eye(1, series[0].size // series.shape[-1], dtype=bool).reshape(*series.shape[1:-1], 1)
    series *= (edges[:-1] < first).reshape(-1, 1, 1, 1, 1) | is_mean
    kept = (ends < first).reshape(-1, 1, 1, 1, 2) | is_mean
    values, slopes = values * kept, slopes * kept

    on_edge = np.isin(profile.joints.radii, edges)
    joints, levels = profile.joints.radii[on_edge], profile.joints.enthalpy_excess[on_edge]
    misses = _MEAN * levels - values[np.searchsorted(edges, joints) - 1, 0, 0, 0, 1]
    values[:, 0, 0, 0] += np.interp(ends, np.r_[0, joints], np.r_[0, misses])
    series = with_ends(edges, series, values, slopes, NODES - 1)  # the most that the nodes see
    make_regular(series[0])
    return series


def mesh_of(around: Surroundings, resolution: Resolution) -> Mesh:
    """It reaches past every interval in which the solver has matter."""
    profile = Profile(around)
    inside = matter_edges(profile, _DENSITY_LEEWAY * resolution.tolerance)
    shape = Shape(around, profile, inside[1], resolution)
    knots = _knots(shape, around.edges)
    flat, reach = knots[-2].xi, knots[-1].xi
    edges = np.array(_graded(sorted({*inside, *(knot.xi for knot in knots), flat + 0.4 * (reach - flat)})))
    jumps = np.flatnonzero(np.isin(edges, profile.joints.radii[profile.joints.jumps > 0])).astype(np.int32)
    mesh = Mesh(around.angles, edges, _radius(shape, knots, edges), np.zeros(0), jumps)
    if not around.angles.synthesize(SCALAR, mesh.at_nodes(mesh.radius, 1)).min() > _LEAST_SLOPE:
        raise NoShells("the surface is too deformed")
    return mesh._replace(enthalpy_excess=_enthalpy_excess(mesh, around, profile, shape.first))
