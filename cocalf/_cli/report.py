"""Results as tables for people to read. A number with a unit stands beside its value in G = c = Msun = 1."""

import json
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

from .._request.options import requested
from .._units import DYN_PER_CM2, G_PER_CM3, HZ, KM

if TYPE_CHECKING:
    from .._eos.barotrope import EquationOfState
    from .._solution.solution import Solution
    from .._stars.sphere import IsolatedStar

_LENGTH, _DENSITY, _PRESSURE, _RATE = (KM, "km"), (G_PER_CM3, "g/cm3"), (DYN_PER_CM2, "dyn/cm2"), (HZ, "rad/s")
_UNITS = {
    **dict.fromkeys(
        ("separation", "radius", "isotropic_radius", "radius_toward", "radius_away", "radius_pole"), _LENGTH
    ),
    **dict.fromkeys(("central_density", "isolated_central_density", "central_energy_density"), _DENSITY),
    "central_pressure": _PRESSURE,
    "omega": _RATE,
}
_LABELS = {
    "omega": "Omega",
    "m_omega": "M Omega",
    "gw_frequency_hz": "GW frequency (Hz)",
    "adm_mass": "ADM mass",
    "komar_mass": "Komar mass",
    "radius": "radius (areal)",
    "shedding": "shedding (1 sphere, 0 cusp)",
    "spin_rate": "spin rate w",
    "spin_period_ms": "spin period (ms)",
}
_OF_ISOLATED = (
    *("mass", "rest_mass", "proper_mass", "radius", "isotropic_radius", "compactness"),
    *("central_density", "central_pressure", "central_energy_density", "tidal_deformability"),
)
_OF_BINARY = (
    *("separation", "separation_ratio", "omega", "m_omega", "gw_frequency_hz", "radial_velocity"),
    *("adm_mass", "komar_mass", "binding_energy", "angular_momentum", "linear_momentum"),
)
_OF_STAR = (
    *("mass", "rest_mass", "proper_mass", "tidal_deformability"),
    *("central_density", "isolated_central_density", "central_pressure", "central_energy_density"),
    *("centre", "radius_toward", "radius_away", "radius_pole", "shedding"),
)
_OF_SPIN = ("spin_rate", "spin_angular_momentum", "chi", "angular_velocity", "spin_period_ms")
_IN_PLANE = 0.02  # chi_z over |chi|; the tide alone gives a chi_z of up to 2e-3
_NOT_CHI = "--spin is the paper's S0, not chi. The period is 2 pi over the star's angular velocity."


def show(summary: dict[str, Any], as_json: bool, table: Callable[[], str]) -> None:
    click.echo(json.dumps(summary, indent=2) if as_json else table())


