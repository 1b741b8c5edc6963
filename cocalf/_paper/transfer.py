"""Between the paper's grids and the spectral form, in which every solution starts and is kept."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.kernels import kernels
from .._bodies.star.body import StarBody
from .._bodies.star.fluid import Matter
from .._bodies.star.step import StarStep
from .._solver.measure import BinarySample
from .._solver.problem import Problem
from .._solver.state import State
from .._solver.step import StepFields
from .._spacetime.parts import Motion
from .._spectral.angles import SCALAR, SOURCES, VELOCITY
from .._spectral.patch import CHI, Patch
from .gravity import Patches, field_source
from .state import Constants, PaperState
from .step import PaperStep, star_in


def body_in(problem: Problem) -> StarBody:
    (body,) = problem.bodies
    assert isinstance(body, StarBody)
    return body


class Seed(NamedTuple):
    state: State
    fields_at: Callable[[Array], Array]  # psi - 1, alpha psi - 1 and beta, at global points [3, ...]


def onto_paper_grid(step: PaperStep, problem: Problem, seed: Seed) -> PaperState:
    """A first guess: the fields and the flow of a spectral state, round a spherical star of the held central h."""
    gravity, fluid, new = step.gravity, step.fluid, PaperState(step.shapes)
    (state, fields_at), unit = seed, 2 * gravity.middle
    for mesh, fields, shift in zip((gravity.near, gravity.far), new.fields, (gravity.middle, 0), strict=True):
        position = mesh.nodes.position
        position[0] -= shift
        fields[...] = fields_at(position * state.separation / unit)
    new.fields.far[...] -= new.fields.far[..., -1:].copy()  # space is flat on the last sphere
    new.constants = Constants(state.orbit.omega / unit, float(state.of_body[0]["constant"][0]), state.separation / unit)
    if flow := body_in(problem).fluid.flow:
        new.flow[0] = unit * flow.values(state.of_body[0]["potential"], fluid.mesh.nodes.position / unit)
    else:
        frame = fluid.frame(fluid.nearby(new.fields.near).reshape(5, -1), fluid.position, new.constants, 0.0)
        new.flow[...] = fluid.first_integral(frame, new.constants.euler, None)[1].reshape(new.flow.shape)
    radii = fluid.mesh.radii / fluid.mesh.radii[fluid.intervals]
    sphere = fluid.model.sphere
    profile = np.interp(
        radii**2, (sphere.radii / sphere.radii[-1]) ** 2, sphere.enthalpy_excess / sphere.enthalpy_excess[0]
    )
    new.enthalpy_excess[...] = fluid.held.central_enthalpy_excess * np.where(radii <= 1, profile, 1 - radii)
    return new


def _spectral_nodes(patch: Patch) -> Array:
    return (patch.angles.direction[:, None, :, None] * patch.radii[:, None]).reshape(3, -1)


class _Reverse:
    """The paper's solution at points of the spectral patches, whose unit of length is the separation."""

    def __init__(self, step: PaperStep, state: PaperState, sample: BinarySample, problem: Problem) -> None:
        self.step, self.state, self.problem, self.fluid = step, state, problem, body_in(problem).fluid
        self.centre, self.unit = step.fluid.peak(state.enthalpy_excess).place, sample.separation / state.constants.scale
        self.inside = self._place(self.fluid.interior.position, self.centre)

    def _place(self, points: Array, origin: float) -> Array:
        return points * self.unit + [[origin], [0], [0]]

    def potential(self) -> Array:
        """The coefficients of the polynomial that fits Phi."""
        if not self.fluid.flow:
            return np.zeros(0)
        nodes = self.step.fluid.mesh.nodes
        reach = np.linalg.norm(self.inside, axis=0) < nodes.radii[-1]
        weight = np.maximum(nodes.interpolate(SCALAR, self.state.enthalpy_excess[None], self.inside)[0], 0) * reach
        current = nodes.interpolate(VELOCITY, self.step.fluid.current(self.state), self.inside) * reach
        return self.fluid.flow.fit(weight, current)

    def matter_source(self, motion: Motion, spin_rate: Array, potential: Array) -> Array:
        """From the first integral as it stands. The slope of interpolated fields at the centre is too rough for a g."""
        fluid, constants = self.fluid, self.state.constants
        frame = fluid.frame(self.step.gravity.sample(self.state.fields, self.inside), motion, spin_rate)
        gradient = fluid.flow.gradient(potential) if fluid.flow else None
        enthalpy_excess, current = self.step.fluid.first_integral(frame, constants.euler, gradient)
        (density, pressure, _), surface = fluid.project(enthalpy_excess)
        lorentz = kernels.lorentz_factor(frame.psi, enthalpy_excess, current)
        matter = Matter(
            frame, constants.euler, np.zeros(3), enthalpy_excess, density, pressure, current, lorentz, surface
        )
        return fluid.source(matter, current)

    def field_sources(self) -> tuple[Array, Array]:
        """The modes in the star's patch, with zero in the companion's excised sphere, and in the asymptotic one."""
        paper, spectral = self.step.gravity, self.problem.gravity
        sources = Patches(*map(field_source, (paper.near, paper.far), self.state.fields))
        points = _spectral_nodes(spectral.patches[0])
        kept = np.linalg.norm(points - [[1], [0], [0]], axis=0) >= spectral.grid.bodies[0].excision_radius
        near = paper.sample(sources, self._place(points, self.centre), in_cells=True) * kept
        far = paper.sample(sources, self._place(_spectral_nodes(spectral.far), paper.middle), in_cells=True)
        square = self.unit**2
        return spectral.angles.analyse(SOURCES, near * square), spectral.far.angles.analyse(SOURCES, far * square)


def into_spectral_form(
    step: PaperStep, old: PaperState, sample: BinarySample, problem: Problem
) -> tuple[State, StepFields]:
    """The state whose sources are those of the paper's solution.

    An evolution code needs fields with continuous slopes, which no interpolation of the nodes gives. The spectral
    integrals of the same sources do, and differ from the nodes by the error of the paper's own integrals.
    """
    gravity, body, star = problem.gravity, body_in(problem), star_in(sample)
    reverse, state = _Reverse(step, old, sample, problem), State(problem.shapes)
    motion, potential = Motion(sample.separation, sample.omega, 0.0, star.axis), reverse.potential()
    state.separation, state.accelerations[0] = sample.separation, sample.omega**2 / 2
    state.sources.bodies[0][:, :CHI], state.sources.far[:, :CHI] = reverse.field_sources()
    gravity.far.complete_source(state.sources.far)
    source = reverse.matter_source(motion, star.spin_rate, potential)
    gravity.add_bodies([source], state.sources)
    metric = gravity.solve(state.sources)
    (fields,) = gravity.field_sources(metric, state.sources, State(state.shapes).sources)
    matter = body.fluid.settle(body.fluid.frame(fields, motion, star.spin_rate), old.constants.euler, potential, None)
    settled = StarStep(body.star, body.fluid, motion, star.spin_rate, matter, source, gravity.angles)
    return state, StepFields(metric, motion, [settled])
