"""Whether a track holds the lengths of the spacetime, and not a multiple of them, such as mass times position.

A constant factor would cancel in the fit. But a mass that an evolution measures wavers, and that would pass for
eccentricity; and lengths in another unit seldom come with times in ours.

Only a polytrope with K = 1 has a free scale: an export with another K stretches lengths and times alike.
"""

import math

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._spacetime.rescale import rescaled
from ..._spacetime.results import Results
from ..._spacetime.spacetime import Spacetime
from .separation import Evidence, Separation

_CENTRES = 0.03  # by which a tracker's centres may differ from the density maxima, over the separation
_PROPER = 0.05  # the same for a proper distance, which codes integrate roughly
_GAUGE = 0.12  # by which the separation may change while the gauge settles, in the first quarter of an orbit
_RESCALED = 1.9  # a smaller factor is more likely that of a proper distance, or of another binary
_PACE = 0.15  # by which the time of the first half orbit may differ from pi/Omega, as the gauge and the orbit change
_EARLY = 0.05  # of an orbit, within which a track still has the separation of its data


def _stretch(spacetime: Spacetime) -> float:
    """The proper distance along the line between the centres, over the coordinate one."""
    first, second = (np.array(star.centre) for star in spacetime.results.stars)
    shares = (np.arange(400)[:, None] + 0.5) / 400
    return float(np.mean(spacetime.evaluate(first + shares * (second - first)).psi ** 2))


def _beginning(track: Separation) -> tuple[float, float]:
    """A time and a separation. A tracker may write anything until it has found the stars, so three rows vote."""
    rows = np.flatnonzero(np.isfinite(track.distance) & (track.distance > 0) & (track.time >= 0))[:3]
    if not len(rows):
        raise InputError("The track has no separation after t = 0. Count its time from the initial data.")
    middle = rows[np.argsort(track.distance[rows])[len(rows) // 2]]
    return float(track.time[middle]), float(track.distance[middle])


def _drift(results: Results, time: float, eccentricity: float) -> tuple[float, float]:
    """The least and the largest factor by which a true separation has changed at this time."""
    separation, orbits = results.separation, time * results.omega / (2 * math.pi)
    swing = 2 * eccentricity + _GAUGE * min(4 * orbits, 1)
    lifetime = 5 / 64 * separation**4 / results.adm_mass**3  # of equal masses, which is the shortest
    return (1 - swing) * max(1 - time / lifetime, 0) ** 0.25, 1 + swing


def _half_orbit(time: Array, apart: Array) -> float:
    """How long the bodies take for their first one; NaN if the track ends before."""
    found = (time >= 0) & np.isfinite(apart).all(axis=0) & apart.any(axis=0)
    angle = np.unwrap(np.arctan2(apart[1, found], apart[0, found]))
    turned = np.maximum.accumulate(abs(angle - angle[0]))
    return float(np.interp(math.pi, turned, time[found] - time[found][0], right=math.nan))


def _export_factor(track: Separation, evidence: Evidence, results: Results) -> float:
    """By which an export's K has stretched the solution. Without a mark, the times must bear out the first length."""
    if evidence.marks:
        return evidence.marks[0].scalars["separation"] / results.separation
    time, distance = _beginning(track)
    factor = distance / results.separation
    if 1 / _RESCALED < factor < _RESCALED:
        return 1.0
    half_period = factor * math.pi / abs(results.omega)
    is_early = time < 2 * _EARLY * half_period
    if (
        evidence.apart is not None
        and is_early
        and abs(_half_orbit(track.time, evidence.apart) / half_period - 1) < _PACE
    ):
        return factor
    raise InputError(
        f"The track's separation is {distance:.4g} at t = {time:.4g}, which is {factor:.3g} times the solution's. "
        "If it was exported with another K, give both bodies' positions from t = 0 on, or divide the times and the "
        "lengths by K^(n/2). Check the columns too: they may be mass times position."
    )


def as_evolved(spacetime: Spacetime, track: Separation, evidence: Evidence) -> Spacetime:
    """With the K that it was exported with."""
    if spacetime.eos.has_units or spacetime.second_eos:
        return spacetime
    factor = _export_factor(track, evidence, spacetime.results)
    if math.isclose(factor, 1, rel_tol=1e-9):
        return spacetime
    return rescaled(spacetime, factor ** (2 / spacetime.eos.pieces[0].index_n))


def check_scale(track: Separation, from_positions: bool, spacetime: Spacetime, eccentricity: float) -> None:
    """Positions must give the coordinate separation. A column of distances may reach the proper one."""
    separation, (time, distance) = spacetime.results.separation, _beginning(track)
    least, most = _drift(spacetime.results, time, eccentricity)
    proper = separation * _stretch(spacetime)
    longest = separation * (1 + _CENTRES) if from_positions else proper * (1 + _PROPER)
    if not least * separation * (1 - _CENTRES) <= distance <= most * longest:
        also = "" if from_positions else f", or {proper:.4g} as a proper distance"
        raise InputError(
            f"The track's separation is {distance:.4g} at t = {time:.4g}, which is {distance / separation:.3g} times "
            f"the solution's, {separation:.4g}{also}. Check the columns and their units; if they are mass times "
            "position, as volume integrals are, divide each row by its mass."
        )
