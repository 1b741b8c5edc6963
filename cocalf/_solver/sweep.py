"""One sweep of the field and fluid equations: the map whose fixed point is the binary."""

from typing import NamedTuple

import numpy as np

from .._kernels import Array
from .._settings import Iteration
from .controls import Controls
from .fluid import Matter, Motion
from .gravity import Metric
from .patch import CHI
from .problem import Problem
from .state import State

_WATCHED_DEGREES = 10  # higher l follow these, and would only lengthen the residual


class Outcome(NamedTuple):
    """The metric and the matter of a state, the state that follows from them, and how far that is from the first."""

    metric: Metric
    matter: list[Matter]
    state: State
    residual: Array
    miss: float  # the largest relative miss of a target


class Sweep:
    def __init__(self, problem: Problem, iteration: Iteration) -> None:
        self.problem, self.iteration = problem, iteration
        self._steering: list[Array | None] = [None] * len(problem.bodies)
        self._weights = [self._residual_weights(index) for index in range(len(problem.bodies))]
        self._controls = Controls(problem)

    def refresh(self) -> None:
        """Take the least-squares matrices of the velocity potentials from the next sweep's matter."""
        self._steering = [None] * len(self._steering)

    def __call__(self, old: State) -> Outcome:
        gravity, new = self.problem.gravity, State(old.shapes, old.vector.copy())
        metric = gravity.solve(old.sources)
        of_fields, of_matter, matters = [], [], []
        expansion = self._controls.expansion(old)
        for index, fluid in enumerate(self.problem.fluids):
            fields = gravity.star_fields(index, metric, old.sources)
            motion = Motion(old.orbit.omega, expansion, old.axis(index), old.spin_rates[index])
            frame = fluid.frame(fields, old.scale, motion)
            for _ in range(self.iteration.fluid_iterations):
                blend = (self.iteration.relax_matter, new.heats[index]) if new.heats else None
                matter = fluid.settle(frame, new.constants[index], new.potentials[index], blend)
                current = self._advance_fluid(index, matter, new)
            matters.append(matter)
            of_matter.append(fluid.source(matter, current))
            of_fields.append(gravity.field_source(index, fields))
        gravity.update_stars(of_fields, of_matter, new.sources)
        gravity.update_far(metric, new.sources.far)
        orbit, misses = self._controls.advance(old, matters, new)
        residual = np.concatenate([orbit, misses, *self._changes(old, new)])
        return Outcome(metric, matters, new, residual, max(map(abs, misses), default=0.0))

    def _advance_fluid(self, index: int, matter: Matter, state: State) -> Array:
        """Keep C and h, step the flow, and give h u_i after that step: the shift must answer it in this sweep."""
        fluid = self.problem.fluids[index]
        state.constants[index] = matter.constant
        if state.heats:
            state.heats[index][...] = matter.heat
        if not fluid.flow:
            state.currents[index] += fluid.current_step(matter, state.currents[index])[1]
            return state.currents[index]
        weight, step = fluid.current_step(matter, matter.current)
        steering = self._steering[index]
        if steering is None:
            steering = self._steering[index] = fluid.flow.steering(weight)
        state.potentials[index] += self.iteration.relax_potential * fluid.flow.fit(weight, step, steering)
        return fluid.flow.gradient(state.potentials[index]) + matter.frame.spin

    def _residual_weights(self, index: int) -> Array:
        """Weights that turn the modes of a change in the potentials into its scaled rms over the star."""
        body, interior = self.problem.bodies[index], self.problem.fluids[index].interior
        inside = interior.radii[:, 0] < interior.grid.radius
        shells = interior.volume.reshape(interior.shape).sum(axis=1)[inside]
        scales = body.mass * np.array([1, 1, *[body.omega] * 3])
        return np.sqrt(shells / (4 * np.pi * shells.sum()))[:, None, None, None] / scales[:, None, None, None]

    def _changes(self, old: State, new: State) -> list[Array]:
        """The changes of the potentials in the stars and of grad Phi.

        The paper's pointwise ratio would stall where the shift vanishes.
        """
        parts = []
        for index, (patch, fluid) in enumerate(zip(self.problem.gravity.patches, self.problem.fluids, strict=True)):
            weights, omega = self._weights[index], self.problem.bodies[index].omega
            change = patch.volume_integral(new.sources.stars[index] - old.sources.stars[index]).value
            parts.append((change[: len(weights), :CHI, :, :_WATCHED_DEGREES] * weights).ravel())
            if fluid.flow:
                step = (new.potentials[index] - old.potentials[index]) / self.iteration.relax_potential
                parts.append(fluid.flow.norm @ step / (self.iteration.fluid_iterations * omega / 2))
        return parts
