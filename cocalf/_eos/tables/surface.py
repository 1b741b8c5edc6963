"""Where the stars of a table end: at a chosen density, at p = 0, on a skin below the first row, or at that row."""

import numpy as np

from ..._base.arrays import Array
from ..._base.units import DYN_PER_CM2
from .cubic import monotone_cubic
from .first_law import enthalpy_excesses
from .table import NUCLEAR, ROUNDING, Reading, Rows, in_cgs

_THIN_SKIN = 1e-4  # in h; a star's radius grows by about four times as much
_HAS_SURFACE = 1.2  # the Gamma above which a polytrope has one
_DEEP_SKIN = 1e-2  # its share of the table's whole range of h, which is small for a white dwarf
_MISSING_CRUST, _CHOSEN_CRUST = 2.5e-4, 5e-4  # p/e on the surface, as at 1e8 and 1e9 g/cm^3
_PRESSED = 1e-6  # p on the surface over that in a core, about the share by which it upsets the virial theorem


def _from_between(rows: Rows, below: int, share: float, logarithmic: bool) -> Rows:
    """The rows from this share of the way between one row and the next."""
    rows = rows.take(np.arange(below, len(rows.pressure)))
    for column in rows.columns.values():
        first, second = column[:2]
        column[0] = first * (second / first) ** share if logarithmic else first + share * (second - first)
    if rows.sound is not None:
        rows.sound[0] = np.nan
    if rows.fraction is not None:
        rows.fraction[0] += share * (rows.fraction[1] - rows.fraction[0])
    return rows


def _cut_column(rows: Rows) -> Array:
    """What a surface density is compared with: rho, or e if the table has none."""
    return list(rows.columns.values())[-1]


def cut(rows: Rows, surface: float, reading: Reading) -> Rows:
    """The rows from the surface density up, with a first row at that density."""
    density = _cut_column(rows)
    if surface <= density[0]:
        reading.notes.append(f"The table starts at {in_cgs(density[0])}, which is not below the surface density.")
        return rows
    below = int(np.flatnonzero(density < surface * (1 + ROUNDING))[-1])
    rows.take(slice(below + 1, None)).require_enough(f" above the surface density, {in_cgs(surface)}")
    low, high = density[below : below + 2]
    if all(column[below : below + 2].min() > 0 for column in rows.columns.values()):
        return _from_between(rows, below, max(np.log(surface / low) / np.log(high / low), 0), logarithmic=True)
    if not all(column[below] > 0 for column in list(rows.columns.values())[1:]):
        return rows.take(slice(below + 1, None))
    return _from_between(rows, below, max((surface - low) / (high - low), 0), logarithmic=False)


def _is_slip(energy: Array, pressure: Array, last: int) -> bool:
    """Whether the other rows rise past those without pressure, which end here, as if these were not there.

    Matter that does cross zero falls toward it, climbs back to it, and leaves it with a steep ln p.
    """
    if not len(earlier := np.flatnonzero(pressure[:last] > 0)):
        return False
    before = earlier[-1]
    if pressure[before] < pressure[max(before - 1, 0)] or pressure[last] > pressure[last - 1]:
        return False
    others = [before, last + 1, last + 2]
    x, y = np.diff(np.log(pressure[others])), np.diff(np.log(np.maximum(energy[others], 1e-99)))
    return bool(2 * x[0] * y[1] > x[1] * y[0])


def _share_at_zero(energy: Array, pressure: Array) -> float:
    """Of the way in e from the first of three rows to the second, where the monotone cubic p(e) vanishes."""
    t = np.linspace(0, 1, 1025)
    return float(np.interp(0, monotone_cubic(energy, pressure, np.zeros(len(t), int), t, np.diff(energy) <= 0), t))


