"""Cold matter as a table, from below an evolution's atmosphere to far beyond its collapse.

Where the data's own table has ended, at rho_0, a polytrope goes on with the same p and epsilon, and by the first law:

    p = p_0 (rho/rho_0)^Gamma,      epsilon = epsilon_0 + (p/rho - p_0/rho_0)/(Gamma - 1)
"""

import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.naming import option
from .evolution import Evolution

USUAL_END = 0.5  # 3e17 g/cm^3. Matter so dense curves space within a small part of any cell
_LEAST_END = 100  # central densities
_CRUST_GAMMA = 4 / 3
_CORE_GAMMA = 2.0  # the stiffest whose sound never outruns light
_THICKEST_SURFACE = 1e-4  # of the central density; a denser surface is that of self-bound matter


class ColdTable(NamedTuple):
    density: Array  # evenly spaced in its logarithm
    pressure: Array
    specific_internal_energy: Array


def cold_table(evolution: Evolution, step: float, code: str) -> ColdTable:
    """The rows are at most this step apart in ln(rho). Pieces have no end, so only a table is continued."""
    eos, central = evolution.spacetime.eos, evolution.central_densities
    surface = float(eos.table.density[0]) * eos.density_ratio if eos.table else 0.0
    if surface > _THICKEST_SURFACE * min(central):
        raise InputError(
            f"{code} interpolates the logarithm of the pressure, so it cannot hold {eos}, whose pressure vanishes at "
            f"{surface / min(central):.2g} of a star's central density. {option('format', 'reader')} takes any matter."
        )
    lowest, highest = evolution.atmosphere / 10, max(USUAL_END, _LEAST_END * max(central))
    density = np.geomspace(lowest, highest, math.ceil(math.log(highest / lowest) / step) + 1)
    held = np.clip(density, 2 * surface, _last_density(evolution) * (1 - 1e-9))
    held_pressure, held_energy = eos.at_density(held / eos.density_ratio)
    gamma = np.where(density < held, _CRUST_GAMMA, _CORE_GAMMA)
    pressure = held_pressure * (density / held) ** gamma
    specific_energy = held_energy / held - 1 + (pressure / density - held_pressure / held) / (gamma - 1)
    return ColdTable(density, pressure, specific_energy)


def _last_density(evolution: Evolution) -> float:
    eos = evolution.spacetime.eos
    return eos.highest_density * eos.density_ratio if eos.table else math.inf


def note_on_table(file: str, evolution: Evolution, table: ColdTable) -> str:
    central, last, end = max(evolution.central_densities), _last_density(evolution), table.density[-1]
    note = f"{file} is the cold matter up to {end / central:.0f} times the central density."
    if last < end:
        note += f" The data's table ends at {last / central:.3g} times; beyond that Gamma is {_CORE_GAMMA:g}."
    return note
