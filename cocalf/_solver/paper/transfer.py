"""Between the paper's grids and the spectral form, in which every solution starts and is kept."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._kernels import Array, kernels
from ..angles import SCALAR, SOURCES, VELOCITY
from ..fluid import Matter, Motion
from ..measure import Finding
from ..patch import CHI, Patch
from ..problem import Problem
from ..state import State, state_shapes
from ..sweep import Found
from .gravity import Patches, field_source
from .state import Constants, PaperState
from .sweep import PaperSweep


class Seed(NamedTuple):
    state: State
    fields_at: Callable[[Array], Array]  # psi - 1, alpha psi - 1 and beta, at global points [3, ...]


def onto_paper_grid(sweep: PaperSweep, problem: Problem, seed: Seed) -> PaperState:
    """A first guess: the fields and the flow of a spectral state, round a spherical star of the held central h."""
    gravity, fluid, new = sweep.gravity, sweep.fluid, PaperState(sweep.shapes)
    (state, fields_at), unit = seed, 2 * gravity.middle
    for mesh, fields, shift in zip((gravity.near, gravity.far), new.fields, (gravity.middle, 0), strict=True):
        position = mesh.nodes.position
        position[0] -= shift
        fields[...] = fields_at(position * state.scale / unit)
    new.fields.far[...] -= new.fields.far[..., -1:].copy()  # space is flat on the last sphere
    new.constants = Constants(state.orbit.omega / unit, float(state.constants[0]), state.scale / unit)
    if flow := problem.fluids[0].flow:
        new.flow[0] = unit * flow.values(state.potentials[0], fluid.mesh.nodes.position / unit)
    else:
        frame = fluid.frame(fluid.nearby(new.fields.near).reshape(5, -1), fluid.position, new.constants, 0.0)
        new.flow[...] = fluid.first_integral(frame, new.constants.euler, None)[1].reshape(new.flow.shape)
    radii = fluid.mesh.radii / fluid.mesh.radii[fluid.intervals]
    sphere = problem.models[0].sphere
    profile = np.interp(radii**2, (sphere.radii / sphere.radii[-1]) ** 2, sphere.heat / sphere.heat[0])
    new.heat[...] = fluid.held.central_heat * np.where(radii <= 1, profile, 1 - radii)
    return new


def _spectral_nodes(patch: Patch) -> Array:
    return (patch.angles.direction[:, None, :, None] * patch.radii[:, None]).reshape(3, -1)


class _Reverse:
    """The paper's solution at points of the spectral patches, whose unit of length is the separation."""

    def __init__(self, sweep: PaperSweep, state: PaperState, finding: Finding, problem: Problem) -> None:
        self.sweep, self.state, self.problem, self.fluid = sweep, state, problem, problem.fluids[0]
        self.centre, self.unit = sweep.fluid.peak(state.heat).place, finding.separation / state.constants.scale
        self.inside = self._place(self.fluid.interior.position, self.centre)

    def _place(self, points: Array, origin: float) -> Array:
        return points * self.unit + [[origin], [0], [0]]

    def potential(self) -> Array:
        """The coefficients of the polynomial that fits Phi."""
        if not self.fluid.flow:
            return np.zeros(0)
        nodes = self.sweep.fluid.mesh.nodes
        reach = np.linalg.norm(self.inside, axis=0) < nodes.radii[-1]
        weight = np.maximum(nodes.interpolate(SCALAR, self.state.heat[None], self.inside)[0], 0) * reach
        current = nodes.interpolate(VELOCITY, self.sweep.fluid.current(self.state), self.inside) * reach
        return self.fluid.flow.fit(weight, current)

    def matter_source(self, motion: Motion, potential: Array) -> Array:
        """From the first integral as it stands. The slope of interpolated fields at the centre is too rough for a g."""
        fluid, constants = self.fluid, self.state.constants
        frame = fluid.frame(
            self.sweep.gravity.sample(self.state.fields, self.inside), self.unit * constants.scale, motion
        )
        gradient = fluid.flow.gradient(potential) if fluid.flow else None
        heat, current = self.sweep.fluid.first_integral(frame, constants.euler, gradient)
        (density, pressure, _), surface = fluid.project(heat)
        lorentz = kernels.lorentz_factor(frame.psi, heat, current)
        matter = Matter(frame, constants.euler, np.zeros(3), heat, density, pressure, current, lorentz, surface)
        return fluid.source(matter, current)

    def field_sources(self) -> tuple[Array, Array]:
        """The modes in the star's patch, with zero in the companion's hole, and in the asymptotic one."""
        paper, spectral = self.sweep.gravity, self.problem.gravity
        sources = Patches(*map(field_source, (paper.near, paper.far), self.state.fields))
        points = _spectral_nodes(spectral.patches[0])
        kept = np.linalg.norm(points - [[1], [0], [0]], axis=0) >= spectral.grid.stars[0].hole
        near = paper.sample(sources, self._place(points, self.centre), in_cells=True) * kept
        far = paper.sample(sources, self._place(_spectral_nodes(spectral.far), paper.middle), in_cells=True)
        square = self.unit**2
        return spectral.angles.analyse(SOURCES, near * square), spectral.far.angles.analyse(SOURCES, far * square)


def into_spectral_form(sweep: PaperSweep, old: PaperState, finding: Finding, problem: Problem) -> tuple[State, Found]:
    """The state whose sources are those of the paper's solution.

    An evolution code needs fields with continuous slopes, which no interpolation of the nodes gives. The spectral
    integrals of the same sources do, and differ from the nodes by the error of the paper's own integrals.
    """
    gravity, fluid, (figure,) = problem.gravity, problem.fluids[0], finding.figures
    reverse, state = _Reverse(sweep, old, finding, problem), State(state_shapes(problem.grid))
    motion = Motion(finding.omega, 0.0, figure.axis, figure.spin_rate)
    state.scale, state.accelerations[0] = finding.separation, finding.omega**2 / 2
    state.spin_rates[0], state.potentials[0][...] = figure.spin_rate, reverse.potential()
    state.sources.stars[0][:, :CHI], state.sources.far[:, :CHI] = reverse.field_sources()
    gravity.far.complete_source(state.sources.far)
    gravity.add_matter([reverse.matter_source(motion, state.potentials[0])], state.sources)
    metric = gravity.solve(state.sources)
    (fields,) = gravity.field_sources(metric, state.sources, State(state.shapes).sources)
    frame = fluid.frame(fields, state.scale, motion)
    return state, Found(metric, [fluid.settle(frame, old.constants.euler, state.potentials[0], None)])
