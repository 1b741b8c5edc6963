"""An equation of state as AthenaK takes it: as its piecewise polytrope, or as a cold table with a thermal part."""

import math
from typing import NamedTuple

import numpy as np

from ...._eos.barotrope import Piece
from ..cold_table import ColdTable, cold_table, note_on_table
from ..evolution import Evolution

TABLE = "matter.athtab"
_MOST_PIECES = 7
_WIDEST_STEP = 6e-3  # of a table, in ln(rho)
_NEUTRON_MASS = 939.565  # MeV. The table's columns are per unit of it, so it cancels in what is evolved

# AthenaK's own constants, in cgs, from its unit_system.cpp. With cocalf's the densities would be off by 6e-5.
_C, _G, _SOLAR_MASS, _MEV = 2.99792458e10, 6.67408e-8, 1.98848e33, 1.6021766208e-6
_GRAMS_PER_CM3 = _C**6 / (_G**3 * _SOLAR_MASS**2)
KG_PER_M3, MEV_PER_FM3 = 1e3 * _GRAMS_PER_CM3, _GRAMS_PER_CM3 * _C**2 / _MEV * 1e-39  # a density of 1, in these


class Matter(NamedTuple):
    parameters: dict[str, object]  # of the block <mhd>
    files: dict[str, bytes]
    notes: list[str]


def _as_pieces(pieces: tuple[Piece, ...], some_density: float) -> dict[str, object]:
    """A polytrope is split in two, since AthenaK wants that many. Its ideal gas has no cold floor of pressure."""
    first = pieces[0]
    starts = [(piece.density, piece.gamma) for piece in pieces] + [(some_density, first.gamma)] * (len(pieces) == 1)
    parameters: dict[str, object] = {
        "dyn_eos": "piecewise_poly",
        "pwp_poly_rmd": KG_PER_M3 * first.kappa ** (-1 / (first.gamma - 1)),
    }
    for number, (density, gamma) in enumerate(starts):
        parameters |= {f"pwp_density_pieces_{number}": KG_PER_M3 * density, f"pwp_gamma_pieces_{number}": gamma}
    return parameters


def _holds(pieces: tuple[Piece, ...]) -> bool:
    """Whether AthenaK's own pieces are this matter.

    They take each offset of epsilon from p/rho at the joint before the right one. So epsilon jumps wherever Gamma
    changes after the first joint, and the primitive solve fails there, however small the jump.
    """
    if not 0 < len(pieces) <= _MOST_PIECES or abs(math.log(pieces[0].kappa) * pieces[0].index_n) >= 500:
        return False
    return len({piece.gamma for piece in pieces[1:]}) <= 1


def _step(evolution: Evolution) -> float:
    """Interpolation across a joint puts ln(p) off by up to step * (jump of Gamma)/4: half the importer's tolerance."""
    jumps = abs(np.diff([piece.gamma for piece in evolution.spacetime.eos.pieces]))
    return float(np.min(2 * evolution.eos_tolerance / jumps[jumps > 0], initial=_WIDEST_STEP))


def _table_bytes(table: ColdTable) -> bytes:
    """AthenaK's format, with the columns of CompOSE. Those that hybrid matter does not use are zero."""
    density, pressure, specific_energy = table
    energy, nothing = density * (1 + specific_energy), np.zeros_like(density)
    columns = {
        "Q1": _NEUTRON_MASS * pressure / density,
        "Q2": nothing,
        "Q3": specific_energy + pressure / density,
        "Q4": nothing,
        "Q5": nothing,
        "Q7": specific_energy,
        "cs2": np.clip(np.gradient(pressure, energy), 1e-12, 1 - 1e-6),
    }
    sections = {
        "metadata": ["version = 1.0", "endianness = little", "precision = double"],
        "scalars": [f"mn = {_NEUTRON_MASS}"],
        "points": [f"nb = {len(density)}"],
        "fields": list(columns),
    }
    lines = (line for name, body in sections.items() for line in (f"<{name}begin>", *body, f"<{name}end>"))
    numbers = np.concatenate([MEV_PER_FM3 * density / _NEUTRON_MASS, *columns.values()])
    return "".join(f"{line}\n" for line in lines).encode() + numbers.astype("<f8").tobytes()


def matter_of(evolution: Evolution) -> Matter:
    if _holds(pieces := evolution.spacetime.eos.pieces):
        return Matter(_as_pieces(pieces, max(evolution.central_densities)), {}, [])
    table = cold_table(evolution, _step(evolution), "AthenaK")
    notes = [note_on_table(TABLE, evolution, table)]
    return Matter({"dyn_eos": "hybrid", "table": TABLE}, {TABLE: _table_bytes(table)}, notes)
