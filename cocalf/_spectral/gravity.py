"""The field equations on the three patches: from sources to fields, and from fields and matter to new sources.

Each star's patch has the companion at x = +1, so the second is the first turned by pi about z. The asymptotic patch has
the axes of the first. A patch's potential is the volume integral of its own source plus what surface integrals bring
from the others. With the free Green's function these do not feed back on each other, so one pass settles them.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._base.arrays import NODES, Array
from .._base.kernels import kernels
from .angles import POTENTIALS, SOURCES, Angles, angles, orders_by_parity
from .grid import EXCISIONS, FAR_PATCH, STAR_PATCH, BodyGrid, Grid
from .patch import CHI, LAPSE_PSI, PSI, VECTOR, Patch, Potentials, Series, Zone, zone_of

# The lowest l at which a field outside its sources has a term in r^(1-l): beta has, and L beta.
# The fields are psi and alpha psi, beta, the two gradients, and L beta.
_FIRST_SECOND_POWER = np.repeat([math.inf, 2, math.inf, 3], [2, 3, 6, 5])[:, None, None]


class Sources(NamedTuple):
    """All that determines the metric."""

    bodies: list[Array]  # the modes of each star patch's source, with the companion's excised sphere filled
    multipoles: list[Array]  # [potential, k, l] on a star's excised sphere, of what that filling leaves out
    far: Array


class SourceShapes(NamedTuple):
    bodies: list[tuple[int, ...]]  # [interval, potential, k, l, node]
    multipoles: tuple[int, ...]
    far: tuple[int, ...]


def source_shapes(grid: Grid) -> SourceShapes:
    orders = orders_by_parity(grid.m_max, grid.mirrors).shape[1]
    harmonics = (len(POTENTIALS), orders, grid.l_max + 1)
    far = (len(grid.far_edges) - 1, len(POTENTIALS), orders, grid.far_l_max + 1, NODES)
    return SourceShapes([(len(body.edges) - 1, *harmonics, NODES) for body in grid.bodies], harmonics, far)


class Metric(NamedTuple):
    """The potentials on every patch."""

    bodies: list[Potentials]  # without the companion's exterior series
    far: Potentials
    interior: Array  # [potential, k, l] on S_a, of everything inside it


@lru_cache(maxsize=16)
def _outside(l_max: int, radius: float) -> tuple[Array, Array, Array]:
    """Radii from that of a sphere outward, and at them (R/r)^(l+1) and its slope, as [l, node]."""
    ratio, power = np.arange(1.0, NODES + 1), -np.arange(1, l_max + 2)[:, None]
    return radius * ratio[None], ratio**power, ratio ** (power - 1) * power / radius


def exterior_series(harmonics: Angles, multipoles: Array, radius: float) -> Series:
    """The fields outside a sphere, from the multipoles of the potentials on it.

    Derivatives keep their form, so the fields are derived as on any interval, and two radii then give A and B.
    """
    (radii, falloff, slope), sizes = _outside(harmonics.l_max, radius), multipoles[None, ..., None]
    fields = kernels.derive_fields(*harmonics.couplings, radii, sizes * falloff, sizes * slope)[0]
    second = (fields[..., 1] / falloff[:, 1] - fields[..., 0]) / 3
    second *= np.arange(harmonics.l_max + 1) >= _FIRST_SECOND_POWER  # elsewhere it is round-off, which would grow
    return Series(np.array([fields[..., 0] - second, second]), radius)


def _inner_zone(grid: Grid, body: BodyGrid) -> Zone:
    if body.is_hollow:
        return zone_of(range(body.inner_intervals), angles(grid.l_max, grid.m_max, grid.mirrors, grid.l_max + 7))
    if l_max := body.fluid_l_max:
        return zone_of(range(body.fluid_intervals), angles(l_max, grid.m_max, grid.mirrors, l_max + 3))
    return zone_of(range(body.inner_intervals), angles(grid.l_max, grid.m_max, grid.mirrors))


def _zones(grid: Grid, body: BodyGrid) -> list[Zone]:
    """Away from the excised sphere the modes fall fast, so a few more polar nodes than degrees keep aliases away."""
    inner, m_max = _inner_zone(grid, body), grid.outer_m_max or grid.m_max
    far_side = 1 + EXCISIONS - body.excision_radius
    crossing = [index for index in range(body.inner_intervals, len(body.edges) - 1) if body.edges[index] < far_side]
    smooth = [index for index in range(len(inner.intervals), len(body.edges) - 1) if index not in crossing]
    return [
        inner,
        zone_of(crossing, angles(grid.l_max, m_max, grid.mirrors)),
        zone_of(smooth, angles(grid.l_max, m_max, grid.mirrors, grid.l_max + 7)),
    ]


class Gravity:
    """The patches of a grid, and the Poisson equations across them."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.angles = angles(grid.l_max, grid.m_max, grid.mirrors)
        self.patches = [Patch(star.edges, self.angles, _zones(grid, star)) for star in grid.bodies]
        sparse = angles(grid.far_l_max, grid.outer_m_max or grid.m_max, grid.mirrors, grid.far_l_max + 5)
        far_zone = zone_of(range(len(grid.far_edges) - 1), sparse)
        self.far = Patch(grid.far_edges, angles(grid.far_l_max, grid.m_max, grid.mirrors), [far_zone])
        self._far_weights = self.far.multipole_weights(len(self.far.radii))
        pairs = list(zip(self.patches, grid.bodies, strict=True))
        self._multipole_weights = [patch.multipole_weights(star.inner_intervals) for patch, star in pairs]

    def companion(self, index: int) -> int:
        return len(self.patches) - 1 - index

    def solve(self, sources: Sources) -> Metric:
        """The six Poisson equations on every patch."""
        far = self.far.volume_integral(sources.far)
        stars, outward = [], []
        for index, patch in enumerate(self.patches):
            inward = self.far.surface_integral(far, index - 0.5, STAR_PATCH, self.far.angles, from_inside=False)
            own = patch.volume_integral(sources.bodies[index], from_outside=inward * self.far.angles.half_turn**index)
            outward.append(self._through_inner_boundary(index, own, sources.multipoles[index]))
            stars.append(own)
        interior = (outward[0] + outward[-1] * self.far.angles.half_turn) / 2
        self.far.add_harmonic(far, interior, FAR_PATCH, from_inside=True)
        return Metric(stars, far, interior)

    def _through_inner_boundary(self, index: int, own: Potentials, multipoles: Array) -> Array:
        """One star's share in the integral over S_a, on its own axes.

        S_a takes the mean of both patches, each with its companion's series. That sum is the same with each series
        moved to the patch of its own star, where it needs no change of centre.
        """
        patch, excision_radius = self.patches[index], self.grid.bodies[index].excision_radius
        first, end = (patch.edges.searchsorted([FAR_PATCH - 0.5, FAR_PATCH + 0.5]) - [1, 0]).tolist()  # round S_a
        patch.add_harmonic(own, multipoles, excision_radius, from_inside=True, first=first, end=end)
        share = patch.surface_integral(own, 0.5, FAR_PATCH, self.far.angles, from_inside=True)
        patch.add_harmonic(own, -multipoles, excision_radius, from_inside=True, first=first, end=end)
        return share

    def series_of_companion(self, index: int, sources: Sources) -> Series:
        other = self.companion(index)
        return exterior_series(
            self.angles, sources.multipoles[other] * self.angles.half_turn, self.grid.bodies[other].excision_radius
        )

    def field_sources(self, metric: Metric, old: Sources, new: Sources) -> list[Array]:
        """Set the new sources to the field's own. Gives psi - 1, alpha psi - 1 and beta where each star's fluid is."""
        self.far.field_source(metric.far, None, new.far)
        self.far.complete_source(new.far)
        nodes = []
        for index, (patch, body) in enumerate(zip(self.patches, self.grid.bodies, strict=True)):
            series, keep = self.series_of_companion(index, old), (body.fluid_intervals, len(SOURCES))
            nodes.append(patch.field_source(metric.bodies[index], series, new.bodies[index], keep))
            if body.is_hollow:
                new.bodies[index][0] = 0
        return nodes

    def add_bodies(self, of_bodies: list[Array], sources: Sources) -> None:
        """Complete the bodies' patches, which hold the field's own source, and set their multipoles.

        The filling of a star's excised sphere is its faded field source. The companion's patch gains it, so the star's
        multipoles lose it.
        """
        of_bodies = [self.angles.padded(source) for source in of_bodies]
        for index, (patch, star) in enumerate(zip(self.patches, self.grid.bodies, strict=True)):
            inner, other = sources.bodies[index][: star.inner_intervals], self.companion(index)
            self.patches[other].fill_excision(patch.edges[: len(inner) + 1], inner, sources.bodies[other])
            tables = (
                *self.angles.couplings,
                patch.radii[: len(inner)],
                star.excision_radius,
                self._multipole_weights[index],
            )
            sources.multipoles[index][...] = kernels.own_multipoles(*tables, inner, of_bodies[index])
        for patch, source, matter in zip(self.patches, sources.bodies, of_bodies, strict=True):
            source[: len(matter), :CHI] += matter
            patch.complete_source(source)

    def outermost_multipoles(self, metric: Metric, sources: Sources) -> Array:
        """[potential, k, l] on the last edge of the asymptotic patch, of everything."""
        fall = (FAR_PATCH / self.far.edges[-1]) ** np.arange(1, self.far.angles.l_max + 2)
        return metric.interior * fall + np.einsum("ifkln,iln->fkl", sources.far, self._far_weights)

    def masses(self, metric: Metric, sources: Sources) -> tuple[float, float]:
        """The ADM and Komar masses, from psi -> 1 + M_ADM/2r and alpha -> 1 - M_Komar/r."""
        own = np.einsum("ifn,in->f", sources.far[:, :VECTOR, 0, 0], self._far_weights[:, 0])
        monopoles = (metric.interior[:VECTOR, 0, 0] * FAR_PATCH + own * self.far.edges[-1]) / math.sqrt(4 * math.pi)
        return float(2 * monopoles[PSI]), float(monopoles[PSI] - monopoles[LAPSE_PSI])
