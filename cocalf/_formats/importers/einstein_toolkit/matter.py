"""The equation of state as EOS_Omni takes it."""

import math
from typing import NamedTuple

import numpy as np

from ...._base.errors import InputError
from ..cold_table import USUAL_END, ColdTable, cold_table, note_on_table
from ..evolution import Evolution

TABLE_FILE = "cold_table.txt"
_MOST_PIECES = 10
_STEP = 1.25e-3  # in ln(rho). EOS_Omni's c_s^2 is off by up to one step in log10(rho)
_CRUST = 1e-3  # of the central density


class Matter(NamedTuple):
    table: str  # EOS_Omni's name for this kind
    parameters: dict[str, object]
    files: dict[str, bytes]
    notes: list[str]


def _fallback(kappa: float, gamma: float) -> dict[str, object]:
    """GRHydro takes this polytrope for the atmosphere, and wherever it finds a negative internal energy."""
    return {"poly_k": kappa, "poly_gamma": gamma}


def _of_pieces(evolution: Evolution) -> Matter:
    eos = evolution.spacetime.eos
    first, *inner = eos.pieces
    parameters = _fallback(first.kappa, first.gamma)
    if not inner:
        return Matter("Ideal_Fluid", parameters | {"gl_k": first.kappa, "gl_gamma": first.gamma}, {}, [])
    if len(eos.pieces) > _MOST_PIECES:
        raise InputError(
            f"The Einstein Toolkit's EOS_Omni holds at most {_MOST_PIECES} polytropic pieces, and {eos} has "
            f"{len(eos.pieces)}. Solve with fewer, or with a table."
        )
    parameters |= {"n_pieces": len(eos.pieces), "hybrid_k0": first.kappa, "hybrid_gamma_th": evolution.thermal_gamma}
    parameters |= {f"hybrid_gamma[{i}]": piece.gamma for i, piece in enumerate(eos.pieces)}
    parameters |= {f"hybrid_rho[{i}]": piece.density for i, piece in enumerate(inner)}
    return Matter("Hybrid", parameters, {}, [])


def _shortened(density: float) -> str:
    """Rounded down to the seven characters that the table's header has for a density."""
    exponent = math.floor(math.log10(density)) - 2
    return f"{math.floor(density / 10.0**exponent)}e{exponent}"


def _kappa(cold: ColdTable) -> float:
    """Of p = Kappa rho^Gamma(rho). It is 1 where it can be, since EOS_Omni leaves it out below the first row.

    Gamma has a pole at rho = 1 unless Kappa is the pressure there, which matters to a table that comes near.
    """
    return 1.0 if cold.density[-1] <= USUAL_END else math.exp(np.interp(0, np.log(cold.density), np.log(cold.pressure)))


def _table_text(cold: ColdTable, thermal_gamma: float) -> str:
    """Rows of eps, Gamma and c_s, evenly spaced in log(rho), with p = Kappa rho^Gamma. The header has fixed columns."""
    count, kappa = len(cold.density), _kappa(cold)
    ends = _shortened(2 * cold.density[0]), _shortened(cold.density[-1] * (1 - 1e-9))  # so no row lies on rho = 1
    logarithm = np.linspace(math.log(float(ends[0])), math.log(float(ends[1])), count)
    log_pressure = np.interp(logarithm, np.log(cold.density), np.log(cold.pressure))
    energy = np.interp(logarithm, np.log(cold.density), cold.specific_internal_energy)
    ratio = np.exp(log_pressure - logarithm)
    squared = np.gradient(log_pressure, logarithm) * ratio / (1 + energy + ratio)
    # EOS_Omni divides by the difference of neighbouring speeds, which would vanish across a phase transition.
    sound = np.sqrt(np.clip(squared, 1e-20, 0.99)) * (1 + 1e-9 * (np.arange(count) % 2))
    header = [
        "EoSType = Tabulated",
        f"Nrho = {count:<7d}Nye = {1:<6d}NT = {1:<6d}",
        f"RhoMin = {ends[0]:<7}RhoMax = {ends[1]:<7}",
        "HeatCapacityE = 1",
        f"GammaTh = {thermal_gamma!r}",
        f"Kappa = {kappa:.15g}",
        "RhoSpacing = Log",
    ]
    rows = np.column_stack([energy, (log_pressure - math.log(kappa)) / logarithm, sound]).tolist()
    return "\n".join([*header, *("{:24.14E}{:24.14E}{:24.14E}".format(*row) for row in rows), ""])


def _of_table(evolution: Evolution) -> Matter:
    cold = cold_table(evolution, _STEP, "The Einstein Toolkit's EOS_Omni")
    crust = _CRUST * min(evolution.central_densities)
    kappa = float(np.interp(crust, cold.density, cold.pressure)) / crust ** (4 / 3)
    parameters = _fallback(kappa, 4 / 3) | {"coldeos_read_table": True, "coldeos_table_name": TABLE_FILE}
    notes = [
        note_on_table(TABLE_FILE, evolution, cold),
        f"Its thermal Gamma is {evolution.thermal_gamma:g}. Y_e is not evolved: for that, give EOS_Omni the full "
        "table, in the same baryon mass.",
    ]
    if (negative := cold.density[cold.specific_internal_energy < -1e-6]).size:
        notes.append(
            f"In the table's baryon mass, the internal energy is negative up to a density of {negative[-1]:.2g}. "
            "GRHydro treats such matter as a polytrope of Gamma = 4/3."
        )
    return Matter(
        "cold_tabulated", parameters, {TABLE_FILE: _table_text(cold, evolution.thermal_gamma).encode()}, notes
    )


def matter_of(evolution: Evolution) -> Matter:
    return _of_table(evolution) if evolution.spacetime.eos.table else _of_pieces(evolution)
