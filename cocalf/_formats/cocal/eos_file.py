"""Writing peos_parameter_mptP.dat: a piecewise polytrope in cgs, densest piece first."""

import math

from ..._base.errors import InputError
from ..._base.files.fixed_columns import spell
from ..._base.naming import option
from ..._base.units import SPEED_OF_LIGHT
from ..._eos.barotrope import Barotrope, chain
from ..._eos.formats.cocal import DENSITY, MOST_PIECES, PRESSURE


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
    density = float(spell(central_density * DENSITY, 13))
    core = [piece for piece in pieces if piece.density <= density / DENSITY][-1]
    pressure = core.kappa * (density / DENSITY) ** core.gamma * PRESSURE
    edges = [piece.density * DENSITY for piece in pieces]
    if not edges[0]:  # the usual 1 g/cm3, unless moving h = 1 there would show
        unseen = (1e-6 * pressure / (density * SPEED_OF_LIGHT**2 * pieces[0].kappa)) ** pieces[0].index_n
        edges[0] = min(1.0, unseen * DENSITY, *(edge / 10 for edge in edges[1:]))
    top = max(1e18, 10.0 ** math.ceil(math.log10(max(density, edges[-1])) + 1))
    rows = [
        (edge, piece.gamma, f"top rho and Gamma of piece {number}")
        for number, (edge, piece) in enumerate(zip([*edges[1:], top], pieces, strict=True), 1)
    ]
    rows = [(density, pressure, "a point (rho, p)"), *reversed(rows), (edges[0], pieces[0].gamma, "bottom rho")]
    head = f"{len(pieces):13d}{spell(density, 13)}        | pieces; central rho. All in cgs\n"
    return head + "".join(f"{spell(first, 13)}{spell(second, 13)}        | {note}\n" for first, second, note in rows)
