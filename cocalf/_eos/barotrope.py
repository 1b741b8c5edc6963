"""Cold matter as a chain of polytropes, or as a table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array
from .._base.errors import InputError
from .._base.kernels import kernels
from .tables.table import Reading, Table

_BEYOND_ANY_STAR = 1e6  # p/rho


class Piece(NamedTuple):
    """p = kappa rho^gamma from this density upward, where h - 1 has this value."""

    density: float
    enthalpy_excess: float
    kappa: float
    gamma: float

    @property
    def index_n(self) -> float:
        return 1 / (self.gamma - 1)

    def enthalpy_excess_at(self, density: float) -> float:
        """h - 1, from dh = dp/rho."""
        rise = math.pow(density, self.gamma - 1) - math.pow(self.density, self.gamma - 1)
        return self.enthalpy_excess + (self.index_n + 1) * self.kappa * rise


def chain(densities: Sequence[float], gammas: Sequence[float], kappa: float) -> tuple[Piece, ...]:
    """Polytropes that meet with continuous p and h at the given densities; kappa is that of the outermost."""
    pieces = [Piece(0.0, 0.0, kappa, gammas[0])]
    for density, gamma in zip(densities, gammas[1:], strict=True):
        below = pieces[-1]
        pieces.append(
            Piece(density, below.enthalpy_excess_at(density), below.kappa * density ** (below.gamma - gamma), gamma)
        )
    return tuple(pieces)


def is_sensible(pieces: Sequence[Piece]) -> bool:
    """Whether the numbers of a chain from a file stay within reach of the kernels."""
    return bool(pieces) and all(1e-200 < piece.kappa < 1e200 and 0 <= piece.enthalpy_excess < 1e3 for piece in pieces)


def are_usable(gammas: Sequence[float]) -> bool:
    """No Gamma may be 1. The outermost must give stars a surface, and the innermost an enthalpy without bound."""
    return gammas[0] > 1.2 and gammas[-1] >= 1.01 and all(0 < one <= 20 and abs(one - 1) > 1e-6 for one in gammas)


@dataclass(frozen=True, repr=False)
class Barotrope:
    """What the solver asks of an equation of state. Its variable is h - 1, which is smooth at the surface."""

    name: str
    crust: str | None
    has_units: bool  # false for a polytrope with K = 1, whose scale is free
    pieces: tuple[Piece, ...]  # none for a table
    table: Table | None = None
    reading: Reading | None = field(default=None, compare=False)  # of a file or of arrays

    def __str__(self) -> str:
        return f"{self.name} ({self.crust} crust)" if self.crust else self.name

    @property
    def density_ratio(self) -> float:
        """A user's rest-mass densities and rest masses over the solver's, which have h = 1 at the surface."""
        return self.table.density_ratio if self.table else 1.0

    @property
    def baryon_convention(self) -> str | None:
        """What a table's rest masses are counted in."""
        if not self.table:
            return None
        if self.reading and self.reading.baryon_mass:
            return f"a baryon mass of {self.reading.baryon_mass:.7g} MeV"
        return "the baryon mass that has h = 1 at the surface" if self.density_ratio == 1 else "the table's baryon mass"

    @cached_property
    def kernel_pieces(self) -> Array:
        """The pieces as fortran/fluid/eos.f90 reads them; a piece's offset is its h - 1 continued to q = p/rho = 0."""
        if self.table:
            return self.table.pieces()
        rows = []
        for piece in self.pieces:
            offset = piece.enthalpy_excess - (piece.index_n + 1) * piece.kappa * piece.density ** (piece.gamma - 1)
            rows.append((piece.enthalpy_excess, offset, piece.kappa, piece.index_n))
        return np.array(rows)

    @cached_property
    def joints(self) -> Array:
        """The enthalpies at which rho is not smooth, falling to the surface."""
        return self.table.joints if self.table else np.array([piece.enthalpy_excess for piece in reversed(self.pieces)])

    def enthalpy_excess(self, density: float) -> float:
        if self.table:
            return float(np.interp(density, self.table.density, self.table.enthalpy_excess))
        # COCAL's outermost piece may start above 0. Below that surface, h - 1 is negative.
        piece = next((piece for piece in reversed(self.pieces) if piece.density <= density), self.pieces[0])
        try:
            return piece.enthalpy_excess_at(density)
        except OverflowError:
            raise InputError(f"The density {density:g} is far beyond that of any star.") from None

    def state(self, enthalpy_excess: ArrayLike) -> tuple[Array, Array, Array]:
        """The rest-mass density, the pressure and the total energy density."""
        enthalpy_excesses = np.asarray(enthalpy_excess, dtype=float)
        density, pressure, _ = (
            part.reshape(enthalpy_excesses.shape)
            for part in kernels.thermodynamics(self.kernel_pieces, enthalpy_excesses.ravel())
        )
        return density, pressure, density * (1 + enthalpy_excesses) - pressure

    @property
    def highest_density(self) -> float:
        """The end of a table, with room for round-off. Pieces have no end, so far beyond any star will do."""
        if self.table:
            return float(self.table.density[-1]) * (1 + 1e-12)
        last = self.pieces[-1]
        return math.exp(min(last.index_n * math.log(_BEYOND_ANY_STAR / last.kappa), 200))

    def at_density(self, density: Array) -> tuple[Array, Array]:
        """The pressure and the total energy density. Within a jump, and below a table's surface, phases are mixed."""
        if self.table:
            enthalpy_excess = np.interp(density, self.table.density, self.table.enthalpy_excess)
            pressure = np.where(density < self.table.density[0], 0.0, self.state(enthalpy_excess)[1])
        else:
            which = np.searchsorted([piece.density for piece in self.pieces[1:]], density, "right")
            start, at_start, kappa, gamma = np.moveaxis(np.array(self.pieces)[which], -1, 0)
            enthalpy_excess = at_start + gamma / (gamma - 1) * kappa * (density ** (gamma - 1) - start ** (gamma - 1))
            pressure = kappa * density**gamma
        return pressure, density * (1 + enthalpy_excess) - pressure

    def fastest_sound(self, enthalpy_excess: float) -> float:
        """The largest speed of sound, sqrt(rho/(h d rho/dh)), up to this enthalpy; each piece has it at an end."""
        if self.table:  # rounded, since the digits of a table at the causal limit would put it over
            squares = self.table.sound[self.table.enthalpy_excess[:-1] < enthalpy_excess]
            return round(math.sqrt(np.max(squares, initial=0)), 3)
        passed = self.joints[(self.joints > 0) & (self.joints < enthalpy_excess)]
        ends = np.append(passed, enthalpy_excess) * (1 - 1e-12)
        density, _, response = kernels.thermodynamics(self.kernel_pieces, ends)
        return float(np.sqrt(np.max(density / ((1 + ends) * response))))


VACUUM = Barotrope("vacuum", crust=None, has_units=True, pieces=())  # that of two black holes
