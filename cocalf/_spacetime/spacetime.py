"""A solved binary as evaluation, exporters and pictures need it."""

from dataclasses import dataclass
from functools import cached_property, partial

from .._base.arrays import Array
from .._base.threads import kernel_threads
from .._request.binary import Binary
from .fields import Fields, name_fields
from .parts import SolverRecord
from .tables import Tables


@dataclass(frozen=True, eq=False)
class Spacetime(SolverRecord):
    binary: Binary  # the request that it answers
    refined: bool = True  # whether the fields are solved once more round each star, when they are first asked for

    @cached_property
    def tables(self) -> Tables:
        from .sections import sections_of
        from .shells.fit import shells_of

        with kernel_threads(None):
            sections = sections_of(self, shells_of(self) if self.refined else [None] * len(self.bodies))
        return Tables(sections, has_fractions=self.has_fractions)

    def evaluate(self, points: Array) -> Fields:
        """At finite points [..., 3], which must not change afterwards."""
        return name_fields(self.tables.evaluate(points), partial(self.tables.gauge_rates, points))
