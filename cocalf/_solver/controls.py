"""The few numbers that steer a binary toward its request: the orbit, its axis, a boost and the separation.

Each takes one step in every iteration, and the mixing treats it like the rest of the state. So a target needs no loop
of its own. A step's size comes from a rough model; its zero is exact.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._bodies.place import stored_omega
from .._bodies.protocol import BodyStep, Ends
from .._request.binary import any_hole, any_spin, bodies_of, distance_of, stars_of
from .._request.bodies import Star
from .._request.options import PN
from .._spacetime.parts import Motion
from .._spectral.angles import HALF_TURN
from .first_guess import target_omega
from .problem import Problem
from .state import State

_HARDLY_MOVES = 5e-3  # a body's distance from the axis, over the separation
_POINTLIKE = 1e-2  # a star's radius, over that of the other star
_BESIDE_HORIZONS = 0.3  # the weight of the orbit's residuals, which magnify every error of a horizon's fields
_KOMAR_STEP = 0.3  # of Omega^2, per miss of the Komar mass over the binding energy
_AT_REST = 0.2  # of the speed on a circular orbit


def _limited(step: float, limit: float) -> float:
    """Only against a wild start: a step that saturates would hide its slope from the mixing."""
    return min(max(step, -limit), limit)


def separation_ratio(ends: Sequence[Ends]) -> float:
    """The paper's d_s/r_s, from each body's ends in units of the separation, or from those of one of two alike."""
    toward, away = (sum(radii) / len(ends) for radii in zip(*ends, strict=True))
    return (1 - toward + away) / ((toward + away) / 2)


class OrbitMisses(NamedTuple):
    residuals: list[float]  # scaled
    drift: float  # |P|/M, which is a target


class Controls:
    def __init__(self, problem: Problem) -> None:
        self.binary, self.places = problem.binary, [body.place for body in problem.bodies]
        self._guess = problem.guess
        self._holds_density = [isinstance(body, Star) and bool(body.central_density) for body in bodies_of(self.binary)]
        # A spinning star answers strongly to a change of its speed, so its orbit moves in smaller steps.
        stars = [body for body, grid in zip(problem.bodies, problem.grid.bodies, strict=True) if not grid.is_hollow]
        self._softening = 1 + max((math.hypot(*star.spin_rate) / (2 * star.place.pace) for star in stars), default=0)
        least_radius = _POINTLIKE * max((star.place.radius for star in stars), default=0)
        self._feels_force = [own.axis_distance >= _HARDLY_MOVES and own.radius >= least_radius for own in self.places]
        # The paper's condition holds for each spinning star, whatever momentum that leaves.
        is_papers = self.binary.balance == "centre" and self.binary.impose_omega is None
        self._balances_each_star = is_papers and any_spin(self.binary) and len(stars) == sum(self._feels_force) == 2

    def move_orbit(self, motion: Motion, steps: list[BodyStep], virial: float, new: State) -> OrbitMisses:
        """Set Omega, the axis and the boost of the new state, given M_Komar - M_ADM."""
        place, momenta = self.places[0], [step.momentum() for step in steps]
        drift = (momenta[0] + momenta[-1] * HALF_TURN) / (place.mass + place.companion_mass)
        if self._balances_each_star:
            drift[1] = 0
        to_axis, to_boost = self._moves_to_rest(motion, drift)
        if self.binary.impose_omega is not None:
            residuals = self._impose(motion, to_axis.real, new)
        elif self.binary.eccentricity is not None:
            residuals = self._meet_inspiral(motion, steps, momenta, to_axis.real, new)
        elif stars_of(self.binary):
            residuals = self._balance(steps, to_axis.real, new)
        else:
            residuals = self._meet_komar(steps, to_axis.real, virial, new)
        new.axis_offset[...] += _limited(to_axis.imag, 0.1) / 2
        new.boost[...] += to_boost / 2
        residuals += [to_axis.imag, *(to_boost / place.pace).tolist()]
        weight = _BESIDE_HORIZONS if any_hole(self.binary) else 1.0
        return OrbitMisses([residual * weight for residual in residuals], float(np.linalg.norm(drift)))

    def _moves_to_rest(self, motion: Motion, drift: Array) -> tuple[complex, Array]:
        """The move of the axis, as x + i y, and the change of the boost that cancel the drift P/M.

        In the plane the axis does it alone, by P/(M (expansion + i Omega)). For bodies almost at rest that would take
        it far away, so it is drawn to their centre of mass and the boost does the rest. Along z only the boost can.
        """
        place, rate = self.places[0], complex(motion.expansion, motion.omega)
        unboosted = complex(*(drift - motion.boost)[:2])
        pull = max((_AT_REST * place.pace) ** 2 - abs(rate) ** 2, 0)
        to_centre = place.axis_distance - complex(*motion.axis[:2])
        to_axis = (rate.conjugate() * unboosted + pull * to_centre) / (abs(rate) ** 2 + pull)
        to_boost = pull * (rate * to_centre - unboosted) / (abs(rate) ** 2 + pull) - complex(*motion.boost[:2])
        return to_axis, np.array([to_boost.real, to_boost.imag, -drift[2]])

    def _balance(self, steps: list[BodyStep], to_axis: float, new: State) -> list[float]:
        """Change each Omega^2 a as the force left on that body calls for.

        Solving for Omega on frozen fields would fail: frame dragging inside a spinning star cancels the derivative.
        The force on a body that hardly moves is lost in round-off, and so is that on a neutron star beside a white
        dwarf. That the momentum vanishes is the same condition, and serves a hole too. Where the equilibrium is not
        exact the two differ a little, so two stars meet that one, and balance their relative acceleration.
        """
        forces = [
            step.imbalance(in_the_mean=self.binary.balance == "mean") if feels_force else None
            for step, feels_force in zip(steps, self._feels_force, strict=True)
        ]
        sideways = [(-1) ** place.index * to_axis / (2 * place.axis_distance) for place in self.places]
        residuals = [move if force is None else force for force, move in zip(forces, sideways, strict=True)]
        if len(forces) == 2 and None not in forces and not self._balances_each_star:
            relative = sum(force * place.axis_distance for force, place in zip(residuals, self.places, strict=True))
            residuals = [relative + move for move in sideways]
        for place, residual in zip(self.places, residuals, strict=True):
            new.accelerations[place.index] += _limited(residual / self._softening, 0.5) * place.acceleration
        return residuals

    def _meet_komar(self, steps: list[BodyStep], to_axis: float, virial: float, new: State) -> list[float]:
        """For two holes: M_Komar - M_ADM is what the two have alone, and the momentum vanishes."""
        place, miss = self.places[0], virial - steps[0].komar_excess() - steps[-1].komar_excess()
        binding = place.mass * place.companion_mass * (1 + 5 * (place.mass + place.companion_mass))
        return self._turn_faster(-_KOMAR_STEP * miss / binding, to_axis, new)

    def _meet_inspiral(
        self, motion: Motion, steps: list[BodyStep], momenta: list[Array], to_axis: float, new: State
    ) -> list[float]:
        """With a hole: the orbit has the angular momentum of a circular inspiral, and the momentum vanishes.

        An eccentricity lowers L and Omega by one factor.
        A star that is held by its density has another mass than its first guess, and L/(m1 m2) depends on M Omega.
        """
        separation, lone = motion.separation, np.array([body.mass for body in self._guess.bodies])
        heavier = np.where(self._holds_density, [steps[0].mass(), steps[-1].mass()] / lone, 1)
        slowing, circular = self._guess.slowing, self._guess.circular_inspiral(separation)
        omega = motion.omega / (slowing * separation) * (heavier @ lone) / lone.sum()
        wanted = slowing * circular.angular_momentum(omega) * heavier.prod() / separation**2
        x, y, _ = motion.axis
        first, second = momenta[0], momenta[-1]  # each on the axes of its own patch
        orbital = y * (first[0] - second[0]) - x * first[1] - (1 - x) * second[1]
        return self._turn_faster(1 - orbital / wanted, to_axis, new)

    def _turn_faster(self, faster: float, to_axis: float, new: State) -> list[float]:
        """Raise Omega^2 by this share, and move the axis along x."""
        for index, own in enumerate(self.places):
            change = _limited(faster, 0.5) + (-1) ** index * _limited(to_axis, 0.1) / (2 * own.axis_distance)
            new.accelerations[index] += change * own.acceleration
        return [faster, to_axis]

    def _impose(self, motion: Motion, to_axis: float, new: State) -> list[float]:
        omega, first = stored_omega(motion.omega, self.places[0].pace), motion.axis[0] + _limited(to_axis, 0.1) / 2
        new.accelerations[...] = omega**2 * np.array([first, 1 - first])[: len(self.places)]
        return [to_axis]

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
