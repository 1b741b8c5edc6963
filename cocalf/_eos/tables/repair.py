"""From the rows as they were written to rows in which e and p never fall, or to the reason why not."""

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.units import G_PER_CM3
from .first_law import integrated_energy
from .surface import cut, from_zero_pressure
from .table import CHECK_UNITS, NUCLEAR, ROUNDING, Reading, Rows, first_of, in_cgs

_FLAT = 1e-3  # d ln p/d ln e below which two pressures differ only by their last digits
_CRUST_DIP, _CORE_DIP = 0.75, 0.01  # the largest fall of p that is levelled
_OVERSHOOT = 1.05  # the most by which a first n is mended
_BOUND, _WARM = 1e-3 * NUCLEAR, 1e-3  # rho and p/rho above which the internal energy of a first row counts


def _is_vacuum(rows: Rows) -> np.ndarray:
    pressure, density, *_ = rows.columns.values()
    return (pressure == 0) & (density == 0)


def reaches_vacuum(rows: Rows) -> bool:
    """Whether a row has neither pressure nor density. No logarithm takes it, so the skin stands for it."""
    return bool(_is_vacuum(rows).any())


def _ordered(rows: Rows, reading: Reading) -> Rows:
    """Without repeats or vacuum, and thinnest first."""
    for words, column in rows.columns.items():
        if (index := first_of(~(abs(column) < 1e30))) is not None:
            raise rows.fault(index, f"the {words} is not a finite number of any sensible size. Mend or delete the row.")
    values = np.column_stack(list(rows.columns.values()))
    distinct = np.sort(np.unique(values, axis=0, return_index=True)[1])
    if repeats := len(values) - len(distinct):
        reading.notes.append(f"Repeated rows were left out: {repeats}.")
    vacuum = _is_vacuum(rows)[distinct]
    rows = rows.take(distinct[~vacuum])
    rows.require_enough()
    steps = np.diff(values[distinct[~vacuum], 1])
    if np.sum(steps < 0) > np.sum(steps > 0):
        reading.notes.append("The rows descend, and were reversed.")
        return rows.take(slice(None, None, -1))
    return rows


def _mend_first_density(rows: Rows, reading: Reading) -> Rows:
    """Tables that were resampled in h, as many of LALSuite's, have a first n that overshoots the second."""
    density, energy = rows.density, rows.energy
    if density is None or energy is None or not 0 < energy[0] <= energy[1] < _BOUND:
        return rows
    if not density[1] * (1 + ROUNDING) < density[0] < _OVERSHOOT * density[1]:
        return rows
    reading.notes.append("The baryon density of the first row is above that of the second, and was scaled with e.")
    return rows._replace(density=np.r_[density[1] * energy[0] / energy[1], density[1:]])


def _with_energy(rows: Rows, reading: Reading) -> Rows:
    assert rows.density is not None
    rows.require_rising()
    energy = integrated_energy(rows.density, rows.pressure)
    story = f"The energy density was integrated from the first law, from e/rho = {energy[0] / rows.density[0]:.7g}"
    if rows.density[0] > _BOUND or rows.pressure[0] > _WARM * rows.density[0]:
        reading.warnings.append(
            f"{story} in the first row. At {in_cgs(rows.density[0])} that is a guess, on which the masses depend: "
            "give a column of e or eps."
        )
    else:
        reading.notes.append(f"{story} in the first row.")
    return rows._replace(energy=energy)


def _check_rows(rows: Rows) -> None:
    rows.require_rising()
    if (index := first_of(rows.pressure[1:] <= 1e-60)) is not None or 0 < rows.pressure[0] <= 1e-60:
        raise rows.fault(0 if index is None else index + 1, "the pressure is too small for any matter. Delete the row.")
    if rows.fraction is not None and (index := first_of(~((rows.fraction >= 0) & (rows.fraction <= 1)))) is not None:
        raise rows.fault(index, "the electron fraction is not between 0 and 1. Mend the row.")


def _check_units(rows: Rows, energy: Array) -> None:
    if not 1e4 < energy[-1] / G_PER_CM3 < 1e22:
        raise InputError(
            f"{rows.source} ends at {in_cgs(energy[-1])}, which is no compact star's density. {CHECK_UNITS}"
        )
    ratio = rows.pressure / energy
    if ratio.min() > 0.3 or ratio.max() > 1e3 or ratio.max() < (1e-3 if energy[-1] > NUCLEAR else 1e-8):
        raise InputError(
            f"In {rows.source}, p/(e c^2) runs from {ratio.min():.3g} to {ratio.max():.3g}, as in no star. "
            f"{CHECK_UNITS}"
        )


def _level_pressure(rows: Rows, energy: Array, reading: Reading) -> Array:
    """p at its running maximum, and exactly constant across a phase transition."""
    pressure = np.maximum.accumulate(rows.pressure)
    dip = 1 - rows.pressure / np.maximum(pressure, 1e-300)
    dip[0] = 0
    if (index := first_of(dip > np.where(energy < NUCLEAR, _CRUST_DIP, _CORE_DIP))) is not None:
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
    """The rows from the surface up, with an energy density that never falls."""
    rows = _mend_first_density(_ordered(rows, reading), reading)
    if surface_density is not None:
        rows = cut(rows, surface_density, reading)
    if rows.energy is None:
        rows = _with_energy(rows, reading)
    rows = from_zero_pressure(rows, reading)
    _check_rows(rows)
    assert rows.energy is not None
    energy = np.maximum.accumulate(rows.energy)
    _check_units(rows, energy)
    return rows._replace(energy=energy)


def levelled(rows: Rows, reading: Reading) -> Rows:
    """With a pressure that never falls."""
    energy = rows.energy
    assert energy is not None
    rows = rows._replace(pressure=_level_pressure(rows, energy, reading))
    # A plateau needs only its ends, and no star has its centre or its surface on one.
    rises = np.diff(rows.pressure) > 0
    keep = (np.r_[False, rises] | np.r_[rises, False]) & np.r_[True, rises | (np.diff(energy) > 0)]
    rows = rows.take(keep)
    rows.require_enough(" in which the pressure rises")
    return rows
