"""peos_parameter_mptP.dat: a piecewise polytrope in cgs, densest piece first."""

import math
import os
from collections.abc import Sequence
from pathlib import Path

from ..._base.errors import InputError
from ..._base.naming import option
from ..._base.units import SPEED_OF_LIGHT
from ..._eos.barotrope import Barotrope, Piece, chain
from .columns import ColumnFile, Field, spell

MOST_PIECES = 10

# The units G = c = Msun = 1 in cgs, by COCAL's own constants. Its readers convert with these.
_GRAVITATIONAL_CONSTANT, _SOLAR_MASS = 6.67428e-8, 1.98892e33
_DENSITY = _SOLAR_MASS / (_GRAVITATIONAL_CONSTANT * _SOLAR_MASS / SPEED_OF_LIGHT**2) ** 3
_PRESSURE = _DENSITY * SPEED_OF_LIGHT**2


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


def read_eos(path: Path) -> Barotrope:
    sheet = ColumnFile(path)
    count = sheet.field(1, 9, 5, "number of pieces").integer(1, MOST_PIECES)
    sheet.field(1, 14, 13, "first guess of rho").real(scaled=False)
    point = sheet.row(2, 13, "rho", "p")
    density, pressure = (field.positive(scaled=False) for field in point)
    rows = [sheet.row(line, 13, "density", "Gamma") for line in range(3, count + 4)]
    edges, gammas = [], []
    for place, (edge, gamma) in enumerate(rows):
        edges.append(edge.real(scaled=False))
        gammas.append(_gamma(gamma, outer=place in (0, count - 1)))
        if edges[-1] < 0 or (place and edges[-1] >= edges[-2]):
            raise edge.refusal(f"it is {edge.text}, but the densities must fall from line to line, to 0 at the least.")
    if not math.isclose(gammas[-1], gammas[-2], rel_tol=1e-5):
        raise rows[-1][1].refusal(f"the last line must repeat the Gamma above it. Is {count} the number of pieces?")
    if not edges[-1] <= density <= edges[0]:
        raise point[0].refusal(f"it must lie in one of the pieces, from {edges[-1]:g} to {edges[0]:g} g/cm3.")
    try:
        bottoms = [edge / _DENSITY for edge in edges[:0:-1]]
        pieces = _pieces(bottoms, gammas[-2::-1], density / _DENSITY, pressure / _PRESSURE)
    except (OverflowError, ZeroDivisionError):
        pieces = ()
    if not pieces or not all(1e-200 < piece.kappa < 1e200 and piece.enthalpy_excess < 1e3 for piece in pieces):
        raise point[1].refusal("the curve through this point gives no star. The file is in cgs.")
    return Barotrope(os.fsencode(path).decode(errors="replace"), None, True, pieces)


def density_at(eos: Barotrope, q: float) -> float:
    """The highest density with p/rho = q, or 0 if there is none."""
    for piece in reversed(eos.pieces):
        if piece.gamma > 1 and piece.kappa * piece.density ** (piece.gamma - 1) < q:
            return math.exp(min(piece.index_n * math.log(q / piece.kappa), 200))
    return 0.0


def check_eos(eos: Barotrope) -> None:
    """Refuse matter that the file cannot hold, or that readers could not look up by q = p/rho."""
    pieces = eos.pieces
    if not 0 < len(pieces) <= MOST_PIECES:
        raise InputError(
            f"COCAL's files hold a piecewise polytrope of at most {MOST_PIECES} pieces, but {eos} "
            f"{f'has {len(pieces)}' if pieces else 'is a table'}. "
            f"Solve with a fit, or use {option('format', 'reader')}."
        )
    if soft := [piece.gamma for piece in pieces if piece.gamma < 1]:
        remedy = f"Solve with {option('crust', 'single')}, or use" if eos.crust == "sly" else "Use"
        raise InputError(
            f"COCAL's readers find the density from q = p/rho, but in {eos} one q belongs to several densities, "
            f"since a piece has Gamma = {soft[0]:.3g}. {remedy} {option('format', 'reader')}."
        )
    joined = chain([piece.density for piece in pieces[1:]], [piece.gamma for piece in pieces], pieces[0].kappa)
    surface = joined[0].enthalpy_excess_at(pieces[0].density)
    for piece, smooth in zip(pieces[1:], joined[1:], strict=True):
        if (
            abs(piece.kappa / smooth.kappa - 1) > 1e-6
            or abs(piece.enthalpy_excess - smooth.enthalpy_excess + surface) > 1e-7
        ):
            raise InputError(
                f"COCAL's files hold polytropes that meet with continuous rho, p and h, and those of {eos} do not. "
                f"Use {option('format', 'reader')}."
            )


def eos_text(eos: Barotrope, central_density: float) -> str:
    """The file, with the eight or nine digits that its columns hold when the exponents are short."""
    pieces = eos.pieces
    density = float(spell(central_density * _DENSITY, 13))
    core = [piece for piece in pieces if piece.density <= density / _DENSITY][-1]
    pressure = core.kappa * (density / _DENSITY) ** core.gamma * _PRESSURE
    edges = [piece.density * _DENSITY for piece in pieces]
    if not edges[0]:  # the usual 1 g/cm3, unless moving h = 1 there would show
        unseen = (1e-6 * pressure / (density * SPEED_OF_LIGHT**2 * pieces[0].kappa)) ** pieces[0].index_n
        edges[0] = min(1.0, unseen * _DENSITY, *(edge / 10 for edge in edges[1:]))
    top = max(1e18, 10.0 ** math.ceil(math.log10(max(density, edges[-1])) + 1))
    rows = [
        (edge, piece.gamma, f"top rho and Gamma of piece {number}")
        for number, (edge, piece) in enumerate(zip([*edges[1:], top], pieces, strict=True), 1)
    ]
    rows = [(density, pressure, "a point (rho, p)"), *reversed(rows), (edges[0], pieces[0].gamma, "bottom rho")]
    head = f"{len(pieces):13d}{spell(density, 13)}        | pieces; central rho. All in cgs\n"
    return head + "".join(f"{spell(first, 13)}{spell(second, 13)}        | {note}\n" for first, second, note in rows)
