"""A star in the metric of one iteration: all that the controls, the verdict and the measurement ask of it."""

import math
from dataclasses import dataclass
from functools import cached_property

from ..._base.arrays import Array
from ..._isolated.family import family
from ..._spacetime.parts import Motion, StarRecord
from ..._spectral.angles import Angles
from ..place import Place
from ..protocol import BodyErrors, Ends, Outline, OwnState
from . import integrals, surface
from .errors import errors_of
from .fluid import Fluid, LostMatter, Matter
from .interior import Surface
from .measure import StarSample
from .model import StarModel
from .placed import PlacedStar

_SAME_STAR = 0.005  # in ln(h - 1) at the centre: the error of a solve, next to a turn of the mass
# At a tidal cusp Phi is singular, and the square of the shedding measure falls by some 0.03 with each two more degrees
# in it. What is left to fall goes as 1/degree^2, and with the tide. Without Phi only the radial grid is to blame.
_CUSP_MARGIN, _CUSP_TIDE, _LEAST_MARGIN = 2.25, 0.03, 0.05


@dataclass(frozen=True)
class StarStep:
    star: PlacedStar
    fluid: Fluid
    motion: Motion
    spin_rate: Array
    matter: Matter
    source: Array
    angles: Angles  # of the patch, which may have more than the fluid

    @property
    def place(self) -> Place:
        return self.star.place

    @property
    def model(self) -> StarModel:
        return self.star.model

    @property
    def separation(self) -> float:
        return self.motion.separation

    @property
    def is_closed(self) -> bool:
        return not self.matter.surface.endings.any()

    @cached_property
    def outline(self) -> Outline:
        return surface.outline(self.fluid, self.matter, self.spin_rate)

    @cached_property
    def _axes(self) -> list[Surface]:
        return surface.axes(self.fluid, self.matter)

    @property
    def ends(self) -> Ends:
        return Ends(self._axes[surface.TOWARD].radius, self._axes[surface.AWAY].radius)

    @property
    def _central_enthalpy_excess(self) -> float:
        return self.fluid.interior.at_centre(self.matter.enthalpy_excess)

    def momentum(self) -> Array:
        return integrals.momentum(self.fluid.interior, self.matter)

    def mass(self) -> float:
        """That of the isolated star of the same rest mass, on the same branch, and perhaps with the same spin."""
        model = self.star.model
        if not model.holds_density:
            return model.mass
        rest_mass = integrals.rest_mass(self.fluid.interior, self.matter) * self.separation
        if not 0 < rest_mass < math.inf:
            raise LostMatter
        if model.spinning:
            return model.spinning_mass(rest_mass) or model.mass
        # The end of the branch serves for now; the measurement refuses a result that stays beyond it.
        return family(model.eos).nearest_on_branch(model.central_enthalpy_excess, rest_mass).mass

    def imbalance(self, *, in_the_mean: bool) -> float:
        """A third of the force over the inertia: the full step would overshoot, since the shift answers it too."""
        force = self.matter.residual_force[0]
        if in_the_mean and self.spin_rate.any():
            force -= self.fluid.balancing_force(self.matter)
        return float(force / (3 * (1 + self.star.model.central_enthalpy_excess) * self.place.acceleration))

    def komar_excess(self) -> float:
        return 0.0

    def angular_momentum(self) -> tuple[Array, float]:
        slope = self.model.rotation.angular_momentum * self.star.own_rate * (1 + 3 * self.star.flattening())
        return integrals.spin(self.fluid.interior, self.matter) * self.separation**2, slope

    def first_spin_rate(self, separation: float) -> Array:
        return self.star.spin_rate * separation / self.place.separation

    def meet_targets(self, own: OwnState, separation: float) -> list[float]:
        return self.star.spin.steer(self, own["spin_rate"], separation)

    def is_at_cusp(self, caution: float) -> bool:
        """Whether a finer grid might find the surface open."""
        margin = 0.0
        if self.fluid.flow:
            degree = min(self.fluid.interior.grid.degree, self.fluid.flow_l_max + 5)
            margin = _CUSP_MARGIN / degree * math.sqrt(min(self.place.tide / _CUSP_TIDE, 1))
        return self.outline.shedding < max(caution * margin, _LEAST_MARGIN)

    def is_as_requested(self, *, may_thin: bool) -> bool:
        """Spin can lift a star off the bottom of its branch, to where none at rest has its rest mass."""
        model, enthalpy_excess = self.star.model, self._central_enthalpy_excess
        if model.holds_density or abs(math.log(enthalpy_excess / model.central_enthalpy_excess)) < _SAME_STAR:
            return True
        stars = family(model.eos)
        if model.spinning and model.at_rest(model.rest_mass) is None:  # the tide only thins it, and it has no branch
            return enthalpy_excess < model.central_enthalpy_excess
        if stars.on_one_branch(enthalpy_excess, model.central_enthalpy_excess):
            return True
        return (
            may_thin
            and enthalpy_excess < model.central_enthalpy_excess
            and stars.counterpart(enthalpy_excess, model.rest_mass) is None
        )

    def errors(self) -> BodyErrors:
        return errors_of(self.star, self.fluid, self.matter, self.ends)

    def sample(self) -> StarSample:
        return StarSample(
            model=self.star.model,
            points=self.fluid.interior,
            matter=self.matter,
            central_enthalpy_excess=self._central_enthalpy_excess,
            axes=self._axes,
            shedding=self.outline.shedding,
            axis=self.motion.axis,
            spin_rate=self.spin_rate,
        )

    def record(self) -> StarRecord:
        return StarRecord(
            eos=self.fluid.eos,
            constant=float(self.matter.constant),
            residual_force=self.matter.residual_force,
            spin_rate=self.spin_rate,
            spin_exponent=self.fluid.spin_exponent,
            potential=self.matter.potential,
            bound=self.angles.padded(surface.bound(self.fluid.interior, self.matter, self.ends.toward)[..., None])[
                ..., 0
            ],
        )
