"""A solution as the two flat arrays that the evaluation kernel reads. fortran/reader/layout.f90 is their other half."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._eos.barotrope import Barotrope
from .._errors import InputError
from .._kernels import Array, Indices, kernels, threads
from .._solver.angles import FIELDS, Angles
from .._solver.flow import flow_terms
from .._solver.gravity import Gravity, Metric, exterior_series
from .._solver.patch import Patch, Potentials, Series, resample
from .radial import TABULATED, radial_table

if TYPE_CHECKING:
    from .._solution.solution import Solution

_STAR_REACH = 3.5  # the asymptotic patch alone serves beyond 3 separations from the midpoint


class Tables(NamedTuple):
    integers: Indices
    reals: Array
    has_fractions: bool = False

    def evaluate(self, points: Array) -> Array:
        """The 22 fields and psi, as [..., 23], at finite points [..., 3]; and Y_e as a 24th, if the table has it."""
        flat = np.ascontiguousarray(points.reshape(-1, 3))
        if not len(flat):
            return np.empty((*points.shape[:-1], 23 + self.has_fractions))
        values, sound = kernels.evaluate(self.integers, self.reals, flat)
        if not sound:
            raise InputError("This solution's grid is larger than the evaluation allows.")
        if self.has_fractions:
            values = np.c_[values, kernels.electron_fractions(self.integers, self.reals, values[:, 16].copy())]
        return values.reshape(*points.shape[:-1], -1)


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


def _star_reals(solution: "Solution", gravity: Gravity, metric: Metric, index: int, intervals: int) -> list[Array]:
    state, star = solution._state, solution._grid.stars[index]
    series = gravity.series_of_companion(index, state.sources)
    exponent = solution.binary._stars[index].spin_exponent
    return [
        *_patch_reals(gravity.patches[index], metric.stars[index], intervals, series),
        np.array([star.hole, star.radius, state.constants[index], exponent, star.edges[star.fluid_intervals]]),
        solution._tilts[index],
        state.spin_rates[index],
        solution._bounds[index][None][_mode_order(gravity.angles, [0])],
        state.potentials[index],
    ]


def tables_of(solution: "Solution") -> Tables:
    grid, state, pieces = solution._grid, solution._state, Barotrope(solution.binary.eos).table
    intervals = [int(np.searchsorted(star.edges, _STAR_REACH)) for star in grid.stars]
    terms = [flow_terms(star.degree, grid.m_max, grid.mirrors) for star in grid.stars]
    with threads(1):
        # The same source on halved far intervals: across the solver's wide ones no short polynomial follows r^-3.
        edges = np.array(grid.far_edges)
        gravity = Gravity(replace(grid, far_edges=tuple(np.sort(np.r_[edges, np.sqrt(edges[1:] * edges[:-1])]))))
        far_source = np.ascontiguousarray(resample(state.sources.far, grid.far_edges, gravity.far.radii))
        sources = state.sources._replace(far=far_source)
        metric = gravity.solve(sources)
        far = exterior_series(gravity.far.angles, gravity.outermost_multipoles(metric, sources), grid.far_edges[-1])
        omega = state.orbit.omega if solution._results["omega"] else 0.0
        reals = [
            np.array([state.scale, omega, solution._results["radial_velocity"], *state.axis(0)[:2]]),
            pieces,
            _recurrence(grid.l_max, grid.m_max),
            *_patch_reals(gravity.far, metric.far, len(gravity.far.radii), far),
        ]
        for index, count in enumerate(intervals):
            reals += _star_reals(solution, gravity, metric, index, count)
    head = [grid.l_max, grid.m_max, grid.far_l_max, grid.mirrors, len(grid.stars), solution.binary.flow == "corotating"]
    head += [len(pieces), len(gravity.far.radii), *[*intervals, 0][:2], *[*map(len, terms), 0][:2]]
    if table := solution.binary.eos._table:
        terms.append(np.array(table.fractions.shape[1:], np.int32))
        reals += [np.array(table.density_ratio), table.fractions]
    integers = np.concatenate([head, *(part.ravel() for part in terms)], dtype=np.int32)
    return Tables(integers, np.concatenate([part.ravel() for part in reals]), bool(table and table.has_fractions))
