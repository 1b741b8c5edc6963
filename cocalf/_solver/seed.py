"""Where the iteration starts without a neighbour: from two isolated stars."""

from dataclasses import replace

import numpy as np

from .._kernels import Array, kernels
from .._stars.family import family
from .._stars.keh import keh_sphere
from .angles import VELOCITY
from .fluid import Frame, Matter
from .guess import Model
from .patch import CHI, VECTOR
from .problem import Problem
from .slow_motion import Parts, SlowMotion
from .state import Shapes, State


def _by_keh(model: Model) -> Model:
    """The same star, with its profiles from the one-dimensional KEH method."""
    eos = model.sphere.star.eos
    sphere = keh_sphere(eos, float(model.sphere.heat[0]))
    slow_motion = SlowMotion(sphere, family(eos).matter)
    return replace(model, sphere=sphere, slow_motion=slow_motion)


class _Sphere:
    """The isolated star, moving and turning, in the companion's potential, which is taken as uniform."""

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
        velocity = self.body.heading.reshape(3, 1, 1, 1) * self.body.drift
        radial = n * np.sum(n * velocity, axis=0)
        across = velocity - radial
        around = np.cross(self.turning, n, axis=0) * self.radii[:intervals, None]
        parts = zip((*motion, rotation), (radial, across, around), strict=True)
        return np.sum([self._profile(values, intervals) * shape for values, shape in parts], axis=0).reshape(3, -1)

    def matter(self) -> Matter:
        body, slow, shape = self.body, self.body.model.slow_motion, self.fluid.interior.shape
        psi, lapse, heat = (
            np.broadcast_to(self._profile(values, shape[0]), shape).ravel()
            for values in (slow.psi, slow.lapse, slow.heat)
        )
        current = self._vector(slow.motion[0], body.model.rotation.twist, shape[0]) * body.squeeze**4 / body.redshift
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
        state.accelerations[index] = body.acceleration
        state.constants[index], state.spin_rates[index], state.scale = matter.constant, body.spin_rate, body.scale
        if fluid.flow:
            spin = np.cross(body.spin_rate, fluid.interior.position, axis=0) * matter.frame.psi ** (
                4 + fluid.spin_exponent
            )
            state.potentials[index][...] = fluid.flow.fit(matter.density, matter.current - spin)
        else:
            state.currents[index][...] = matter.current
        if state.heats:
            state.heats[index][...] = matter.heat
        of_matter.append(fluid.source(matter, matter.current))
        state.sources.stars[index][: len(sphere.radii), VECTOR:CHI] = sphere.field_source()
    problem.gravity.add_matter(of_matter, state.sources)
    return state
