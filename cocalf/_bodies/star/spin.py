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
_SLOWEST = 0.01  # the miss of a slow star's chi counts against this and ten times chi, so that its period is met too


class Turning(Protocol):
    """A star in one iteration, on the axes of its patch and in units of the separation."""

    @property
    def place(self) -> Place: ...

    @property
    def model(self) -> StarModel: ...

    def mass(self) -> float:
        """In G = c = Msun = 1, like S below."""

    def angular_momentum(self) -> tuple[Array, float]:
        """S, and roughly its derivative by w."""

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
        (spin, slope), square = star.angular_momentum(), star.mass() ** 2
        miss = self.chi * HALF_TURN**star.place.index - spin / square
        rate += miss * square / slope
        return miss.tolist()


@dataclass(frozen=True)
class ByPeriod:
    """The star gets the S that it has alone at that period."""

    sense: float  # -1 against the orbit
    is_sought: ClassVar[bool] = True

    def lone_rate(self, model: StarModel, companion_psi: float, separation: float) -> Array:
        return Z * self.sense * model.of_period.spin_rate

    def steer(self, star: Turning, rate: Array, separation: float) -> list[float]:
        (spin, slope), alone = star.angular_momentum(), star.model.of_period
        miss = self.sense * alone.spin - float(spin[2])
        rate += Z * miss / slope
        return [miss / (alone.mass**2 * min(_SLOWEST + 10 * alone.spin / alone.mass**2, 1))]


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
        return ByPeriod(math.copysign(1, star.spin_period))
    return ByRate(np.array(star.spin_rate)) if star.spin_rate else ByPaperSpin(star.spin or 0.0)
