"""Between the paper's grids and the spectral form, in which every solution starts and is kept."""

from collections.abc import Callable

import numpy as np

from ..._kernels import Array
from ..angles import SOURCES, VELOCITY
from ..fluid import Matter, Motion
from ..measure import Finding
from ..patch import CHI, Patch
from ..problem import Problem
from ..state import State, state_shapes
from ..sweep import Found
from .gravity import Patches, field_source
from .state import Constants, PaperState
from .sweep import PaperSweep

Evaluation = Callable[[Array], Array]  # psi - 1, alpha psi - 1 and beta, at global points [3, ...]


def onto_paper_grid(sweep: PaperSweep, problem: Problem, state: State, fields_at: Evaluation) -> PaperState:
    """A first guess: the fields and the flow of a spectral state, round a spherical star of the held central h."""
    gravity, fluid, new = sweep.gravity, sweep.fluid, PaperState(sweep.shapes)
    unit = 2 * gravity.middle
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


def into_spectral_form(sweep: PaperSweep, old: PaperState, finding: Finding, problem: Problem) -> tuple[State, Found]:
    """The state whose sources are those of the paper's solution.

    An evolution code needs fields with continuous slopes, which no interpolation of the nodes gives. The spectral
    integrals of the same sources do, and differ from the nodes by the error of the paper's own integrals.
    """
    gravity, fluid, (figure,) = problem.gravity, problem.fluids[0], finding.figures
    centre, unit = sweep.fluid.peak(old.heat).place, finding.separation / old.constants.scale
    state = State(state_shapes(problem.grid))
    state.scale, state.accelerations[0] = finding.separation, finding.omega**2 / 2
    state.spin_rates[0] = figure.spin_rate
    motion = Motion(finding.omega, 0.0, figure.axis, figure.spin_rate)

    def place(points: Array, origin: float) -> Array:
        return points * unit + [[origin], [0], [0]]

    def settled(fields: Array) -> Matter:
        return fluid.settle(fluid.frame(fields, state.scale, motion), old.constants.euler, state.potentials[0], None)

    inside = place(fluid.interior.position, centre)
    if fluid.flow:
        nodes, reach = sweep.fluid.mesh.nodes, np.linalg.norm(inside, axis=0) < sweep.fluid.mesh.radii[-1]
        weight = np.maximum(nodes.interpolate((0,), old.heat[None], inside)[0], 0) * reach
        current = nodes.interpolate(VELOCITY, sweep.fluid.current(old), inside) * reach
        state.potentials[0][...] = fluid.flow.fit(weight, current)
    matter = settled(sweep.gravity.sample(old.fields, inside))
    sources = Patches(*map(field_source, (sweep.gravity.near, sweep.gravity.far), old.fields))
    patch, hole = gravity.patches[0], problem.grid.stars[0].hole
    points = _spectral_nodes(patch)
    kept = np.linalg.norm(points - [[1], [0], [0]], axis=0) >= hole
    near = sweep.gravity.sample(sources, place(points, centre), in_cells=True) * unit**2 * kept
    gravity.update_stars([patch.angles.analyse(SOURCES, near)], [fluid.source(matter, matter.current)], state.sources)
    far = sweep.gravity.sample(sources, place(_spectral_nodes(gravity.far), sweep.gravity.middle), in_cells=True)
    state.sources.far[:, :CHI] = gravity.far.angles.analyse(SOURCES, far * unit**2)
    gravity.far.complete_source(state.sources.far)
    metric = gravity.solve(state.sources)
    return state, Found(metric, [settled(gravity.star_fields(0, metric, state.sources))])
