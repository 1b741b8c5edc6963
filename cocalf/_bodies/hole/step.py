"""A hole in the metric of one iteration: all that the controls, the verdict and the measurement ask of it."""

import math
from dataclasses import dataclass

import numpy as np

from ..._base.arrays import Array
from ..._base.quantities import as_vector
from ..._spacetime.parts import HoleRecord, Motion
from ..._spacetime.results import HoleResults
from ..._spectral.angles import HALF_TURN
from ..protocol import BodyErrors, Ends, Outline, OwnState
from .horizon import HorizonFields
from .model import PlacedHole

_GROWTH = 0.7  # the power of the miss of the mass by which the radius moves
_WILDEST = 0.1  # of such a step, relative


def _mass_miss(hole: PlacedHole, at: HorizonFields, separation: float) -> float:
    """ln of the wanted irreducible mass over the horizon's. A corotating hole's spin is whatever it turns out to be."""
    request = hole.model.request
    chi = float(np.linalg.norm(at.spin)) / at.mass**2 if hole.model.corotating else math.hypot(*hole.chi)
    wanted = request.irreducible_mass or hole.model.mass * math.sqrt((1 + math.sqrt(max(1 - chi**2, 0))) / 2)
    return math.log(wanted / (at.irreducible_mass * separation))


@dataclass(frozen=True)
class HoleStep:
    hole: PlacedHole
    at: HorizonFields
    motion: Motion
    spin_rate: Array
    source: Array

    is_closed = True
    outline = Outline(shedding=1.0, is_open=False, leak=0.0, hit_grid_edge=False)

    @staticmethod
    def growth(hole: PlacedHole, at: HorizonFields, separation: float) -> float:
        return math.exp(np.clip(_GROWTH * _mass_miss(hole, at, separation), -_WILDEST, _WILDEST))

    @property
    def ends(self) -> Ends:
        return Ends(self.at.radius, self.at.radius)

    def momentum(self) -> Array:
        return self.at.momentum

    def mass(self) -> float:
        return self.at.mass * self.motion.separation

    def imbalance(self, *, in_the_mean: bool) -> None:
        """A horizon feels no force: it stays in place on any orbit."""

    def komar_excess(self) -> float:
        """A lone spinning hole of this kind is not stationary, and its orbit must not make up for that."""
        alone = self.hole.model.alone
        return (alone.komar_mass - alone.adm_mass) * self.at.mass if alone.chi else 0.0

    def meet_targets(self, own: OwnState, separation: float) -> list[float]:
        misses, mass = [_mass_miss(self.hole, self.at, self.motion.separation)], self.at.mass
        if not self.hole.model.corotating:
            missing = self.hole.chi - self.at.spin / mass**2
            own["spin_rate"] += missing / (6 * mass)
            misses += missing.tolist()
        return misses

    def is_at_cusp(self, caution: float) -> bool:
        return False

    def is_as_requested(self, *, may_thin: bool) -> bool:
        return True

    def errors(self) -> BodyErrors:
        """What the grid's harmonics leave of the first condition, at the nodes."""
        return BodyErrors(spin_force=0.0, radial=float(np.sqrt(np.mean(self.at.expansion**2))), flow=0.0, radii=0.0)

    def sample(self) -> "HoleStep":
        return self

    def measure(self, index: int, separation: float, omega: float) -> HoleResults:
        at, turn = self.at, HALF_TURN**index
        return HoleResults(
            mass=at.mass * separation,
            irreducible_mass=at.irreducible_mass * separation,
            horizon_radius=at.radius * separation,
            centre=as_vector(-self.motion.axis * separation * turn),
            linear_momentum=as_vector(at.momentum * separation * turn),
            spin_angular_momentum=as_vector(at.spin * separation**2 * turn),
            chi=as_vector(at.spin / at.mass**2 * turn),
            angular_velocity=as_vector(self.spin_rate / separation * turn),
        )

    def record(self) -> HoleRecord:
        return HoleRecord(self.at.radius, self.spin_rate)
