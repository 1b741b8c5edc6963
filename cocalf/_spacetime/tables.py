"""A spacetime as the two flat arrays that the evaluation kernel reads. See fortran/reader/layout.f90."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Indices
from .._base.errors import InputError
from .._base.kernels import kernels
from .._base.threads import kernel_threads
from .._spectral.angles import FIELDS, Angles
from .._spectral.gravity import Gravity, Sources, exterior_series
from .._spectral.grid import BodyGrid, Grid
from .._spectral.patch import Patch, Potentials, Series, resample
from .._spectral.polynomials import flow_terms
from .fields import DENSITY, RATES, VALUES
from .parts import Orbit, StarRecord
from .radial import TABULATED, radial_table

_STAR_REACH = 3.5  # the asymptotic patch alone serves beyond 3 separations from the midpoint


class Tables(NamedTuple):
    integers: Indices
    reals: Array
    has_fractions: bool = False

    def evaluate(self, points: Array) -> Array:
        """The values [..., value] that fields.py numbers, at finite points [..., 3]."""
        flat = np.ascontiguousarray(points.reshape(-1, 3))
        if not len(flat):
            return np.empty((*points.shape[:-1], VALUES + self.has_fractions))
        values, sound = kernels.evaluate(self.integers, self.reals, flat)
        if not sound:
            raise InputError("This solution's grid is larger than the evaluation allows.")
        if self.has_fractions:
            values = np.c_[values, kernels.electron_fractions(self.integers, self.reals, values[:, DENSITY].copy())]
        return values.reshape(*points.shape[:-1], -1)

    def gauge_rates(self, points: Array) -> Array:
        """d_t alpha and d_t beta^i as [..., 4], at finite points [..., 3]."""
        flat = np.ascontiguousarray(points.reshape(-1, 3))
        rates = kernels.gauge_rates(self.integers, self.reals, flat) if len(flat) else np.empty((0, RATES))
        return rates.reshape(*points.shape[:-1], RATES)


def _mode_order(angles: Angles, parities: list[int]) -> tuple[Indices, ...]:
    """Indices (field, k, l) of the modes that exist, by field, then m, then l."""
    places = [
        (field, k, l)
        for field, parity in enumerate(parities)
        for m, k in sorted((m, k) for k, m in enumerate(angles.orders[parity].tolist()) if abs(m) <= angles.m_max)
        for l in range(abs(m), angles.l_max + 1)
    ]
    return tuple(np.array(places, np.int32).T)


def _patch_reals(patch: Patch, potentials: Potentials, intervals: int, series: Series) -> list[Array]:
    field, k, l = _mode_order(patch.angles, [FIELDS[field] for field in TABULATED])
    table = radial_table(patch, potentials)[:intervals]
    return [patch.edges[: intervals + 1], table[:, field, k, l], series.coefficients[:, TABULATED][:, field, k, l]]


def _recurrence(l_max: int, m_max: int) -> Array:
    rise, fall = kernels.legendre_recurrence(l_max, m_max)
    return np.stack([rise.T, fall.T], axis=1)


def _fluid_reals(star: StarRecord, grid: BodyGrid, angles: Angles) -> list[Array]:
    return [
        np.array(
            [grid.excision_radius, grid.radius, star.constant, star.spin_exponent, grid.edges[grid.fluid_intervals]]
        ),
        star.residual_force,
        star.spin_rate,
        star.bound[None][_mode_order(angles, [0])],
        star.potential,
    ]


def _with_halved_far_intervals(grid: Grid, sources: Sources) -> tuple[Gravity, Sources]:
    """The same source: across the solver's wide intervals no short polynomial follows r^-3."""
    edges = np.array(grid.far_edges)
    gravity = Gravity(replace(grid, far_edges=tuple(np.sort(np.r_[edges, np.sqrt(edges[1:] * edges[:-1])]))))
    far_source = np.ascontiguousarray(resample(sources.far, grid.far_edges, gravity.far.radii))
    return gravity, sources._replace(far=far_source)


class _Header(NamedTuple):
    """The first integers, in their order. The second patch's are 0 for identical bodies."""

    l_max: int
    m_max: int
    far_l_max: int
    mirrors: int
    patches: int
    corotating: int
    pieces: int
    far_intervals: int
    intervals1: int
    intervals2: int
    terms1: int
    terms2: int


def tables_of(
    grid: Grid, sources: Sources, orbit: Orbit, stars: Sequence[StarRecord], omega: float, radial_velocity: float
) -> Tables:
    eos = stars[0].eos
    intervals = [int(np.searchsorted(body.edges, _STAR_REACH)) for body in grid.bodies]
    terms = [flow_terms(body.degree, grid.m_max, grid.mirrors) for body in grid.bodies]
    with kernel_threads(1):
        gravity, sources = _with_halved_far_intervals(grid, sources)
        metric = gravity.solve(sources)
        far = exterior_series(gravity.far.angles, gravity.outermost_multipoles(metric, sources), grid.far_edges[-1])
        reals = [
            np.array([orbit.separation, omega, radial_velocity, *orbit.axis(0)[:2]]),
            eos.kernel_pieces,
            _recurrence(grid.l_max, grid.m_max),
            *_patch_reals(gravity.far, metric.far, len(gravity.far.radii), far),
        ]
        for index, star in enumerate(stars):
            series = gravity.series_of_companion(index, sources)
            reals += _patch_reals(gravity.patches[index], metric.bodies[index], intervals[index], series)
            reals += _fluid_reals(star, grid.bodies[index], gravity.angles)
    is_pair = len(stars) == 2
    header = _Header(
        l_max=grid.l_max,
        m_max=grid.m_max,
        far_l_max=grid.far_l_max,
        mirrors=grid.mirrors,
        patches=len(stars),
        corotating=int(not grid.bodies[0].degree),
        pieces=len(eos.kernel_pieces),
        far_intervals=len(gravity.far.radii),
        intervals1=intervals[0],
        intervals2=intervals[1] if is_pair else 0,
        terms1=len(terms[0]),
        terms2=len(terms[1]) if is_pair else 0,
    )
    if eos.table:
        terms.append(np.array(eos.table.fractions.shape[1:], np.int32))
        reals += [np.array(eos.table.density_ratio), eos.table.fractions]
    integers = np.concatenate([header, *(part.ravel() for part in terms)], dtype=np.int32)
    return Tables(
        integers, np.concatenate([part.ravel() for part in reals]), bool(eos.table and eos.table.has_fractions)
    )
