"""The entries of a state that are slow to settle. Only those are watched and mixed."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import NODES, Mask
from .._base.parts import Shapes
from .._bodies.protocol import SLOW_DEGREES
from .._spectral.angles import POTENTIALS, SOURCES, Angles
from .problem import Problem

Places = NDArray[np.intp]

_SLOW_OUTSIDE = 4  # degrees l, beyond a body's excised sphere


class SlowEntries(NamedTuple):
    shapes: Shapes  # flat, by part
    places: Places  # in the state's vector


def _exist(angles: Angles, parities: tuple[int, ...], degrees: int) -> Mask:
    """[field, k, l]: l is at least |m|, and below this many degrees."""
    l = np.arange(angles.l_max + 1)
    return (l >= abs(angles.orders[list(parities)])[..., None]) & (l < degrees)


def watched_modes(angles: Angles) -> Places:
    """Among the pairs (k, l) of the slow degrees, those that any source has."""
    return np.flatnonzero(_exist(angles, SOURCES, SLOW_DEGREES)[..., :SLOW_DEGREES].any(axis=0))


def _in_source(angles: Angles, first: int, end: int, degrees: int) -> Places:
    """The places of the lowest degrees on some intervals, in a source [interval, potential, k, l, node]."""
    exist = _exist(angles, POTENTIALS, degrees)
    modes = np.arange(first, end)[:, None] * exist.size + np.flatnonzero(exist)
    return (modes[..., None] * NODES + np.arange(NODES)).ravel()


def slow_entries(problem: Problem) -> SlowEntries:
    angles, far = problem.gravity.angles, problem.gravity.far
    of_sources = {"far_source": [_in_source(far.angles, 0, len(far.radii), _SLOW_OUTSIDE)]}
    for index, grid in enumerate(problem.grid.bodies):
        of_sources[f"source{index}"] = [
            _in_source(angles, 0, grid.is_hollow, angles.l_max + 1),
            _in_source(angles, grid.is_hollow, grid.inner_intervals, SLOW_DEGREES),
            _in_source(angles, grid.inner_intervals, len(grid.edges) - 1, _SLOW_OUTSIDE),
        ]
    parts, start = {}, 0
    for name, shape in problem.shapes.items():
        for number, places in enumerate(of_sources.get(name) or [np.arange(math.prod(shape))]):
            parts[f"{name}, {number}"] = start + places
        start += math.prod(shape)
    return SlowEntries({name: places.shape for name, places in parts.items()}, np.concatenate(list(parts.values())))
