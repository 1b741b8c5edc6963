"""A start from other solutions. Each is stretched to the new stars, and scaled as the two first guesses are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._kernels import Array, Indices
from .._request.binary import Binary
from .angles import POTENTIALS, ROTATION, orders_by_parity, survives
from .flow import flow_terms
from .grid import STAR_PATCH, Grid, StarGrid
from .guess import Body, bodies_of, first_separation, models_of
from .mixing import Memory
from .patch import resample
from .problem import Problem
from .seed import cold_start
from .state import Shapes, State


class Origin(NamedTuple):
    """A solved binary to start from. The weights of several add up to 1."""

    binary: Binary
    grid: Grid
    state: State
    weight: float = 1.0


class Start(NamedTuple):
    """What a solve can take from others."""

    origins: Sequence[Origin] = ()
    memory: Memory | None = None  # which the solve adds to


def _landmarks(grid: StarGrid) -> list[float]:
    """Radii that mean the same in any binary."""
    return [0.0, min(1.04 * grid.radius, 0.99 * grid.hole), grid.hole, 1.0, STAR_PATCH]


def _copy_harmonics(old: Array, old_grid: Grid, new: Array, new_grid: Grid) -> None:
    """Copy the modes [:, potential, k, l, :] that both grids hold."""
    before, after = (orders_by_parity(grid.m_max, grid.mirrors).tolist() for grid in (old_grid, new_grid))
    degrees = min(old.shape[3], new.shape[3])
    for field, parity in enumerate(POTENTIALS):
        for k, m in enumerate(after[parity]):
            if m in before[parity] and abs(m) <= new_grid.m_max:
                new[:, field, k, :degrees] = old[:, field, before[parity].index(m), :degrees]


def _carry_flow(coefficients: Array, old_degree: int, old_grid: Grid, terms: Indices) -> Array:
    old_terms = flow_terms(old_degree, old_grid.m_max, old_grid.mirrors)
    return (terms[:, None] == old_terms).all(axis=2) @ coefficients


def _carry_star(problem: Problem, index: int, origin: Origin, old_body: Body, new: State) -> None:
    body, star, patch = problem.bodies[index], problem.grid.stars[index], problem.gravity.patches[index]
    grid, old, other = origin.grid, origin.state, min(index, len(origin.grid.stars) - 1)
    old_star = grid.stars[other]
    stretch, faster = star.radius / old_star.radius, body.momentum / old_body.momentum if old_body.speed else 1.0
    heavier = body.mass / old_body.mass * old_body.squeeze / body.squeeze
    lapse = body.redshift / old_body.redshift
    momentum = lapse * faster * (old_body.squeeze / body.squeeze) ** 5
    strength = heavier * np.array([1, lapse, *[momentum] * 4])[:, None, None, None]
    old_radii = np.interp(patch.radii, _landmarks(star), _landmarks(old_star))
    falloff = stretch * (old_radii / patch.radii) ** 4  # outside the star the sources fall as r^-4
    source = resample(old.sources.stars[other], old_star.edges, old_radii, falloff)
    _copy_harmonics(source * strength, grid, new.sources.stars[index], problem.grid)
    multipoles = old.sources.multipoles[other][None, ..., None] * strength * old_star.hole / star.hole
    _copy_harmonics(multipoles, grid, new.sources.multipoles[index][None, ..., None], problem.grid)
    if (flow := problem.fluids[index].flow) and old_star.degree:
        new.potentials[index][...] = faster * _carry_flow(old.potentials[other], old_star.degree, grid, flow.terms)
    new.accelerations[index] *= old.accelerations[other] / old_body.acceleration
    new.constants[index] *= old.constants[other] / old_body.constant
    if all(one.model.request.chi is not None or one.model.request.spin_period for one in (body, old_body)):
        correction = (old.spin_rates[other] - old_body.spin_rate) * body.scale / old_body.scale
        new.spin_rates[index] += correction * survives(ROTATION, problem.grid.mirrors)


def _carried(problem: Problem, cold: State, origin: Origin) -> Array:
    new, models = cold.with_vector(cold.vector.copy()), models_of(origin.binary)
    separation = origin.state.scale
    if origin.binary._distance()[0] == problem.binary._distance()[0] and problem.binary.impose_omega is None:
        separation = first_separation(origin.binary, models)  # then both guesses miss their targets alike
        new.scale *= origin.state.scale / separation
    old_bodies = bodies_of(origin.binary, models, separation)
    for index in range(len(problem.bodies)):
        _carry_star(problem, index, origin, old_bodies[index], new)
    far = resample(origin.state.sources.far, origin.grid.far_edges, problem.gravity.far.radii)
    _copy_harmonics(far, origin.grid, new.sources.far, problem.grid)
    return new.vector


def first_state(problem: Problem, shapes: Shapes, origins: Sequence[Origin]) -> State:
    """The weighted sum of the origins, or two isolated stars if there is none."""
    cold = cold_start(problem, shapes)
    if not origins:
        return cold
    changes = (origin.weight * (_carried(problem, cold, origin) - cold.vector) for origin in origins)
    state = cold.with_vector(sum(changes, cold.vector))  # in this form, what the request fixes stays exact
    for index, (patch, fluid) in enumerate(zip(problem.gravity.patches, problem.fluids, strict=True)):
        patch.complete_source(state.sources.stars[index])
        if fluid.flow:
            state.potentials[index][...] = fluid.flow.admissible(state.potentials[index])
    return state
