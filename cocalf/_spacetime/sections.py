"""The sections of a spacetime's tables, in the order of fortran/reader/layout.f90."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array, Indices
from .._base.kernels import kernels
from .._spectral.angles import FIELDS, SCALAR, Angles
from .._spectral.gravity import Gravity, Metric, Sources, exterior_series
from .._spectral.grid import BodyGrid, Grid
from .._spectral.patch import Patch, Potentials, node_radii, resample
from .._spectral.polynomials import flow_terms
from .filling import filled
from .parts import BodyRecord, HoleRecord, SolverRecord, StarRecord
from .radial import TABULATED, radial_table
from .shells.fit import Shells
from .shells.outside import with_shells
from .shells.series import at_ends
from .shells.table import shell_table
from .tables import Section
from .trimming import Trimming, last_degrees

_STAR_REACH = 3.5  # the asymptotic patch alone serves beyond 3 separations from the midpoint
_PARITIES = tuple(FIELDS[field] for field in TABULATED)


class _Part(NamedTuple):
    """A section that has modes, and its rows in the last section."""

    section: Section
    degrees: Array


def _section(name: str, integers: ArrayLike, *reals: ArrayLike) -> Section:
    return Section(name, np.ravel(integers).astype(np.int32), np.concatenate([[], *map(np.ravel, reals)]))


@lru_cache(maxsize=16)
def _mode_order(angles: Angles, parities: tuple[int, ...]) -> tuple[Indices, ...]:
    """Indices (field, k, l) of the modes that exist, by field, then m, then l."""
    places = [
        (field, k, l)
        for field, parity in enumerate(parities)
        for m, k in sorted((m, k) for k, m in enumerate(angles.orders[parity].tolist()) if abs(m) <= angles.m_max)
        for l in range(abs(m), angles.l_max + 1)
    ]
    return tuple(np.array(places, np.int32).T)


def _existing(angles: Angles, modes: Array, parities: tuple[int, ...] = _PARITIES) -> Array:
    """Of modes [any, field, k, l, ...]."""
    field, k, l = _mode_order(angles, parities)
    return modes[:, field, k, l]


def _recurrence(angles: Angles) -> Array:
    rise, fall = kernels.legendre_recurrence(angles.l_max, angles.m_max)
    return np.stack([rise.T, fall.T], axis=1)


def _patch(name: str, angles: Angles, edges: Array, table: Array, terms: Array) -> _Part:
    """The terms are A and B of its exterior series."""
    of_series = last_degrees(angles, _PARITIES, terms[..., None]).max(axis=(0, 1))
    return _Part(
        _section(name, [], edges, _existing(angles, table), _existing(angles, terms)),
        np.append(last_degrees(angles, _PARITIES, table), of_series),
    )


def _fluid(name: str, star: BodyRecord, grid: BodyGrid, angles: Angles) -> Section:
    """A hole has the same places, with no room for matter."""
    if isinstance(star, HoleRecord):
        no_surface = np.zeros(len(_mode_order(angles, SCALAR)[0]))
        return _section(name, [], [grid.excision_radius, star.radius, 0, 0, 0], np.zeros(3), star.spin_rate, no_surface)
    return _section(
        name,
        flow_terms(grid.degree, angles.m_max, angles.mirrors),
        [grid.excision_radius, grid.radius, star.constant, star.spin_exponent, grid.edges[grid.fluid_intervals]],
        star.residual_force,
        star.spin_rate,
        _existing(angles, star.bound[None, None], SCALAR),
        star.potential,
    )


def _shells(number: int, shells: Shells, outer_edges: Array, outer_table: Array, trimming: Trimming) -> _Part:
    mesh, angles = shells.mesh, shells.mesh.angles
    value, slope = (ends[0, ..., 0] for ends in at_ends(outer_edges[:2], outer_table[:1]))
    radius = _existing(angles, mesh.radius, SCALAR) * shells.fields.stretch
    outside = np.count_nonzero(angles.padded(outer_table[0]), axis=-1) > 0
    table = trimming.of_shells(shell_table(mesh, shells.fields, (value, slope)), outside)
    section = _section(
        f"shells{number}",
        [number, angles.l_max, angles.m_max, len(radius), len(mesh.enthalpy_excess)],
        _recurrence(angles),
        shells.reach,
        radius[:-1].sum(axis=-1),  # every Chebyshev polynomial is 1 at the right end
        radius,
        _existing(angles, mesh.enthalpy_excess, SCALAR),
        _existing(angles, table),
    )
    series = (_PARITIES, table), (SCALAR, mesh.radius), (SCALAR, mesh.enthalpy_excess)
    return _Part(section, np.vstack([last_degrees(angles, *one).max(axis=0) for one in series]))


def _with_halved_far_intervals(grid: Grid, sources: Sources) -> tuple[Grid, Sources]:
    """The same source: across the solver's wide intervals no short polynomial follows r^-3."""
    edges = np.array(grid.far_edges)
    halved = np.sort(np.r_[edges, np.sqrt(edges[1:] * edges[:-1])])
    far_source = np.ascontiguousarray(resample(sources.far, grid.far_edges, node_radii(halved)))
    return replace(grid, far_edges=tuple(halved)), sources._replace(far=far_source)


