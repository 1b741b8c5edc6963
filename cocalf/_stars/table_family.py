"""The isolated stars of a table, which may end before the heaviest one, or have two stable branches."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._eos.barotrope import EquationOfState
from .._eos.table import in_cgs
from .._errors import InputError, NoEquilibrium
from .._kernels import Array
from .._roots import find_maximum
from .family import Family
from .sphere import Sphere

_STEP, _DEPTH = 0.1, 6.0  # of the scan, in ln(h - 1)
_PAST_JUMP = (0.0, 0.004, 0.015, 0.04)  # the mass has a cusp at a phase transition, and may turn soon after it
_SCAN_TOLERANCE = 1e-7
_OVERSHOOT = 0.02  # the most by which a peak of ln M stands above the scan
_COLUMNS = {"mass": 1, "rest_mass": 2, "compactness": 3}


class TableFamily(Family):
    def __init__(self, eos: EquationOfState) -> None:
        super().__init__(eos)
        assert eos._table
        self.nodes = eos._table
        self._end = math.log(self.nodes.heat[-1])
        self._peaks: dict[int, float] = {}

    @cached_property
    def curve(self) -> Array:
        """Rows of ln of (h - 1, M, M0, M/R, R), thinnest first. They stop where stars swell toward the dwarfs."""
        top = min(self._end, 1.5)
        cusps = np.log(self.nodes.heat[self.nodes.transitions])[:8, None] + _PAST_JUMP
        places = np.r_[top - 1e-3, np.arange(top, top - _DEPTH, -_STEP), cusps[cusps < top]]
        rows: list[Array] = []
        for log_heat in np.unique(places)[::-1]:
            _, radius, mass, rest_mass = self._profile(log_heat, _SCAN_TOLERANCE)[-1, :4]
            rows.append(np.r_[log_heat, np.log([mass, rest_mass, mass / radius, radius])])
            if len(rows) > 3 and rows[-1][4] > rows[0][4] + math.log(6):
                break
        return np.array(rows[::-1])

    @cached_property
    def branches(self) -> list[tuple[int, int]]:
        """The first and last row of each stable stretch. Stability returns only where the radius is falling."""
        turns = np.diff(np.r_[0, np.diff(self.curve[:, 1]) > 0, 0])
        found: list[tuple[int, int]] = []
        for first, last in zip(np.flatnonzero(turns > 0).tolist(), np.flatnonzero(turns < 0).tolist(), strict=True):
            if found and self.curve[first + 1, 4] > self.curve[first - 1, 4]:
                break
            found.append((first, last))
        if not found:
            raise NoEquilibrium(f"{self.eos} has no stable stars. Take a table that reaches higher densities.")
        return found

    def _peak(self, last: int) -> float:
        """The centre of the heaviest star of the branch that ends at this row."""
        if last == len(self.curve) - 1:
            return float(self.curve[last, 0])
        if last not in self._peaks:
            below, at, above = self.curve[last - 1 : last + 2, 0].tolist()
            found = find_maximum(lambda x: self._measure("mass", x), below, above, 1e-6)
            self._peaks[last] = max(found, at, key=lambda x: self._measure("mass", x))
        return self._peaks[last]

    @cached_property
    def _highest_row(self) -> float:
        return max(self.curve[last, 1] for _, last in self.branches)

    @cached_property
    def _heaviest(self) -> float:
        peaks = [self._peak(last) for _, last in self.branches if self.curve[last, 1] > self._highest_row - _OVERSHOOT]
        return max(peaks, key=lambda x: self._measure("mass", x))

    @property
    def reaches_maximum(self) -> bool:
        return self.branches[-1][1] < len(self.curve) - 1 or self._heaviest < self.curve[-1, 0]

    def _beyond(self, what: str) -> NoEquilibrium:
        return NoEquilibrium(
            f"{what} is beyond the table {self.eos}, which ends at "
            f"{in_cgs(self.nodes.density[-1] * self.nodes.density_ratio)} and is never extrapolated. "
            "Choose a lighter star, or a table that reaches higher densities."
        )

    def require_within(self, central_density: float) -> None:
        if central_density > self.nodes.density[-1] * (1 + 1e-9):
            raise self._beyond(f"A central density of {in_cgs(central_density * self.nodes.density_ratio)}")

    def find(self, quantity: str, value: float) -> Sphere:
        """The star with this central density, or the thinnest stable one with this mass, rest mass or compactness."""
        if quantity == "central_density":
            self.require_within(value)
            above = int(np.searchsorted(self.nodes.density, value))
            ends = np.r_[0, self.nodes.density, math.inf][above : above + 2]
            skipped = above == 0 or (
                above < len(self.nodes.heat) and not np.ptp(self.nodes.heat[above - 1 : above + 1])
            )
            if skipped and ends[0] * (1 + 1e-9) < value < ends[1] * (1 - 1e-9):
                low, high = map(in_cgs, ends * self.nodes.density_ratio)
                raise InputError(f"The density of {self.eos} jumps from {low} to {high}. Choose one outside that gap.")
        return super().find(quantity, value)

    def _brackets(self, quantity: str, target: float) -> Iterator[tuple[float, float]]:
        """One on each stable branch that has such a star."""
        log_heats, values = self.curve[:, 0], self.curve[:, _COLUMNS[quantity]]
        for first, last in self.branches:
            if target > values[last] + 5 * _OVERSHOOT:
                continue
            row = first + int(np.searchsorted(values[first:last], target - 1e-4))
            while row < last and self._measure(quantity, log_heats[row]) < target:
                row += 1
            high = log_heats[row] if row < last else self._peak(last)
            if row == last and self._measure(quantity, high) < target:
                continue
            if row > first:
                yield log_heats[row - 1], high
            elif first == 0:
                yield self._bracket_below(quantity, target, high, 3 * _STEP)

    def _bracket(self, quantity: str, target: float) -> tuple[float, float]:
        if bracket := next(self._brackets(quantity, target), None):
            return bracket
        if target < math.log(getattr(self.maximum.star, quantity)):
            raise NoEquilibrium(f"No stable star of {self.eos} has a {self._describe(quantity, target)}.")
        if self.reaches_maximum:
            raise self._too_heavy(quantity, target)
        raise self._beyond(f"A star with a {self._describe(quantity, target)}")

    def twin(self, quantity: str, value: float) -> str | None:
        if quantity == "central_density" or len(self.branches) == 1:
            return None
        brackets = list(self._brackets(quantity, math.log(value)))
        if len(brackets) < 2:
            return None
        density = self.matter.state(math.exp(sum(brackets[1]) / 2))[0] * self.nodes.density_ratio
        return (
            f"{self.eos} has twin stars with a {self._describe(quantity, math.log(value))}, and this is the thinner. "
            f"For the other, give a central density near {in_cgs(float(density))}."
        )

    def is_stable(self, sphere: Sphere) -> bool:
        log_heat = math.log(sphere.heat[0])
        rising = self._measure("mass", log_heat - 1e-4) < math.log(sphere.star.mass)
        return rising and log_heat <= self._peak(self.branches[-1][1]) + 1e-4

    def is_heavier_than(self, share: float, mass: float) -> bool:
        near = mass > 0.999 * share * math.exp(self._highest_row)
        return near and self.reaches_maximum and mass > share * self.maximum.star.mass
