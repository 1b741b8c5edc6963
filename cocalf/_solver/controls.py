"""The few numbers that steer a binary toward its request: the orbit, the axis, the separation and the spin rates.

Each takes one step in every sweep, and the mixing treats it like the rest of the state. So a target needs no loop of
its own. A step's size comes from a rough model; its zero is exact.
"""

import math

import numpy as np

from .._errors import NoEquilibrium
from .._kernels import Array
from .._request.binary import PN
from .._stars.family import family
from . import integrals
from .angles import HALF_TURN
from .fluid import LostMatter, Matter
from .guess import Z, imposed_omega, radial_velocity, target_omega
from .problem import Problem
from .state import State


def _limited(step: float, limit: float) -> float:
    """Only against a wild start: a step that saturates would hide its slope from the mixing."""
    return min(max(step, -limit), limit)


class Controls:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.binary = problem, problem.binary
        # A spinning star answers strongly to a change of its speed, so its orbit moves in smaller steps.
        self._softening = 1 + max(math.hypot(*body.spin_rate) / (2 * body.omega) for body in problem.bodies)

    def expansion(self, state: State) -> float:
        """d ln(separation)/dt in the grid's units, which is the radial velocity."""
        return radial_velocity(self.binary, self.problem.models, state.scale)

    def advance(self, old: State, matters: list[Matter], new: State) -> tuple[list[float], list[float]]:
        """Set the controls of the new state. Gives the scaled residuals of the orbit, and the misses of the targets."""
        orbit = self._impose(old, matters, new) if self.binary.impose_omega else self._balance(old, matters, new)
        misses = self._move_separation(old, matters, new)
        for index, matter in enumerate(matters):
            misses += self._move_spin(index, old, matter, new)
        return orbit + self._move_axis_in_y(old, matters, new), misses

    def _balance(self, old: State, matters: list[Matter], new: State) -> list[float]:
        """Change each Omega^2 a as the force left on that star calls for.

        Solving for Omega on frozen fields would fail: frame dragging inside a spinning star cancels the derivative.
        """
        residuals = []
        for index, (body, fluid, matter) in enumerate(
            zip(self.problem.bodies, self.problem.fluids, matters, strict=True)
        ):
            force = matter.tilt[0]
            if self.binary.balance == "mean" and old.spin_rates[index].any():
                force -= fluid.balancing_tilt(matter)
            residuals.append(force / (3 * (1 + fluid.target.central_heat) * body.omega * body.speed))
            new.accelerations[index] += _limited(residuals[-1] / self._softening, 0.5) * body.omega * body.speed
        return residuals

    def _drift(self, matters: list[Matter]) -> Array:
        """P/(M Omega) on the global axes: how far the axis is from where the momentum vanishes."""
        first, second = (integrals.momentum(self.problem.fluids[index].interior, matters[index]) for index in (0, -1))
        body = self.problem.bodies[0]
        return (first + second * HALF_TURN) / ((body.mass + body.companion_mass) * body.omega)

    def _impose(self, old: State, matters: list[Matter], new: State) -> list[float]:
        step = float(self._drift(matters)[1])
        omega = (imposed_omega(self.binary, self.problem.models, old.scale) or 0) * old.scale
        first = old.orbit.axis_distances[0] + _limited(step, 0.1) / 2
        new.accelerations[...] = omega**2 * np.array([first, 1 - first])[: len(matters)]
        return [step, old.orbit.omega / omega - 1]

    def _move_axis_in_y(self, old: State, matters: list[Matter], new: State) -> list[float]:
        if not (self.binary.impose_omega or self.binary.radial_velocity):
            return []
        step = -float(self._drift(matters)[0])
        new.axis_offset[...] += _limited(step, 0.1) / 2
        return [step]

    def _mass(self, index: int, state: State, matter: Matter) -> float:
        """That of the isolated star of the same rest mass."""
        fluid = self.problem.fluids[index]
        if fluid.target.rest_mass:
            return self.problem.bodies[index].model.mass
        rest_mass = integrals.rest_mass(fluid.interior, matter) * state.scale
        if not 0 < rest_mass < math.inf:
            raise LostMatter
        try:
            return family(self.binary.eos).find("rest_mass", rest_mass).star.mass
        except NoEquilibrium:  # for now; the measurement refuses a result that stays so heavy
            return family(self.binary.eos).maximum.star.mass

    def _move_separation(self, old: State, matters: list[Matter], new: State) -> list[float]:
        name, value = self.binary._distance()
        if name == "separation" or self.binary.impose_omega == PN:  # the first guess is exact
            return []
        if name == "separation_ratio":
            pairs = zip(self.problem.fluids, matters, strict=True)
            miss = (
                value / integrals.separation_ratio([integrals.axes(one.interior, matter) for one, matter in pairs]) - 1
            )
        else:
            mass = sum(self._mass(index, old, matters[index]) for index in (0, -1)) if name == "m_omega" else 1.0
            miss = old.orbit.omega / (old.scale * (target_omega(self.binary, mass) or 0)) - 1
        growth = 1 + _limited(miss, 0.1) / 2
        new.scale *= growth
        new.accelerations[...] /= growth  # as Kepler's law has it
        return [miss]

    def _move_spin(self, index: int, old: State, matter: Matter, new: State) -> list[float]:
        body, interior = self.problem.bodies[index], self.problem.fluids[index].interior
        star, rotation = body.model.request, body.model.rotation
        if star.chi is not None:
            square = self._mass(index, old, matter) ** 2
            miss = np.array(star.chi) * HALF_TURN**index - integrals.spin(interior, matter) * old.scale**2 / square
            slope = rotation.angular_momentum * body.own_rate * (1 + 3 * body.flattening()) / square
            new.spin_rates[index] += miss / slope
            return [float(part) for part in miss]
        if star.spin_period:
            wanted = 2 * math.pi * old.scale / star.spin_period
            miss = wanted - integrals.angular_velocity(interior, matter, old.orbit.omega)[2]
            new.spin_rates[index] += Z * miss / (rotation.angular_velocity * body.redshift * body.own_rate * body.scale)
            return [float(miss) / max(abs(wanted), 0.1 * body.omega)]
        if star.spin_rate:
            new.spin_rates[index] = body.spin_rate * new.scale / body.scale
        return []
