"""The velocity potential Phi of one star, found by weighted least squares over the star's volume."""

import math
from functools import cached_property, lru_cache

import numpy as np

from ..._base.arrays import Array
from ..._base.kernels import kernels
from ..._spectral.angles import Angles
from ..._spectral.polynomials import flow_terms, term_degrees, term_gradients
from .interior import Interior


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


@lru_cache(maxsize=4)
def _gradients_on_rays(degree: int, angles: Angles) -> Array:
    """Two stars often share them."""
    return term_gradients(flow_terms(degree, angles.m_max, angles.mirrors), angles.direction)


class Flow:
    """The polynomials of Phi on a star's nodes, with angular degrees up to l_max."""

    def __init__(self, interior: Interior, l_max: int) -> None:
        self.interior = interior
        ranges = interior.grid.degree, interior.angles.m_max, interior.angles.mirrors
        self.terms, self._span = flow_terms(*ranges), _harmonic_span(*ranges, l_max)
        scaled_radii = interior.radii / interior.grid.radius
        self.degrees = term_degrees(self.terms)
        self._tables = scaled_radii, self.degrees, _gradients_on_rays(interior.grid.degree, interior.angles)

    @cached_property
    def norm(self) -> Array:
        """Powers are far from orthogonal. On a model star, the coefficients times this are orthonormal."""
        scaled_radii = self._tables[0]
        model = self._measure(1.0) * np.maximum(1 - scaled_radii**2, 0)[:, None]
        overlaps = kernels.gradient_overlaps(*self._tables, model / model.sum())
        return np.asarray(np.linalg.cholesky(overlaps).T, float)

    def values(self, coefficients: Array, points: Array) -> Array:
        """Phi at points [3, ...]."""
        radius = self.interior.grid.radius
        x, y, z = points / radius
        ring, wave, total = y**2 + z**2, y + 1j * z, np.zeros(x.shape)
        for coefficient, (a, j, m) in zip(coefficients, self.terms.tolist(), strict=True):
            total += coefficient * x**a * ring**j * ((wave**m).real if m >= 0 else (wave**-m).imag)
        return radius * total

    def gradient(self, coefficients: Array, directions: Array | None = None) -> Array:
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

    def _measure(self, weight: Array | float) -> Array:
        return (weight * self.interior.volume).reshape(self.interior.shape)

    def _normal_matrix(self, weight: Array) -> Array:
        return self._span @ kernels.gradient_overlaps(*self._tables, self._measure(weight)) @ self._span.T

    def steering(self, weight: Array) -> Array:
        """The inverse of the least-squares matrix. It only steers a step, so it may be that of an earlier iteration."""
        return np.asarray(np.linalg.inv(self._normal_matrix(weight)), float)

    def fit(self, weight: Array, vector: Array, steering: Array | None = None) -> Array:
        """The coefficients that minimise int weight |vector - grad Phi|^2 dV."""
        shaped = vector.reshape(3, *self.interior.shape)
        projection = self._span @ kernels.project_on_gradients(*self._tables, self._measure(weight), shaped)
        if steering is None:
            return np.linalg.solve(self._normal_matrix(weight), projection) @ self._span
        return (steering @ projection) @ self._span
