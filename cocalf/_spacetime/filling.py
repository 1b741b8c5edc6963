"""Smooth fields inside a horizon, for moving-puncture codes. They obey no equation there, and need not.

From a sphere r = b just inside the horizon, each mode goes on as

    (r/b)^l (c0 + c1 (r/b)^2 + c2 (r/b)^4),

which meets its value and two derivatives, and is a polynomial in x, y and z. One more term lowers the central lapse.
"""

import math
from functools import cache

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev

from .._base.arrays import Array
from .._spectral.patch import LAPSE_PSI
from .radial import DEGREE

_MARGIN = 0.98  # b over the horizon's radius, at most
_CENTRAL_LAPSE_PSI = 0.6  # over that on the sphere. A lone hole without spin then has a lapse of 0.2
_DERIVATIVES = 3  # that are met, counting the value
_Y00 = 1 / math.sqrt(4 * math.pi)


def _coefficients(in_radius: Polynomial) -> Array:
    """Of the Chebyshev polynomials on 0 < r/b < 1."""
    series = in_radius.convert(domain=[0, 1], kind=Chebyshev).coef
    return np.pad(series, (0, DEGREE + 1 - len(series)))


@cache
def _continuation(l: int) -> Array:
    """From the derivatives in r/b on the sphere to the coefficients within it.

    A table has no room for powers above its degree. So the highest l, which are tiny, vanish only as r^6 or r^7.
    """
    highest = DEGREE - 2 * (_DERIVATIVES - 1)
    lowest = l if l <= highest else highest - (l - highest) % 2
    terms = [Polynomial.basis(lowest + 2 * step) for step in range(_DERIVATIVES)]
    on_sphere = [[term.deriv(order)(1.0) for order in range(_DERIVATIVES)] for term in terms]
    return np.linalg.solve(on_sphere, np.array([_coefficients(term) for term in terms]))


def _from_further_in(series: Array, edges: Array, start: float) -> Array:
    """The same polynomials of an interval, on one that starts elsewhere."""
    samples = chebyshev.chebpts1(DEGREE + 1)
    radii = start + (edges[1] - start) * (1 + samples) / 2
    values = series @ chebyshev.chebvander(2 * (radii - edges[0]) / (edges[1] - edges[0]) - 1, DEGREE).T
    return np.asarray(values @ np.linalg.inv(chebyshev.chebvander(samples, DEGREE)).T)


def _derivatives_at_left(series: Array, half_width: float) -> Array:
    return np.stack(
        [
            chebyshev.chebval(-1.0, np.moveaxis(chebyshev.chebder(series, order, axis=-1), -1, 0)) / half_width**order
            for order in range(_DERIVATIVES)
        ],
        axis=-1,
    )


def filled(edges: Array, table: Array, horizon_radius: float) -> tuple[Array, Array]:
    """From a table [interval, field, k, l, coefficient] that starts near a horizon, one that starts at its centre."""
    start = min(float(edges[0]), _MARGIN * horizon_radius)
    first = _from_further_in(table[0], edges, start)
    known = _derivatives_at_left(first, (edges[1] / start - 1) / 2)
    inside = np.einsum("fkld,ldc->fklc", known, np.array([_continuation(l) for l in range(known.shape[2])]))

    monopole = inside[LAPSE_PSI, 0, 0]
    at_centre, on_sphere = 1 + _Y00 * chebyshev.chebval([-1.0, 1.0], monopole)
    dip = _coefficients(Polynomial([1, 0, -1]) ** _DERIVATIVES)
    monopole += (_CENTRAL_LAPSE_PSI * on_sphere - at_centre) / _Y00 * dip
    return np.r_[0.0, start, edges[1:]], np.concatenate([[inside, first], table[1:]])
