"""The few numbers that steer a binary toward its request: the orbit, its axis and the separation.

Each takes one step in every iteration, and the mixing treats it like the rest of the state. So a target needs no loop
of its own. A step's size comes from a rough model; its zero is exact.
"""

import math
from collections.abc import Sequence

import numpy as np

from .._bodies.place import stored_omega
from .._bodies.protocol import BodyStep, Ends, Motion
from .._request.binary import any_hole, distance_of, is_in_force_balance, stars_of
from .._request.options import PN
from .._spectral.angles import HALF_TURN
from .first_guess import target_omega
from .problem import Problem
from .state import State

_HARDLY_MOVES = 5e-3  # a body's distance from the axis, over the separation
_POINTLIKE = 1e-2  # a star's radius, over that of the other star
_BESIDE_HORIZONS = 0.3  # the weight of the orbit's residuals, which magnify every error of a horizon's fields
_KOMAR_STEP = 0.3  # of Omega^2, per miss of the Komar mass over the binding energy
_AT_REST = 0.02  # of the speed on a circular orbit


def _limited(step: float, limit: float) -> float:
    """Only against a wild start: a step that saturates would hide its slope from the mixing."""
    return min(max(step, -limit), limit)


def separation_ratio(ends: Sequence[Ends]) -> float:
    """The paper's d_s/r_s, from each body's ends in units of the separation, or from those of one of two alike."""
    toward, away = (sum(radii) / len(ends) for radii in zip(*ends, strict=True))
    return (1 - toward + away) / ((toward + away) / 2)


class Controls:
    def __init__(self, problem: Problem) -> None:
        self.binary, self.places = problem.binary, [body.place for body in problem.bodies]
        # A spinning star answers strongly to a change of its speed, so its orbit moves in smaller steps.
        stars = [body for body, grid in zip(problem.bodies, problem.grid.bodies, strict=True) if not grid.is_hollow]
        self._softening = 1 + max((math.hypot(*star.spin_rate) / (2 * star.place.pace) for star in stars), default=0)
        self._least_radius = _POINTLIKE * max((star.place.radius for star in stars), default=0)

    def move_orbit(self, motion: Motion, steps: list[BodyStep], virial: float, new: State) -> list[float]:
        """Set Omega and the axis of the new state, given M_Komar - M_ADM. Gives their scaled residuals."""
        if self.binary.impose_omega is not None:
            residuals = self._impose(motion, steps, new)
        elif stars_of(self.binary):
            residuals = self._balance(motion, steps, new)
        else:
            residuals = self._meet_komar(motion, steps, virial, new)
        if any_hole(self.binary) or not is_in_force_balance(self.binary):  # a hole has momentum along x
            residuals.append(self._axis_miss(motion, steps).imag)
            new.axis_offset[...] += _limited(residuals[-1], 0.1) / 2
        return [residual * _BESIDE_HORIZONS for residual in residuals] if any_hole(self.binary) else residuals

    def _balance(self, motion: Motion, steps: list[BodyStep], new: State) -> list[float]:
        """Change each Omega^2 a as the force left on that body calls for.

        Solving for Omega on frozen fields would fail: frame dragging inside a spinning star cancels the derivative.
        The force on a body that hardly moves is lost in round-off, and so is that on a neutron star beside a white
        dwarf. That the momentum vanishes is the same condition, and serves a hole too.
        """
        residuals = []
        for index, (place, step) in enumerate(zip(self.places, steps, strict=True)):
            feels_force = place.axis_distance >= _HARDLY_MOVES and place.radius >= self._least_radius
            imbalance = step.imbalance(in_the_mean=self.binary.balance == "mean") if feels_force else None
            if imbalance is None:
                imbalance = (-1) ** index * self._axis_miss(motion, steps).real / (2 * place.axis_distance)
            residuals.append(imbalance)
            new.accelerations[index] += _limited(residuals[-1] / self._softening, 0.5) * place.acceleration
        return residuals

    def _meet_komar(self, motion: Motion, steps: list[BodyStep], virial: float, new: State) -> list[float]:
        """For two holes: M_Komar - M_ADM is what the two have alone, and the momentum vanishes."""
        place, miss = self.places[0], virial - steps[0].komar_excess() - steps[-1].komar_excess()
        binding = place.mass * place.companion_mass * (1 + 5 * (place.mass + place.companion_mass))
        faster, sideways = -_KOMAR_STEP * miss / binding, self._axis_miss(motion, steps).real
        for index, own in enumerate(self.places):
            change = _limited(faster, 0.5) + (-1) ** index * _limited(sideways, 0.1) / (2 * own.axis_distance)
            new.accelerations[index] += change * own.acceleration
        return [faster, sideways]

    def _axis_miss(self, motion: Motion, steps: list[BodyStep]) -> complex:
        """x + i y of the move of the axis that makes the momentum vanish: P/(M (expansion + i Omega)).

        For bodies almost at rest any axis does that, so it is drawn to their centre of mass.
        """
        place, momentum = self.places[0], steps[0].momentum() + steps[-1].momentum() * HALF_TURN
        velocity = complex(*momentum[:2]) / (place.mass + place.companion_mass)
        rate = complex(motion.expansion, motion.omega)
        pull = max((_AT_REST * place.pace) ** 2 - abs(rate) ** 2, 0)
        to_centre = place.axis_distance - complex(*motion.axis[:2])
        return (rate.conjugate() * velocity + pull * to_centre) / (abs(rate) ** 2 + pull)

    def _impose(self, motion: Motion, steps: list[BodyStep], new: State) -> list[float]:
        miss = self._axis_miss(motion, steps).real
        omega, first = stored_omega(motion.omega, self.places[0].pace), motion.axis[0] + _limited(miss, 0.1) / 2
        new.accelerations[...] = omega**2 * np.array([first, 1 - first])[: len(steps)]
        return [miss]

    def move_separation(self, old: State, steps: list[BodyStep], new: State) -> list[float]:
        """Set that of the new state. Gives the miss of the target that stands for it, if there is one."""
        name, value = distance_of(self.binary)
        if name == "separation" or self.binary.impose_omega == PN:  # the first guess is exact
            return []
        if name == "separation_ratio":
            miss = value / separation_ratio([step.ends for step in steps]) - 1
        else:
            mass = steps[0].mass() + steps[-1].mass() if name == "m_omega" else 1.0
            miss = old.orbit.omega / (old.separation * (target_omega(self.binary, mass) or 0)) - 1
        growth = 1 + _limited(miss, 0.1) / 2
        new.separation *= growth
        new.accelerations[...] /= growth  # as Kepler's law has it
        return [miss]
