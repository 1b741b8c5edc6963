"""Whether a finished barotrope still holds the matter of its rows."""

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.kernels import kernels
from .first_law import MISMATCH
from .table import Reading, Rows, Table, allowed_miss, core_probes, in_core

_NOTICED, _RUINED = 1e-3, 0.05  # relative misses in the core
_STORED_MISS = 5e-4  # the median miss of rho in the core, above which a stored table is in doubt


def _enthalpy_excess_at(table: Table, pressure: Array) -> Array:
    """From p = p_0 + rho_0 d + slope d^2/2 along a stretch."""
    pieces = table.pieces()[1:]
    stretch = np.maximum(np.searchsorted(pieces[:, 2], pressure, "right") - 1, 0)
    enthalpy_excess, density, start, slope = pieces[stretch].T
    rise = pressure - start
    return enthalpy_excess + 2 * rise / np.maximum(density + np.sqrt(density**2 + 2 * slope * rise), 1e-300)


def _misses(table: Table, energy: Array, pressure: Array, density: Array) -> dict[str, Array]:
    """Of the solver's kernel at each row. It is asked on both sides, since a row may be an end of a jump."""
    enthalpy_excess = np.maximum(_enthalpy_excess_at(table, pressure) * np.array([[1 - 1e-12], [1 + 1e-12]]), 1e-300)
    rho, p, _ = (
        part.reshape(enthalpy_excess.shape) for part in kernels.thermodynamics(table.pieces(), enthalpy_excess.ravel())
    )
    e = rho * (1 + enthalpy_excess) - p
    return {
        "pressure": np.min(abs(p - pressure), axis=0) / np.maximum(pressure, 1e-9 * energy),
        "energy density": abs(np.clip(energy, e[0], e[1]) / energy - 1),
        "rest-mass density": abs(np.clip(density, rho[0], rho[1]) / density - 1),
    }


def require_matter_kept(table: Table, rows: Rows, density: Array, reading: Reading) -> None:
    """Compare with p and e of the rows, and with the density that the first law gives them. Any miss is our own."""
    assert rows.energy is not None
    leeway = np.maximum(10 * allowed_miss(density) / _NOTICED, 1)  # the polygon is rougher in the crust
    for words, miss in _misses(table, rows.energy, rows.pressure, density).items():
        worst = int(np.argmax(miss / leeway))
        if miss[worst] <= _NOTICED * leeway[worst]:
            continue
        fault = f"cocalf's interpolation misses the {words} in {rows.place(worst)} by {100 * miss[worst]:.2g}%"
        advice = "That is a fault of cocalf and not of the table: please report it, and try fewer or smoother rows."
        if not miss[worst] < _RUINED * leeway[worst]:
            raise InputError(f"For {rows.source}, {fault}. {advice}")
        reading.warnings.append(f"{fault}. {advice}")
        return


def warn_if_density_lost(rows: Rows, found: Array, reading: Reading) -> None:
    """For a table whose rows may well obey the first law, but not along our curve between them."""
    if rows.density is None or rows.energy is None:
        return
    miss = np.where(in_core(rows.energy), abs(found / rows.density - 1), 0)
    if miss.max() > MISMATCH:
        reading.warnings.append(
            f"cocalf's curve between the rows gives a rest-mass density that is {100 * miss.max():.2g}% off that in "
            f"{rows.place(int(np.argmax(miss)))}. The rows are too far apart to tell which is right; give more of them."
        )


def has_doubtful_densities(table: Table) -> bool:
    """Whether a stored table has a core of stretches too wide to interpolate rho in e + p along them.

    `tabulate` makes none. Files that have them took their density ratio, and the densities of Y_e, from such a line.
    """
    if table.density_ratio == 1 and not table.has_fractions:
        return False
    probes = core_probes(table.density)
    enthalpy = probes * (1 + np.interp(probes, table.density, table.enthalpy_excess))
    miss = abs(np.interp(enthalpy, table.density * (1 + table.enthalpy_excess), table.density) / probes - 1)
    inside = (probes > table.density[0]) & (probes < table.density[-1])
    return bool(np.median(miss * inside) > _STORED_MISS)
