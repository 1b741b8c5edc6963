"""From the rows as they were written to rows in which e and p never fall, or to the reason why not."""

import numpy as np

from .._errors import InputError
from .._kernels import Array
from .._units import G_PER_CM3
from .table import NUCLEAR, Reading, Rows, in_cgs

FEWEST_ROWS = 4
_ROUNDING = 1e-6
_FLAT = 1e-3  # d ln p/d ln e below which two pressures differ only by their last digits
_CRUST_DIP, _CORE_DIP = 0.75, 0.01  # the largest fall of p that is levelled
_WORDS = {"pressure": "pressure", "energy": "energy density", "density": "baryon density"}
_UNITS = "Check the order and the units of the columns."


def _first(faults: Array | np.ndarray) -> int | None:
    return int(np.argmax(faults)) if faults.any() else None


def _columns(rows: Rows) -> dict[str, Array]:
    return {words: getattr(rows, name) for name, words in _WORDS.items() if getattr(rows, name) is not None}


def _require_enough(rows: Rows, where: str = "") -> None:
    if len(rows.pressure) < FEWEST_ROWS:
        raise InputError(
            f"{rows.source} has {len(rows.pressure)} distinct rows of matter{where}, and a table needs {FEWEST_ROWS}."
        )


def _ordered(rows: Rows, reading: Reading) -> Rows:
    """Without repeats or vacuum, and thinnest first."""
    for words, column in _columns(rows).items():
        if (index := _first(~(abs(column) < 1e30))) is not None:
            raise rows.fault(index, f"the {words} is not a finite number of any sensible size. Mend or delete the row.")
    values = np.column_stack(list(_columns(rows).values()))
    distinct = np.sort(np.unique(values, axis=0, return_index=True)[1])
    if repeats := len(values) - len(distinct):
        reading.notes.append(f"Repeated rows were left out: {repeats}.")
    vacuum = (values[distinct, 0] == 0) & (values[distinct, 1] == 0)
    rows = rows.take(distinct[~vacuum])
    _require_enough(rows)
    steps = np.diff(values[distinct[~vacuum], 1])
    if np.sum(steps < 0) > np.sum(steps > 0):
        reading.notes.append("The rows descend, and were reversed.")
        return rows.take(slice(None, None, -1))
    return rows


def _cut(rows: Rows, surface: float, reading: Reading) -> Rows:
    """The rows from the surface density up, with a first row at that density."""
    density = list(_columns(rows).values())[-1]
    if surface <= density[0]:
        reading.notes.append(f"The table starts at {in_cgs(density[0])}, which is not below the surface density.")
        return rows
    last_below = int(np.flatnonzero(density < surface * (1 + _ROUNDING))[-1])
    _require_enough(rows.take(slice(last_below + 1, None)), f" above the surface density, {in_cgs(surface)}")
    rows = rows.take(np.arange(last_below, len(density)))
    if not all(column[:2].min() > 0 for column in _columns(rows).values()):
        return rows.take(slice(1, None))
    share = max(np.log(surface / density[last_below]) / np.log(density[last_below + 1] / density[last_below]), 0)
    for column in _columns(rows).values():
        column[0] *= (column[1] / column[0]) ** share
    if rows.fraction is not None:
        rows.fraction[0] += share * (rows.fraction[1] - rows.fraction[0])
    return rows


def _check_order(rows: Rows) -> None:
    for words, column in _columns(rows).items():
        allowed = column > 1e-60
        if words == "pressure":  # self-bound matter starts at p = 0
            allowed[0] |= column[0] == 0
        if (index := _first(~allowed)) is not None:
            raise rows.fault(
                index, f"the {words} is not positive. Mend the row, or end the star above it with --surface-density."
            )
    falls = [
        (index + 1, words, column[index + 1] / column[index])
        for words, column in list(_columns(rows).items())[1:]
        if (index := _first(column[1:] < column[:-1] * (1 - _ROUNDING))) is not None
    ]
    if falls:
        index, words, ratio = min(falls)
        raise rows.fault(
            index, f"the {words} falls to {ratio:.6g} of that in the row before. It has to rise: mend the table."
        )
    if rows.fraction is not None and (index := _first(~((rows.fraction >= 0) & (rows.fraction <= 1)))) is not None:
        raise rows.fault(index, "the electron fraction is not between 0 and 1. Mend the row.")


