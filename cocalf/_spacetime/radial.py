"""From modes at the nodes to polynomials in r that join with continuous slopes, as an evolution code needs them."""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from .._base.arrays import Array
from .._base.kernels import kernels
from .._spectral.angles import FIELDS, SOURCES, STRAIN, Angles
from .._spectral.patch import Potentials, hermite_weights, interval, node_radii, with_slopes

TABULATED = [*range(len(SOURCES)), *range(len(FIELDS) - len(STRAIN), len(FIELDS))]  # all fields but the gradients
DEGREE = 11  # eight nodes, and a value and a slope at each edge
_STEP = 1e-5  # of the difference that gives a slope at an edge, in half widths of an interval
_PROBES = np.array([-1, -1 + _STEP, 1 - _STEP, 1, 0, 0, 0, 0])  # the kernels take eight radii at a time


@cache
def _hermite() -> tuple[Array, Array]:
    """From the values and slopes at the nodes to the values, and to the slopes, at the probes."""
    values, slopes = np.stack([hermite_weights(probe) for probe in _PROBES], axis=-1)
    return values, slopes


@cache
def _fit(both_edges: bool) -> Array:
    """From the nodes, then the value and slope at the right edge, then those at the left, to coefficients."""
    degree = DEGREE if both_edges else DEGREE - 2
    rows = [chebyshev.chebvander(interval().nodes, degree)]
    for edge in (1.0, -1.0)[: 1 + both_edges]:
        rows += with_slopes(np.array([edge]), degree)
    return np.linalg.inv(np.vstack(rows)).T


def _at_edges(angles: Angles, edges: Array, potentials: Potentials, half: Array) -> tuple[Array, Array]:
    """The fields' values and radial slopes, as [edge, field, k, l], each the mean of its two sides."""
    known = np.concatenate([potentials.value, potentials.slope * half[..., None]], axis=-1)
    value, slope = known @ _hermite()[0], known @ _hermite()[1] / half[..., None]
    radii = np.maximum(edges[:-1, None] + half.reshape(-1, 1) * (1 + _PROBES), 1e-9)  # r = 0 is set apart below
    probed = kernels.derive_fields(*angles.couplings, radii, value, slope)[:, TABULATED]
    left = np.array([probed[..., 0], (probed[..., 1] - probed[..., 0]) / (_STEP * half)])
    right = np.array([probed[..., 3], (probed[..., 3] - probed[..., 2]) / (_STEP * half)])
    joined = np.concatenate([left[:, :1], (right[:, :-1] + left[:, 1:]) / 2, right[:, -1:]], axis=1)
    return joined[0], joined[1]


def radial_table(angles: Angles, edges: Array, potentials: Potentials) -> Array:
    """Chebyshev coefficients, as [interval, field, k, l, coefficient]."""
    half = np.diff(edges).reshape(-1, 1, 1, 1) / 2
    value, slope = _at_edges(angles, edges, potentials, half)
    ends = np.stack([value[1:], slope[1:] * half, value[:-1], slope[:-1] * half], axis=-1)
    at_nodes = kernels.derive_fields(*angles.couplings, node_radii(edges), *potentials)[:, TABULATED]
    known = np.concatenate([at_nodes, ends], axis=-1)
    if edges[0] == 0:  # a smooth field has a value at the centre only for l = 0, and a slope only for l = 1
        free = known[0, ..., :10] @ _fit(both_edges=False)
        at_centre = free @ np.vstack(with_slopes(np.array([-1.0]), DEGREE - 2)).T
        known[0, ..., 10:] = at_centre * np.eye(angles.l_max + 1, 2)
    return known @ _fit(both_edges=True)