def align(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(len(row[column]) for row in rows if len(row) > column) for column in range(max(map(len, rows)))]
    return "\n".join("   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _cell(key: str, value: Any, eos: "EquationOfState") -> str:
    if value is None:
        return "-"
    if isinstance(value, list):
        return f"({', '.join(f'{part:.6g}' for part in value)})"
    if key in _UNITS and eos.has_units:
        size, unit = _UNITS[key]
        return f"{value:.7g} = {value / size:.6g} {unit}"
    return f"{value:.7g}"


def _label(key: str) -> str:
    return _LABELS.get(key, key.replace("_", " "))


def _rows(keys: Sequence[str], columns: list[dict[str, Any]], eos: "EquationOfState") -> list[list[str]]:
    shown = [key for key in keys if any(column[key] is not None for column in columns)]
    return [[_label(key), *(_cell(key, one[key], eos) for one in columns)] for key in shown]


def matter_and_units(eos: "EquationOfState") -> str:
    return f"{eos}, in G = c = {'Msun' if eos.has_units else 'K'} = 1"


def _baryon_note(eos: "EquationOfState") -> list[str]:
    return [f"Rest masses and densities count {eos._baryon_convention}."] if eos._baryon_convention else []


def _turns(solution: "Solution") -> bool:
    return solution.binary.flow == "corotating" or any(star._spins for star in solution.binary._stars)


def _spin_note(solution: "Solution") -> list[str]:
    return [_NOT_CHI] if any(star.spin for star in solution.binary._stars) else []


def star_table(star: "IsolatedStar") -> str:
    table = align(_rows(_OF_ISOLATED, [star.summary()], star.eos))
    return "\n\n".join([f"Isolated star of {matter_and_units(star.eos)}", table, *_baryon_note(star.eos)])


def binary_table(solution: "Solution") -> str:
    results, binary = solution.summary(), solution.binary
    spins = any(star._spins for star in binary._stars)
    kind = f"Spinning binary ({binary.balance} force balance)" if spins else f"{binary.flow.capitalize()} binary"
    head = (
        f"{kind} of {matter_and_units(binary.eos)}\nConverged to {results['residual']:.1e} in "
        f"{results['iterations']} sweeps and {results['seconds']:.2f} s, at {results['resolution']} resolution"
    )
    unbalanced = spins or binary.impose_omega is not None or binary.radial_velocity
    stars = _rows(
        _OF_STAR + _OF_SPIN * _turns(solution) + ("residual_force",) * bool(unbalanced), results["stars"], binary.eos
    )
    errors = {_label(key): f"+- {value:.1e}" for key, value in results["error_estimate"].items() if value}
    whole = [[*row, errors.get(row[0], "")] for row in _rows(_OF_BINARY, [results], binary.eos)]
    tables = align([["", "", "estimated error"], *whole]), align([["", "star 1", "star 2"], *stars])
    return "\n\n".join([head, *tables, *_spin_note(solution), *_baryon_note(binary.eos)])


def _signed_size(chi: list[float]) -> float:
    """Negative against the orbit. A spin in the orbit's plane is positive, whatever is left of its z part."""
    size = math.hypot(*chi)
    return -size if chi[2] < -_IN_PLANE * size else size


def _sequence_row(solution: "Solution", turning: bool) -> dict[str, Any]:
    results = solution._results
    row = {
        "separation": results["separation"],
        "(km)": results["separation_km"],
        "Omega": results["omega"],
        "GW (Hz)": results["gw_frequency_hz"],
        "ADM mass": results["adm_mass"],
        "binding energy": results["binding_energy"],
        "J": results["angular_momentum"],
        "shedding": round(min(star["shedding"] for star in results["stars"]), 3),
    }
    for number, star in enumerate(results["stars"] if turning else [], 1):
        row[f"chi{number}"] = star["chi"] and round(_signed_size(star["chi"]), 4)
        row[f"period{number} (ms)"] = star["spin_period_ms"] and round(star["spin_period_ms"], 2)
    return row


def sequence_table(summary: dict[str, Any], solutions: list["Solution"], vary: str) -> str:
    rows = [_sequence_row(solution, any(map(_turns, solutions))) for solution in solutions]
    rows = [{vary: requested(solution.binary, vary)} | row for solution, row in zip(solutions, rows, strict=True)]
    if vary.startswith("central_density"):  # the masses then follow, and only the rest mass is always there
        for solution, row in zip(solutions, rows, strict=True):
            row["rest mass"] = solution._results["stars"][vary.endswith("2")]["rest_mass"]
    keys = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    cells = [["-" if row[key] is None else f"{row[key]:.7g}" for key in keys] for row in rows]
    notes = [summary["stopped_because"], *_spin_note(solutions[-1])]
    if summary["first_law_error"] is not None:
        notes.append(f"The first law, dM = Omega dJ, holds to {summary['first_law_error']:.1e}.")
    if point := summary["turning_point"]:
        notes.append(f"The ADM mass has a minimum, {point['adm_mass']:.7g}, at Omega = {point['omega']:.4g}.")
    notes.append(f"The solutions, their table and their picture are in {summary['directory']}")
    return "\n\n".join(
        [f"Sequence of {matter_and_units(solutions[0].binary.eos)}", align([keys, *cells]), "\n".join(notes)]
    )


def constraint_table(result: dict[str, Any]) -> str:
    keys = ("hamiltonian_rms", "hamiltonian_max", "momentum_rms", "momentum_max")
    parts = {"whole box": result} | {name.replace("_", " "): part for name, part in reversed(result["regions"].items())}
    rows = [[name, *(f"{part[key]:.2e}" for key in keys), str(part["points"])] for name, part in parts.items()]
    head = ["", *(key.replace("_", " ").capitalize() for key in keys), "Points"]
    return f"Constraint violation over 16 pi rho_c, at a step of {result['step']:.4g}\n\n{align([head, *rows])}"
