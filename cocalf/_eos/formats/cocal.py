"""COCAL's peos_parameter: a piecewise polytrope in cgs and in fixed columns, densest piece first."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from ..._base.errors import CocalfWarning
from ..._base.files.fixed_columns import ColumnFile, Field
from ..._base.files.text import cells, number, whole
from ..._base.units import SPEED_OF_LIGHT
from ..barotrope import Barotrope, Piece, chain, is_sensible

MOST_PIECES = 10
_WIDTH = 13  # of a field

# The units G = c = Msun = 1 in cgs, by COCAL's own constants. Its readers convert with these.
_GRAVITATIONAL_CONSTANT, _SOLAR_MASS = 6.67428e-8, 1.98892e33
DENSITY = _SOLAR_MASS / (_GRAVITATIONAL_CONSTANT * _SOLAR_MASS / SPEED_OF_LIGHT**2) ** 3
PRESSURE = DENSITY * SPEED_OF_LIGHT**2


def _pair(line: str) -> tuple[float, float]:
    """The first two numbers of a line, where zero stands for none."""
    touching = [line[:_WIDTH], line[_WIDTH : 2 * _WIDTH]]
    for words in (touching, cells(line.partition(":")[0])):
        if len(words) == 2 and (first := number(words[0].strip())) and (second := number(words[1].strip())) is not None:
            return first, second
    return 0.0, 0.0


def recognises(start: list[str]) -> bool:
    """By the number of pieces, a density with its pressure, and a higher density with its Gamma."""
    if len(start) < 4 or not 0 < (whole(next(iter(start[0][:_WIDTH].split()), "")) or 0) <= MOST_PIECES:
        return False
    (density, pressure), (top, gamma) = _pair(start[1]), _pair(start[2])
    return 0 < density < pressure and 0 < gamma <= 20 < top


def _pieces(bottoms: Sequence[float], gammas: Sequence[float], density: float, pressure: float) -> tuple[Piece, ...]:
    """The chain through one point of the curve, with h = 1 at its bottom density."""
    through = [piece for piece in chain(bottoms[1:], gammas, 1.0) if piece.density <= density][-1]
    pieces = chain(bottoms[1:], gammas, pressure / (through.kappa * density**through.gamma))
    surface = pieces[0].enthalpy_excess_at(bottoms[0])
    return pieces[0]._replace(density=bottoms[0]), *(
        piece._replace(enthalpy_excess=piece.enthalpy_excess - surface) for piece in pieces[1:]
    )


def _gamma(field: Field, outer: bool) -> float:
    gamma = field.positive(20, scaled=False)
    if abs(gamma - 1) < 1e-6 or (outer and gamma < 1.01):
        raise field.refusal("no Gamma can be 1, and those of the first and last pieces must be 1.01 or more.")
    return gamma


def _edges(fields: list[Field]) -> list[float]:
    edges: list[float] = []
    for field in fields:
        edge = field.real(scaled=False)
        if edge < 0 or (edges and edge >= edges[-1]):
            raise field.refusal(f"it is {field.text}, but the densities must fall from line to line, to 0 or more.")
        edges.append(edge)
    return edges


def read_eos(path: Path) -> Barotrope:
    """The Gamma of the last line cancels in COCAL, and the first line's density is only its first guess."""
    sheet = ColumnFile(path)
    count = sheet.field(1, 9, 5, "number of pieces").integer(1, MOST_PIECES)
    point = sheet.row(2, _WIDTH, "rho", "p")
    density, pressure = (field.positive(scaled=False) for field in point)
    rows = [sheet.row(line, _WIDTH, "density", "Gamma") for line in range(3, count + 4)]
    edges = _edges([edge for edge, _ in rows])
    gammas = [_gamma(gamma, outer=place in (0, count - 1)) for place, (_, gamma) in enumerate(rows[:-1])]
    if not edges[-1] <= density <= edges[0]:
        raise point[0].refusal(f"it must lie in one of the pieces, from {edges[-1]:g} to {edges[0]:g} g/cm3.")
    if any(0 < _pair(line)[0] < edges[-1] for line in sheet.lines[count + 3 : count + 4]):
        message = f"{path} goes on after its {count} pieces. As in COCAL, stars end at {edges[-1]:g} g/cm3."
        warnings.warn(message, CocalfWarning, stacklevel=2)
    try:
        bottoms = [edge / DENSITY for edge in edges[:0:-1]]
        pieces = _pieces(bottoms, gammas[::-1], density / DENSITY, pressure / PRESSURE)
    except (OverflowError, ZeroDivisionError):
        pieces = ()
    if not is_sensible(pieces):
        raise point[1].refusal("the curve through this point gives no star. The file is in cgs.")
    return Barotrope(os.fsencode(path).decode(errors="replace"), None, True, pieces)
