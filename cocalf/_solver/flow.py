"""The velocity potential Phi of one star, found by weighted least squares over the star's volume.

With (x, y, z) in units of the star's expected radius R, Phi/R is a sum of the polynomials

    x^a (y^2 + z^2)^j Re (y + i z)^m    for m >= 0,        x^a (y^2 + z^2)^j Im (y + i z)^|m|    for m < 0.
"""

import math
from functools import lru_cache

import numpy as np

from .._kernels import Array, Indices, kernels
from .angles import MIRROR_Y, orders_by_parity
from .interior import Interior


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


@lru_cache(maxsize=16)
def _harmonic_span(degree: int, m_max: int, mirrors: int, l_max: int) -> Array:
    """The functions r^2k r^l Y_lm with l up to l_max, as rows of coefficients of the polynomials."""
    terms = flow_terms(degree, m_max, mirrors)
    place = {term: index for index, term in enumerate(map(tuple, terms.tolist()))}
    rows = []
    for a, k, m in place:
        if a + abs(m) <= l_max:
            harmonic = [1.0]  # the coefficients of x^(a - 2j) (y^2 + z^2)^j, from Laplace's equation
            for j in range(a // 2):
                harmonic.append(-harmonic[j] * (a - 2 * j) * (a - 2 * j - 1) / (4 * (j + 1) * (j + 1 + abs(m))))
            product = np.convolve(harmonic, [math.comb(k, j) for j in range(k + 1)])
            rows.append(np.zeros(len(terms)))
            rows[-1][[place[a + 2 * (k - j), j, m] for j in range(len(product))]] = product
    return np.array(rows)


class Flow:
    def __init__(self, interior: Interior, l_max: int) -> None:
        self.interior = interior
        ranges = interior.grid.degree, interior.angles.m_max, interior.angles.mirrors
        self.terms, self._span = flow_terms(*ranges), _harmonic_span(*ranges, l_max)
        scaled_radii = interior.radii / interior.grid.radius
        self.degrees = (abs(self.terms) @ (1, 2, 1)).astype(np.int32)
        self._tables = scaled_radii, self.degrees, term_gradients(self.terms, interior.angles.direction)
        # Powers are far from orthogonal. On a model star, the coefficients times norm are orthonormal.
        model = interior.volume.reshape(interior.shape) * np.maximum(1 - scaled_radii**2, 0)[:, None]
        self.norm: Array = np.linalg.cholesky(kernels.gradient_overlaps(*self._tables, model / model.sum())).T

    def values(self, coefficients: Array, points: Array) -> Array:
        """Phi at points [3, ...]."""
        radius = self.interior.grid.radius
        x, y, z = points / radius
        ring, wave, total = y**2 + z**2, y + 1j * z, np.zeros(x.shape)
        for coefficient, (a, j, m) in zip(coefficients, self.terms.tolist(), strict=True):
            total += coefficient * x**a * ring**j * ((wave**m).real if m >= 0 else (wave**-m).imag)
        return radius * total

    def gradient(self, coefficients: Array | None, directions: Array | None = None) -> Array:
        """At the interior's points, or at the same radii on other rays [ray, 3]."""
        radii, degrees, on_sphere = self._tables
        if directions is not None:
            on_sphere = term_gradients(self.terms, directions.T)
        gradient: Array = kernels.potential_gradient(radii, degrees, on_sphere, coefficients).reshape(3, -1)
        return gradient

    def admissible(self, coefficients: Array) -> Array:
        """The nearest potential without the angular degrees that are left out. No step would ever remove those."""
        span = self.norm @ self._span.T
        return self._span.T @ np.linalg.lstsq(span, self.norm @ coefficients)[0]

    def steering(self, weight: Array) -> Array:
        """The inverse of the least-squares matrix. It only steers a step, so it may be that of an earlier sweep."""
        measure = (weight * self.interior.volume).reshape(self.interior.shape)
        overlaps = self._span @ kernels.gradient_overlaps(*self._tables, measure) @ self._span.T
        return self._span.T @ np.linalg.solve(overlaps, self._span)

    def fit(self, weight: Array, vector: Array, steering: Array | None = None) -> Array:
        """The coefficients that minimise int weight |vector - grad Phi|^2 dV."""
        measure = (weight * self.interior.volume).reshape(self.interior.shape)
        inverse = self.steering(weight) if steering is None else steering
        return inverse @ kernels.project_on_gradients(*self._tables, measure, vector.reshape(3, *measure.shape))
