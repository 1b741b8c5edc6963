"""The oscillation of an evolved separation, and the orbit that would be free of it.

    d(t) = polynomial + B cos(f t + c t^2 + p),      e = |B|/d

The polynomial is the inspiral, and c the chirp of the oscillation. A radial velocity cancels the oscillation's slope at
t = 0. A change of Omega cancels its curvature there, since it adds d Omega^2 to the radial acceleration.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.naming import option
from ..._spacetime.results import Results
from .separation import Separation

_LEAST_ORBITS, _MOST_ORBITS = 1.3, 4.0
_TRANSIENT = 0.25  # of an orbit, while the gauge settles
_MOST_ECCENTRIC = 0.2
_MOST_POINTS = 4000


class Fit(NamedTuple):
    window: Separation
    trend: Array
    oscillation: Array
    frequency: float
    at_start: tuple[float, float]  # the oscillation's cosine and sine parts at t = 0
    distance: float  # the trend at t = 0

    @property
    def eccentricity(self) -> float:
        return math.hypot(*self.at_start) / self.distance

    @property
    def misfit(self) -> float:
        """The rms of what the fit leaves, over the separation."""
        return float(np.std(self.window.distance - self.trend - self.oscillation)) / self.distance


def require_orbit(results: Results) -> None:
    if not results.omega:
        raise InputError(
            "These are head-on data, with Omega = 0, so they have no orbit to make rounder. "
            f"Solve without {option('impose_omega', 0)}, and evolve that binary."
        )


def choose_window(track: Separation, results: Results, start: float | None, end: float | None) -> Separation:
    """By default from the end of the gauge transient, for up to four orbits, while the stars are well apart."""
    period, (time, distance) = 2 * math.pi / results.omega, track
    first = _TRANSIENT * period if start is None else start
    last = first + _MOST_ORBITS * period if end is None else end
    kept = (time >= first) & (time <= last)
    if end is None and kept.any():
        kept &= np.cumsum(kept & ~(distance > 0.7 * distance[kept][0])) == 0
    time, distance = time[kept], distance[kept]
    orbits = np.ptp(time) / period if len(time) else 0
    if orbits < _LEAST_ORBITS or len(time) < 8 * orbits + 2:
        raise InputError(
            f"The track has {len(time)} rows over {orbits:.2g} orbits between t = {first:.5g} and {last:.5g}, and "
            f"the fit needs {_LEAST_ORBITS} orbits with 8 rows each. Evolve for longer, or widen the window."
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
    return Separation(time[::stride], distance[::stride])


def _linear_fit(window: Separation, frequency: float, chirp: float, degree: int) -> Fit:
    time, distance = window
    phase = frequency * time + chirp * time**2
    design = np.column_stack([np.cos(phase), np.sin(phase), np.vander(time / time[-1], degree + 1)])
    c = np.linalg.lstsq(design, distance)[0]
    return Fit(window, design[:, 2:] @ c[2:], design[:, :2] @ c[:2], frequency, (c[0], c[1]), float(c[-1]))


def fit_separation(window: Separation, results: Results) -> Fit:
    """The amplitudes and the polynomial are linear, so only the frequency is searched for."""
    from scipy.optimize import minimize_scalar

    omega, time = results.omega, window.time
    degree = 3 if np.ptp(time) * omega > 4.5 * math.pi else 2  # over fewer orbits a cubic would mimic the oscillation

    def at(frequency: float) -> Fit:
        # The frequency follows the trend as Kepler's does, so the chirp is no free parameter.
        rough = _linear_fit(window, frequency, 0.0, degree)
        rate = np.polyfit(time, (rough.trend / abs(rough.distance)) ** -1.5, 1)[0] if rough.trend.min() > 0 else 0.0
        return _linear_fit(window, frequency, frequency * rate / 2, degree)

    trials = omega * np.linspace(0.45, 1.25, 81)  # precession puts the radial frequency below Omega
    best = min(max(int(np.argmin([at(frequency).misfit for frequency in trials])), 1), len(trials) - 2)
    bounds = trials[best - 1], trials[best + 1]
    return at(minimize_scalar(lambda f: at(f).misfit ** 2, bounds=bounds, options={"xatol": 1e-10 * omega}).x)


def next_orbit(fit: Fit, results: Results) -> dict[str, float]:
    """The JSON object of `cocalf eccentricity`. Amplitudes count relative to the trend, so a proper distance serves."""
    (cosine, sine), omega = (part / fit.distance for part in fit.at_start), results.omega
    # The terms of second order in e are those of a Kepler orbit.
    speed = sine * fit.frequency * (1 - 3 * cosine)
    acceleration = -(cosine + 2 * sine**2) * fit.frequency**2 * (1 - 3 * cosine)
    if fit.eccentricity > _MOST_ECCENTRIC:
        raise InputError(
            f"The fit gives an eccentricity of {fit.eccentricity:.2g}, too large to reduce. Check the window."
        )
    return {
        "eccentricity": fit.eccentricity,
        "impose_omega": math.sqrt(omega**2 - acceleration),
        "radial_velocity": float(results.radial_velocity - speed * results.separation),
        "separation": results.separation,
        "radial_frequency": float(fit.frequency),
        "misfit": fit.misfit,
        "start": float(fit.window.time[0]),
        "end": float(fit.window.time[-1]),
    }
