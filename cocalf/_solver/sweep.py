"""One sweep of the spectral scheme: the map whose fixed point is the binary."""

from typing import NamedTuple

import numpy as np

from .._kernels import Array
from .._request.settings import Iteration
from .controls import Controls
from .fluid import Matter, Motion
from .gravity import Metric
from .iterate import Opening, Outcome, Step
from .patch import CHI
from .problem import Problem
from .state import State
from .surface import Outline, outline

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


def outlines(problem: Problem, found: Found) -> list[Outline]:
    return list(map(outline, problem.fluids, found.matter, (body.spin_rate for body in problem.bodies)))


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
        omega, expansion = self.problem.omega(old), self.problem.expansion(old)
        for index, fields in enumerate(gravity.field_sources(metric, old.sources, new.sources)):
            fluid = self.problem.fluids[index]
            motion = Motion(omega, expansion, old.axis(index), old.spin_rates[index])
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
            omega=omega / old.scale,
            adm_mass=gravity.masses(metric, old.sources)[0] * old.scale,
            closed=not any(matter.surface.endings.any() for matter in matters),
            found=Found(metric, matters),
        )

    def relaxed(self, new: State, old: State, caution: float) -> State:
        weight = caution * self.iteration.relax
        return new if weight == 1 else new.blend(old, weight)

    def opening(self, found: Found) -> Opening:
        shapes = dict(enumerate(outlines(self.problem, found)))
        open_stars = [index for index, shape in shapes.items() if not shape.shedding > 0 or shape.shelf < _SHELF]
        if not open_stars:
            return Opening()
        star = max(open_stars, key=lambda index: shapes[index].leak)
        cramped = any(shapes[index].at_edge for index in open_stars) and not self.problem.layout.roomy
        return Opening(star, shapes[star].leak, cramped)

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
        scales = body.mass * np.array([1, 1, *[body.pace] * 3])
        return np.sqrt(shells / (4 * np.pi * shells.sum()))[:, None, None, None] / scales[:, None, None, None]

    def _changes(self, old: State, new: State) -> list[Array]:
        """The changes of the potentials in the stars and of grad Phi.

        The paper's pointwise ratio would stall where the shift vanishes.
        """
        parts = []
        for index, (patch, fluid) in enumerate(zip(self.problem.gravity.patches, self.problem.fluids, strict=True)):
            weights, pace = self._weights[index], self.problem.bodies[index].pace
            change = patch.volume_integral(new.sources.stars[index][_WATCHED] - old.sources.stars[index][_WATCHED])
            parts.append((change.value[: len(weights)] * weights).ravel())
            if fluid.flow:
                step = (new.potentials[index] - old.potentials[index]) / self.iteration.relax_potential
                parts.append(fluid.flow.norm @ step / (self.iteration.fluid_iterations * pace / 2))
        return parts
