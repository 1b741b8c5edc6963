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
    refined: bool = True  # the fields are solved once more round each star, and trimmed; else they are the solver's

    @cached_property
    def tables(self) -> Tables:
        from .sections import sections_of
        from .shells.fit import shells_of
        from .trimming import Trimming

        with kernel_threads(None):
            if self.refined:
                sections = sections_of(self, shells_of(self), Trimming.for_degree(self.grid.l_max))
            else:
                sections = sections_of(self, [None] * len(self.bodies), Trimming(0.0))
        return Tables(sections, has_fractions=self.has_fractions)

    def evaluate(self, points: Array) -> Fields:
        """At finite points [..., 3], which must not change afterwards."""
        return name_fields(self.tables.evaluate(points), partial(self.tables.gauge_rates, points))
