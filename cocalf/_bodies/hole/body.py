"""A hole on its patch: its part of the state, its seed and its step.

radius       [1]    a, of the horizon
spin_rate    [3]    w

Its multipoles are the source of the patch's first interval, as horizon.py says.
"""

import math

import numpy as np

from ..._base.arrays import Array, Mask
from ..._base.parts import Shapes
from ..._spacetime.parts import BodyRecord, HoleRecord, Motion
from ..._spectral.angles import ROTATION, survives
from ..._spectral.grid import BodyGrid, Grid
from ..._spectral.patch import CHI, Patch
from ..protocol import SLOW_DEGREES, BodyGuess, OwnPatch, OwnState
from .horizon import Horizon, HorizonFields
from .model import PlacedHole
from .seed import seed_source
from .step import HoleStep

_WATCHED = 3  # intervals outside the horizon


class HoleBody:
    self_relaxed = ()
    flow_l_max = 99  # it has no flow to smooth

    def __init__(self, hole: PlacedHole, patch: Patch, inner_intervals: int) -> None:
        self.hole, self.place, self.spin_rate = hole, hole.place, hole.spin_rate
        self._horizon, self._inner_intervals = Horizon(patch), inner_intervals
        self._last_change = np.zeros(0)  # of the multipoles
        self._met: tuple[HorizonFields, Array] | None = None  # in this iteration, with the source that gives them

    def shapes(self) -> Shapes:
        return {"radius": (1,), "spin_rate": (3,)}

    def seed(self, own: OwnState, field_source: Array) -> Array:
        own["radius"][0], own["spin_rate"][...] = self.hole.radius, self.spin_rate
        source = seed_source(self.hole, self._horizon.patch, self._inner_intervals)
        field_source[1 : len(source), :CHI] = source[1:]
        return source[:1]

    def carry(self, own: OwnState, record: BodyRecord, guess: BodyGuess, grid: Grid, patch: BodyGrid) -> None:
        if isinstance(guess, PlacedHole) and isinstance(record, HoleRecord):
            own["radius"] *= record.radius / guess.radius
            own["spin_rate"] += (record.spin_rate - guess.spin_rate) * survives(ROTATION, self._horizon.angles.mirrors)

    def admit(self, own: OwnState) -> None:
        """Any state is one that a step could give."""

    def entries_up_to(self, m_max: int) -> dict[str, Mask]:
        return {}

    def refresh(self) -> None:
        """It keeps nothing from one iteration to the next."""

    def constrain(self, patch: OwnPatch, motion: Motion, own: OwnState) -> None:
        """One step toward the conditions on the horizon, which the field's source then already sees."""
        horizon, radius = self._horizon, float(own["radius"][0])
        companion = horizon.patch.series_on_sphere(radius, patch.companion())
        if self.hole.model.corotating:
            own["spin_rate"][...] = 0, 0, motion.omega
        points = radius * horizon.angles.direction
        velocity = motion.velocity[:, None] + motion.expansion * points + np.cross(own["spin_rate"], points, axis=0)
        change = horizon.step(horizon.fields(radius, patch.potentials, companion), velocity)
        self._last_change = change
        horizon.add(added := horizon.source_of(change, radius), patch.potentials)
        self._met = horizon.fields(radius, patch.potentials, companion), patch.source[:1, :CHI] + added

    def step(self, fields: Array, motion: Motion, own: OwnState) -> HoleStep:
        """Its radius moves toward its mass here, since the source has to move with it."""
        assert self._met, "constrain comes first"
        (at, source), spin_rate = self._met, own["spin_rate"].copy()
        growth = HoleStep.growth(self.hole, at, motion.separation)
        own["radius"] *= growth
        return HoleStep(self.hole, at, motion, spin_rate, self._horizon.moved(source, growth))

    def changes(self, old: OwnState, new: OwnState, potentials: Array) -> list[Array]:
        """The rms of the potentials next to the horizon, and of the multipoles of higher l than those have.

        Beside a fast spin some of these would grow, unless the mixing saw them.
        """
        scales = np.array([1, 1, *[self.place.pace] * 3])
        near = potentials[1 : 1 + _WATCHED] / scales[:, None, None]
        higher = self._last_change[..., SLOW_DEGREES:]
        return [
            near.ravel() / math.sqrt(4 * math.pi * len(near) * near.shape[-1]),
            higher.ravel() / math.sqrt(4 * math.pi),
        ]
