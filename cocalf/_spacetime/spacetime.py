"""A solved binary as evaluation, exporters and pictures need it."""

from dataclasses import dataclass
from functools import cached_property, partial

from .._base.arrays import Array
from .._eos.barotrope import Barotrope
from .._request.binary import Binary
from .._spectral.gravity import Sources
from .._spectral.grid import Grid
from .fields import Fields, name_fields
from .parts import Orbit, StarRecord
from .results import Results
from .tables import Tables, tables_of


@dataclass(frozen=True, eq=False)
class Spacetime:
    binary: Binary  # the request that it answers
    results: Results
    grid: Grid
    sources: Sources
    orbit: Orbit
    bodies: tuple[StarRecord, ...]  # one for each patch, so one for identical bodies

    @property
    def eos(self) -> Barotrope:
        """That of the formats which hold one for both stars."""
        return self.bodies[0].eos

    @cached_property
    def tables(self) -> Tables:
        omega = self.orbit.omega if self.results.omega else 0.0
        return tables_of(self.grid, self.sources, self.orbit, self.bodies, omega, self.results.radial_velocity)

    def evaluate(self, points: Array) -> Fields:
        """At finite points [..., 3], which must not change afterwards."""
        return name_fields(self.tables.evaluate(points), partial(self.tables.gauge_rates, points))
