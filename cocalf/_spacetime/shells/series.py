"""Chebyshev series on radial intervals, as [interval, ..., coefficient]: the form in which fields are evaluated."""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from ..._base.arrays import Array
from ..._spectral.patch import interval, with_slopes
from ..radial import DEGREE

SAMPLES = chebyshev.chebpts1(DEGREE + 1)  # at which any polynomial of a table is known exactly
_ENDS = np.array([-1.0, 1.0])
_REGULAR_FROM = 4  # the lowest power of r at which no l spoils the second derivatives at the centre


def halves(edges: Array, like: Array) -> Array:
    """The half widths, shaped to multiply an array [interval, ...]."""
    return np.diff(edges).reshape(-1, *[1] * (like.ndim - 1)) / 2


def _times(values: Array, matrix: Array) -> Array:
    return (values.reshape(-1, values.shape[-1]) @ matrix).reshape(*values.shape[:-1], -1)


@cache
def _fit(points: tuple[float, ...], *, slopes_too: bool = False) -> Array:
    """From what is known at the points to the first coefficients of the polynomial through it."""
    count = len(points) * (1 + slopes_too)
    known = np.vstack(with_slopes(np.array(points), count - 1)[: 1 + slopes_too])
    return np.linalg.inv(known).T @ np.eye(count, DEGREE + 1)


def through_samples(values: Array) -> Array:
    return _times(values, _fit(tuple(SAMPLES)))


def through_nodes(values: Array) -> Array:
    return _times(values, _fit(tuple(interval().nodes)))


def through_nodes_with_slopes(edges: Array, values: Array, slopes: Array) -> Array:
    known = np.concatenate([values, slopes * halves(edges, slopes)], axis=-1)
    return _times(known, _fit(tuple(interval().nodes), slopes_too=True))


def at_nodes(edges: Array, series: Array, derivative: int = 0) -> Array:
    lowered = chebyshev.chebder(np.eye(DEGREE + 1), derivative)
    matrix = chebyshev.chebvander(interval().nodes, DEGREE - derivative) @ lowered
    return _times(series, matrix.T) / halves(edges, series) ** derivative


@cache
def _to_ends() -> Array:
    return np.vstack(with_slopes(_ENDS, DEGREE)).T


def at_ends(edges: Array, series: Array) -> tuple[Array, Array]:
    """The values and the slopes, each as [interval, ..., left or right]."""
    ends = _times(series, _to_ends())
    return ends[..., :2], ends[..., 2:] / halves(edges, series)


def with_ends(edges: Array, series: Array, values: Array, slopes: Array, degree: int = 3) -> Array:
    """The series plus the least polynomial of that degree that gives it these ends."""
    wanted = np.concatenate([values, slopes * halves(edges, series)], axis=-1)
    correction = np.linalg.pinv(_to_ends()[: degree + 1]) @ np.eye(degree + 1, DEGREE + 1)
    return series + _times(wanted - _times(series, _to_ends()), correction)


def agreed(ends: Array, weights: Array) -> Array:
    """Ends [interval, ..., left or right], with both sides of each inner edge at their mean by weights [interval]."""
    share = (weights[1:] / (weights[:-1] + weights[1:])).reshape(-1, *[1] * (ends.ndim - 2))
    joined = ends.copy()
    joined[:-1, ..., 1] = joined[1:, ..., 0] = (1 - share) * ends[:-1, ..., 1] + share * ends[1:, ..., 0]
    return joined


@cache
def _regular(l: int) -> Array:
    """The least change of a series that leaves, of its lowest powers of r, only l and l + 2; and its right end."""
    powers = [power for power in range(_REGULAR_FROM) if power < l or (power - l) % 2]
    at_centre = np.array([chebyshev.chebval(-1.0, chebyshev.chebder(np.eye(DEGREE + 1), power)) for power in powers])
    at_centre /= np.linalg.norm(at_centre, axis=1, keepdims=True)
    change = np.linalg.pinv(np.vstack([at_centre, _to_ends().T[1::2]]))[:, : len(powers)] @ at_centre
    return (np.eye(DEGREE + 1) - change).T


def make_regular(series: Array) -> None:
    """A series [..., l, coefficient] on the first interval, so that its field is smooth at the centre."""
    for l in range(_REGULAR_FROM):
        series[..., l, :] = series[..., l, :] @ _regular(l)
    series[..., _REGULAR_FROM:, :] = series[..., _REGULAR_FROM:, :] @ _regular(_REGULAR_FROM)
