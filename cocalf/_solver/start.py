"""The first state: from the bodies alone, or from other solutions.

Each of those is stretched to the new bodies, and scaled as the two first guesses are.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from .._base.arrays import Array
from .._base.mixing import Memory
from .._bodies.place import Place
from .._bodies.protocol import BodyGuess
from .._request.binary import Binary, bodies_of, distance_of
from .._spacetime.parts import BodyRecord, Orbit
from .._spacetime.spacetime import Spacetime
from .._spectral.angles import POTENTIALS, orders_by_parity
from .._spectral.gravity import Sources
from .._spectral.grid import STAR_PATCH, BodyGrid, Grid
from .._spectral.patch import resample
from .first_guess import FirstGuess
from .problem import Problem
from .state import State
from .step import Converged

_SKIN = 1.04  # in radii: the edge of the grid that lies just outside a round star


class Origin(NamedTuple):
    """A solved binary to start from. The weights of several add up to 1."""

    binary: Binary
    grid: Grid
    sources: Sources
    orbit: Orbit
    bodies: Sequence[BodyRecord]
    weight: float = 1.0

    @classmethod
    def of(cls, spacetime: Spacetime, weight: float = 1.0) -> Self:
        return cls(spacetime.binary, spacetime.grid, spacetime.sources, spacetime.orbit, spacetime.bodies, weight)

    @classmethod
    def of_run(cls, result: Converged) -> Self:
        records = [step.record() for step in result.fields.bodies]
        return cls(result.problem.binary, result.problem.grid, result.state.sources, result.state.orbit, records)


class Start(NamedTuple):
    """What a solve can take from others."""

    origins: Sequence[Origin] = ()
    memory: Memory | None = None  # which the solve adds to


def cold_start(problem: Problem) -> State:
    state = State(problem.shapes)
    state.separation = problem.guess.separation
    state.accelerations[...] = [body.place.acceleration for body in problem.bodies]
    sources = [
        body.seed(state.of_body[index], state.sources.bodies[index]) for index, body in enumerate(problem.bodies)
    ]
    problem.gravity.add_bodies(sources, state.sources)
    return state


def _landmarks(grid: BodyGrid) -> list[float]:
    """Radii that mean the same in any binary."""
    return [0.0, min(_SKIN * grid.radius, 0.99 * grid.excision_radius), grid.excision_radius, 1.0, STAR_PATCH]


def _copy_harmonics(old: Array, old_grid: Grid, new: Array, new_grid: Grid) -> None:
    """Copy the modes [:, potential, k, l, :] that both grids hold."""
    before, after = (orders_by_parity(grid.m_max, grid.mirrors).tolist() for grid in (old_grid, new_grid))
    degrees = min(old.shape[3], new.shape[3])
    for field, parity in enumerate(POTENTIALS):
        for k, m in enumerate(after[parity]):
            if m in before[parity] and abs(m) <= new_grid.m_max:
                new[:, field, k, :degrees] = old[:, field, before[parity].index(m), :degrees]


def _strengths(new: Place, old: Place) -> Array:
    """[potential, 1, 1, 1]: by how much each source is stronger in the new binary."""
    heavier = new.mass / old.mass * old.companion_psi / new.companion_psi
    lapse = new.companion_lapse / old.companion_lapse
    momentum = lapse * new.faster_than(old) * (old.companion_psi / new.companion_psi) ** 5
    return heavier * np.array([1, lapse, *[momentum] * 4])[:, None, None, None]


def _strengths_at_horizon(new: Place, old: Place) -> Array:
    """Likewise for a hole, whose fields on the horizon depend only on the companion's, whatever its size."""
    psi, lapse = new.companion_psi / old.companion_psi, new.companion_lapse / old.companion_lapse
    return np.array([psi, lapse * psi, *[lapse / psi**2] * 4])[:, None, None, None]


def _carry_body(problem: Problem, index: int, origin: Origin, old_guess: BodyGuess, new: State) -> None:
    body, grid, radii = problem.bodies[index], problem.grid.bodies[index], problem.gravity.patches[index].radii
    old_index = min(index, len(origin.bodies) - 1)
    old_grid, strength = origin.grid.bodies[old_index], _strengths(body.place, old_guess.place)
    if grid.is_hollow:
        strength = _strengths_at_horizon(body.place, old_guess.place) * grid.radius / old_grid.radius
    old_radii = np.interp(radii, _landmarks(grid), _landmarks(old_grid))
    falloff = grid.radius / old_grid.radius * (old_radii / radii) ** 4  # outside the body the sources fall as r^-4
    source = resample(origin.sources.bodies[old_index], old_grid.edges, old_radii, falloff)
    _copy_harmonics(source * strength, origin.grid, new.sources.bodies[index], problem.grid)
    multipoles = (
        origin.sources.multipoles[old_index][None, ..., None]
        * strength
        * old_grid.excision_radius
        / grid.excision_radius
    )
    _copy_harmonics(multipoles, origin.grid, new.sources.multipoles[index][None, ..., None], problem.grid)
    new.accelerations[index] *= origin.orbit.accelerations[old_index] / old_guess.place.acceleration
    body.carry(new.of_body[index], origin.bodies[old_index], old_guess, origin.grid, old_grid)


def _carried(problem: Problem, cold: State, origin: Origin) -> Array:
    new, old_guess = cold.with_vector(cold.vector.copy()), FirstGuess(origin.binary)
    separation = origin.orbit.separation
    if distance_of(origin.binary)[0] == distance_of(problem.binary)[0] and problem.binary.impose_omega is None:
        separation = old_guess.separation  # then both guesses miss their targets alike
        new.separation *= origin.orbit.separation / separation
    old_bodies = old_guess.in_orbit(separation)
    for index in range(len(problem.bodies)):
        _carry_body(problem, index, origin, old_bodies[index], new)
    far = resample(origin.sources.far, origin.grid.far_edges, problem.gravity.far.radii)
    _copy_harmonics(far, origin.grid, new.sources.far, problem.grid)
    return new.vector


def _kinds(binary: Binary) -> list[type]:
    return list(map(type, bodies_of(binary)))


def first_state(problem: Problem, origins: Sequence[Origin]) -> State:
    """The weighted sum of the origins; or two lone bodies, if there is none with bodies of the same kinds."""
    cold = cold_start(problem)
    if not origins or any(_kinds(origin.binary) != _kinds(problem.binary) for origin in origins):
        return cold
    changes = (origin.weight * (_carried(problem, cold, origin) - cold.vector) for origin in origins)
    state = cold.with_vector(sum(changes, cold.vector))  # in this form, what the request fixes stays exact
    for index, body in enumerate(problem.bodies):
        problem.gravity.patches[index].complete_source(state.sources.bodies[index])
        body.admit(state.of_body[index])
    return state
