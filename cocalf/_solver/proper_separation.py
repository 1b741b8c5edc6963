"""The proper distance between two bodies' surfaces, int psi^2 dx along the line of centres."""

import math
from functools import cache

import numpy as np

from .._base.arrays import NODES, Array
from .._spacetime.results import Measurements, ends_of
from .._spectral.grid import EXCISIONS
from .._spectral.patch import PSI, interval
from .step import Converged


@cache
def _on_axis(l_max: int) -> Array:
    """Y_l0 toward +x."""
    return np.sqrt((2 * np.arange(l_max + 1) + 1) / (4 * math.pi))


def _within_patch(result: Converged, index: int, radius: float) -> float:
    """From this radius to the middle of the gap between the excised spheres, in units of the separation."""
    gravity = result.problem.gravity
    grid, patch, other = gravity.grid, gravity.patches[index], gravity.companion(index)
    end = grid.bodies[index].excision_radius + (1 - EXCISIONS) / 2
    first = int(grid.bodies[index].is_hollow)
    bounds = np.clip(patch.edges[first:], radius, end)
    bounds[0] = radius  # a horizon may lie a little within the first edge
    x = bounds[:-1, None] + np.diff(bounds)[:, None] * (1 + interval().nodes) / 2
    used = np.diff(bounds) > 0
    left, widths = patch.edges[first:-1][used, None], np.diff(patch.edges[first:])[used, None]
    at_nodes = _on_axis(grid.l_max) @ result.fields.metric.bodies[index].value[first:, PSI, 0][used]
    own = np.sum(interval().interpolation(2 * (x[used] - left) / widths - 1) * at_nodes.reshape(-1, 1, NODES), axis=-1)
    # The companion's own axes have this body at +x too.
    falloff = (grid.bodies[other].excision_radius / (1 - x[used, :, None])) ** np.arange(1, grid.l_max + 2)
    of_companion = falloff @ (result.state.sources.multipoles[other][PSI, 0] * _on_axis(grid.l_max))
    return float((1 + own + of_companion) ** 2 @ interval().weights @ np.diff(bounds)[used] / 2)


def proper_separation(result: Converged, found: Measurements) -> float:
    radii = (ends_of(body)[0] / found.separation for body in found.stars[: len(result.problem.bodies)])
    halves = [_within_patch(result, index, radius) for index, radius in enumerate(radii)]
    return (halves[0] + halves[-1]) * found.separation
