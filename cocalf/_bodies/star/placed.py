"""The first guess of a star in its orbit, on the axes of its patch and in units of the separation."""

import math
from dataclasses import dataclass

from ..._base.arrays import Array
from ..place import Place, Z
from .model import StarModel
from .spin import Spin


@dataclass(frozen=True)
class PlacedStar:
    model: StarModel
    place: Place
    spin: Spin
    spin_rate: Array

    @property
    def constant(self) -> float:
        """C in the first integral."""
        place = self.place
        alone = self.model.spinning.matter.constant if self.model.spinning else self.model.sphere.surface_lapse
        return alone * (place.companion_lapse - place.drift * place.specific_momentum / 2)

    @property
    def own_rate(self) -> float:
        """The spin rate w that gives the star alone the same spin, in G = c = Msun = 1, per unit of the w here."""
        return float(self.place.companion_psi**self.model.request.spin_exponent / self.place.separation)

    def flattening(self, *, spinning: bool = True, orbiting: float = 0.0) -> float:
        """That of the star's spin, plus the given multiple of the orbit's rotation."""
        place, spin = self.place, self.spin_rate * self.own_rate * self.model.rotation.angular_velocity * spinning
        orbit = Z * orbiting * place.omega / (place.separation * place.companion_lapse)
        return self.model.flattening(math.hypot(*(spin + orbit)))
