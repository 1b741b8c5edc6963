"""What a coarse table's other columns tell of the curve e(p) between its rows.

e and p do not tell where a kink lies between two rows. The speed of sound gives the slope at each row, and
h = (e + p)/rho gives the integral of dp/(e + p) from one row to the next. Either column may be wrong, or be that of
other matter, so each has a say only if it agrees with e and p where those leave no doubt.
"""

import numpy as np

from ..._base.arrays import Array
from .curve import MOST_BEND, Curve, at_ends, bent_by, logarithms, rises_between_rows, through, turns_of
from .first_law import trapezoid_misses
from .table import Reading, Rows, in_core

_COARSE = 2e-4  # the shift of ln h from which on a column is heeded; it moves a star's Lambda by about 0.5%
_SOUND_MISFIT = 0.03  # the most by which usable sound speeds typically miss the slopes between the rows
_WIDEST = 2.0  # the ratio of e across an interval up to which a cubic p(e) follows a polytrope
_BEND_PER_TURN = 4.0  # one kink needs up to 1.5; an interval may hold several
_BAD_INTERVALS = 2  # as many as one wrong row spoils


def _shift(curve: Curve, changes: Array) -> float:
    """The most by which these changes of its rises between the rows move ln h in the core."""
    return float(np.max(abs(np.cumsum(changes))[in_core(curve.energy[curve.rows])[1:]]))


def _departures(energy: Array, pressure: Array, sound: Array) -> Array:
    """[end, interval]: by what share dp/de at the rows exceeds its mean between them; NaN where it is no guide."""
    with np.errstate(all="ignore"):
        slopes = at_ends(sound) * np.diff(energy) / np.diff(pressure)
    _, _, plateau = logarithms(energy, pressure)
    usable = np.all((slopes > 0) & (slopes < 1e6), axis=0) & ~plateau & (energy[1:] < _WIDEST * energy[:-1])
    return np.where(usable, slopes - 1, np.nan)


def _is_sound_of(energy: Array, departures: Array) -> bool:
    """Whether the column belongs to these rows. It may be in other units, or for another composition."""
    misfits = np.nan_to_num(abs(departures.mean(axis=0)), nan=1.0)
    return bool(np.median(misfits[in_core(energy)[1:]]) < _SOUND_MISFIT)


def _with_sound(curve: Curve, departures: Array) -> Curve:
    """With a cubic p(e) in each interval whose ends have a known dp/de."""
    energy, pressure = curve.energy[curve.rows], curve.pressure[curve.rows]
    # The end that departs more has a kink close by, and so says little of the rest. Below 1, the cubic is monotone.
    room = np.minimum(abs(departures).min(axis=0), 1)
    interval = np.repeat(np.arange(len(room)), np.diff(curve.rows))
    left, right = np.clip(departures, -room, room)[:, interval]
    t = (curve.energy[:-1] - energy[interval]) / np.maximum(np.diff(energy), 1e-99)[interval]
    cubic = pressure[interval] + np.diff(pressure)[interval] * t * (1 + (1 - t) * ((1 - t) * left - t * right))
    samples = np.r_[np.where(np.isnan(cubic), curve.pressure[:-1], cubic), pressure[-1]]
    return curve._replace(pressure=np.maximum.accumulate(samples))


def _roughness(energy: Array, sound: Array, departures: Array) -> Array:
    """How far dp/de is from a straight line in each interval, and from that of either neighbour, as a share of it."""
    with np.errstate(all="ignore"):
        gradient_jumps = np.r_[np.nan, abs(np.diff(np.diff(sound) / np.diff(energy))), np.nan]
        turn = np.fmin(*at_ends(gradient_jumps)) * np.diff(energy) / at_ends(sound).mean(axis=0)
    return abs(departures.mean(axis=0)) + turn / 4


def _with_density(curve: Curve, density: Array, turns: Array, least_shift: float) -> Curve | None:
    """The curve that has this rho at its rows; unless the column is wrong, or shifts ln h too little.

    An interval that no kink of the size of its turn explains stays as it is. Beyond the worst few, such intervals show
    errors in rho, which must not pass for a property of the matter.
    """
    energy, pressure = curve.energy[curve.rows], curve.pressure[curve.rows]
    wanted, core = np.diff(np.log((energy + pressure) / density)), in_core(energy)[1:]

    def excess(bends: Array) -> Array:
        return rises_between_rows(bent_by(curve, bends)) - wanted

    misses = rises_between_rows(curve) - wanted
    reach = np.minimum(_BEND_PER_TURN * np.nan_to_num(turns), MOST_BEND)
    reached = (excess(-reach) > 0) & (excess(reach) < 0)
    forgiven = min(_BAD_INTERVALS, core.sum() // 3)
    gained, left = abs(misses[reached]).sum(), np.sort(abs(misses[~reached & core]))[::-1][forgiven:].sum()
    # A column that the trapezoid rule made from these very rows knows nothing of what lies between them.
    by_rule = trapezoid_misses(energy, pressure, density)[:, core].sum(axis=1).min()
    if _shift(curve, misses * reached) <= least_shift or gained < 4 * left or by_rule < gained / 100:
        return None
    bends = np.zeros_like(reach)
    for halving in range(1, 21):
        bends += np.sign(excess(bends)) * reached * reach / 2**halving
    return bent_by(curve, bends)


def shaped_curve(rows: Rows, reading: Reading) -> Curve:
    """The curve through the rows, with the speed of sound and rho of the table where they make a difference."""
    energy, pressure, used = rows.energy, rows.pressure, []
    assert energy is not None
    curve, turns = through(energy, pressure), np.fmax(*turns_of(*logarithms(energy, pressure)))
    if rows.sound is not None and _is_sound_of(energy, departures := _departures(energy, pressure, rows.sound)):
        guided = _with_sound(curve, departures)
        if _shift(curve, rises_between_rows(guided) - rises_between_rows(curve)) > _COARSE:
            roughness = _roughness(energy, rows.sound, departures)
            curve, turns = guided, np.where(np.isnan(roughness), turns, roughness)
            used.append("the speed of sound")
    if rows.density is not None and (bent := _with_density(curve, rows.density, turns, 0.0 if used else _COARSE)):
        curve = bent
        used.append("the baryon density")
    if used:
        reading.notes.append(f"The rows are far apart, so {' and '.join(used)} shaped the curve between them.")
    return curve
