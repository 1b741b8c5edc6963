"""One iteration of the spectral scheme: the map whose fixed point is the binary."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._base.arrays import NODES, Array
from .._base.parts import Parts
from .._bodies.protocol import SLOW_DEGREES, BodyStep, OwnPatch
from .._request.binary import any_hole
from .._spacetime.parts import Motion
from .._spectral.gravity import Metric
from .._spectral.patch import CHI
from .controls import Controls
from .iterate import HistoryRow, Opening, Outcome
from .problem import Problem
from .slow import slow_entries, watched_modes
from .state import ORBIT_PARTS, State

_WATCHED = np.s_[:, :CHI, :, :SLOW_DEGREES]
_GENTLE_SHARE = 0.1  # of the orbit's step, and of its weight in the mixing
_HORIZONS_SETTLED = 0.03  # until this residual the orbit is held: a hole's momentum and Komar mass mean nothing yet
_STARS_SETTLED = 1e-7  # likewise, far apart


class StepFields(NamedTuple):
    """The metric, the orbit and the bodies of a state."""

    metric: Metric
    motion: Motion  # as the first patch sees it
    bodies: list[BodyStep]


class Converged(NamedTuple):
    problem: Problem
    state: State
    fields: StepFields
    history: list[HistoryRow]


class SpectralStep:
    def __init__(self, problem: Problem) -> None:
        self.problem, self._controls = problem, Controls(problem)
        self._holds_orbit = any_hole(problem.binary) or problem.layout.stars_first
        self._settled = _STARS_SETTLED if problem.layout.stars_first else _HORIZONS_SETTLED
        self.slow, self.watched_modes = slow_entries(problem), watched_modes(problem.gravity.angles)
        self.refresh()

    def __call__(self, old: State) -> Outcome[State, StepFields]:
        """The metric from its sources, each body in that metric, new sources from both, the orbit, the targets."""
        gravity, bodies, new = self.problem.gravity, self.problem.bodies, old.without_sources()
        metric, motions = gravity.solve(old.sources), self.problem.motions(old)
        for index, body in enumerate(bodies):
            patch = OwnPatch(
                old.sources.bodies[index],
                metric.bodies[index],
                partial(gravity.series_of_companion, index, old.sources),
            )
            body.constrain(patch, motions[index], new.of_body[index])
        surroundings = gravity.field_sources(metric, old.sources, new.sources)
        steps = [
            body.step(surroundings[index], motions[index], new.of_body[index]) for index, body in enumerate(bodies)
        ]
        gravity.add_bodies([step.source for step in steps], new.sources)
        adm_mass, komar_mass = gravity.masses(metric, old.sources)
        imbalances, drift = self._controls.move_orbit(motions[0], steps, komar_mass - adm_mass, new)
        misses = self._controls.move_separation(old, steps, new)
        of_orbit = len(imbalances) + len(misses)
        for step, own in zip(steps, new.of_body, strict=True):
            misses += step.meet_targets(own, new.separation)
        residual = np.concatenate([imbalances, misses, *self._changes(old, new)])
        change = float(np.linalg.norm(residual))
        if self.problem.moves_orbit_gently:
            residual[:of_orbit] *= _GENTLE_SHARE
            for name in ORBIT_PARTS:
                new.parts[name][...] = old.parts[name] + _GENTLE_SHARE * (new.parts[name] - old.parts[name])
        self._holds_orbit &= not np.linalg.norm(residual[of_orbit:]) < self._settled
        return Outcome(
            state=new,
            residual=residual,
            change=change,
            miss=max([drift, *map(abs, misses)]),
            omega=motions[0].omega / old.separation,
            adm_mass=adm_mass * old.separation,
            closed=all(step.is_closed for step in steps),
            found=StepFields(metric, motions[0], steps),
            held=ORBIT_PARTS * self._holds_orbit,
            ignored=of_orbit * self._holds_orbit,
        )

    def _watched_change(self, index: int, old: State, new: State) -> Array:
        """That of the potentials round a body, as [interval, potential, mode, node]."""
        patch, grid = self.problem.gravity.patches[index], self.problem.grid.bodies[index]
        source = new.sources.bodies[index][_WATCHED] - old.sources.bodies[index][_WATCHED]
        change = patch.volume_integral(source, intervals=grid.inner_intervals).value
        return change.reshape(len(change), CHI, -1, NODES).take(self.watched_modes, axis=2)

    def _changes(self, old: State, new: State) -> list[Array]:
        parts = []
        for index, body in enumerate(self.problem.bodies):
            parts += body.changes(old.of_body[index], new.of_body[index], self._watched_change(index, old, new))
        return parts

    def relaxed(self, new: State, old: State, caution: float) -> State:
        if (weight := caution * self.problem.iteration.relax) == 1:
            return new
        blended = new.with_vector(old.vector + weight * (new.vector - old.vector))
        for body, own, stepped in zip(self.problem.bodies, blended.of_body, new.of_body, strict=True):
            for name in own.keys() & body.self_relaxed:
                own[name][...] = stepped[name]
        return blended

    def mixed(self, state: State, mixer: Callable[[Parts], Array]) -> State:
        state.vector[self.slow.places] = mixer(Parts(self.slow.shapes, state.vector.take(self.slow.places)))
        return state

    def refresh(self) -> None:
        for body in self.problem.bodies:
            body.refresh()

    def opening(self, found: StepFields) -> Callable[[], Opening]:
        return partial(self._opening, found.bodies)

    def _opening(self, steps: list[BodyStep]) -> Opening:
        open_ones = {index: step.outline for index, step in enumerate(steps) if step.outline.is_open}
        if not open_ones:
            return Opening()
        star = max(open_ones, key=lambda index: open_ones[index].leak)
        at_edge = any(outline.hit_grid_edge for outline in open_ones.values())
        return Opening(star, open_ones[star].leak, at_edge and not self.problem.layout.extended_grid)
