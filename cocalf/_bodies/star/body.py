"""A star on its patch: its part of the state, its seed and its step.

constant           [1]           C of the first integral
spin_rate          [3]           w
potential          [term]        the coefficients of Phi
current            [3, point]    h u_i of a corotating star, which lags as Phi does
enthalpy_excess    [point]       h - 1, where only a share of its change is taken
"""

import math

import numpy as np

from ..._base.arrays import Array, Mask
from ..._base.parts import Shapes
from ..._request.settings import Iteration
from ..._spacetime.parts import BodyRecord, Motion, StarRecord
from ..._spectral.angles import ROTATION, survives
from ..._spectral.grid import BodyGrid, Grid
from ..._spectral.patch import CHI, VECTOR, Patch
from ..._spectral.polynomials import flow_terms
from ..protocol import BodyGuess, Layout, OwnPatch, OwnState
from .fluid import Fluid, Matter, Target
from .interior import Interior
from .placed import PlacedStar
from .seed import StarSeed, by_keh
from .step import StarStep

_BELOW_RESONANCE = 0.75  # l sigma^2 R^3/M, which is 1 at the crossing
_FEWEST_DEGREES = 3  # the tide's own l = 2, and the next


def _flow_l_max(star: PlacedStar) -> int:
    """The highest angular degree in Phi that stays below the resonance with the star's f-modes.

    The fluid turns against the corotating frame at a rate sigma, and meets a pattern of degree l at frequencies up to
    l sigma. The f-mode has sqrt(l M/R^3). Near their crossing the equations are singular and the surface turns ragged,
    while the tide that could excite so high a degree is negligible.
    """
    return max(int(_BELOW_RESONANCE / (star.flattening(orbiting=-1) + 1e-3)), _FEWEST_DEGREES)


