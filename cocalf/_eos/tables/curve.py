"""The curve e(p) through the rows of a table, as samples so close that a polygon can stand for it."""

from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from .cubic import monotone_cubic
from .first_law import rises
from .table import Reading, in_core

_PLATEAU = 0.02  # d ln p/d ln e below which an interval is a phase transition, and no cubic may span it
_SAMPLE = 0.012  # the step in ln p + 2 ln e
_STRAIGHTER = 0.2  # the turn of the rows in e(p) over that in ln e(ln p), below which they are joined in e(p)
_KINK = 20  # the turn at a row over those at its neighbours, above which no cubic may round it off
MOST_BEND = 4.0  # the most by which the curve between two rows is bent
_DOUBTFUL = 0.01  # of ln h; masses are at least as uncertain
_STAR_DEPTH = 0.2  # ln h at the centre of a common neutron star


class Curve(NamedTuple):
    energy: Array
    pressure: Array
    rows: np.ndarray  # the sample that each row is


def at_ends(column: Array) -> Array:
    """As [end, interval]."""
    return np.array([column[:-1], column[1:]])


def turns_of(x: Array, y: Array, plateau: np.ndarray) -> Array:
    """[2, interval]: the change of ln(dy/dx) at its two ends; NaN beside a plateau, and at the ends of the table."""
    slopes = np.maximum(np.diff(y) / np.where(plateau, np.nan, np.diff(x)), 1e-9)
    turns = np.r_[np.nan, abs(np.diff(np.log(slopes))), np.nan]
    return at_ends(turns)


def logarithms(energy: Array, pressure: Array) -> tuple[Array, Array, np.ndarray]:
    """ln p, with a finite stand-in for p = 0; ln e; and which intervals are plateaus."""
    x, y = np.log(np.maximum(pressure, 1e-200)), np.log(energy)
    return x, y, np.diff(x) <= _PLATEAU * np.diff(y)


def through(energy: Array, pressure: Array) -> Curve:
    """Monotone cubics: in ln e(ln p), as suits a polytrope, or in e(p) where the speed of sound is all but constant.

    Logarithms would bend the straight line of quark matter, and cannot reach p = 0 at all.
    """
    x, y, plateau = logarithms(energy, pressure)
    from_zero = pressure[:-1] == 0
    before, after = turns_of(x, y, plateau)
    linear = from_zero | (np.fmin(*turns_of(pressure, energy, plateau)) < _STRAIGHTER * np.fmin(before, after))
    kinks = after[:-1] > _KINK * np.maximum(before[:-1], after[1:])
    width = np.where(from_zero, np.log1p(pressure[1:] / energy[1:]), np.diff(x))
    counts = np.where(width > 0, np.ceil((width + 2 * np.diff(y)) / _SAMPLE), 1).astype(int)
    rows = np.r_[0, np.cumsum(counts)]
    interval = np.repeat(np.arange(len(counts)), counts)
    t = (np.arange(len(interval)) - rows[interval]) / counts[interval]
    low, high = pressure[interval], pressure[interval + 1]
    pressures = np.where(from_zero[interval], t * high, low * np.exp(t * width[interval]))
    share = (pressures - low) / np.where(high > low, high - low, 1)
    energies = np.where(
        linear[interval],
        monotone_cubic(pressure, energy, interval, share, ~linear),
        energy[interval] * np.exp(monotone_cubic(x, y, interval, t, plateau | linear, kinks) - y[interval]),
    )
    rising = np.maximum.accumulate([np.r_[energies, energy[-1]], np.r_[pressures, pressure[-1]]], axis=1)
    return Curve(rising[0], rising[1], rows)


def bent_by(curve: Curve, bends: Array) -> Curve:
    """With the slope de/dp raised by exp(bend) after each row and lowered as much before the next; still monotone."""
    interval = np.repeat(np.arange(len(bends)), np.diff(curve.rows))
    log_energy = np.log(curve.energy)
    low, span = log_energy[curve.rows][interval], np.diff(log_energy[curve.rows])[interval]
    u = (log_energy[:-1] - low) / np.maximum(span, 1e-99)
    shift = span * (u / (u + (1 - u) * np.exp(-bends[interval])) - u)
    return curve._replace(energy=np.maximum.accumulate(curve.energy * np.exp(np.r_[shift, 0])))


def rises_between_rows(curve: Curve) -> Array:
    """Of ln h."""
    return np.add.reduceat(rises(curve.energy, curve.pressure), curve.rows[:-1])


def _doubt(curve: Curve) -> float:
    """The share of ln h in a star that hangs on where between the rows the curve turns, which e and p do not tell."""
    energy, pressure = curve.energy[curve.rows], curve.pressure[curve.rows]
    x, y, plateau = logarithms(energy, pressure)
    turn = np.fmin(np.fmax(*turns_of(pressure, energy, plateau)), np.fmax(*turns_of(x, y, plateau)))
    # Either end could have all of the turn or none of it. An interval with no neighbours could have any shape.
    bends = np.minimum(np.nan_to_num(turn, nan=1.0) / 2, MOST_BEND)
    steps = rises_between_rows(curve)
    shifts, depth = np.cumsum(steps - rises_between_rows(bent_by(curve, bends))), np.cumsum(steps)
    return float(np.max((shifts / np.maximum(depth, min(_STAR_DEPTH, depth[-1] / 3)))[in_core(energy)[1:]]))


def warn_if_coarse(curve: Curve, reading: Reading) -> None:
    """For a table that lacks e or rho, and so has no h to hold the curve to."""
    if (doubt := _doubt(curve)) > _DOUBTFUL:
        reading.warnings.append(
            f"The rows are so far apart that the curve between them, and so a star's mass, is uncertain by "
            f"{100 * doubt:.0f}% or more. Give more rows in the core, or both the energy and the baryon density."
        )
