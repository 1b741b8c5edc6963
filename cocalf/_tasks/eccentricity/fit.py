"""The fit of an eccentric inspiral to a track, and the orbit that would be free of its oscillation.

A radial velocity cancels the oscillation's slope at t = 0. A change of Omega cancels its curvature there.
"""

import math
import warnings
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import CocalfWarning, InputError
from ..._base.naming import option
from ..._spacetime.results import Results
from .model import SETTLING, Orbit, Sampling, expected, symmetric_mass_ratio
from .posterior import Estimate, most_probable
from .window import Window

_MOST_ECCENTRIC = 0.2
_MOST_PHASE_ERROR = 0.05  # radians: at twice this, a step leaves a tenth of the eccentricity
_RADIAL_PERIOD = 1.3  # orbits, roughly. A shorter window rests on theory, and must meet these two:
_MOST_ERROR = 0.5  # of the eccentricity, so that the step halves it
_MOST_SURPRISE = 1.5  # spreads


class Fit(NamedTuple):
    window: Window
    trend: Array  # with the gauge's drift and the spins' wobble
    oscillation: Array
    orbit: Orbit

    @property
    def eccentricity(self) -> float:
        return float(self.orbit.eccentricity)

    @property
    def misfit(self) -> float:
        """The rms of what the fit leaves, over the separation."""
        return float(np.std((self.window.distance - self.oscillation) / self.trend))


def require_orbit(results: Results) -> None:
    if not results.omega:
        raise InputError(
            "These are head-on data, with Omega = 0, so they have no orbit to make rounder. "
            f"Solve without {option('impose_omega', 0)}, and evolve that binary."
        )


def _require_determined(found: Estimate, window: Window, angle: Array) -> None:
    """The step needs the oscillation at t = 0, which a late window or a short one may not tell."""
    if angle[0] > 2 * SETTLING and found.phase_error > _MOST_PHASE_ERROR:
        raise InputError(
            f"The window begins at t = {window.time[0]:.5g}, too late to tell the oscillation's phase at t = 0: that "
            f"is uncertain by {found.phase_error:.2g} radians. Fit the first orbits, with an earlier {option('start')}."
        )
    if (orbits := np.ptp(angle) / (2 * math.pi)) >= _RADIAL_PERIOD:
        return
    covered = f"The window covers only {orbits:.2g} orbits, from t = {window.time[0]:.5g} to {window.time[-1]:.5g}"
    if found.error > _MOST_ERROR * found.orbit.eccentricity or found.surprise > _MOST_SURPRISE:
        raise InputError(f"{covered}, which do not tell the oscillation from the inspiral. {window.advice}")
    warnings.warn(
        f"{covered}. So the step rests on the theory of the inspiral, and may leave "
        f"{found.error / found.orbit.eccentricity:.0%} of the eccentricity.",
        CocalfWarning,
        stacklevel=4,
    )


def fit_separation(window: Window, results: Results) -> Fit:
    angle = window.time * results.omega
    found = most_probable(angle, window.distance / results.separation, *expected(results))
    _require_determined(found, window, angle)
    best = Sampling(angle).motion(found.orbit)
    trend = results.separation * best.inspiral * best.forced
    return Fit(window, trend, trend * (best.radial - 1), found.orbit)


def _correction(orbit: Orbit, ratio: float) -> tuple[float, float]:
    """The changes of Omega^2 and of d'/d that cancel the oscillation at t = 0, in units of Omega."""
    step = 1e-3
    radial = Sampling(step * np.arange(3.0)).motion(orbit).radial
    speed = (4 * radial[1] - 3 * radial[0] - radial[2]) / (2 * step * radial[0])
    acceleration = (radial[0] - 2 * radial[1] + radial[2]) / (step**2 * radial[0])
    # The inspiral goes on from the separation itself, not from the mean one, and its rate is as d^-4.
    infall = -orbit.decay / 4 * (radial[0] ** -4 - 1)
    # A change of Omega^2 adds d Omega^2 to the radial acceleration, less what the faster bodies attract more. That is
    # exact for a test mass in isotropic coordinates, and right to first post-Newtonian order for any mass ratio.
    # M/r is read from the track's own precession, k^2 = 1 - 6 M/r.
    response = (1 - (1 - orbit.k_squared) / 3) ** ((1 + 3 * ratio) / 2)
    return -acceleration / response, infall - speed


def next_orbit(fit: Fit, results: Results) -> dict[str, float]:
    """The JSON object of `cocalf eccentricity`. Amplitudes count relative to the trend, so a proper distance serves."""
    if fit.eccentricity > _MOST_ECCENTRIC:
        raise InputError(
            f"The fit gives an eccentricity of {fit.eccentricity:.2g}, too large to reduce. Check the window."
        )
    omega, (faster, outward) = results.omega, _correction(fit.orbit, symmetric_mass_ratio(results))
    return {
        "eccentricity": fit.eccentricity,
        "impose_omega": omega * math.sqrt(1 + faster),
        "radial_velocity": float(results.radial_velocity + outward * omega * results.separation),
        "separation": results.separation,
        "radial_frequency": fit.orbit.frequency * omega,
        "misfit": fit.misfit,
        "start": float(fit.window.time[0]),
        "end": float(fit.window.time[-1]),
    }