class StarBody:
    self_relaxed = ("constant", "potential", "current", "enthalpy_excess")

    def __init__(self, star: PlacedStar, grid: BodyGrid, patch: Patch, layout: Layout, iteration: Iteration) -> None:
        model = star.model
        self.star, self.place, self.spin_rate = star, star.place, star.spin_rate
        self._patch, self._first_guess, self._iteration = patch, layout.first_guess, iteration
        target = Target(None if model.holds_density else model.rest_mass, model.central_enthalpy_excess)
        l_max = min(_flow_l_max(star), layout.flow_l_max)
        self.fluid = Fluid(model.eos, Interior(grid, patch.zones[0].angles), target, model.request.spin_exponent, l_max)
        self.flow_l_max = self.fluid.flow_l_max
        self._steering: Array | None = None
        self._weights = self._residual_weights()

    def shapes(self) -> Shapes:
        flow, points = self.fluid.flow, math.prod(self.fluid.interior.shape)
        shapes: Shapes = {"constant": (1,), "spin_rate": (3,), "potential": (len(flow.terms) if flow else 0,)}
        if not flow:
            shapes["current"] = (3, points)
        if self._iteration.relax_matter < 1:
            shapes["enthalpy_excess"] = (points,)
        return shapes

    def seed(self, own: OwnState, field_source: Array) -> Array:
        fluid = self.fluid
        seed = StarSeed(by_keh(self.star) if self._first_guess == "keh" else self.star, fluid, self._patch)
        matter = seed.matter()
        own["constant"][0], own["spin_rate"][...] = matter.constant, self.spin_rate
        if fluid.flow:
            spin = np.cross(self.spin_rate, fluid.interior.position, axis=0) * matter.frame.psi ** (
                4 + fluid.spin_exponent
            )
            own["potential"][...] = fluid.flow.fit(matter.density, matter.current - spin)
        else:
            own["current"][...] = matter.current
        if "enthalpy_excess" in own:
            own["enthalpy_excess"][...] = matter.enthalpy_excess
        field_source[: len(seed.radii), VECTOR:CHI] = self._patch.angles.padded(seed.field_source())
        return fluid.source(matter, matter.current)

    def carry(self, own: OwnState, record: BodyRecord, guess: BodyGuess, grid: Grid, patch: BodyGrid) -> None:
        if not (isinstance(guess, PlacedStar) and isinstance(record, StarRecord)):
            return
        if self.fluid.flow and patch.degree:
            same_term = (self.fluid.flow.terms[:, None] == flow_terms(patch.degree, grid.m_max, grid.mirrors)).all(
                axis=2
            )
            own["potential"][...] = self.place.faster_than(guess.place) * (same_term @ record.potential)
        own["constant"] *= record.constant / guess.constant
        if self.star.spin.is_sought and guess.spin.is_sought:
            correction = (record.spin_rate - guess.spin_rate) * self.place.separation / guess.place.separation
            own["spin_rate"] += correction * survives(ROTATION, self._patch.angles.mirrors)

    def admit(self, own: OwnState) -> None:
        if self.fluid.flow:
            own["potential"][...] = self.fluid.flow.admissible(own["potential"])

    def entries_up_to(self, m_max: int) -> dict[str, Mask]:
        return {"potential": abs(self.fluid.flow.terms[:, 2]) <= m_max} if self.fluid.flow else {}

    def refresh(self) -> None:
        """Take the least-squares matrix of the velocity potential from the next iteration's matter."""
        self._steering = None

    def constrain(self, patch: OwnPatch, motion: Motion, own: OwnState) -> None:
        """A star has no inner boundary."""

    def step(self, fields: Array, motion: Motion, own: OwnState) -> StarStep:
        """The first integral gives the matter, and continuity the flow."""
        spin_rate = own["spin_rate"].copy()
        frame = self.fluid.frame(fields, motion, spin_rate)
        blend = (self._iteration.relax_matter, own["enthalpy_excess"]) if "enthalpy_excess" in own else None
        for _ in range(self._iteration.fluid_iterations):
            matter = self.fluid.settle(frame, own["constant"][0], own["potential"], blend)
            own["constant"][0] = matter.constant
            if blend:
                own["enthalpy_excess"][...] = matter.enthalpy_excess
            current = self._advance_flow(matter, own)
        source = self.fluid.source(matter, current)
        return StarStep(self.star, self.fluid, motion, spin_rate, matter, source, self._patch.angles)

    def _advance_flow(self, matter: Matter, own: OwnState) -> Array:
        """Gives h u_i after the step: the shift must answer it in this iteration."""
        fluid = self.fluid
        if not fluid.flow:
            own["current"] += fluid.current_step(matter, own["current"])[1]
            return own["current"]
        weight, step = fluid.current_step(matter, matter.current)
        if self._steering is None:
            self._steering = fluid.flow.steering(weight)
        own["potential"] += self._iteration.relax_potential * fluid.flow.fit(weight, step, self._steering)
        return fluid.flow.gradient(own["potential"]) + matter.frame.spin

    def _residual_weights(self) -> Array:
        """Weights that turn the modes of a change in the potentials into its scaled rms over the star."""
        interior = self.fluid.interior
        inside = interior.radii[:, 0] < interior.grid.radius
        shells = interior.volume.reshape(interior.shape).sum(axis=1)[inside]
        scales = self.place.mass * np.array([1, 1, *[self.place.pace] * 3])
        return np.sqrt(shells / (4 * np.pi * shells.sum()))[:, None, None] / scales[:, None, None]

    def changes(self, old: OwnState, new: OwnState, potentials: Array) -> list[Array]:
        """Of the potentials in the star, and of grad Phi. A pointwise ratio would stall where the shift vanishes."""
        parts = [(potentials[: len(self._weights)] * self._weights).ravel()]
        if self.fluid.flow:
            step = (new["potential"] - old["potential"]) / self._iteration.relax_potential
            parts.append(self.fluid.flow.norm @ step / (self._iteration.fluid_iterations * self.place.pace / 2))
        return parts
