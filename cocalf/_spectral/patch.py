"""One spherical patch, and the Green's-function integrals on it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .._base.arrays import NODES, Array, Indices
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


class Zone(NamedTuple):
    """Some intervals of a patch, and the angles on which their source is formed, with fewer harmonics or nodes."""

    intervals: Indices
    angles: Angles


@dataclass(frozen=True)
class Interval:
    """The polynomials of one radial interval, on -1 <= x <= 1."""

    nodes: Array
    weights: Array
    monomials: Array  # [power, node]: from values at the nodes to coefficients

    def interpolation(self, x: Array) -> Array:
        """Weights of the nodes, as [..., node], for the values at x."""
        return x[..., None] ** np.arange(NODES) @ self.monomials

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


@lru_cache(maxsize=8)
def hermite_weights(x: float) -> Array:
    """From the values and then the slopes at an interval's nodes to the value and the slope at x, as [2, 16]."""
    return np.vstack(with_slopes(np.array([x]), 2 * NODES - 1)) @ _hermite_coefficients()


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
    zone: Zone, radii: Array, potentials: Potentials, companion: Series | None, source: Array, keep: tuple[int, int]
) -> Array:
    angles, basis = zone.angles, zone.angles.basis(FIELDS)
    tables = *angles.couplings, basis.orders, angles.polar, angles.projector, basis.synthesis, basis.analysis
    series = companion or Series(np.zeros((2, len(FIELDS), source.shape[2], 1)), 0.0)
    kept: Array = kernels.field_source(
        *tables, *series, radii, angles.cosine, zone.intervals, *potentials, source, *keep
    )
    return kept


def zone_of(intervals: Iterable[int], angles: Angles) -> Zone:
    return Zone(np.fromiter(intervals, np.int32), angles)


class Patch:
    """Radial intervals about one centre, each with Gauss nodes on the rays of the angular grid."""

    def __init__(self, edges: Sequence[float], angles: Angles, zones: Sequence[Zone] = ()) -> None:
        """The first zone holds the innermost intervals."""
        self.edges = np.array(edges)
        self.angles, self.zones = angles, zones or [zone_of(range(len(edges) - 1), angles)]
        self.radii = node_radii(self.edges)
        self.shape = (len(self.radii), len(POTENTIALS), len(angles.phi), angles.l_max + 1, NODES)
        self._green = kernels.green_tables(self.edges, angles.l_max + 1)
        self._orders = angles.basis(POTENTIALS).orders.ravel()

    def volume_integral(
        self, source: Array, *, from_outside: Array | None = None, intervals: int | None = None
    ) -> Potentials:
        """The potentials of the patch's own source, which may lack the highest degrees, on the first intervals or all.

        They vanish at infinity, but for a term c_lm (r/R)^l that comes from outside through the last edge R.
        """
        flat, intervals = columns(source), min(intervals or len(source), len(source))
        entering = np.zeros((flat.shape[1], 1)) if from_outside is None else from_outside.reshape(flat.shape[1], -1)
        value, slope = kernels.volume_integral(self.edges, *self._green, flat, entering, intervals)
        return Potentials(value.reshape(-1, *source.shape[1:]), slope.reshape(-1, *source.shape[1:]))

    def multipole_weights(self, intervals: int) -> Array:
        """Weights [interval, l, node] that sum a source within an edge R to c_lm in its potential c_lm (R/r)^(l+1)."""
        at_exit = self._green[1][:intervals, 0, :NODES].transpose(0, 2, 1)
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
        first zone.
        """
        for zone in self.zones[1:]:
            _field_source(zone, self.radii, potentials, companion, source, (0, 1))
        return _field_source(self.zones[0], self.radii, potentials, companion, source, keep)

    def on_sphere(self, radius: float, index: int, potentials: Potentials) -> Potentials:
        """The modes [potential, k, l] at one radius, from the nodes of the interval of that index."""
        left, right = self.edges[index : index + 2]
        half = (right - left) / 2
        known = np.concatenate([potentials.value[index], potentials.slope[index] * half], axis=-1)
        weights = hermite_weights((radius - left) / half - 1)
        value, slope = np.tensordot(weights, known, (1, -1))
        return Potentials(value, slope / half)

    def fields_on_sphere(self, radius: float, on_sphere: Potentials) -> Array:
        """All the fields there, from those modes, as [field, ray]."""
        modes = (np.repeat(part[None, ..., None], NODES, -1) for part in on_sphere)
        fields = kernels.derive_fields(*self.angles.couplings, np.full((1, NODES), radius), *modes)
        return self.angles.values_on_sphere(FIELDS, fields[0, ..., 0])

    def series_on_sphere(self, radius: float, companion: Series) -> Array:
        """The companion's part of those."""
        nothing, radii = np.zeros((1, *self.shape[1:])), np.full((1, NODES), radius)
        zone, unused = zone_of([0], self.angles), np.empty_like(nothing)
        fields = _field_source(zone, radii, Potentials(nothing, nothing), companion, unused, (1, len(FIELDS)))
        return fields[..., 0].reshape(len(FIELDS), -1)

    def fill_excision(self, edges: Array, companion: Array, source: Array) -> None:
        """Add the companion's source, faded, given on its own axes and on intervals that end at its excised sphere."""
        orders = self.angles.basis(SOURCES).orders.ravel()
        signs = self.angles.half_turn[:CHI, :, 0].ravel() * (-1.0) ** orders
        tables = self.radii, self.angles.cosine, self.angles.projector
        kernels.fill_excision(orders, signs, *tables, edges, columns(companion), columns(source))

    def complete_source(self, source: Array) -> None:
        """Fill in the source of chi, which is -x.F."""
        kernels.complete_source(*self.angles.couplings, self.radii[: len(source)], source)