def _first_law_energy(density: Array, pressure: Array) -> Array:
    """e = rho (1 + eps) with d eps = (p/rho) d ln rho, a power law between rows, and eps = 0 in the first."""
    q = pressure / density
    with np.errstate(all="ignore"):
        growth = np.diff(np.log(q))
        mean = np.where(np.isfinite(growth) & (abs(growth) > 1e-6), np.diff(q) / growth, (q[1:] + q[:-1]) / 2)
    return density * (1 + np.r_[0, np.cumsum(mean * np.diff(np.log(density)))])


def _check_units(rows: Rows, energy: Array) -> None:
    if not 1e4 < energy[-1] / G_PER_CM3 < 1e22:
        raise InputError(f"{rows.source} ends at {in_cgs(energy[-1])}, which is no compact star's density. {_UNITS}")
    ratio = rows.pressure / energy
    if ratio.min() > 0.3 or ratio.max() > 1e3 or ratio.max() < (1e-3 if energy[-1] > NUCLEAR else 1e-8):
        raise InputError(
            f"In {rows.source}, p/(e c^2) runs from {ratio.min():.3g} to {ratio.max():.3g}, as in no star. {_UNITS}"
        )


def _levelled(rows: Rows, energy: Array, reading: Reading) -> Array:
    """p at its running maximum, and exactly constant across a phase transition."""
    pressure = np.maximum.accumulate(rows.pressure)
    dip = 1 - rows.pressure / np.maximum(pressure, 1e-300)
    dip[0] = 0
    if (index := _first(dip > np.where(energy < NUCLEAR, _CRUST_DIP, _CORE_DIP))) is not None:
        raise rows.fault(
            index,
            f"at {in_cgs(energy[index])}, the pressure falls to {1 - dip[index]:.3g} of that in an earlier row, which "
            "is too much to level. Mend the table; a phase transition is two rows of equal pressure.",
        )
    if dip.max() > 1e-4:
        worst, count = int(np.argmax(dip)), int(np.sum(dip > 1e-4))
        reading.warnings.append(
            f"The pressure dips by {100 * dip[worst]:.2g}% in {rows.place(worst)}, at {in_cgs(energy[worst])}. "
            f"It was levelled to its running maximum in {count} row{'s' * (count > 1)}."
        )
    rises = np.r_[True, np.diff(pressure) > _FLAT * pressure[:-1] * np.minimum(np.diff(np.log(energy)), 1)]
    return np.maximum.accumulate(np.where(rises, pressure, 0))


def repaired(rows: Rows, surface_density: float | None, reading: Reading) -> Rows:
    rows = _ordered(rows, reading)
    if surface_density is not None:
        rows = _cut(rows, surface_density, reading)
    _check_order(rows)
    energy = rows.energy
    if energy is None:
        assert rows.density is not None
        energy = _first_law_energy(rows.density, rows.pressure)
        reading.notes.append("The energy density was integrated from the first law, with e = rho in the first row.")
    energy = np.maximum.accumulate(energy)
    _check_units(rows, energy)
    rows = rows._replace(energy=energy, pressure=_levelled(rows, energy, reading))
    # A plateau needs only its ends, and no star has its centre or its surface on one.
    rises = np.diff(rows.pressure) > 0
    keep = (np.r_[False, rises] | np.r_[rises, False]) & np.r_[True, rises | (np.diff(energy) > 0)]
    rows = rows.take(keep)
    _require_enough(rows, " in which the pressure rises")
    return rows
