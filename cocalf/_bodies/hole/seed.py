"""Where a hole's iteration starts without a neighbour: the hole alone and moving, in a uniform potential."""

import numpy as np

from ..._base.arrays import Array
from ..._spectral.angles import SOURCES
from ..._spectral.patch import CHI, VECTOR, Patch, resample
from .alone import lone_patch, response_to_motion
from .model import PlacedHole


def _frame(axis: Array) -> Array:
    """Its rows are three unit vectors, and the first lies along the axis."""
    first = axis / np.linalg.norm(axis) if axis.any() else np.array([1.0, 0, 0])
    second = np.cross(first, np.eye(3)[abs(first).argmin()])
    second /= np.linalg.norm(second)
    return np.array([first, second, np.cross(first, second)])


def _turned(source: Array, axis: Array, patch: Patch, radii: Array) -> Array:
    """A source of the lone hole with its x axis turned to the given one, at radii in those of the horizon."""
    lone, frame = lone_patch(), _frame(axis)
    modes = resample(source[:, :CHI], tuple(lone.edges), radii)
    nodes = lone.angles.along(SOURCES, modes, (frame @ patch.angles.direction).T)
    nodes[VECTOR:] = np.tensordot(frame.T, nodes[VECTOR:], 1)
    return nodes


def seed_source(hole: PlacedHole, patch: Patch, intervals: int) -> Array:
    """The modes of the five sources on the first intervals."""
    place, radii = hole.place, patch.radii[:intervals] / hole.radius
    psi, lapse = place.companion_psi, place.companion_lapse
    nodes = _turned(hole.model.alone.source, hole.chi, patch, radii)
    nodes += _turned(response_to_motion(), place.heading, patch, radii) * place.drift * psi**2 / lapse
    strengths = np.array([psi, lapse * psi, *[lapse / psi**2] * 3]) / hole.radius**2
    return patch.angles.analyse(SOURCES, nodes * strengths[:, None, None, None])
