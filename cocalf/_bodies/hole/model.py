"""A hole alone, and in its orbit on the axes of its patch."""

import math
from dataclasses import dataclass

import numpy as np

from ..._base.arrays import Array
from ..._request.bodies import BlackHole, christodoulou_mass
from ..place import Place
from .alone import LoneSolution, lone_solution

_SHRINKING = 1.1  # of the horizon's coordinate radius, per m/d of the companion


@dataclass(frozen=True)
class HoleModel:
    """In G = c = Msun = 1, and on the global axes."""

    request: BlackHole
    corotating: bool

    @property
    def chi(self) -> Array:
        return np.array(self.request.chi or (0, 0, 0), float)

    @property
    def mass(self) -> float:
        return christodoulou_mass(self.request)

    @property
    def alone(self) -> LoneSolution:
        return lone_solution(round(math.hypot(*self.chi), 12))

    @property
    def radius(self) -> float:
        return self.mass * self.alone.radius


@dataclass(frozen=True)
class PlacedHole:
    """The separation is the unit of length and time."""

    model: HoleModel
    place: Place
    chi: Array

    @property
    def radius(self) -> float:
        return self.model.radius / (self.place.separation * (1 + _SHRINKING * self.place.companion_mass))

    @property
    def spin_rate(self) -> Array:
        """w, at which the horizon turns in the inertial frame."""
        if self.model.corotating:
            return np.array([0, 0, self.place.omega])
        alone = self.model.alone
        return (
            self.chi
            * (alone.turning_rate / alone.chi if alone.chi else 0)
            * self.place.companion_lapse
            / self.place.mass
        )
