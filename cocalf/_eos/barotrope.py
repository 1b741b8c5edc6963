"""Cold matter as a chain of polytropes, or as a table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._kernels import Array, kernels
from .table import Reading, Table


class Piece(NamedTuple):
    """p = kappa rho^gamma from this density upward, where h - 1 = heat."""

    density: float
    heat: float
    kappa: float
    gamma: float

    @property
    def index_n(self) -> float:
        return 1 / (self.gamma - 1)

    def heat_at(self, density: float) -> float:
        """h - 1, from dh = dp/rho."""
        rise = math.pow(density, self.gamma - 1) - math.pow(self.density, self.gamma - 1)
        return self.heat + (self.index_n + 1) * self.kappa * rise


@dataclass(frozen=True, repr=False)
class EquationOfState:
    """Cold matter with h = 1 at the surface, in G = c = Msun = 1.

    Make one with `load_eos` or `from_arrays`. `name` and `crust` say what it is. `has_units` is false
    for a polytrope with K = 1, whose scale is free.
    """

    name: str
    crust: str | None
    has_units: bool
    _pieces: tuple[Piece, ...]  # none for a table
    _table: Table | None = None
    _reading: Reading | None = field(default=None, compare=False)  # of a file or of arrays

    @classmethod
    def from_arrays(
        cls,
        *,
        energy_density: ArrayLike,
        pressure: ArrayLike,
        density: ArrayLike | None = None,
        electron_fraction: ArrayLike | None = None,
        units: str = "geometric",
        name: str = "table",
    ) -> "EquationOfState":
        """A table from its columns, which are checked and interpolated as those of a file are.

        Parameters
        ----------
        energy_density, pressure
            The total energy density, rest mass included, and the pressure. They decide the stars.
        density
            The rest-mass density, which fixes the baryon mass. Without it, h = 1 at the surface does.
            Where rows are far apart, it also shapes the curve between them.
        electron_fraction
            Y_e, to be exported with the other fields.
        units
            ``"geometric"`` for G = c = Msun = 1; ``"cgs"`` for g/cm^3 and dyn/cm^2; ``"nuclear"`` for MeV/fm^3.
        """
        from .files import from_arrays

        arrays = {"energy_density": energy_density, "pressure": pressure, "density": density}
        return from_arrays(name, units, arrays | {"electron_fraction": electron_fraction})

    @property
    def _density_ratio(self) -> float:
        """A user's rest-mass densities and rest masses over the solver's, which have h = 1 at the surface."""
        return self._table.density_ratio if self._table else 1.0

    @property
    def _baryon_convention(self) -> str | None:
        """What a table's rest masses are counted in."""
        if not self._table:
            return None
        if self._reading and self._reading.baryon_mass:
            return f"a baryon mass of {self._reading.baryon_mass:.7g} MeV"
        return (
            "the baryon mass that has h = 1 at the surface" if self._density_ratio == 1 else "the table's baryon mass"
        )

    def __repr__(self) -> str:
        return f"<EquationOfState {self}>"

    def __str__(self) -> str:
        return f"{self.name} ({self.crust} crust)" if self.crust else self.name


def chain(densities: Sequence[float], gammas: Sequence[float], kappa: float) -> tuple[Piece, ...]:
    """Polytropes that meet with continuous p and h at the given densities; kappa is that of the outermost."""
    pieces = [Piece(0.0, 0.0, kappa, gammas[0])]
    for density, gamma in zip(densities, gammas[1:], strict=True):
        below = pieces[-1]
        pieces.append(Piece(density, below.heat_at(density), below.kappa * density ** (below.gamma - gamma), gamma))
    return tuple(pieces)


class Barotrope:
    """What the solver asks of an equation of state. The variable is heat = h - 1, which is smooth at the surface."""

    def __init__(self, eos: EquationOfState) -> None:
        self.pieces, self.nodes = eos._pieces, eos._table

    @cached_property
    def table(self) -> Array:
        """The pieces as fortran/fluid/eos.f90 reads them; a piece's offset is its heat continued to q = p/rho = 0."""
        if self.nodes:
            return self.nodes.pieces()
        rows = []
        for piece in self.pieces:
            offset = piece.heat - (piece.index_n + 1) * piece.kappa * piece.density ** (piece.gamma - 1)
            rows.append((piece.heat, offset, piece.kappa, piece.index_n))
        return np.array(rows)

    @cached_property
    def joints(self) -> Array:
        """The heats at which rho is not smooth, falling to the surface."""
        return self.nodes.joints if self.nodes else np.array([piece.heat for piece in reversed(self.pieces)])

    def heat(self, density: float) -> float:
        if self.nodes:
            return float(np.interp(density, self.nodes.density, self.nodes.heat))
        try:
            return next(piece for piece in reversed(self.pieces) if piece.density <= density).heat_at(density)
        except OverflowError:
            raise InputError(f"The density {density:g} is far beyond that of any star.") from None

    def state(self, heat: ArrayLike) -> tuple[Array, Array, Array]:
        """The rest-mass density, the pressure and the total energy density."""
        heats = np.asarray(heat, dtype=float)
        density, pressure, _ = (part.reshape(heats.shape) for part in kernels.thermodynamics(self.table, heats.ravel()))
        return density, pressure, density * (1 + heats) - pressure

    def fastest_sound(self, heat: float) -> float:
        """The largest speed of sound, sqrt(rho/(h d rho/dh)), up to this heat; each piece has it at an end."""
        if self.nodes:  # rounded, since the digits of a table at the causal limit would put it over
            return round(math.sqrt(np.max(self.nodes.sound[self.nodes.heat[:-1] < heat], initial=0)), 3)
        heats = np.append(self.joints[(self.joints > 0) & (self.joints < heat)], heat) * (1 - 1e-12)
        density, _, response = kernels.thermodynamics(self.table, heats)
        return float(np.sqrt(np.max(density / ((1 + heats) * response))))
