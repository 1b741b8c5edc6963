"""The polynomials in which a velocity potential is kept.

With (x, y, z) in units of the star's expected radius R, Phi/R is a sum of

    x^a (y^2 + z^2)^j Re (y + i z)^m    for m >= 0,        x^a (y^2 + z^2)^j Im (y + i z)^|m|    for m < 0.
"""

import numpy as np

from .._base.arrays import Array, Indices
from .angles import MIRROR_Y, orders_by_parity


def flow_terms(degree: int, m_max: int, mirrors: int) -> Indices:
    """The rows (a, j, m) of all polynomials from degree 1 to the given one that the mirrors allow."""
    orders = [m for m in orders_by_parity(m_max, mirrors)[MIRROR_Y].tolist() if abs(m) <= m_max]
    terms = [
        (n - 2 * j - abs(m), j, m) for n in range(1, degree + 1) for m in orders for j in range((n - abs(m)) // 2 + 1)
    ]
    return np.array(terms, np.int32).reshape(-1, 3)


def term_gradients(terms: Indices, points: Array) -> Array:
    """The gradients of the polynomials at points [3, point], as [term, 3, point]."""
    a, j, m = terms.T
    x, y, z = points

    def with_derivative(base: Array, exponents: Indices) -> tuple[Array, Array]:
        table = np.vander(base, exponents.max() + 1, increasing=True).T
        return table[exponents], exponents[:, None] * table[exponents - 1]

    axial, axial_slope = with_derivative(x, a)
    ring, ring_slope = with_derivative(y**2 + z**2, j)
    wave, wave_slope = (part * np.where(m < 0, -1j, 1)[:, None] for part in with_derivative(y + 1j * z, abs(m)))
    outward = 2 * ring_slope * wave.real
    parts = (
        axial_slope * ring * wave.real,
        axial * (y * outward + ring * wave_slope.real),
        axial * (z * outward - ring * wave_slope.imag),
    )
    return np.stack(parts, axis=1)


def term_degrees(terms: Indices) -> Indices:
    a, j, m = terms.T
    return (a + 2 * j + abs(m)).astype(np.int32)
