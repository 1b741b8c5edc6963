"""The isolated, non-rotating stars of one equation of state, and how to find one among them."""

import bisect
import math
import warnings
from collections.abc import Iterator
from functools import cached_property, lru_cache

from .._base.errors import AboveMaximumMass, CocalfWarning, InputError
from .._eos.barotrope import Barotrope
from .._eos.tables.table import in_cgs
from .mass_curve import Branch, MassCurve
from .scan import COLDEST, HOTTEST, compact_rows, dwarf_rows
from .sphere import Sphere
from .tov import Tov

_MARGIN = 0.5  # in ln(h - 1); a star's branch must be known this far below it
_OVERSHOOT = 0.03  # the most by which a peak of ln M stands above the rows next to it
_STEP = 0.03  # in ln(h - 1), between the stars from which a peak is foreseen
_AT_THE_PEAK = 1e-3  # of the maximum mass; tables of one model differ by as much


class Family:
    """The stars of one equation of state. Each is named by h - 1 at its centre."""

    def __init__(self, eos: Barotrope) -> None:
        self.eos, self._tov = eos, Tov(eos)
        self.sphere = self._tov.sphere

    @cached_property
    def compact(self) -> MassCurve:
        return MassCurve(self._tov, compact_rows(self._tov))

    @cached_property
    def _whole(self) -> MassCurve:
        """With the dwarfs, which take several times as long and are seldom asked for."""
        return MassCurve(self._tov, dwarf_rows(self._tov, self.compact.log_excesses[0]) + self.compact.rows)

    def _curve_at(self, enthalpy_excess: float) -> MassCurve:
        return self.compact if math.log(enthalpy_excess) > self.compact.log_excesses[0] + _MARGIN else self._whole

    def _place(self, enthalpy_excess: float) -> tuple[MassCurve, Branch]:
        curve = self._curve_at(enthalpy_excess)
        return curve, curve.branch_at(math.log(enthalpy_excess))

    @cached_property
    def _stable(self) -> tuple[MassCurve, list[Branch]]:
        """The stable branches of the compact stars; of the dwarfs, if there are no others."""
        if len(self.eos.pieces) == 1 and self.eos.pieces[0].gamma <= 4 / 3:
            raise AboveMaximumMass(f"{self.eos} has no stable stars: they need Gamma above 4/3.")
        curve = self.compact if any(branch.stable for branch in self.compact.branches) else self._whole
        if not (stable := [branch for branch in curve.branches if branch.stable]):
            raise AboveMaximumMass(
                f"{self.eos} has no stable stars. Take matter that is stiffer, or goes on to be denser."
            )
        return curve, stable

    @cached_property
    def _heaviest(self) -> float:
        curve, stable = self._stable
        highest = max(curve.rows[branch.last]["mass"] for branch in stable)
        peaks = [curve.turn(branch.last) for branch in stable if curve.rows[branch.last]["mass"] > highest - _OVERSHOOT]
        return max(peaks, key=lambda log_excess: self._tov.logarithms(log_excess)["mass"])

    @cached_property
    def maximum(self) -> Sphere:
        return self.sphere(self._heaviest)

    @property
    def reaches_maximum(self) -> bool:
        """False if a table ends while the mass still rises. `maximum` is then only the heaviest star within it."""
        return self._heaviest < self.compact.log_excesses[-1]

    @cached_property
    def _shortfall(self) -> float:
        """The share of the maximum mass that lies beyond the end of a table, from a parabola through its last stars."""
        if self.reaches_maximum:
            return 0.0
        far, near, last = (self._tov.logarithms(self._heaviest - steps * _STEP)["mass"] for steps in (2, 1, 0))
        slope, bend = (3 * last - 4 * near + far) / 2, last - 2 * near + far
        return slope**2 / (-2 * bend) if bend < 0 else math.inf

    @property
    def shows_maximum(self) -> bool:
        """Also if a table was cut at the centre of its heaviest star, as nearly as its rows allow."""
        return self._shortfall < _AT_THE_PEAK

    def end_at_maximum(self) -> str:
        return (
            f"The table ends at {in_cgs(self.maximum.central_density * self.eos.density_ratio)}, in the centre of its "
            f"heaviest star. Beyond that the mass would rise by about {self._shortfall:.0e} of itself."
        )

    def find(self, quantity: str, value: float) -> Sphere:
        """The star with this central density, or the stable one with this mass, rest mass or compactness.

        Of twins that is the less dense, and it is a dwarf only if no compact star is so light.
        """
        if quantity == "central_density":
            enthalpy_excess = self.eos.enthalpy_excess(value)
            if not COLDEST < enthalpy_excess < HOTTEST:
                raise InputError(
                    f"The central density {value:g} gives h - 1 = {enthalpy_excess:.3g}, outside {COLDEST:g} to "
                    f"{HOTTEST:g}. A density in cgs needs its suffix, as in 1e15g/cm3."
                )
            return self.sphere(math.log(enthalpy_excess))
        log_excess = next(self._compact_stars(quantity, value), None)
        return self.sphere(self._light_star(quantity, value) if log_excess is None else log_excess)

    def _compact_stars(self, quantity: str, value: float) -> Iterator[float]:
        curve, stable = self._stable
        found = (curve.find(branch, quantity, value) for branch in stable)
        return (log_excess for log_excess in found if log_excess is not None)

    def _light_star(self, quantity: str, value: float) -> float:
        curve, stable = self._stable
        if all(math.log(value) > curve.rows[branch.first][quantity] for branch in stable):
            raise self._too_heavy(quantity, value)
        for branch in reversed(self._whole.branches):
            if branch.stable and (log_excess := self._whole.find(branch, quantity, value)) is not None:
                return log_excess
        if math.log(value) < self._whole.rows[0][quantity]:
            raise InputError(f"A {self._describe(quantity, value)} is too small for a star of {self.eos}.")
        raise AboveMaximumMass(
            f"No stable star of {self.eos} has a {self._describe(quantity, value)}. "
            "For an unstable one, give its central density."
        )

    def _describe(self, quantity: str, value: float) -> str:
        return f"{quantity.replace('_', ' ')} of {value * baryon_ratio(self.eos, quantity):.6g}"

    def _too_heavy(self, quantity: str, value: float) -> AboveMaximumMass:
        limit = self._describe(quantity, getattr(self.maximum, quantity))
        return AboveMaximumMass(
            f"A star with a {self._describe(quantity, value)} is above the maximum mass of {self.eos}, "
            f"{self.maximum.mass:.6g}{f', which has a {limit}' * (quantity != 'mass')}. "
            "Choose a lighter star or a stiffer equation of state."
        )

    def require_within(self, central_density: float) -> None:
        """Refuse a density beyond the end of the matter. Only a table has one, so only its family ever does."""

    def twin(self, quantity: str, value: float) -> str | None:
        """A warning, if a second stable star has this size."""
        if quantity == "central_density" or len(self._stable[1]) == 1:
            return None
        if len(twins := list(self._compact_stars(quantity, value))) < 2:
            return None
        density = float(self.eos.state(math.exp(twins[1]))[0]) * self.eos.density_ratio
        return (
            f"{self.eos} has twin stars with a {self._describe(quantity, value)}, and this is the less dense one. "
            f"For the other, give a central density of {in_cgs(density)}."
        )

    def is_stable(self, enthalpy_excess: float) -> bool:
        if len(self.eos.pieces) == 1 and self.eos.pieces[0].gamma <= 4 / 3:
            return False
        return self._place(enthalpy_excess)[1].stable

    def on_one_branch(self, enthalpy_excess: float, other: float) -> bool:
        curve = self._curve_at(min(enthalpy_excess, other))
        return curve.branch_at(math.log(enthalpy_excess)) == curve.branch_at(math.log(other))

    def counterpart(self, enthalpy_excess: float, rest_mass: float) -> Sphere | None:
        """The star of this rest mass on the branch that has this central enthalpy, if the branch reaches so far."""
        curve, branch = self._place(enthalpy_excess)
        log_excess = curve.find(branch, "rest_mass", rest_mass)
        return None if log_excess is None else self.sphere(log_excess)

    def nearest_on_branch(self, enthalpy_excess: float, rest_mass: float) -> Sphere:
        """The counterpart, or else the star at that end of the branch which comes nearest to it."""
        if found := self.counterpart(enthalpy_excess, rest_mass):
            return found
        curve, branch = self._place(enthalpy_excess)
        row = min(branch.first, branch.last, key=lambda row: abs(curve.rows[row]["rest_mass"] - math.log(rest_mass)))
        return self.sphere(curve.turn(row))

    def ends_with_table(self, enthalpy_excess: float) -> bool:
        """Whether the branch that has this central enthalpy is cut off by the end of a table."""
        curve, branch = self._place(enthalpy_excess)
        return bool(self.eos.table) and curve.is_end(branch.last)

    def maximum_within(self, share: float, enthalpy_excess: float, mass: float) -> float | None:
        """The maximum mass of the stable branch with this centre, if the mass is above this share of it."""
        curve, branch = self._place(enthalpy_excess)
        # The row's bound on that maximum spares most stars the search for it.
        if (
            not branch.stable
            or curve.is_end(branch.last)
            or mass < 0.999 * share * math.exp(curve.rows[branch.last]["mass"])
        ):
            return None
        maximum = self.sphere(curve.turn(branch.last)).mass
        return maximum if mass > share * maximum else None

    def acausal(self, speed: float) -> str:
        return f"{self.eos} is acausal in this star: its speed of sound reaches {speed:.2f} c."

    def warn_if_acausal(self, central_enthalpy_excess: float) -> None:
        if (speed := self.eos.fastest_sound(central_enthalpy_excess)) > 1:
            warnings.warn(self.acausal(speed), CocalfWarning, stacklevel=3)


