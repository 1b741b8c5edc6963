"""The mass of isolated stars against their central enthalpy, cut into branches where it turns.

White dwarfs, neutron stars and a third family are stable branches, with unstable ones between them. Several may hold a
star of one mass, so a mass names a star only together with its branch. The mass rises on some unstable branches too.
"""

import itertools
import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._base.roots import NoRoot, find_maximum, find_root
from .stability import has_unstable_modes
from .tov import FINE, QUANTITIES, Tov

Row = dict[str, float]  # `log_excess`, and the logarithms of the `QUANTITIES`
_ROW_ERROR = 1e-4  # more than that of any logarithm in a row
_NUDGE = 1e-4  # in `log_excess`, to tell whether the mass rises
_ROUGH, _NEAR = 1e-7, 1e-5  # the tolerance of a rough star, and by how much it may misplace a root
_MET = 1e-10  # the miss of a logarithm that is as small as an exact star's own error


class Branch(NamedTuple):
    """The rows from one turn of the mass to the next."""

    first: int
    last: int
    rising: bool
    stable: bool


class MassCurve:
    """Rough rows, thinnest first, show the way. A turn is placed exactly only once a star is sought next to it."""

    def __init__(self, tov: Tov, rows: list[Row]) -> None:
        self.tov, self.rows = tov, rows
        self.log_excesses = [row["log_excess"] for row in rows]
        self._columns = {name: np.array([row[name] for row in rows]) for name in QUANTITIES}
        self._turns: dict[int, float] = {}

    @cached_property
    def branches(self) -> list[Branch]:
        rises = np.diff(self._columns["mass"]) > 0
        turns = [0, *(np.flatnonzero(rises[1:] != rises[:-1]) + 1).tolist(), len(rises)]
        return [
            Branch(first, last, bool(rises[first]), bool(rises[first]) and self._is_stable(first, last))
            for first, last in itertools.pairwise(turns)
        ]

    def _is_stable(self, first: int, last: int) -> bool:
        """Of a rising branch. A mode changes its stability only where the mass turns, so the middle speaks for all."""
        middle = (first + last - 1) // 2
        return not has_unstable_modes(*(self.tov.layers(at, _ROUGH) for at in self.log_excesses[middle : middle + 2]))

    def _log(self, quantity: str, log_excess: float) -> float:
        return self.tov.logarithms(log_excess)[quantity]

    def is_end(self, row: int) -> bool:
        return row in (0, len(self.rows) - 1)

    def turn(self, row: int) -> float:
        """The centre of the star at which the branches that share this row meet."""
        if self.is_end(row):
            return self.log_excesses[row]
        if row not in self._turns:
            sign = 1 if self.rows[row]["mass"] > self.rows[row - 1]["mass"] else -1

            def height(log_excess: float) -> float:
                return sign * self._log("mass", log_excess)

            below, at, above = self.log_excesses[row - 1 : row + 2]
            self._turns[row] = max(find_maximum(height, below, above, 1e-6), at, key=height)  # `at` may be a cusp
        return self._turns[row]

    def branch_at(self, log_excess: float) -> Branch:
        """The branch of the star with this centre. The outermost two go on beyond the rows."""
        above = int(np.clip(np.searchsorted(self.log_excesses, log_excess), 1, len(self.rows) - 1))
        near = [branch for branch in self.branches if branch.first <= above <= branch.last + 1]
        if len(near) == 1:
            return near[0]
        rising = self._log("mass", log_excess) > self._log("mass", log_excess - _NUDGE)
        near = [branch for branch in near if branch.rising == rising]
        if len({branch.stable for branch in near}) > 1:  # the whole fall from one to the other is between two rows
            unstable = has_unstable_modes(*(self.tov.layers(at, FINE) for at in (log_excess - _NUDGE, log_excess)))
            near = [branch for branch in near if branch.stable != unstable]

        def distance(branch: Branch) -> float:
            return max(self.log_excesses[branch.first] - log_excess, log_excess - self.log_excesses[branch.last])

        return min(near, key=distance)

    def find(self, branch: Branch, quantity: str, value: float) -> float | None:
        """The centre of the branch's star with this mass, rest mass or compactness, if it has one."""
        sign, target = 1 if branch.rising else -1, math.log(value)

        def excess(log_excess: float) -> float:
            return sign * (self._log(quantity, log_excess) - target)

        rows = np.arange(branch.first + 1, branch.last)  # those that surely lie between its two turns
        rough = sign * (self._columns[quantity][rows] - target)
        low = int(rows[rough < -_ROW_ERROR].max(initial=branch.first))
        high = int(rows[rough > _ROW_ERROR].min(initial=branch.last))
        ends = []
        for row, side in ((low, -1), (high, 1)):
            end = self.log_excesses[row]
            # An end row may lie past the turn. Both masses turn there too, so a root within it is still on the branch.
            is_in_doubt = side * sign * (self._columns[quantity][row] - target) <= _ROW_ERROR
            is_at_turn = row in (branch.first, branch.last)
            if is_at_turn and (quantity == "compactness" or (is_in_doubt and side * excess(end) < 0)):
                end = self.turn(row)
                if side * excess(end) < 0:
                    return None
            ends.append(end)
        low_end, high_end = self._narrowed(quantity, target, ends, excess)
        between = find_root(excess, low_end, high_end, math.inf)  # its first step, which is enough from close ends
        return between if abs(excess(between)) < _MET else find_root(excess, low_end, high_end, 1e-11)

    def _narrowed(
        self, quantity: str, target: float, ends: list[float], excess: Callable[[float], float]
    ) -> list[float]:
        """Ends that lie close round the root, from rough stars, each of which costs a fifth of an exact one."""
        try:
            rough = find_root(
                lambda at: self.tov.logarithms(at, _ROUGH)[quantity] - target, ends[0], ends[1], _NEAR / 10
            )
        except NoRoot:
            return ends
        near = [max(rough - _NEAR, ends[0]), min(rough + _NEAR, ends[1])]
        return near if excess(near[0]) * excess(near[1]) < 0 else ends
