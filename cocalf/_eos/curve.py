"""The curve e(p) through the rows of a table, as samples so close that a polygon can stand for it."""

from typing import NamedTuple

import numpy as np

from .._kernels import Array
from .cubic import monotone_cubic
from .first_law import rises
from .table import Reading, in_core

_PLATEAU = 0.02  # d ln p/d ln e below which an interval is a phase transition, and no cubic may span it
_SAMPLE = 0.012  # the step in ln p + 2 ln e
_STRAIGHTER = 0.2  # the turn of the rows in e(p) over that in ln e(ln p), below which they are joined in e(p)
_COARSE = 1e-3  # the share of rho that e and p alone have to lose before rho gets a say in the curve
_MOST_BEND = 4.0


class Curve(NamedTuple):
    energy: Array
    pressure: Array
    rows: np.ndarray  # the sample that each row is


def _turns(x: Array, y: Array, plateau: np.ndarray) -> Array:
    """[2, interval]: the change of ln(dy/dx) at its two ends; NaN beside a plateau, and at the ends of the table."""
    slopes = np.maximum(np.diff(y) / np.where(plateau, np.nan, np.diff(x)), 1e-9)
    turns = np.r_[np.nan, abs(np.diff(np.log(slopes))), np.nan]
    return np.array([turns[:-1], turns[1:]])


def _logarithms(energy: Array, pressure: Array) -> tuple[Array, Array, np.ndarray]:
    """ln p, with a finite stand-in for p = 0; ln e; and which intervals are plateaus."""
    x, y = np.log(np.maximum(pressure, 1e-200)), np.log(energy)
    return x, y, np.diff(x) <= _PLATEAU * np.diff(y)


def through(energy: Array, pressure: Array) -> Curve:
    """Monotone cubics: in ln e(ln p), as suits a polytrope, or in e(p) where the speed of sound is all but constant.

    Logarithms would bend the straight line of quark matter, and cannot reach p = 0 at all.
    """
    x, y, plateau = _logarithms(energy, pressure)
    from_zero = pressure[:-1] == 0
    turn, log_turn = (np.fmin(*_turns(*axes, plateau)) for axes in ((pressure, energy), (x, y)))
    linear = from_zero | (turn < _STRAIGHTER * log_turn)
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
        energy[interval] * np.exp(monotone_cubic(x, y, interval, t, plateau | linear) - y[interval]),
    )
    rising = np.maximum.accumulate([np.r_[energies, energy[-1]], np.r_[pressures, pressure[-1]]], axis=1)
    return Curve(rising[0], rising[1], rows)


def _bent(curve: Curve, bends: Array) -> Curve:
    """With the slope de/dp raised by exp(bend) after each row and lowered as much before the next; still monotone."""
    interval = np.repeat(np.arange(len(bends)), np.diff(curve.rows))
    log_energy = np.log(curve.energy)
    low, span = log_energy[curve.rows][interval], np.diff(log_energy[curve.rows])[interval]
    u = (log_energy[:-1] - low) / np.maximum(span, 1e-99)
    shift = span * (u / (u + (1 - u) * np.exp(-bends[interval])) - u)
    return curve._replace(energy=np.maximum.accumulate(curve.energy * np.exp(np.r_[shift, 0])))


def bent_to(curve: Curve, density: Array, reading: Reading) -> Curve:
    """The curve that also has the table's rho at its rows, if they are so far apart that the cubics lose it.

    e and p do not tell where a kink lies between two rows, but h = (e + p)/rho does. An interval may bend only about as
    much as the rows turn at its ends, and the table stays as it is unless that explains its core: so an error in the
    column of rho does not pass for a property of the matter.
    """
    energy, pressure = curve.energy[curve.rows], curve.pressure[curve.rows]
    wanted = np.diff(np.log((energy + pressure) / density))

    def excess(bends: Array) -> Array:
        bent = _bent(curve, bends)
        return np.add.reduceat(rises(bent.energy, bent.pressure), curve.rows[:-1]) - wanted

    x, y, plateau = _logarithms(energy, pressure)
    limit = np.minimum(2 * np.nan_to_num(np.fmax(*_turns(x, y, plateau))), _MOST_BEND)
    miss, reached = abs(excess(0 * limit)), (excess(-limit) > 0) & (excess(limit) < 0)
    gained, left = miss[reached].sum(), miss[~reached & in_core(energy)[1:]].sum()
    if gained < max(_COARSE, 4 * left):
        return curve
    bends = np.zeros_like(limit)
    for halving in range(1, 25):
        bends += np.sign(excess(bends)) * reached * limit / 2**halving
    reading.notes.append("The rows are far apart, so the baryon density was used to shape the curve between them.")
    return _bent(curve, bends)