def _far(gravity: Gravity, metric: Metric, sources: Sources, trimming: Trimming) -> _Part:
    angles, edges = gravity.far.angles, gravity.far.edges
    series = exterior_series(angles, gravity.outermost_multipoles(metric, sources), edges[-1])
    table = trimming.of_patch(edges, radial_table(angles, edges, metric.far))
    on_last_edge = table[-1].any(axis=-1)
    return _patch("far", angles, edges, table, series.coefficients[:, TABULATED] * on_last_edge)


def _table_from(patch: Patch, potentials: Potentials, radius: float, trimming: Trimming) -> tuple[Array, Array]:
    start, end = np.searchsorted(patch.edges, [radius, _STAR_REACH]).tolist()
    edges = patch.edges[start : end + 1]
    table = radial_table(patch.angles, edges, Potentials(*(modes[start:end] for modes in potentials)))
    return edges, trimming.of_patch(edges, table)


def _body_table(
    body: BodyRecord, patch: Patch, potentials: Potentials, shells: Shells | None, trimming: Trimming
) -> tuple[Array, Array]:
    """The edges and the table of a patch: from where a star's shells end, or else from the centre."""
    if isinstance(body, HoleRecord):
        return filled(*_table_from(patch, potentials, patch.edges[1], trimming), body.radius)
    return _table_from(patch, potentials, shells.reach if shells else 0, trimming)


def _head(solved: SolverRecord, far_intervals: int, intervals: list[int]) -> Section:
    """The second patch's counts are 0 for identical bodies."""
    grid, absent = solved.grid, [0] * (2 - len(intervals))
    terms = [len(flow_terms(body.degree, grid.m_max, grid.mirrors)) for body in grid.bodies]
    harmonics = grid.l_max, grid.m_max, grid.far_l_max, grid.mirrors
    stars, corotating, pieces = len(intervals), not any(terms), len(solved.eos.kernel_pieces)
    return _section(
        "grid", [*harmonics, stars, corotating, pieces, far_intervals, *intervals, *absent, *terms, *absent]
    )


def _matter_sections(solved: SolverRecord) -> tuple[list[Section], list[Section]]:
    """That of a table, and that of a second equation of state. Each list is empty if there is none."""
    of_table, of_second = [], []
    if table := solved.eos.table:
        fractions = table.fractions if solved.has_fractions else np.empty((2, 0))
        of_table.append(_section("eos_table1", fractions.shape[1], table.density_ratio, fractions))
    if eos := solved.second_eos:
        counts = [0, len(eos.kernel_pieces), bool(eos.table), 0, 0]
        of_second.append(_section("eos2", counts, eos.kernel_pieces, [eos.density_ratio] * bool(eos.table)))
    return of_table, of_second


def _velocities(solved: SolverRecord, shells: Sequence[Shells | None]) -> list[Section]:
    """Those of the patches' centres, if the evaluation needs them and the section "orbit" does not give them.

    They enter only the flow of a corotating star, and the enthalpy of a star without shells.
    """
    is_in_orbit = not solved.orbit.boost.any() and not solved.has_rigid_infall
    is_needed = any(
        isinstance(body, StarRecord) and not (own and grid.degree)
        for body, own, grid in zip(solved.bodies, shells, solved.grid.bodies, strict=True)
    )
    velocities = [solved.motion(index).velocity for index in range(len(solved.bodies))]
    return [_section("velocities", [3, 0, 0, 0, 0], velocities)] if is_needed and not is_in_orbit else []


def sections_of(solved: SolverRecord, shells: Sequence[Shells | None], trimming: Trimming) -> list[Section]:
    gravity, sources = with_shells(*_with_halved_far_intervals(solved.grid, solved.sources), shells)
    metric, angles, orbit = gravity.solve(sources), gravity.angles, solved.orbit
    tables = [
        _body_table(*own, trimming) for own in zip(solved.bodies, gravity.patches, metric.bodies, shells, strict=True)
    ]
    far = _far(gravity, metric, sources, trimming)
    patches = []
    for index, table in enumerate(tables):
        companion = gravity.series_of_companion(index, sources).coefficients[:, TABULATED]
        patches.append(_patch(f"patch{index + 1}", angles, *table, trimming.of_series(companion)))
    on_shells = [_shells(index + 1, own, *tables[index], trimming) for index, own in enumerate(shells) if own]
    sections = [
        _head(solved, len(gravity.far.radii), [len(table) for _, table in tables]),
        _section("orbit", [], [orbit.separation, solved.omega, solved.results.radial_velocity], orbit.axis(0)[:2]),
        _section("eos1", [], solved.eos.kernel_pieces),
        _section("legendre", [], _recurrence(angles)),
        far.section,
    ]
    for index, star in enumerate(solved.bodies):
        sections.append(patches[index].section)
        sections.append(_fluid(f"fluid{index + 1}", star, solved.grid.bodies[index], angles))
    of_table, of_second = _matter_sections(solved)
    degrees = _section("degrees", [], *(part.degrees for part in (far, *patches, *on_shells)))
    return [
        *sections,
        *of_table,
        *(part.section for part in on_shells),
        *of_second,
        *_velocities(solved, shells),
        degrees,
    ]