def from_zero_pressure(rows: Rows, reading: Reading) -> Rows:
    """The rows from the last zero of the pressure up. Coming from its centre, a star ends there."""
    energy, pressure = rows.energy, rows.pressure
    assert energy is not None
    if not len(unbound := np.flatnonzero(pressure <= 0)):
        return rows
    below = int(unbound[-1])
    if below + 3 >= len(pressure):
        raise rows.fault(below, "the pressure is not positive, and too few rows follow. Mend or delete such rows.")
    if _is_slip(energy, pressure, below):
        raise rows.fault(
            below,
            "the pressure is not positive, though it rises through the rows around. Mend or delete the row; "
            "if stars do end there, delete all rows of lower density.",
        )
    rows.take(slice(below, None)).require_rising()
    if count := int(np.sum(pressure[:below] > 0)):
        reading.warnings.append(
            f"The pressure dips to zero or below, up to {rows.place(below)}. Stars end where it rises again, as "
            f"self-bound matter with no crust; rows of lower density and positive pressure were left out: {count}."
        )
    share = _share_at_zero(energy[below : below + 3], pressure[below : below + 3])
    rows = _from_between(rows, below, share, logarithmic=False)
    assert rows.energy is not None
    rows.pressure[0] = 0
    if rows.density is not None and pressure[below] < 0:  # from the first law, which a straight line would break
        enthalpy_excess = enthalpy_excesses(
            np.linspace(rows.energy[0], rows.energy[1], 65), np.linspace(0, rows.pressure[1], 65)
        )[-1]
        rows.density[0] = rows.density[1] * (1 + enthalpy_excess) * rows.energy[0] / (rows.energy[1] + rows.pressure[1])
    return rows


def _end_under_pressure(energy: Array, pressure: Array, chosen: bool, reading: Reading) -> None:
    start = in_cgs(energy[0])
    thin = pressure[0] < (_CHOSEN_CRUST if chosen else _MISSING_CRUST) * energy[0]
    if thin and pressure[0] < _PRESSED * min(NUCLEAR, pressure[-1]):
        reading.notes.append(f"Stars end at the {'surface density' if chosen else 'first row'}, where e is {start}.")
        return
    cause = f"The surface density cuts the table at {start}" if chosen else f"The table starts at {start}"
    # A lower density is not always the way out: in a warm table, radiation keeps up the pressure there.
    advice = "Cut it where p/e is smaller, if it has such rows." if chosen else "Take one that comes nearer to p = 0."
    reading.warnings.append(
        f"{cause}{' and was not continued' * (not chosen)}, which leaves a pressure of "
        f"{pressure[0] / DYN_PER_CM2:.3g} dyn/cm2 on the surface: stars lack their outer layers, and are not in "
        f"equilibrium with vacuum. {advice}"
    )


def skin(rows: Rows, surface: float | None, to_vacuum: bool, reading: Reading) -> tuple[Array, Array]:
    """Samples that continue the first rows to p = 0, if a row of vacuum asks for it or the layer is thin."""
    energy, pressure = rows.energy, rows.pressure
    assert energy is not None
    start, none = in_cgs(energy[0]), np.empty(0)
    if pressure[0] == 0:
        reading.notes.append(f"The matter is self-bound: its pressure vanishes at {start}.")
        return none, none
    ratio, gamma = pressure[0] / energy[0], np.log(pressure[1] / pressure[0]) / (np.log(energy[1] / energy[0]) + 1e-99)
    stiff = gamma > 3 and ratio < _THIN_SKIN
    thin = stiff or ratio * gamma < _THIN_SKIN * (gamma - 1)
    if surface is not None or not (thin or (to_vacuum and gamma > _HAS_SURFACE)):
        chosen = surface is not None and _cut_column(rows)[0] < surface * (1 + 2 * ROUNDING)
        _end_under_pressure(energy, pressure, chosen, reading)
        return none, none
    if stiff:
        story = f"The first row, at {start}, was continued to p = 0 at constant density."
        samples = energy[:1], np.zeros(1)
    else:
        story = f"Below {start} the crust was continued as a polytrope with Gamma = {gamma:.3g}."
        thinner = np.r_[0, np.geomspace(1e-3, 1, 200)[:-1]]
        samples = energy[0] * thinner, pressure[0] * thinner**gamma
    if ratio > _DEEP_SKIN * np.max(pressure / energy):
        remedy = "add rows between that and vacuum" if to_vacuum else "take a table that starts lower"
        reading.warnings.append(f"{story} That guess makes up much of each star; {remedy}.")
    else:
        reading.notes.append(story)
    return samples
