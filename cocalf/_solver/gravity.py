"""The field equations on the three patches: from sources to fields, and from fields and matter to new sources.

Each star's patch has the companion at x = +1, so the second is the first turned by pi about z. The asymptotic patch has
the axes of the first. A patch's potential is the volume integral of its own source plus what surface integrals bring
from the others. With the free Green's function these do not feed back on each other, so one pass settles them.
"""

import math
from typing import NamedTuple

import numpy as np

from .._kernels import Array, kernels
from .angles import FIELDS, SOURCES, Angles, angles
from .grid import FAR_PATCH, STAR_PATCH, Grid
from .patch import CHI, LAPSE_PSI, PSI, Patch, Potentials, columns

# The lowest l at which a field outside its sources has a term in r^(1-l): beta has, and L beta.
_FIRST_SECOND_POWER = np.repeat([math.inf, 2, math.inf, 3], [2, 3, 6, 5])[:, None, None]


class Sources(NamedTuple):
    """All that determines the metric."""

    stars: list[Array]  # the modes of each star patch's source, with the companion's hole filled
    multipoles: list[Array]  # [potential, k, l] on a star's excised sphere, of what that filling leaves out
    far: Array


class Metric(NamedTuple):
    stars: list[Potentials]  # without the companion's exterior series
    far: Potentials
    interior: Array  # [potential, k, l] on S_a, of everything inside it


def exterior_series(harmonics: Angles, multipoles: Array, radius: float) -> Array:
    """A and B, as [2, field, k, l], in the fields (A + B (r/R)^2) (R/r)^(l+1) Y_lm outside a sphere of radius R.

    Derivatives keep this form, so the fields are derived as on any interval, and two radii then give A and B.
    """
    ratio = np.arange(1.0, 9.0)
    power = -np.arange(1, harmonics.l_max + 2)[:, None]
    value = multipoles[None, ..., None] * ratio**power
    radii = radius * ratio[None]
    fields = kernels.derive_fields(harmonics.orders, harmonics.m_max, radii, value, value * (power / radii))[0]
    second = (fields[..., 1] / 2.0 ** power[:, 0] - fields[..., 0]) / 3
    second *= np.arange(harmonics.l_max + 1) >= _FIRST_SECOND_POWER  # elsewhere it is round-off, which would grow
    return np.array([fields[..., 0] - second, second])


