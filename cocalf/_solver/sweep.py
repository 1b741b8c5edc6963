"""One sweep of the spectral scheme: the map whose fixed point is the binary."""

from typing import NamedTuple

import numpy as np

from .._kernels import Array
from .._request.settings import Iteration
from . import integrals
from .controls import Controls
from .fluid import UNBOUNDED, Matter, Motion
from .gravity import Metric
from .iterate import Outcome, Step
from .patch import CHI
from .problem import Problem
from .state import State

_WATCHED = np.s_[:, :CHI, :, :10]  # of the modes; higher l follow these, and would only lengthen the residual
# Gravity at two thirds of the radius is at least two thirds of that at the surface, as in a uniform star. Much less
# means that the polynomials of Phi, which nothing holds outside the matter, have walled off a surface that is open.
_SHELF = 0.55


class Found(NamedTuple):
    """The metric and the matter of a state."""

    metric: Metric
    matter: list[Matter]


class Converged(NamedTuple):
    problem: Problem
    state: State
    found: Found
    history: list[Step]


class Sweep:
    def __init__(self, problem: Problem, iteration: Iteration) -> None:
        self.problem, self.iteration = problem, iteration
        self._steering: list[Array | None] = [None] * len(problem.bodies)
        self._weights = [self._residual_weights(index) for index in range(len(problem.bodies))]
        self._controls = Controls(problem)

    def refresh(self) -> None:
        """Take the least-squares matrices of the velocity potentials from the next sweep's matter."""
        self._steering = [None] * len(self._steering)

    def __call__(self, old: State) -> Outcome[State, Found]:
        gravity, new = self.problem.gravity, old.without_sources()
        metric = gravity.solve(old.sources)
        of_matter, matters = [], []
        expansion = self._controls.expansion(old)
        for index, fields in enumerate(gravity.field_sources(metric, old.sources, new.sources)):
            fluid = self.problem.fluids[index]
            motion = Motion(old.orbit.omega, expansion, old.axis(index), old.spin_rates[index])
            frame = fluid.frame(fields, old.scale, motion)
            for _ in range(self.iteration.fluid_iterations):
                blend = (self.iteration.relax_matter, new.heats[index]) if new.heats else None
                matter = fluid.settle(frame, new.constants[index], new.potentials[index], blend)
                current = self._advance_fluid(index, matter, new)
            matters.append(matter)
            of_matter.append(fluid.source(matter, current))
        gravity.add_matter(of_matter, new.sources)
        orbit, misses = self._controls.advance(old, matters, new)
        residual = np.concatenate([orbit, misses, *self._changes(old, new)])
        return Outcome(
            state=new,
            residual=residual,
            change=float(np.linalg.norm(residual)),
            miss=max(map(abs, misses), default=0.0),
            omega=old.orbit.omega / old.scale,
            adm_mass=gravity.masses(metric, old.sources)[0] * old.scale,
            closed=not any(matter.surface.endings.any() for matter in matters),
            found=Found(metric, matters),
        )

    def relaxed(self, new: State, old: State, caution: float) -> State:
        weight = caution * self.iteration.relax
        return new if weight == 1 else new.blend(old, weight)

    def open_star(self, found: Found) -> tuple[int | None, bool]:
        star, cramped = None, False
        for index, (fluid, matter) in enumerate(zip(self.problem.fluids, found.matter, strict=True)):
            interior = fluid.interior
            axes = integrals.axes(interior, matter)  # no node lies on the axis, where the surface opens first
            endings = [*matter.surface.endings.tolist(), *(surface.ending for surface in axes)]
            if any(endings) or integrals.surface_gravity(interior, matter)[1] < _SHELF:
                star = index
                cramped |= UNBOUNDED in endings and interior.grid.fluid_intervals < interior.grid.inner_intervals
        return star, cramped and not self.problem.layout.roomy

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
            change = patch.volume_integral(new.sources.stars[index][_WATCHED] - old.sources.stars[index][_WATCHED])
            parts.append((change.value[: len(weights)] * weights).ravel())
            if fluid.flow:
                step = (new.potentials[index] - old.potentials[index]) / self.iteration.relax_potential
                parts.append(fluid.flow.norm @ step / (self.iteration.fluid_iterations * omega / 2))
        return parts
