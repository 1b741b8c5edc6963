"""Results as tables for people to read. A number with a unit stands beside its value in G = c = Msun = 1."""

from dataclasses import replace

from .._base.naming import option
from .._base.quantities import OFF_BALANCE, WITH_SPIN, as_json, printed_rows
from .._base.text_tables import Report
from .._request.binary import Binary, any_hole, any_spin, bodies_of, is_in_force_balance, matters_of, stars_of
from .._request.bodies import has_spin
from .._request.equation_of_state import NO_MATTER, EquationOfState, barotrope_of
from .._request.isolated_star import IsolatedStar
from .._spacetime.results import BodyResults, Results, StarResults


def matter_and_units(eos: EquationOfState) -> str:
    return f"{'two black holes' if eos == NO_MATTER else eos}, in G = c = {'Msun' if eos.has_units else 'K'} = 1"


def members_and_units(binary: Binary) -> str:
    if len(matters := matters_of(binary)) == 2:
        return f"{matters[0]} + {matter_and_units(matters[1])}"
    is_mixed = any_hole(binary) and stars_of(binary)
    return ("a black hole and a star of " if is_mixed else "") + matter_and_units(binary.eos)


def _baryon_note(eos: EquationOfState) -> str:
    convention = barotrope_of(eos).baryon_convention
    return f"Rest masses and densities count {convention}." if convention else ""


def stars_turn(binary: Binary) -> bool:
    return binary.flow == "corotating" or any_spin(binary)


def as_shown(binary: Binary, results: Results) -> list[BodyResults]:
    """Stored results may have a period for a star that was given no spin. It is none to print."""
    return [
        replace(found, spin_period_ms=None)
        if isinstance(found, StarResults) and not (has_spin(asked) or binary.flow == "corotating")
        else found
        for asked, found in zip(bodies_of(binary), results.stars, strict=True)
    ]


def spin_note(binary: Binary) -> str:
    if not any(star.spin for star in stars_of(binary)):
        return ""
    return f"{option('spin')} is the paper's S0, not chi. The period is that of the star alone, with the same spin."


def _mass_note(binary: Binary) -> str:
    return "A star's mass includes the energy of its spin." if binary.mass_convention == "spinning" else ""


def star_report(star: IsolatedStar) -> Report:
    rows = printed_rows([star], star.eos.has_units)
    return [f"Isolated star of {matter_and_units(star.eos)}", list(rows.values()), _baryon_note(star.eos)]


def binary_report(binary: Binary, results: Results) -> Report:
    spins, has_units = any_spin(binary), binary.eos.has_units
    balance = f" ({binary.balance} force balance)" if any(map(has_spin, stars_of(binary))) else ""
    kind = f"Spinning binary{balance}" if spins else f"{binary.flow.capitalize()} binary"
    head = (
        f"{kind} of {members_and_units(binary)}\nConverged to {results.residual:.1e} in "
        f"{results.iterations} iterations and {results.seconds:.2f} s, at {results.resolution} resolution"
    )
    errors = {name: f"+- {value:.1e}" for name, value in as_json(results.error_estimate).items() if value}
    whole = [[*row, errors.get(name, "")] for name, row in printed_rows([results], has_units).items()]
    also = [WITH_SPIN] * stars_turn(binary) + [OFF_BALANCE] * (spins or not is_in_force_balance(binary))
    stars = printed_rows(as_shown(binary, results), has_units, also, StarResults).values()
    names = [f"{body.kind.replace('_', ' ')} {number}" for number, body in enumerate(results.stars, 1)]
    tables = [["", "", "estimated error"], *whole], [["", *names], *stars]
    return [head, *tables, spin_note(binary), _mass_note(binary), *dict.fromkeys(map(_baryon_note, matters_of(binary)))]
