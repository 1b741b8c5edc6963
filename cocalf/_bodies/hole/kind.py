"""A hole as the solver first meets it: alone, and then at the first guess of its orbit."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._base.arrays import Array
from ..._request.bodies import BlackHole
from ..._request.settings import Iteration
from ..._spacetime.results import BodyResults
from ..._spectral.angles import HALF_TURN, MIRROR_Z
from ..._spectral.grid import BodyGrid, BodyShape
from ..._spectral.patch import Patch
from ..place import Place, Z, circular_omega
from ..protocol import BodyGuess, Layout, PointMass
from .body import HoleBody
from .horizon import INSIDE
from .model import HoleModel, PlacedHole

_MUCH_RADIATION = 0.8  # the chi from which a conformally flat hole is worth a warning


class HoleGuess(PlacedHole):
    @property
    def mirrors(self) -> int:
        """Never that in y, which reverses time: the shift points out of a horizon."""
        return 0 if self.chi[:2].any() else MIRROR_Z

    def shape(self, layout: Layout) -> BodyShape:
        flattening = math.hypot(*self.chi[1:]) * (1 + float(self.chi @ self.chi) / 2)
        return BodyShape(self.radius, flattening, room=0, flows=False, inner_edge=INSIDE * self.radius)

    def is_identical(self, other: BodyGuess) -> bool:
        if not isinstance(other, HoleGuess):
            return False
        return replace(self.model.request, chi=None) == replace(other.model.request, chi=None) and bool(
            np.all(self.chi == other.chi)
        )

    def on_grid(self, grid: BodyGrid, patch: Patch, layout: Layout, iteration: Iteration) -> HoleBody:
        return HoleBody(self, patch, grid.inner_intervals)


class LoneHole(HoleModel):
    tidal_bulge, tidal_size = 0.0, (0.0, 0.0)

    @property
    def horizon_spin(self) -> tuple[Array, float]:
        return self.chi, self.alone.adm_mass - 1 if self.chi.any() else 0.0

    def point_mass(self, companion_mass: float, separation: float) -> PointMass:
        """A corotating hole has S = 4 mass^3 Omega."""
        spin: Array = self.chi * self.mass**2
        if self.corotating:
            spin = 4 * self.mass**3 * circular_omega(self.mass + companion_mass, separation) * Z
        return PointMass(self.mass, spin)

    def in_orbit(self, place: Place) -> HoleGuess:
        return HoleGuess(self, place, self.chi * HALF_TURN**place.index)

    def as_solved(self, found: BodyResults) -> "LoneHole":
        return self

    def completed(self, found: BodyResults) -> BodyResults:
        return found

    @property
    def static_request(self) -> BlackHole:
        return self.request

    def request_again(self, found: BodyResults) -> BlackHole:
        return self.request

    def cautions(self, number: int, found: BodyResults) -> Iterator[str]:
        if math.hypot(*self.chi) > _MUCH_RADIATION:
            yield (
                f"Black hole {number} spins so fast that its conformally flat field holds "
                f"{self.alone.adm_mass - 1:.2%} of its mass as spurious radiation. Some of that falls in when evolved, "
                "and lowers the spin."
            )
