"""From rows to one thermodynamically consistent barotrope.

ln e is a monotone cubic in ln p between the rows. That curve is sampled, and thinned to the nodes that a polygon
rho(h) needs to follow it. h and rho = (e + p)/h come from e and p alone.
"""

import numpy as np

from .._errors import InputError
from .._kernels import Array
from .._units import DYN_PER_CM2
from .cubic import monotone_cubic
from .joints import find_joints
from .repair import repaired
from .table import NUCLEAR, Reading, Rows, Table, in_cgs

_PLATEAU = 0.02  # d ln p/d ln e below which an interval is a phase transition, and no cubic may span it
_SAMPLE = 0.012  # the step in ln p + 2 ln e
_MOST_NODES = 4000
_THIN_SKIN = 1e-4  # in h; a star's radius grows by about four times as much
_MISSING_CRUST = 2.5e-4  # p/e in the first row, as at 1e8 g/cm^3
_MISMATCH = 5e-3


def _heats(energy: Array, pressure: Array) -> Array:
    """h - 1 from 0, such that dp = rho dh holds exactly for a rho = (e + p)/h that is linear in h between samples.

    With w = e + p, each relative rise d of h solves  w_0 d^2 + (w_0 + w_1 - 2 dp) d = 2 dp.
    """
    enthalpy, twice = energy + pressure, 2 * np.diff(pressure)
    linear = enthalpy[1:] + enthalpy[:-1] - twice
    rise = 2 * twice / (linear + np.sqrt(linear**2 + 4 * enthalpy[:-1] * twice))
    return np.expm1(np.r_[0, np.cumsum(np.log1p(rise))])


def _samples(energy: Array, pressure: Array) -> tuple[Array, Array]:
    if pressure[0] == 0:
        above = _samples(energy[1:], pressure[1:])
        return np.r_[energy[0], above[0]], np.r_[0, above[1]]
    x, y = np.log(pressure), np.log(energy)
    counts = np.where(np.diff(x) > 0, np.ceil((np.diff(x) + 2 * np.diff(y)) / _SAMPLE), 1).astype(int)
    interval = np.repeat(np.arange(len(counts)), counts)
    t = (np.arange(len(interval)) - (np.cumsum(counts) - counts)[interval]) / counts[interval]
    between = monotone_cubic(x, y, interval, t, np.diff(x) <= _PLATEAU * np.diff(y))
    energies = np.r_[energy[interval] * np.exp(between - y[interval]), energy[-1]]
    pressures = np.r_[pressure[interval] * np.exp(t * np.diff(x)[interval]), pressure[-1]]
    return np.maximum.accumulate(energies), np.maximum.accumulate(pressures)


def _skin(energy: Array, pressure: Array, chosen: bool, reading: Reading) -> tuple[Array, Array]:
    """Samples that continue the first rows to p = 0, if that is too thin a layer to be a guess of any weight."""
    start, none = in_cgs(energy[0]), np.empty(0)
    if pressure[0] == 0:
        reading.notes.append(f"The matter is self-bound: its pressure vanishes at {start}.")
        return none, none
    ratio, gamma = pressure[0] / energy[0], np.log(pressure[1] / pressure[0]) / (np.log(energy[1] / energy[0]) + 1e-99)
    if chosen:
        reading.notes.append(f"Stars end at the surface density, where the energy density is {start}.")
    elif gamma > 3 and ratio < _THIN_SKIN:
        reading.notes.append(f"The first row, at {start}, was continued to p = 0 at constant density.")
        return energy[:1], np.zeros(1)
    elif ratio * gamma < _THIN_SKIN * (gamma - 1):
        reading.notes.append(f"Below {start} the crust was continued as a polytrope with Gamma = {gamma:.3g}.")
        thinner = np.r_[0, np.geomspace(1e-3, 1, 200)[:-1]]
        return energy[0] * thinner, pressure[0] * thinner**gamma
    elif ratio > _MISSING_CRUST:
        reading.warnings.append(
            f"The table starts at {start} and was not continued: stars end there, and their radii lack the outer crust."
        )
    else:
        reading.notes.append(f"Stars end at the first row, at {start}.")
    return none, none


