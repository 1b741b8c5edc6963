"""Where the iteration starts: from two isolated stars, or from another solution."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._isolated import family
from .._keh import keh_sphere
from .._kernels import Array, Indices, kernels
from .._request import Binary
from .angles import POTENTIALS, VELOCITY, orders_by_parity
from .flow import flow_terms
from .fluid import Frame, Matter
from .grid import STAR_PATCH, Grid, StarGrid
from .guess import Model, bodies_of, models_of
from .patch import CHI, VECTOR, resample
from .problem import Problem
from .slow_motion import Parts, SlowMotion
from .state import Shapes, State


class Origin(NamedTuple):
    """A solved binary to start from."""

    binary: Binary
    grid: Grid
    state: State


def _by_keh(model: Model) -> Model:
    """The same star, with its profiles from the one-dimensional KEH method."""
    eos = model.sphere.star.eos
    sphere = keh_sphere(eos, float(model.sphere.heat[0]))
    slow_motion = SlowMotion(sphere, family(eos).matter)
    return replace(model, sphere=sphere, slow_motion=slow_motion)


class _Sphere:
    """The isolated star, moving toward -y and turning, in the companion's potential, which is taken as uniform."""

    def __init__(self, problem: Problem, index: int) -> None:
        body = problem.bodies[index]
        self.body = body = replace(body, model=_by_keh(body.model)) if problem.layout.first_guess == "keh" else body
        self.fluid, self.angles = problem.fluids[index], problem.gravity.angles
        self.radii = problem.gravity.patches[index].radii[: self.fluid.interior.grid.inner_intervals]
        self.stretch = body.model.radius / body.radius
        self.scale = body.scale
        spin = body.spin_rate * body.redshift * body.own_rate * body.scale
        self.turning = spin if self.fluid.flow else np.array([0, 0, body.omega])

    def _profile(self, values: Array, intervals: int) -> Array:
        """[interval, 1, node]"""
        return np.interp(self.radii[:intervals, None] * self.stretch, self.body.model.slow_motion.radii, values)

    def _vector(self, motion: Parts, rotation: Array, intervals: int) -> Array:
        n = self.angles.direction[:, None, :, None]
        radial = -self.body.drift * n * n[1]
        across = np.array([0, -self.body.drift, 0]).reshape(3, 1, 1, 1) - radial
        around = np.cross(self.turning, n, axis=0) * self.radii[:intervals, None]
        parts = zip((*motion, rotation), (radial, across, around), strict=True)
        return np.sum([self._profile(values, intervals) * shape for values, shape in parts], axis=0).reshape(3, -1)

    def matter(self) -> Matter:
        body, slow, shape = self.body, self.body.model.slow_motion, self.fluid.interior.shape
        psi, lapse, heat = (
            np.broadcast_to(self._profile(values, shape[0]), shape).ravel()
            for values in (slow.psi, slow.lapse, slow.heat)
        )
        current = self._vector(slow.motion[0], body.model.rotation.twist, shape[0]) * body.momentum / body.drift
        (density, pressure, _), surface = self.fluid.project(heat)
        frame = Frame(self.scale, psi * body.squeeze, lapse * body.redshift, current, current)
        lorentz = kernels.lorentz_factor(frame.psi, heat, current)
        density /= lorentz
        return Matter(frame, body.constant, np.zeros(3), heat, density, pressure, current, lorentz, surface)

    def field_source(self) -> Array:
        """The modes of F's own part, within the excised sphere."""
        nodes = self._vector(self.body.model.slow_motion.motion[1], self.body.model.rotation.source, len(self.radii))
        return self.angles.analyse(VELOCITY, nodes * self.stretch**2)


def cold_start(problem: Problem, shapes: Shapes) -> State:
    state = State(shapes)
    of_matter = []
    for index, (body, fluid) in enumerate(zip(problem.bodies, problem.fluids, strict=True)):
        sphere = _Sphere(problem, index)
        matter = sphere.matter()
        state.accelerations[index] = body.omega * body.speed
        state.constants[index], state.spin_rates[index], state.scale = matter.constant, body.spin_rate, body.scale
        if fluid.flow:
            spin = np.cross(body.spin_rate, fluid.interior.position, axis=0) * matter.frame.psi ** (4 + fluid.spin_exponent)
            state.potentials[index][...] = fluid.flow.fit(matter.density, matter.current - spin)
        else:
            state.currents[index][...] = matter.current
        if state.heats:
            state.heats[index][...] = matter.heat
        of_matter.append(fluid.source(matter, matter.current))
        state.sources.stars[index][: len(sphere.radii), VECTOR:CHI] = sphere.field_source()
    problem.gravity.add_matter(of_matter, state.sources)
    return state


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


def warm_start(problem: Problem, shapes: Shapes, origin: Origin) -> State:
    """The state of another binary, stretched to the new stars and scaled as their first guesses are."""
    new = cold_start(problem, shapes)
    binary, grid, old = origin
    old_bodies = bodies_of(binary, models_of(binary), old.scale)
    for index, (body, star) in enumerate(zip(problem.bodies, problem.grid.stars, strict=True)):
        other = min(index, len(grid.stars) - 1)
        old_body, old_star = old_bodies[other], grid.stars[other]
        stretch, faster = star.radius / old_star.radius, body.momentum / old_body.momentum
        heavier = body.mass / old_body.mass * old_body.squeeze / body.squeeze
        lapse = body.redshift / old_body.redshift
        momentum = lapse * faster * (old_body.squeeze / body.squeeze) ** 5
        strength = heavier * np.array([1, lapse, *[momentum] * 4])[:, None, None, None]
        radii = problem.gravity.patches[index].radii
        old_radii = np.interp(radii, _landmarks(star), _landmarks(old_star))
        falloff = stretch * (old_radii / radii) ** 4  # outside the star the sources fall as r^-4
        source = resample(old.sources.stars[other], old_star.edges, old_radii) * falloff[:, None, None, None]
        _copy_harmonics(source * strength, grid, new.sources.stars[index], problem.grid)
        problem.gravity.patches[index].complete_source(new.sources.stars[index])
        multipoles = old.sources.multipoles[other][None, ..., None] * strength * old_star.hole / star.hole
        _copy_harmonics(multipoles, grid, new.sources.multipoles[index][None, ..., None], problem.grid)
        if (flow := problem.fluids[index].flow) and old_star.degree:
            carried = faster * _carry_flow(old.potentials[other], old_star.degree, grid, flow.terms)
            new.potentials[index][...] = flow.admissible(carried)
        new.accelerations[index] *= old.accelerations[other] / (old_body.omega * old_body.speed)
        new.constants[index] *= old.constants[other] / old_body.constant
    far = resample(old.sources.far, grid.far_edges, problem.gravity.far.radii)
    _copy_harmonics(far, grid, new.sources.far, problem.grid)
    return new