class TableFamily(Family):
    """A table ends somewhere, perhaps before its heaviest star, and its density may jump."""

    def __init__(self, eos: Barotrope) -> None:
        super().__init__(eos)
        assert eos.table
        self.table = eos.table

    def _beyond(self, what: str) -> AboveMaximumMass:
        return AboveMaximumMass(
            f"{what} is beyond the table {self.eos}, which ends at "
            f"{in_cgs(self.table.density[-1] * self.table.density_ratio)} and is never extrapolated. "
            "Choose a lighter star, or a table that reaches higher densities."
        )

    def _too_heavy(self, quantity: str, value: float) -> AboveMaximumMass:
        if self.reaches_maximum:
            return super()._too_heavy(quantity, value)
        return self._beyond(f"A star with a {self._describe(quantity, value)}")

    def require_within(self, central_density: float) -> None:
        if central_density > self.table.density[-1] * (1 + 1e-9):
            raise self._beyond(f"A central density of {in_cgs(central_density * self.table.density_ratio)}")

    def _refuse_gap(self, central_density: float) -> None:
        densities, enthalpy_excesses = (
            [0.0, *self.table.density.tolist(), math.inf],
            [0.0, *self.table.enthalpy_excess.tolist(), math.inf],
        )
        above = bisect.bisect_left(densities, central_density)
        low, high = densities[above - 1 : above + 1]
        if enthalpy_excesses[above - 1] == enthalpy_excesses[above] and low * (1 + 1e-9) < central_density < high * (
            1 - 1e-9
        ):
            ends = (in_cgs(end * self.table.density_ratio) for end in (low, high))
            raise InputError(f"The density of {self.eos} jumps from {' to '.join(ends)}. Choose one outside that gap.")

    def find(self, quantity: str, value: float) -> Sphere:
        if quantity == "central_density":
            self.require_within(value)
            self._refuse_gap(value)
        return super().find(quantity, value)


@lru_cache(maxsize=64)
def family(eos: Barotrope) -> Family:
    """The family of an equation of state. It is remembered, since sequences ask for it again and again."""
    return TableFamily(eos) if eos.table else Family(eos)


@lru_cache(maxsize=64)
def find_sphere(eos: Barotrope, quantity: str, value: float) -> Sphere:
    return family(eos).find(quantity, value)


def baryon_ratio(eos: Barotrope, quantity: str) -> float:
    """A user's value of this quantity of a star, over the solver's."""
    return eos.density_ratio if quantity in ("rest_mass", "central_density") else 1.0
