"""The ways to ask for a spin. Each gives a first guess of the spin rate w, and steers w toward what was asked."""

import math
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from ..._base.arrays import Array
from ..._request.bodies import Star
from ..._spectral.angles import HALF_TURN
from ..place import Place, Z
from .model import StarModel

PAPER_SEPARATION = 2.5  # in the paper's unit of length R0, which scales its spin S0
_SLOWEST = 0.1  # of the orbit's pace; the miss of a slower rotation counts against this


class Turning(Protocol):
    """A star in one iteration, on the axes of its patch and in units of the separation."""

    @property
    def place(self) -> Place: ...

    @property
    def separation(self) -> float: ...

    def chi(self) -> tuple[Array, float]:
        """Its value, and roughly its derivative by w."""

    def turning_rate(self) -> tuple[float, float]:
        """The z part of its angular velocity, and roughly its derivative by w."""

    def first_spin_rate(self, separation: float) -> Array:
        """The first guess of w, in the units of another separation."""


class Spin(Protocol):
    is_sought: ClassVar[bool]  # w is an unknown of the iteration

    def lone_rate(self, model: StarModel, companion_psi: float, separation: float) -> Array:
        """The w that gives the star alone this spin, on the global axes and in G = c = Msun = 1."""

    def steer(self, star: Turning, rate: Array, separation: float) -> list[float]:
        """Change w in place, for a next state of this separation. Gives the misses."""


@dataclass(frozen=True)
class ByChi:
    chi: Array
    is_sought: ClassVar[bool] = True

    def lone_rate(self, model: StarModel, companion_psi: float, separation: float) -> Array:
        rate = of_round_star = self.chi * model.mass**2 / model.rotation.angular_momentum
        for _ in range(5):
            rate = of_round_star / model.swelling(rate)
        return rate

    def steer(self, star: Turning, rate: Array, separation: float) -> list[float]:
        chi, slope = star.chi()
        miss = self.chi * HALF_TURN**star.place.index - chi
        rate += miss / slope
        return miss.tolist()


@dataclass(frozen=True)
class ByPeriod:
    period: float
    is_sought: ClassVar[bool] = True

    def lone_rate(self, model: StarModel, companion_psi: float, separation: float) -> Array:
        companion_lapse = 2 / companion_psi - 1
        return Z * 2 * math.pi / (self.period * companion_lapse * model.rotation.angular_velocity)

    def steer(self, star: Turning, rate: Array, separation: float) -> list[float]:
        wanted, (found, slope) = 2 * math.pi * star.separation / self.period, star.turning_rate()
        rate += Z * (wanted - found) / slope
        return [(wanted - found) / max(abs(wanted), _SLOWEST * star.place.pace)]


@dataclass(frozen=True)
class ByRate:
    rate: Array
    is_sought: ClassVar[bool] = False

    def lone_rate(self, model: StarModel, companion_psi: float, separation: float) -> Array:
        return self.rate * companion_psi**model.request.spin_exponent

    def steer(self, star: Turning, rate: Array, separation: float) -> list[float]:
        rate[...] = star.first_spin_rate(separation)
        return []


@dataclass(frozen=True)
class ByPaperSpin:
    """w = 2.5 S0/separation, which is constant in units of the separation. A star without spin has S0 = 0."""

    spin: float
    is_sought: ClassVar[bool] = False

    def lone_rate(self, model: StarModel, companion_psi: float, separation: float) -> Array:
        return Z * PAPER_SEPARATION * self.spin / separation * companion_psi**model.request.spin_exponent

    def steer(self, star: Turning, rate: Array, separation: float) -> list[float]:
        return []


def spin_of(star: Star) -> Spin:
    if star.chi is not None:
        return ByChi(np.array(star.chi))
    if star.spin_period:
        return ByPeriod(star.spin_period)
    return ByRate(np.array(star.spin_rate)) if star.spin_rate else ByPaperSpin(star.spin or 0.0)
