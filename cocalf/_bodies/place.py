"""A body's place in a binary, by rough formulas that hold for any kind. They seed the iteration and scale its steps."""

import math
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Array

Z = np.array([0.0, 0.0, 1.0])
_SLOWING = 1.35  # of Kepler's Omega, per M/d: the first post-Newtonian order has 11/8
_DRAG = 3.5  # of the surroundings against a body's motion, per m/d: the companion's shift at first order


def circular_omega(mass: float, separation: float) -> float:
    """Near what force balance gives, and finite at any separation."""
    return math.sqrt(mass / separation**3) / (1 + _SLOWING * mass / separation)


def stored_omega(omega: float, pace: float) -> float:
    """The orbit places its axis by the accelerations Omega^2 a. Without rotation, the pace stands in for Omega."""
    return omega if omega > 1e-100 else pace


@dataclass(frozen=True)
class Place:
    """As the body's patch sees it: the companion is at x = +1, and the separation is the unit of length and time."""

    index: int  # 0 or 1; the second patch is the first turned by pi about z
    separation: float  # in G = c = Msun = 1
    lone_radius: float  # isotropic, likewise
    mass: float
    companion_mass: float
    omega: float
    expansion: float  # d ln(separation)/dt

    @property
    def pace(self) -> float:
        """The rate by which changes are judged: that of a circular orbit, whatever Omega is imposed."""
        return circular_omega(self.mass + self.companion_mass, 1.0)

    @property
    def axis_distance(self) -> float:
        return self.companion_mass / (self.mass + self.companion_mass)

    @property
    def acceleration(self) -> float:
        """As the orbit keeps it."""
        return stored_omega(self.omega, self.pace) ** 2 * self.axis_distance

    @property
    def companion_psi(self) -> float:
        """The companion's psi at this body. Coordinate lengths shrink by its square."""
        return 1 + self.companion_mass / 2

    @property
    def companion_lapse(self) -> float:
        return 2 / self.companion_psi - 1

    @property
    def radius(self) -> float:
        return self.lone_radius / (self.separation * self.companion_psi**2)

    @property
    def tide(self) -> float:
        """The companion's tidal force over the body's own gravity, at its surface."""
        return self.companion_mass / self.mass * self.radius**3

    @property
    def speed(self) -> float:
        return math.hypot(self.omega, self.expansion) * self.axis_distance

    @property
    def heading(self) -> Array:
        """The direction in which the body moves."""
        angle = math.atan2(self.expansion, self.omega)
        return -np.array([math.sin(angle), math.cos(angle), 0])

    @property
    def drift(self) -> float:
        """The speed through the surroundings, which the companion drags the other way."""
        return self.speed * (1 + _DRAG * self.mass)

    @property
    def specific_momentum(self) -> float:
        """The scale of h u_i."""
        return self.drift * self.companion_psi**4 / self.companion_lapse

    def faster_than(self, other: "Place") -> float:
        return self.specific_momentum / other.specific_momentum if other.speed else 1.0
