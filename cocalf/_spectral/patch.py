"""One spherical patch, and the Green's-function integrals on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .._base.arrays import NODES, Array
from .._base.kernels import kernels
from .angles import FIELDS, POTENTIALS, SOURCES, Angles

PSI, LAPSE_PSI, VECTOR, CHI = 0, 1, 2, 5  # places among the potentials; W_i takes three


class Potentials(NamedTuple):
    """The modes of psi - 1, alpha psi - 1, W_i and chi, and of their radial derivatives."""

    value: Array
    slope: Array


class Series(NamedTuple):
    """The fields (A + B (r/R)^2) (R/r)^(l+1) Y_lm outside a sphere of radius R."""

    coefficients: Array  # A and B, as [2, field, k, l]
    radius: float


class Zones(NamedTuple):
    """The angles on which a patch's source is formed. They may have fewer harmonics or nodes than the patch."""

    inner_intervals: int
    inner: Angles
    outer: Angles


@dataclass(frozen=True)
class Interval:
    """The polynomials of one radial interval, on -1 <= x <= 1."""

    nodes: Array
    weights: Array
    monomials: Array  # [power, node]: from values at the nodes to coefficients

    def interpolation(self, x: Array) -> Array:
        """Weights of the nodes, as [..., node], for the values at x."""
        return x[..., None] ** np.arange(NODES) @ self.monomials

    def hermite(self, x: float) -> Array:
        """From the values and then the slopes at the nodes to the value and the slope at x, as [2, 16]."""
        return np.vstack(with_slopes(np.array([x]), 2 * NODES - 1)) @ _hermite_coefficients()

    @cached_property
    def derivative(self) -> Array:
        """[from node, to node]"""
        return self.monomials[1:].T @ (np.arange(1, NODES)[:, None] * self.nodes ** np.arange(NODES - 1)[:, None])


@cache
def interval() -> Interval:
    nodes, weights = kernels.gauss_nodes(NODES)
    return Interval(nodes, weights, kernels.node_monomials())


def with_slopes(x: Array, degree: int) -> tuple[Array, Array]:
    """The Chebyshev polynomials and their derivatives, as [point, polynomial]."""
    values = np.asarray(chebyshev.chebvander(x, degree), float)
    return values, chebyshev.chebvander(x, degree - 1) @ _chebyshev_derivatives(degree)


@cache
def _chebyshev_derivatives(degree: int) -> Array:
    return np.asarray(chebyshev.chebder(np.eye(degree + 1)), float)


@cache
def _hermite_coefficients() -> Array:
    return np.linalg.inv(np.vstack(with_slopes(interval().nodes, 2 * NODES - 1)))


def node_radii(edges: Array) -> Array:
    """[interval, node]"""
    return edges[:-1, None] + np.diff(edges)[:, None] * (1 + interval().nodes) / 2


def resample(modes: Array, edges: tuple[float, ...], radii: Array, factor: Array | float = 1.0) -> Array:
    """The modes at other radii [interval, node], times a factor at each; zero beyond the last edge."""
    bounds, targets = np.array(edges), radii.ravel()
    place = np.clip(np.searchsorted(bounds, targets) - 1, 0, len(bounds) - 2)
    x = 2 * (targets - bounds[place]) / np.diff(bounds)[place] - 1
    matrix = np.zeros((len(targets), len(modes), NODES))
    matrix[np.arange(len(targets)), place] = interval().interpolation(x) * ((x <= 1) * np.ravel(factor))[:, None]
    values = np.tensordot(modes, matrix.reshape(*radii.shape, -1, NODES), ((0, -1), (2, 3)))
    return np.moveaxis(values, -2, 0)


def columns(modes: Array) -> Array:
    """A view with field and k as one index, for the kernels that treat all of them alike."""
    return modes.reshape(len(modes), -1, *modes.shape[3:])


def _field_source(
    angles: Angles, radii: Array, potentials: Potentials, companion: Series | None, source: Array, keep: tuple[int, int]
) -> Array:
    basis = angles.basis(FIELDS)
    tables = *angles.couplings, basis.orders, angles.polar, angles.projector, basis.synthesis, basis.analysis
    series = companion or Series(np.zeros((2, len(FIELDS), source.shape[2], 1)), 0.0)
    kept: Array = kernels.field_source(*tables, *series, radii, angles.cosine, *potentials, source, *keep)
    return kept