def _thinned(energy: Array, pressure: Array) -> np.ndarray:
    """The samples to keep. Each pass halves the stretches where the polygon misses rho: by 1e-5 in the core."""
    heat = _heats(energy, pressure)
    density = (energy + pressure) / (1 + heat)
    floor = np.maximum(density, 1e-99)
    allowed = floor * np.clip(1e-5 * (min(NUCLEAR, density[-1] / 10) / floor) ** 0.25, 1e-5, 2e-3)
    jumps = np.flatnonzero(np.diff(heat) == 0)
    jumps = jumps[np.argsort(-(np.diff(density)[jumps] / allowed[jumps]), kind="stable")[: _MOST_NODES // 8]]
    kept = np.unique(np.r_[0, jumps, jumps + 1, len(heat) - 1])
    while len(kept) < _MOST_NODES:
        miss = abs(np.interp(heat, heat[kept], density[kept]) - density) / allowed
        miss[kept] = 0
        coarse = np.maximum.reduceat(miss, kept[:-1]) > 1
        if not coarse.any():
            break
        kept = np.sort(np.r_[kept, (kept[1:] + kept[:-1])[coarse] // 2])
    return kept


def _sound(energy: Array, pressure: Array, nodes: Array) -> Array:
    """dp/de between the rows that enclose each stretch of nodes; a cubic would overshoot it at a kink."""
    below = np.clip(np.searchsorted(energy + pressure, nodes[:-1] * (1 + 1e-13)) - 1, 0, len(energy) - 2)
    above = np.clip(np.searchsorted(energy + pressure, nodes[1:] * (1 - 1e-13)), below + 1, len(energy) - 1)
    # Rows of equal e are rounded, not incompressible.
    return (pressure[above] - pressure[below]) / np.maximum(energy[above] - energy[below], 1e-4 * energy[below])


def _density_ratio(rows: Rows, derived: Array, reading: Reading) -> float:
    """The table's rest-mass density over ours. It is fixed in the core, where the mass is."""
    if rows.density is None:
        reading.notes.append("The table has no baryon density, so rest masses are those of h = 1 at the surface.")
        return 1.0
    nuclear = min(NUCLEAR, derived[-1] / 3)
    core = np.flatnonzero((derived > nuclear / 2) & (derived < 5 * nuclear))
    core = core if len(core) else np.array([np.argmin(abs(np.log(derived / nuclear)))])
    ratios = rows.density / derived
    ratio = float(np.median(np.interp(nuclear * np.linspace(0.7, 3, 9), derived[core], ratios[core])))
    if not 0.7 < ratio < 1.4:
        raise InputError(
            f"In {rows.source}, the baryon density is {ratio:.3g} times what e and p imply. "
            "Check the order and the units of the columns."
        )
    worst = core[np.argmax(abs(ratios[core] / ratio - 1))]
    if (spread := np.ptp(ratios[core]) / ratio) > _MISMATCH:
        reading.warnings.append(
            f"The columns break the first law by {100 * spread:.2g}% across the core, most in {rows.place(worst)}. "
            "The stars follow e and p, so their rest-mass density departs from the table's."
        )
    reading.notes.append(
        f"For h = 1 at the surface, the baryon mass was rescaled by {1 / ratio:.6f} inside the solver. "
        "All densities and rest masses that go in or out are in the table's own baryon mass."
    )
    return ratio


def tabulate(rows: Rows, surface_density: float | None, reading: Reading) -> Table:
    """The barotrope of these rows. What is done to them is added to the reading."""
    reading.rows = len(rows.pressure)
    rows = repaired(rows, surface_density, reading)
    assert rows.energy is not None
    skin = _skin(rows.energy, rows.pressure, surface_density is not None, reading)
    energy, pressure = (np.r_[parts] for parts in zip(skin, _samples(rows.energy, rows.pressure), strict=True))
    kept = _thinned(energy, pressure)
    energy, pressure = energy[kept], pressure[kept]
    heat = _heats(energy, pressure)
    density = np.maximum.accumulate((energy + pressure) / (1 + heat))
    derived = np.interp(rows.energy + rows.pressure, energy + pressure, density)
    ratio = _density_ratio(rows, derived, reading)
    fractions = np.empty((2, 0))
    if rows.fraction is not None:
        distinct = np.unique(derived, return_index=True)[1]
        fractions = np.array([ratio * derived, rows.fraction])[:, distinct[:: 1 + len(distinct) // _MOST_NODES]]
    sound = _sound(rows.energy, rows.pressure, energy + pressure)
    table = Table(heat, density, pressure, sound, find_joints(heat, density), fractions, ratio)
    for node in table.transitions[:3]:
        reading.warnings.append(
            f"At p = {pressure[node] / DYN_PER_CM2:.4g} dyn/cm2 the energy density jumps from {in_cgs(energy[node])} "
            f"to {in_cgs(energy[node + 1])}. It is kept as a first-order phase transition."
        )
    return table