class Gravity:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.angles = angles(grid.l_max, grid.m_max, grid.mirrors)
        self.patches = [Patch(star.edges, self.angles) for star in grid.stars]
        self.far = Patch(grid.far_edges, angles(grid.far_l_max, grid.m_max, grid.mirrors))
        self._far_weights = self.far.multipole_weights(len(self.far.radii))
        pairs = list(zip(self.patches, grid.stars, strict=True))
        self._multipole_weights = [patch.multipole_weights(star.inner_intervals) for patch, star in pairs]
        self._fade = [
            kernels.fade((patch.radii[: star.inner_intervals].ravel() / star.hole) ** 2).reshape(-1, 1, 1, 1, 8)
            for patch, star in pairs
        ]

    def companion(self, index: int) -> int:
        return len(self.patches) - 1 - index

    def solve(self, sources: Sources) -> Metric:
        """The six Poisson equations on every patch."""
        far = self.far.volume_integral(sources.far)
        stars, outward = [], []
        for index, patch in enumerate(self.patches):
            own = patch.volume_integral(sources.stars[index])
            outward.append(self._through_inner_boundary(index, own, sources.multipoles[index]))
            inward = self.far.surface_integral(far, index - 0.5, STAR_PATCH, self.far.angles, from_inside=False)
            patch.add_harmonic(own, inward * self.far.angles.half_turn**index, STAR_PATCH, from_inside=False)
            stars.append(own)
        interior = (outward[0] + outward[-1] * self.far.angles.half_turn) / 2
        self.far.add_harmonic(far, interior, FAR_PATCH, from_inside=True)
        return Metric(stars, far, interior)

    def _through_inner_boundary(self, index: int, own: Potentials, multipoles: Array) -> Array:
        """One star's share in the integral over S_a, on its own axes.

        S_a takes the mean of both patches, each with its companion's series. That sum is the same with each series
        moved to the patch of its own star, where it needs no change of centre.
        """
        patch, hole = self.patches[index], self.grid.stars[index].hole
        first = int(np.searchsorted(patch.edges, FAR_PATCH - 0.5)) - 1
        patch.add_harmonic(own, multipoles, hole, from_inside=True, first=first)
        share = patch.surface_integral(own, 0.5, FAR_PATCH, self.far.angles, from_inside=True)
        patch.add_harmonic(own, -multipoles, hole, from_inside=True, first=first)
        return share

    def star_fields(self, index: int, metric: Metric, sources: Sources) -> Array:
        """The sixteen fields at the nodes of a star's patch."""
        patch, other, basis = self.patches[index], self.companion(index), self.angles.basis(FIELDS)
        hole = self.grid.stars[other].hole
        series = exterior_series(self.angles, sources.multipoles[other] * self.angles.half_turn, hole)
        modes = patch.derive_fields(metric.stars[index])
        fields: Array = kernels.synthesize_with_series(
            basis.orders, self.angles.polar, basis.synthesis, modes, series, hole, patch.radii, self.angles.cosine
        )
        return fields

    def field_source(self, index: int, fields: Array) -> Array:
        """The modes of the field's own source in a star's patch; zero in the companion's hole."""
        hole = self.grid.stars[self.companion(index)].hole
        nodes = kernels.gravity_source(self.patches[index].radii, self.angles.cosine, hole, fields)
        return self.angles.analyse(SOURCES, nodes)

    def update_far(self, metric: Metric, source: Array) -> None:
        """Set the source of the asymptotic patch."""
        far = self.far.angles
        fields = far.synthesize(FIELDS, self.far.derive_fields(metric.far))
        source[:, :CHI] = far.analyse(SOURCES, kernels.gravity_source(self.far.radii, far.cosine, 0.0, fields))
        self.far.complete_source(source)

    def update_stars(self, of_fields: list[Array], of_matter: list[Array], sources: Sources) -> None:
        """Set the sources and multipoles of the star patches; of_fields is used up.

        The filling of a star's hole is its faded field source. The companion's patch gains it, so the star's
        multipoles lose it.
        """
        orders = self.angles.basis(SOURCES).orders.ravel()
        for index, (patch, star) in enumerate(zip(self.patches, self.grid.stars, strict=True)):
            inner = of_fields[index][: star.inner_intervals]
            turned = inner * self.angles.half_turn[:CHI, ..., None]
            other = self.companion(index)
            kernels.fill_hole(
                orders,
                self.patches[other].radii,
                self.angles.cosine,
                self.angles.projector,
                patch.edges[: star.inner_intervals + 1],
                columns(turned),
                columns(of_fields[other]),
            )
            remainder = np.empty((star.inner_intervals, *patch.shape[1:]))
            np.multiply(inner, 1 - self._fade[index], out=remainder[:, :CHI])
            remainder[: star.fluid_intervals, :CHI] += of_matter[index]
            patch.complete_source(remainder)
            sources.multipoles[index][...] = np.einsum("ifkln,iln->fkl", remainder, self._multipole_weights[index])
        for patch, source, field, matter in zip(self.patches, sources.stars, of_fields, of_matter, strict=True):
            field[: len(matter)] += matter
            source[:, :CHI] = field
            patch.complete_source(source)

    def outermost_multipoles(self, metric: Metric, sources: Sources) -> Array:
        """[potential, k, l] on the last edge of the asymptotic patch, of everything."""
        fall = (FAR_PATCH / self.far.edges[-1]) ** np.arange(1, self.far.angles.l_max + 2)
        return metric.interior * fall + np.einsum("ifkln,iln->fkl", sources.far, self._far_weights)

    def masses(self, metric: Metric, sources: Sources) -> tuple[float, float]:
        """The ADM and Komar masses, from psi -> 1 + M_ADM/2r and alpha -> 1 - M_Komar/r."""
        monopoles = self.outermost_multipoles(metric, sources)[:, 0, 0] * self.far.edges[-1] / math.sqrt(4 * math.pi)
        return float(2 * monopoles[PSI]), float(monopoles[PSI] - monopoles[LAPSE_PSI])
