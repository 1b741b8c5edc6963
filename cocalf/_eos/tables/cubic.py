"""Monotone cubic interpolation. scipy's PchipInterpolator takes longer to import than a binary to solve."""

import numpy as np

from ..._base.arrays import Array


def _end_slope(secant: Array, beyond: Array, width: Array, other: Array) -> Array:
    """From three points, limited so that the interval stays monotone."""
    slope = secant + (secant - beyond) * width / (width + other)
    return np.clip(slope, np.minimum(3 * secant, 0), np.maximum(3 * secant, 0))


def monotone_cubic(
    x: Array,
    y: Array,
    interval: np.ndarray,
    t: Array,
    straight: np.ndarray | None = None,
    kinks: np.ndarray | None = None,
) -> Array:
    """y at the share t of each given interval, with the slopes of Fritsch and Butland (1984).

    The intervals marked as straight are interpolated linearly, may have no width, and part the curve. So do the
    inner points marked as kinks.
    """
    straight = np.zeros(len(x) - 1, bool) if straight is None else straight
    width = np.where(straight, 1.0, np.diff(x))
    secant = np.diff(y) / width
    joined = ~straight[1:] & ~straight[:-1] & (True if kinks is None else ~kinks)
    before, after = secant[:-1], secant[1:]
    first, second = 2 * width[1:] + width[:-1], width[1:] + 2 * width[:-1]
    monotone = before * after > 0
    inner = monotone * (first + second) * before * after / np.where(monotone, first * after + second * before, 1)
    left, right = secant.copy(), secant.copy()
    left[:-1] = np.where(joined, _end_slope(before, after, width[:-1], width[1:]), before)
    right[1:] = np.where(joined, _end_slope(after, before, width[1:], width[:-1]), after)
    left[1:][joined] = right[:-1][joined] = inner[joined]
    bend = (1 - t) * (left - secant)[interval] - t * (right - secant)[interval]
    return y[interval] + t * width[interval] * (secant[interval] + (1 - t) * bend)
