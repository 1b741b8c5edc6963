"""A star as the solver first meets it: alone, and then at the first guess of its orbit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import MassShedding
from ..._base.quantities import with_units
from ..._isolated.family import family
from ..._request.bodies import Star, has_spin, with_scaled_spin
from ..._request.isolated_star import sphere_of
from ..._request.settings import Iteration
from ..._spacetime.results import BodyResults, StarResults
from ..._spectral.angles import HALF_TURN, MIRROR_Y, MIRROR_Z
from ..._spectral.grid import BodyGrid, BodyShape
from ..._spectral.patch import Patch
from ..place import Place, Z, circular_omega
from ..protocol import BodyGuess, Layout, PointMass
from .body import StarBody
from .cautions import star_cautions
from .model import StarModel
from .placed import PlacedStar
from .spin import spin_of
from .spinning_family import turns

_NEAREST_RESONANCE = 0.1  # the least detuning that these rough formulas can tell
_DEFORMED = 0.1  # the share by which a star is longer than its radius, from which it needs more intervals


@dataclass(frozen=True)
class StarGuess(PlacedStar):
    @property
    def mirrors(self) -> int:
        x, y, _ = self.spin_rate
        return (0 if y else MIRROR_Y) | (0 if x or y else MIRROR_Z)

    def shape(self, layout: Layout) -> BodyShape:
        corotating = self.model.corotating
        flattening = self.flattening(spinning=not corotating, orbiting=corotating)
        deformed = 4 * self.place.tide + flattening * (1 + corotating / 2) > _DEFORMED
        room = 2 if layout.extended_grid else int(deformed)
        # The bar mode answers the tide the more, the nearer the flow brings it to resonance.
        detuning = 1.0 if corotating else max(abs(1 - 2 * self.flattening(orbiting=-1)), _NEAREST_RESONANCE)
        return BodyShape(self.place.radius, flattening, room, not corotating, tide=self.place.tide / detuning)

    def is_identical(self, other: BodyGuess) -> bool:
        if not isinstance(other, StarGuess):
            return False
        own, others = self.model, other.model
        if (own.eos, own.holds_density, own.central_enthalpy_excess) != (
            others.eos,
            others.holds_density,
            others.central_enthalpy_excess,
        ):
            return False
        is_still = not (has_spin(own.request) or has_spin(others.request))
        return is_still or own.request == with_scaled_spin(others.request, (-1, -1, 1))

    def on_grid(self, grid: BodyGrid, patch: Patch, layout: Layout, iteration: Iteration) -> StarBody:
        return StarBody(self, grid, patch, layout, iteration)


@dataclass(frozen=True)
class LoneStar(StarModel):
    solved: PointMass | None = None  # from a solution, for a star that has no isolated counterpart

    @property
    def tidal_bulge(self) -> float:
        return 4.0 if self.corotating else 1.5

    @property
    def tidal_size(self) -> tuple[float, float]:
        return self.sphere.tidal_deformability, self.sphere.radius

    @property
    def horizon_spin(self) -> None:
        return None

    @property
    def _spin_axis(self) -> Array:
        rate = spin_of(self.request).lone_rate(self, 1.0, 1.0)
        return rate / math.hypot(*rate)

    def point_mass(self, companion_mass: float, separation: float) -> PointMass:
        if self.solved:
            return self.solved
        if self.spinning:
            return PointMass(self.mass, self.spinning.spin * self._spin_axis)
        if self.corotating:
            rate = Z * circular_omega(self.mass + companion_mass, separation)
        else:
            rate = spin_of(self.request).lone_rate(self, 1 + companion_mass / (2 * separation), separation)
        spin = rate * self.rotation.angular_momentum * self.swelling(rate)
        return PointMass(self.mass + float(spin @ rate) * self.rotation.angular_velocity / 2, spin)

    def in_orbit(self, place: Place) -> StarGuess:
        spin = spin_of(self.request)
        rate = spin.lone_rate(self, place.companion_psi, place.separation) * HALF_TURN**place.index
        if self.spinning and self.request.chi:
            rate = self.spinning.spin_rate * self._spin_axis * HALF_TURN**place.index
        if self.flattening_by(rate) > 1:
            raise MassShedding(
                f"Star {place.index + 1} would shed mass even alone: no star spins this fast. Slow it down."
            )
        rate *= place.separation / place.companion_psi**self.request.spin_exponent
        return StarGuess(self, place, spin, rate)

    def as_solved(self, found: BodyResults) -> "LoneStar":
        """Without a counterpart, the first law dM = alpha_surface dM0 + Omega dS leads there from the same density."""
        if not (self.holds_density and isinstance(found, StarResults)):
            return self
        if self.spinning:
            return replace(self, solved=PointMass(found.mass or self.mass, np.array(found.spin_angular_momentum)))
        if found.isolated_central_density:
            counterpart = replace(self.request, central_density=found.isolated_central_density)
            return LoneStar.of(counterpart, self.eos, corotating=self.corotating)
        more_matter = found.rest_mass / self.eos.density_ratio - self.sphere.rest_mass
        rotation = np.dot(found.angular_velocity, found.spin_angular_momentum) / 2
        mass = float(self.mass + self.sphere.surface_lapse * more_matter + rotation)
        return replace(self, solved=PointMass(mass, np.array(found.spin_angular_momentum)))

    def completed(self, found: BodyResults) -> StarResults:
        """A star that was given no spin has no period, whatever the tide leaves it. Corotation has the orbit's."""
        assert isinstance(found, StarResults)
        if self.corotating and found.angular_velocity[2]:
            found = replace(found, spin_period=2 * math.pi / found.angular_velocity[2])
        elif turns(self.request) or self.request.spin:
            found = replace(found, spin_period=self.period_at(math.hypot(*found.spin_angular_momentum)))
        return with_units(found) if self.eos.has_units else found

    @property
    def static_request(self) -> Star | None:
        if not self.spinning:
            return self.request
        if self.holds_density or not (at_rest := self.at_rest(self.rest_mass)):
            return None
        chi = (self.spinning.spin / at_rest.mass**2 * self._spin_axis).tolist()
        return Star(mass=at_rest.mass, chi=chi, spin_exponent=self.request.spin_exponent, eos=self.request.eos)

    def _with_spin_of(self, found: StarResults) -> Star:
        """The request, with chi in place of a period that would not give these results' spin again.

        That is so if the star is then held by its rest mass, and in files from when a period included the orbit's.
        """
        if not (self.request.spin_period and found.chi):
            return self.request
        is_met = math.isclose(abs(found.spin_angular_momentum[2]), self.of_period.spin, rel_tol=1e-3)
        return (
            self.request
            if is_met and not self.holds_density
            else replace(self.request, spin_period=None, chi=found.chi[2])
        )

    def request_again(self, found: BodyResults) -> Star:
        """By its rest mass, which an orbit conserves, unless that would name a star of another branch or none."""
        assert isinstance(found, StarResults)
        stars, request = family(self.eos), self._with_spin_of(found)
        if not self.holds_density or found.mass is None or not stars.is_stable(self.central_enthalpy_excess):
            return request
        by_rest_mass = replace(request, central_density=None, rest_mass=found.rest_mass)
        if self.spinning:
            return by_rest_mass
        is_same = stars.on_one_branch(
            self.central_enthalpy_excess, sphere_of(self.eos, by_rest_mass).enthalpy_excess[0]
        )
        return by_rest_mass if is_same else request

    def cautions(self, number: int, found: BodyResults) -> Iterator[str]:
        assert isinstance(found, StarResults)
        return star_cautions(self, number, found)
