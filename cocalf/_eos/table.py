"""A tabulated equation of state: the rows that go in, the barotrope that comes out, and the story in between."""

import hashlib
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._units import G_PER_CM3

if TYPE_CHECKING:
    from .._kernels import Array

NUCLEAR = 2.7e14 * G_PER_CM3  # the saturation density, above which there is no crust


def in_cgs(density: float) -> str:
    return f"{density / G_PER_CM3:.4g} g/cm3"


@dataclass
class Reading:
    """How a file was read: its format, what was done to it, and which of that calls for a warning."""

    format: str
    options: dict[str, Any] = field(default_factory=dict)
    rows: int | None = None
    baryon_mass: float | None = None  # in MeV, if it was needed to turn n into rho
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Rows(NamedTuple):
    """Columns in G = c = Msun = 1. The energy density may be missing if the rest-mass density is there."""

    source: str
    places: "Array"  # [row, 2]: the number among the data rows, and the line in the file or 0
    pressure: "Array"
    energy: "Array | None"
    density: "Array | None" = None
    fraction: "Array | None" = None  # of electrons

    def take(self, chosen: Any) -> "Rows":
        return Rows(self.source, *(None if column is None else column[chosen] for column in self[1:]))  # type: ignore[arg-type]

    def place(self, index: int) -> str:
        row, line = map(int, self.places[index])
        return f"data row {row} (line {line})" if line else f"row {row}"

    def fault(self, index: int, cause: str) -> InputError:
        return InputError(f"In {self.place(index)} of {self.source}, {cause}")


@dataclass(frozen=True, eq=False)
class Table:
    """Nodes between which rho is linear in heat = h - 1 and dp = rho dh. Two nodes of one heat are a jump.

    `density` belongs to h = 1 at the surface. Times `density_ratio` it is in the table's own baryon mass.
    """

    heat: "Array"
    density: "Array"
    pressure: "Array"
    sound: "Array"  # dp/de of the original rows, from each node to the next
    joints: "Array"  # heats at which a quadrature should split, falling to 0
    fractions: "Array"  # [2, any]: densities in the table's own baryon mass, and Y_e at them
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
        jumps = (np.diff(self.heat) == 0) & (self.density[1:] > 1.01 * self.density[:-1])
        return np.flatnonzero(jumps & (self.density[1:] > NUCLEAR / 2)).tolist()

    def pieces(self) -> "Array":
        """As fortran/fluid/eos.f90 reads them: vacuum, each stretch of some width, and the last node."""
        wide = np.flatnonzero(np.diff(self.heat) > 0)
        slopes = np.diff(self.density)[wide] / np.diff(self.heat)[wide]
        starts = np.c_[self.heat, self.density, self.pressure][np.r_[wide, -1]]
        return np.vstack([[-1.0, 0, 0, 0], np.c_[starts, np.r_[slopes, slopes[-1]]]])
