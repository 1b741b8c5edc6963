"""Whether a track holds the lengths of the spacetime, and not a multiple of them, such as mass times position.

A constant factor would cancel in the fit. But a mass that an evolution measures wavers, and that would pass for
eccentricity; and lengths in another unit seldom come with times in ours.
"""

import math

import numpy as np

from ..._base.errors import InputError
from ..._spacetime.results import Results
from ..._spacetime.spacetime import Spacetime
from .separation import Separation

_CENTRES = 0.03  # by which a tracker's centres may differ from the density maxima, over the separation
_PROPER = 0.05  # the same for a proper distance, which codes integrate roughly
_GAUGE = 0.12  # by which the separation may change while the gauge settles, in the first quarter of an orbit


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
