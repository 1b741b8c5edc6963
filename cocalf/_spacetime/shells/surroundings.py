"""What the solver knows round a star, on the rays of its shells. Lengths are in units of the separation."""

from typing import NamedTuple

import numpy as np

from ..._base.arrays import NODES, Array
from ..._base.kernels import kernels
from ..._spectral.angles import FIELDS, POTENTIALS, SOURCES, Angles
from ..._spectral.grid import BodyGrid
from ..._spectral.patch import Patch, Potentials, Series
from ..._spectral.polynomials import flow_terms, term_degrees, term_gradients
from ..parts import Motion, StarRecord


class SolvedStar(NamedTuple):
    """A star and its patch, as the solver left them."""

    record: StarRecord
    grid: BodyGrid
    patch: Patch
    potentials: Potentials  # without the companion's series
    source: Array
    companion: Series
    motion: Motion
    rest_mass: float  # in the baryon mass that has h = 1 at the surface

    def on_sphere(self, radius: float) -> Potentials:
        """The modes [potential, k, l] at one radius."""
        return self.patch.on_sphere(radius, int(np.searchsorted(self.patch.edges, radius)) - 1, self.potentials)


class FluidState(NamedTuple):
    psi: Array
    lapse: Array
    enthalpy_excess: Array  # as the first integral gives it
    current: Array  # h u_i


class Surroundings:
    """Values at the nodes are [field, interval, ray, node]."""

    def __init__(self, star: SolvedStar, angles: Angles) -> None:
        self.star, self.angles, self.edges = star, angles, star.patch.edges
        self._flow = self._flow_on_rays()
        self._companion = self._companion_at_nodes()
        fluid = slice(star.grid.fluid_intervals)
        radii = np.repeat(star.patch.radii[fluid, None], len(angles.solid_angle), axis=1)
        own = star.patch.derive_fields(Potentials(*(modes[fluid] for modes in star.potentials)))
        metric = self._at_nodes(SOURCES, own[:, : len(SOURCES)]) + self._companion[: len(SOURCES), fluid]
        state = self.fluid_in(metric, self.positions(radii), self.flow_gradient(radii))
        self.enthalpy_excess: Array = state.enthalpy_excess.reshape(radii.shape)

    def _at_nodes(self, parities: tuple[int, ...], modes: Array) -> Array:
        nodes = self.angles.synthesize(parities, self.angles.padded(modes))
        return nodes.reshape(len(parities), len(modes), -1, NODES)

    def _companion_at_nodes(self) -> Array:
        """All its fields, within this star's excised sphere."""
        count, series = self.star.grid.inner_intervals, self.star.companion
        wider = Series(self.angles.padded(series.coefficients[..., None])[..., 0], series.radius)
        patch = Patch(self.edges[: count + 1].tolist(), self.angles)
        nothing = np.zeros(patch.shape)
        fields = patch.field_source(Potentials(nothing, nothing), wider, np.empty(patch.shape), (count, len(FIELDS)))
        return fields.reshape(len(FIELDS), count, -1, NODES)

    def _flow_on_rays(self) -> Array:
        """grad Phi as [power of r/R, 3, ray]."""
        degree, harmonics = self.star.grid.degree, self.star.patch.angles
        if not degree:
            return np.zeros((0, 3, len(self.angles.solid_angle)))
        terms = flow_terms(degree, harmonics.m_max, harmonics.mirrors)
        by_power = (term_degrees(terms) == np.arange(1, degree + 1)[:, None]) * self.star.record.potential
        return np.tensordot(by_power, term_gradients(terms, self.angles.direction), 1)

    def positions(self, radii: Array) -> Array:
        """[3, point] of radii [interval, ray, node]."""
        return (self.angles.direction[:, None, :, None] * radii).reshape(3, -1)

    def flow_gradient(self, radii: Array) -> Array:
        gradient, scaled = np.zeros((3, *radii.shape)), radii / self.star.grid.radius
        for coefficients in self._flow[::-1]:
            gradient *= scaled
            gradient += coefficients[:, None, :, None]
        return gradient.reshape(3, -1)

    def fluid_in(self, metric: Array, positions: Array, flow_gradient: Array) -> FluidState:
        """From psi - 1, alpha psi - 1 and beta at the points."""
        star, record = self.star, self.star.record
        motion, spin_law = (star.motion.omega, star.motion.velocity), (record.spin_rate, record.spin_exponent)
        psi, lapse, helical, spin = kernels.fluid_frame(metric.reshape(len(SOURCES), -1), positions, *motion, *spin_law)
        if record.expansion:
            helical += record.expansion * positions
        if star.grid.degree:
            enthalpy_excess, _ = kernels.flowing_enthalpy(record.constant, psi, lapse, helical, spin, flow_gradient)
            current = flow_gradient + spin
        else:
            enthalpy_excess, time_rate = kernels.corotating_enthalpy(record.constant, psi, lapse, helical)
            current = np.square(psi**2) * record.constant * time_rate**2 * helical
        return FluidState(psi, lapse, enthalpy_excess - record.residual_force @ positions, current)

    def _along(self, known: Array, radii: Array) -> Array:
        return kernels.at_radii(self.edges[: known.shape[1] + 1], known, radii)

    def _intervals_within(self, radii: Array) -> slice:
        return slice(int(np.searchsorted(self.edges, radii.max())))

    def enthalpy_excess_at(self, radii: Array) -> Array:
        return self._along(self.enthalpy_excess[None], radii)[0]

    def companion_at(self, radii: Array) -> Array:
        return self._along(self._companion, np.minimum(radii, self.star.grid.excision_radius))

    def potentials_at(self, radii: Array) -> Array:
        """Their values, and then their slopes."""
        modes = np.concatenate([part[self._intervals_within(radii)] for part in self.star.potentials], axis=1)
        return self._along(self._at_nodes(POTENTIALS * 2, modes), radii)

    def source_beyond(self, radii: Array) -> Array:
        """The solver's source outside this star's excised sphere, where the companion's fields are not known."""
        if not (beyond := radii >= self.star.grid.excision_radius).any():
            return np.zeros((len(SOURCES), *radii.shape))
        modes = self.star.source[self._intervals_within(radii), : len(SOURCES)]
        return self._along(self._at_nodes(SOURCES, modes), radii) * beyond
