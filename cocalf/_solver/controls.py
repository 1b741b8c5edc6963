"""The few numbers that steer a binary toward its request: the orbit, the axis, the separation and the spin rates.

Each takes one step in every sweep, and the mixing treats it like the rest of the state. So a target needs no loop of
its own. A step's size comes from a rough model; its zero is exact.
"""

import math

import numpy as np

from .._request.binary import PN
from .._stars.family import family
from . import integrals
from .angles import HALF_TURN
from .fluid import LostMatter, Matter
from .guess import Z, stored_omega, target_omega
from .problem import Problem
from .state import State
from .surface import axes

_HARDLY_MOVES = 5e-3  # a star's distance from the axis, over the separation
_AT_REST = 0.02  # of the speed on a circular orbit


def _limited(step: float, limit: float) -> float:
    """Only against a wild start: a step that saturates would hide its slope from the mixing."""
    return min(max(step, -limit), limit)


class Controls:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.binary = problem, problem.binary
        # A spinning star answers strongly to a change of its speed, so its orbit moves in smaller steps.
        self._softening = 1 + max(math.hypot(*body.spin_rate) / (2 * body.pace) for body in problem.bodies)

    def advance(self, old: State, matters: list[Matter], new: State) -> tuple[list[float], list[float]]:
        """Set the controls of the new state. Gives the scaled residuals of the orbit, and the misses of the targets."""
        move_orbit = self._balance if self.binary.impose_omega is None else self._impose
        orbit = move_orbit(old, matters, new)
        misses = self._move_separation(old, matters, new)
        for index, matter in enumerate(matters):
            misses += self._move_spin(index, old, matter, new)
        return orbit + self._move_axis_in_y(old, matters, new), misses

    def _balance(self, old: State, matters: list[Matter], new: State) -> list[float]:
        """Change each Omega^2 a as the force left on that star calls for.

        Solving for Omega on frozen fields would fail: frame dragging inside a spinning star cancels the derivative.
        """
        residuals = [self._imbalance(index, old, matters) for index in range(len(matters))]
        for index, body in enumerate(self.problem.bodies):
            new.accelerations[index] += _limited(residuals[index] / self._softening, 0.5) * body.acceleration
        return residuals

    def _imbalance(self, index: int, old: State, matters: list[Matter]) -> float:
        """The relative change of a star's Omega^2 a that is called for, damped.

        The force on a star that hardly moves is lost in round-off. That the momentum vanishes is the same condition.
        """
        body, fluid, matter = self.problem.bodies[index], self.problem.fluids[index], matters[index]
        if body.axis_distance < _HARDLY_MOVES:
            return (-1) ** index * self._axis_miss(old, matters).real / (2 * body.axis_distance)
        force = matter.tilt[0]
        if self.binary.balance == "mean" and old.spin_rates[index].any():
            force -= fluid.balancing_tilt(matter)
        return force / (3 * (1 + fluid.target.central_heat) * body.acceleration)

    def _axis_miss(self, old: State, matters: list[Matter]) -> complex:
        """x + i y of the move of the axis that makes the momentum vanish: P/(M (expansion + i Omega)).

        For stars almost at rest any axis does that, so it is drawn to their centre of mass.
        """
        first, second = (integrals.momentum(self.problem.fluids[index].interior, matters[index]) for index in (0, -1))
        body = self.problem.bodies[0]
        velocity = complex(*(first + second * HALF_TURN)[:2]) / (body.mass + body.companion_mass)
        rate = complex(self.problem.expansion(old), self.problem.omega(old))
        pull = max((_AT_REST * body.pace) ** 2 - abs(rate) ** 2, 0)
        to_centre = body.axis_distance - complex(*old.axis(0)[:2])
        return (rate.conjugate() * velocity + pull * to_centre) / (abs(rate) ** 2 + pull)

    def _impose(self, old: State, matters: list[Matter], new: State) -> list[float]:
        miss = self._axis_miss(old, matters)
        omega = stored_omega(self.problem.omega(old), self.problem.bodies[0].pace)
        first = old.orbit.axis_distances[0] + _limited(miss.real, 0.1) / 2
        new.accelerations[...] = omega**2 * np.array([first, 1 - first])[: len(matters)]
        return [miss.real]

    def _move_axis_in_y(self, old: State, matters: list[Matter], new: State) -> list[float]:
        if self.binary.impose_omega is None and not self.binary.radial_velocity:
            return []
        step = self._axis_miss(old, matters).imag
        new.axis_offset[...] += _limited(step, 0.1) / 2
        return [step]

    def _mass(self, index: int, state: State, matter: Matter) -> float:
        """That of the isolated star of the same rest mass, on the same branch."""
        fluid = self.problem.fluids[index]
        if fluid.target.rest_mass:
            return self.problem.bodies[index].model.mass
        rest_mass = integrals.rest_mass(fluid.interior, matter) * state.scale
        if not 0 < rest_mass < math.inf:
            raise LostMatter
        # The end of the branch serves for now; the measurement refuses a result that stays beyond it.
        return family(self.binary.eos).nearest_on_branch(fluid.target.central_heat, rest_mass).star.mass

    def _move_separation(self, old: State, matters: list[Matter], new: State) -> list[float]:
        name, value = self.binary._distance()
        if name == "separation" or self.binary.impose_omega == PN:  # the first guess is exact
            return []
        if name == "separation_ratio":
            pairs = zip(self.problem.fluids, matters, strict=True)
            miss = value / integrals.separation_ratio([axes(fluid, matter) for fluid, matter in pairs]) - 1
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
            miss = wanted - integrals.angular_velocity(interior, matter, self.problem.omega(old))[2]
            new.spin_rates[index] += Z * miss / (rotation.angular_velocity * body.redshift * body.own_rate * body.scale)
            return [float(miss) / max(abs(wanted), 0.1 * body.pace)]
        if star.spin_rate:
            new.spin_rates[index] = body.spin_rate * new.scale / body.scale
        return []
