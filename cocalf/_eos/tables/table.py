"""A tabulated equation of state: the rows that go in, the barotrope that comes out, and the story in between."""

import hashlib
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.units import G_PER_CM3

NUCLEAR = 2.7e14 * G_PER_CM3  # the saturation density, above which there is no crust
HBAR_C = 197.3269804  # MeV fm
ROUNDING = 1e-6  # the relative noise that the digits of a table may have
CHECK_UNITS = "Check the order and the units of the columns."
_FEWEST_ROWS = 4
_WORDS = {"pressure": "pressure", "energy": "energy density", "density": "baryon density"}


def in_cgs(density: float) -> str:
    return f"{density / G_PER_CM3:.4g} g/cm3"


def core_probes(density: Array) -> Array:
    """Densities at which most of a star's mass lies: about the nuclear one, unless the table ends before."""
    return min(NUCLEAR, density[-1] / 3) * np.linspace(0.7, 3, 9)


def in_core(energy: Array) -> np.ndarray:
    """Which rows lie in the bulk of stable stars; in a coarse table, the two nearest at least."""
    nuclear = min(NUCLEAR, energy[-1] / 3)
    first = min(int(np.searchsorted(energy, nuclear / 2)), len(energy) - 2)
    return (energy >= energy[first]) & (energy <= max(10 * nuclear, energy[first + 1]))


def allowed_miss(density: Array) -> Array:
    """The share of rho by which the polygon may miss the curve: 1e-5 in the core, and more where there is less mass."""
    return np.clip(1e-5 * (min(NUCLEAR, density[-1] / 10) / np.maximum(density, 1e-99)) ** 0.25, 1e-5, 2e-3)


def is_baryon_mass(mass: float) -> bool:
    """Whether it can be one in MeV."""
    return 900 < mass < 980


def numbered(count: int) -> Array:
    """The places of rows that stand in no lines."""
    return np.c_[np.arange(count) + 1, np.zeros(count)]


def first_of(faults: np.ndarray) -> int | None:
    return int(np.argmax(faults)) if faults.any() else None


@dataclass
class Reading:
    """How a file was read: its format, what was done to it, and which of that calls for a warning."""

    format: str
    options: dict[str, Any] = field(default_factory=dict)
    rows: int | None = None
    baryon_mass: float | None = None  # in MeV, if it was needed to turn n into rho
    lorene_mass: float | None = None  # the first row's e/n in MeV, if that can be a baryon's mass
    temperature: float | None = None  # in MeV, if the table has one
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Rows(NamedTuple):
    """Columns in G = c = Msun = 1. The energy density may be missing if the rest-mass density is there."""

    source: str
    places: Array  # [row, 2]: the number among the data rows, and the line in the file or 0
    pressure: Array
    energy: Array | None
    density: Array | None = None
    fraction: Array | None = None  # of electrons
    sound: Array | None = None  # dp/de as the table states it, which may be anything, or NaN

    @property
    def columns(self) -> dict[str, Array]:
        """p and the densities that the table has, by the words for them."""
        return {words: getattr(self, name) for name, words in _WORDS.items() if getattr(self, name) is not None}

    def take(self, chosen: Any) -> "Rows":
        return Rows(self.source, *(None if column is None else column[chosen] for column in self[1:]))  # type: ignore[arg-type]

    def place(self, index: int) -> str:
        row, line = map(int, self.places[index])
        return f"data row {row} (line {line})" if line else f"row {row}"

    def fault(self, index: int, cause: str) -> InputError:
        return InputError(f"In {self.place(index)} of {self.source}, {cause}")

    def require_enough(self, where: str = "") -> None:
        if (count := len(self.pressure)) < _FEWEST_ROWS:
            raise InputError(
                f"{self.source} has {count} distinct rows of matter{where}, and a table needs {_FEWEST_ROWS}."
            )

    def require_rising(self) -> None:
        """Refuse densities that are not positive, or fall."""
        densities = list(self.columns.items())[1:]
        for words, column in densities:
            if (index := first_of(~(column > 1e-60))) is not None:
                raise self.fault(index, f"the {words} is not positive. Mend or delete the row.")
        falls = [
            (index + 1, words, column[index + 1] / column[index])
            for words, column in densities
            if (index := first_of(column[1:] < column[:-1] * (1 - ROUNDING))) is not None
        ]
        if falls:
            index, words, ratio = min(falls)
            raise self.fault(
                index, f"the {words} falls to {ratio:.6g} of that in the row before. It has to rise: mend the table."
            )


@dataclass(frozen=True, eq=False)
class Table:
    """Nodes between which rho is linear in h and dp = rho dh. Two nodes of one enthalpy are a jump.

    `density` belongs to h = 1 at the surface. Times `density_ratio` it is in the table's own baryon mass.
    """

    enthalpy_excess: Array
    density: Array
    pressure: Array
    sound: Array  # dp/de of the original rows, from each node to the next
    joints: Array  # enthalpies at which a quadrature should split, falling to 0
    fractions: Array  # [2, any]: densities in the table's own baryon mass, and Y_e at them
    density_ratio: float

    @cached_property
    def digest(self) -> str:
        content = hashlib.sha256()
        for part in fields(self):
            content.update(np.ascontiguousarray(getattr(self, part.name), "<f8").tobytes())
        return content.hexdigest()

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self.digest == other.digest

    @property
    def has_fractions(self) -> bool:
        return bool(self.fractions.size)

    @property
    def transitions(self) -> list[int]:
        """The nodes in the core after which the density jumps by more than 1%."""
        jumps = (np.diff(self.enthalpy_excess) == 0) & (self.density[1:] > 1.01 * self.density[:-1])
        return np.flatnonzero(jumps & (self.density[1:] > NUCLEAR / 2)).tolist()

    def pieces(self) -> Array:
        """As fortran/fluid/eos.f90 reads them: vacuum, each stretch of some width, and the last node."""
        wide = np.flatnonzero(np.diff(self.enthalpy_excess) > 0)
        slopes = np.diff(self.density)[wide] / np.diff(self.enthalpy_excess)[wide]
        starts = np.c_[self.enthalpy_excess, self.density, self.pressure][np.r_[wide, -1]]
        return np.vstack([[-1.0, 0, 0, 0], np.c_[starts, np.r_[slopes, slopes[-1]]]])