class Patch:
    """Radial intervals about one centre, each with Gauss nodes on the rays of the angular grid."""

    def __init__(self, edges: Sequence[float], angles: Angles, zones: Zones | None = None) -> None:
        self.edges = np.array(edges)
        self.angles, self.zones = angles, zones or Zones(0, angles, angles)
        self.radii = node_radii(self.edges)
        self.shape = (len(self.radii), len(POTENTIALS), len(angles.phi), angles.l_max + 1, NODES)
        self._green = kernels.green_tables(self.edges, angles.l_max + 1)
        self._orders = angles.basis(POTENTIALS).orders.ravel()

    def volume_integral(self, source: Array) -> Potentials:
        """The potentials of the patch's own source, which vanish at infinity. It may lack the highest degrees."""
        at_nodes, at_exit = (table[: source.shape[3]] for table in self._green)
        value, slope = kernels.volume_integral(self.edges, at_nodes, at_exit, columns(source))
        return Potentials(value.reshape(source.shape), slope.reshape(source.shape))

    def multipole_weights(self, intervals: int) -> Array:
        """Weights [interval, l, node] that sum a source within an edge R to c_lm in its potential c_lm (R/r)^(l+1)."""
        at_exit = self._green[1][:, 0, :intervals, :NODES].transpose(1, 0, 2)
        ratio = self.edges[1 : intervals + 1] / self.edges[intervals]
        return np.multiply(at_exit, ratio[:, None, None] ** np.arange(1, self.angles.l_max + 2)[:, None], order="C")

    def masses(self, source: Array) -> tuple[float, float]:
        """ADM and Komar, of a patch that holds all the source."""
        psi, lapse_psi = np.einsum("ifn,in->f", source[:, :VECTOR, 0, 0], self.multipole_weights(len(source))[:, 0])
        scale = self.edges[-1] / math.sqrt(4 * math.pi)
        return float(2 * psi * scale), float((psi - lapse_psi) * scale)

    def surface_integral(
        self, potentials: Potentials, centre: float, radius: float, onto: Angles, *, from_inside: bool
    ) -> Array:
        """The harmonic part [potential, k, l] that reaches a patch at x = centre through a sphere about it."""
        modes = columns(potentials.value), columns(potentials.slope)
        coefficients: Array = kernels.surface_integral(
            self.edges, self._orders, *modes, centre, radius, from_inside, onto.cosine, onto.projector
        ).reshape(len(POTENTIALS), -1, onto.l_max + 1)
        coefficients[CHI] += centre * coefficients[VECTOR]  # each patch counts x from its own centre in chi + x.W
        return coefficients

    def add_harmonic(
        self,
        potentials: Potentials,
        coefficients: Array,
        radius: float,
        *,
        from_inside: bool,
        first: int = 0,
        end: int | None = None,
    ) -> None:
        """Add c_lm (R/r)^(l+1) if it comes from inside, else c_lm (r/R)^l, on the intervals from `first` to `end`."""
        flat = coefficients.reshape(-1, coefficients.shape[-1])
        modes = columns(potentials.value)[first:end], columns(potentials.slope)[first:end]
        kernels.add_harmonic(self.edges[first : first + len(modes[0]) + 1], radius, from_inside, flat, *modes)

    def derive_fields(self, potentials: Potentials) -> Array:
        """The modes of all the fields, on the first intervals or on all."""
        fields: Array = kernels.derive_fields(*self.angles.couplings, self.radii[: len(potentials.value)], *potentials)
        return fields

    def field_source(
        self, potentials: Potentials, companion: Series | None, source: Array, keep: tuple[int, int] = (1, 1)
    ) -> Array:
        """Set the field's own source, but for chi's; it is zero in the companion's excised sphere.

        Gives the fields at the nodes, on so many intervals and so many of them as `keep` says. They lie in the
        inner zone.
        """
        end, inner, outer = self.zones
        if inner is outer:
            return _field_source(inner, self.radii, potentials, companion, source, keep)
        within, beyond = (Potentials(potentials.value[part], potentials.slope[part]) for part in np.s_[:end, end:])
        _field_source(outer, self.radii[end:], beyond, companion, source[end:], (0, 1))
        return _field_source(inner, self.radii[:end], within, companion, source[:end], keep)

    def on_sphere(self, radius: float, index: int, potentials: Potentials) -> Potentials:
        """The modes [potential, k, l] at one radius, from the nodes of the interval of that index."""
        left, right = self.edges[index : index + 2]
        half = (right - left) / 2
        known = np.concatenate([potentials.value[index], potentials.slope[index] * half], axis=-1)
        value, slope = (known @ weights for weights in interval().hermite((radius - left) / half - 1))
        return Potentials(value, slope / half)

    def fields_on_sphere(self, radius: float, index: int, potentials: Potentials, companion: Series | None) -> Array:
        """All the fields there, with the companion's, as [field, ray]."""
        modes = (np.repeat(part[None, ..., None], NODES, -1) for part in self.on_sphere(radius, index, potentials))
        radii, unused = np.full((1, NODES), radius), np.empty((1, *self.shape[1:]))
        fields = _field_source(self.angles, radii, Potentials(*modes), companion, unused, (1, len(FIELDS)))
        return fields[..., 0].reshape(len(FIELDS), -1)

    def fill_excision(self, edges: Array, companion: Array, source: Array) -> None:
        """Add the companion's source, faded, given on its own axes and on intervals that end at its excised sphere."""
        orders, turned = self.angles.basis(SOURCES).orders.ravel(), companion * self.angles.half_turn[..., None]
        tables = self.radii, self.angles.cosine, self.angles.projector
        kernels.fill_excision(orders, *tables, edges, columns(turned), columns(source))

    def complete_source(self, source: Array) -> None:
        """Fill in the source of chi, which is -x.F."""
        kernels.complete_source(*self.angles.couplings, self.radii[: len(source)], source)
