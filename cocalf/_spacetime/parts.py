"""What a spacetime keeps of the orbit and of each body. Lengths and times are in units of the separation."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._eos.barotrope import VACUUM, Barotrope
from .._spectral.angles import HALF_TURN
from .._spectral.gravity import Sources
from .._spectral.grid import Grid
from .results import Results


class Motion(NamedTuple):
    """The orbit, as a body's patch sees it."""

    separation: float  # in G = c = Msun = 1
    omega: float
    expansion: float  # d ln(separation)/dt
    axis: Array  # where the orbit's axis meets z = 0
    boost: Array = np.zeros(3)

    @property
    def velocity(self) -> Array:
        """That of the patch's centre."""
        x, y, _ = self.axis
        return self.omega * np.array([y, -x, 0]) - self.expansion * self.axis + self.boost


class Orbit(NamedTuple):
    separation: float  # in G = c = Msun = 1
    # Omega^2 times each patch's distance from the axis, which force balance finds. They place the axis in head-on data
    # too, where the Omega of a circular orbit stands in.
    accelerations: Array
    axis_offset: float  # y of the axis, seen from body 1
    boost: Array  # a velocity of both bodies, which cancels the momentum that no place of the axis can

    @property
    def _both(self) -> tuple[float, float]:
        return abs(float(self.accelerations[0])), abs(float(self.accelerations[-1]))

    @property
    def omega(self) -> float:
        return math.sqrt(sum(self._both))

    def axis(self, index: int) -> Array:
        """Where the orbit's axis meets z = 0, in the patch of body 0 or 1."""
        return np.array([self._both[index] / sum(self._both), self.axis_offset * (-1) ** index, 0])

    def motion(self, index: int, omega: float, expansion: float) -> Motion:
        return Motion(self.separation, omega, expansion, self.axis(index), self.boost * HALF_TURN**index)


@dataclass(frozen=True, eq=False)
class StarRecord:
    """All that gives a star's matter in a known metric, on the axes of its patch."""

    eos: Barotrope
    constant: float  # C of the first integral
    residual_force: Array  # g in the h - g.x that the matter follows
    spin_rate: Array  # w
    spin_exponent: float  # A
    potential: Array  # [term]: the coefficients of Phi, of which a corotating star has none
    bound: Array  # [k, l]: the modes of a radius outside which there is no matter
    expansion: float = 0.0  # 0 for a star that moves rigidly. Up to file version 3 it shrank with the separation


@dataclass(frozen=True, eq=False)
class HoleRecord:
    radius: float  # of the horizon
    spin_rate: Array  # w, at which it turns


BodyRecord = StarRecord | HoleRecord


@dataclass(frozen=True, eq=False)
class SolverRecord:
    """All that the solver leaves of a binary, and that its fields are made from."""

    results: Results
    grid: Grid
    sources: Sources
    orbit: Orbit
    bodies: tuple[BodyRecord, ...]  # one for each patch, so one for identical bodies

    @property
    def stars(self) -> list[StarRecord]:
        return [body for body in self.bodies if isinstance(body, StarRecord)]

    @property
    def has_rigid_infall(self) -> bool:
        """Whether its stars keep their size while the separation changes."""
        return any(star.expansion != self.results.radial_velocity for star in self.stars)

    @property
    def second_eos(self) -> Barotrope | None:
        """That of star 2, if it is not that of star 1."""
        return self.stars[1].eos if len(self.stars) == 2 and self.stars[1].eos != self.eos else None

    @property
    def has_fractions(self) -> bool:
        """Y_e is looked up by the density alone, so two kinds of matter have none."""
        return bool(self.eos.table and self.eos.table.has_fractions and not self.second_eos)

    @property
    def eos(self) -> Barotrope:
        """That of the first star."""
        return self.stars[0].eos if self.stars else VACUUM

    @property
    def omega(self) -> float:
        """The one that the bodies were solved with. An imposed Omega is not that of the orbit's accelerations."""
        return self.results.omega * self.orbit.separation

    def motion(self, index: int) -> Motion:
        return self.orbit.motion(index, self.omega, self.results.radial_velocity)
