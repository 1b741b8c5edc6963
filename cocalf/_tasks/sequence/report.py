"""A sequence as a table for people to read."""

import math
from collections.abc import Sequence
from typing import Any

from ..._base.quantities import Vector
from ..._base.text_tables import Report
from ..._request.binary import any_density_held, stars_of
from ..._request.variation import requested
from ..._solution.report import as_shown, members_and_units, spin_note, stars_turn
from ..._solution.solution import Solution
from ..._spacetime.results import StarResults, only_stars
from .separations import least_shedding

_IN_PLANE = 0.02  # chi_z over |chi|; the tide alone gives a chi_z of up to 2e-3


def _signed_size(chi: Vector) -> float:
    """Negative against the orbit. A spin in the orbit's plane is positive, whatever is left of its z part."""
    size = math.hypot(*chi)
    return -size if chi[2] < -_IN_PLANE * size else size


def _row(solution: Solution, vary: str, turning: bool) -> dict[str, Any]:
    row: dict[str, Any] = {vary: requested(solution.binary, vary)}
    row |= {
        "separation": solution.separation,
        "(km)": solution.separation_km,
        "Omega": solution.omega,
        "GW (Hz)": solution.gw_frequency_hz,
        "ADM mass": solution.adm_mass,
        "binding energy": solution.binding_energy,
        "J": solution.angular_momentum,
        "shedding": round(least_shedding(solution), 3) if only_stars(solution.stars) else None,
    }
    for number, star in enumerate(as_shown(solution.binary, solution) if turning else (), 1):
        row[f"chi{number}"] = star.chi and round(_signed_size(star.chi), 4)
        if isinstance(star, StarResults):
            row[f"period{number} (ms)"] = star.spin_period_ms and round(star.spin_period_ms, 2)
    if any_density_held(solution.binary):  # the masses then follow, and only the rest mass is always there
        is_last = vary == "central_density2" or not stars_of(solution.binary)[0].central_density
        row["rest mass"] = only_stars(solution.stars)[-1 if is_last else 0].rest_mass
    return row


def sequence_report(solutions: Sequence[Solution], vary: str, summary: dict[str, Any]) -> Report:
    turning = any(stars_turn(one.binary) for one in solutions)
    rows = [_row(solution, vary, turning) for solution in solutions]
    keys = [key for key in rows[0] if any(row.get(key) is not None for row in rows)]
    cells = [["-" if row.get(key) is None else f"{row[key]:.7g}" for key in keys] for row in rows]
    notes = [summary["stopped_because"], spin_note(solutions[-1].binary)]
    if summary["first_law_error"] is not None:
        notes.append(f"The first law, dM = Omega dJ, holds to {summary['first_law_error']:.1e}.")
    if point := summary["turning_point"]:
        notes.append(f"The ADM mass has a minimum, {point['adm_mass']:.7g}, at Omega = {point['omega']:.4g}.")
    if limit := summary["shedding_limit"]:
        notes.append(f"Mass shedding is expected at Omega = {limit['omega']:.4g} +- {limit['omega_error']:.1g}.")
    if summary["directory"]:
        notes.append(f"The solutions, their table and their picture are in {summary['directory']}")
    return [f"Sequence of {members_and_units(solutions[0].binary)}", [keys, *cells], "\n".join(filter(None, notes))]
