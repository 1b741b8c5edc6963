"""The part of a track that tells of its first orbit: after the gauge has settled, and before the late inspiral."""

import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.naming import option
from ..._spacetime.results import Results
from .model import SETTLING
from .separation import Separation

_LEAST_ORBITS, _MOST_ORBITS = 0.3, 4.0
_ROWS_PER_ORBIT, _LEAST_ROWS = 8, 12
_LATE = 0.7  # of the first separation: three quarters of the time to merger have passed
_MERGED = 0.5  # no orbit that can be reduced comes back from here
_MOST_POINTS = 4000


class Window(NamedTuple):
    time: Array
    distance: Array
    advice: str  # should it prove too short


def _late_inspiral(track: Separation, settled: float) -> float:
    """When it begins; infinite if the track ends earlier.

    A periapsis does not count, nor a tracker's glitch of a row or two, nor what it writes after the merger.
    """
    usable = (track.time >= settled) & np.isfinite(track.distance)
    if np.count_nonzero(usable) < _LEAST_ROWS:
        return math.inf
    time = track.time[usable][2:-2]
    distance = np.median(np.lib.stride_tricks.sliding_window_view(track.distance[usable], 5), axis=1)
    apart = np.flatnonzero((distance > _LATE * distance[0]) & (np.cumsum(distance < _MERGED * distance[0]) == 0))
    return float(time[apart[-1]]) if len(apart) and apart[-1] < len(time) - 1 else math.inf


def choose_window(track: Separation, results: Results, start: float | None, end: float | None) -> Window:
    """By default from the end of the gauge transient, for up to four orbits. No end reaches into the late inspiral."""
    period, (time, distance) = 2 * math.pi / results.omega, track
    settled = SETTLING / results.omega
    first, late = settled if start is None else max(start, 0.0), _late_inspiral(track, settled)
    if late < period and time[0] <= settled:
        raise InputError(
            f"The bodies plunge at once: they have lost {1 - _LATE:.0%} of their separation by t = {late:.5g}, after "
            f"{late / period:.2g} orbits. So there is no oscillation to fit. Start them farther apart."
        )
    last = min(first + _MOST_ORBITS * period if end is None else end, late)
    kept = (time >= first) & (time <= last)
    if end is None:
        kept &= np.cumsum(kept & ~np.isfinite(distance)) == 0
    time, distance = time[kept], distance[kept]
    orbits = np.ptp(time) / period if len(time) else 0
    advice = "Evolve for longer, or widen the window."
    if last == late:
        advice = f"Then the late inspiral begins. Give an earlier {option('start')}, or start the bodies farther apart."
    if orbits < _LEAST_ORBITS or len(time) < max(_ROWS_PER_ORBIT * orbits + 2, _LEAST_ROWS):
        raise InputError(
            f"The track has {len(time)} rows over {orbits:.2g} orbits between t = {first:.5g} and {last:.5g}. The "
            f"fit needs {_LEAST_ORBITS} orbits, {_LEAST_ROWS} rows, and {_ROWS_PER_ORBIT} rows in each orbit. "
            + (advice if orbits < _LEAST_ORBITS else "Write the track more often.")
        )
    if not np.isfinite(distance).all():
        raise InputError(
            f"The track is not finite at t = {time[~np.isfinite(distance)][0]:.6g}. End the window before it."
        )
    if not 0.6 < distance[0] / results.separation < 1.45 + 2 * results.adm_mass / results.separation:
        raise InputError(
            f"The track's separation is {distance[0]:.4g} at t = {time[0]:.4g}, but the solution's is "
            f"{results.separation:.4g}. Check the columns, their units, and that this solution was evolved."
        )
    stride = len(time) // _MOST_POINTS + 1
    return Window(time[::stride], distance[::stride], advice)
