"""The most probable orbit, given a track and what theory expects. It minimises

    sum over rows of (what the orbit leaves / noise)^2 + sum over its parts of ((part - expected) / spread)^2.

The noise is measured by what is left. So a long, clean track overrules theory, and on a short or rough one theory keeps
the inspiral from mimicking the oscillation.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._base.arrays import Array
from .model import Motion, Orbit, Sampling

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_BIN = 0.08  # of the angle: its mean lowers the oscillation by less than 3e-4
_ROUNDING = 1e-9  # no track is taken to be better than this
_NUDGE = 1e-7  # of a spread, for derivatives
_MOST_ROUNDS = 6  # of fitting, and of measuring the noise again
_SETTLED = 0.8  # of the last round's noise
_OUTLIER = 7.0  # median residuals, beyond which a row is a tracker's glitch and loses its weight


class Estimate(NamedTuple):
    orbit: Orbit
    error: float  # of (e cos, e sin) at t = 0
    phase_error: float  # of the radial phase that passes before the first row
    surprise: float  # the largest distance of a part from theory, in its spreads


def _binned(angle: Array, distance: Array) -> tuple[Array, Array]:
    _, bins, counts = np.unique(angle // _BIN, return_inverse=True, return_counts=True)
    return np.bincount(bins, angle) / counts, np.bincount(bins, distance) / counts


def _slopes(nudged: Array) -> Array:
    return (nudged[1:] - nudged[0]) / _NUDGE


class _Posterior:
    """Its variables are the parts of an `Orbit`, less what theory expects, over their spreads."""

    def __init__(self, angle: Array, distance: Array, theory: Orbit, spread: Orbit) -> None:
        self.angle, self.distance = _binned(angle, distance)
        self.sampling, self._theory = Sampling(self.angle), theory
        self.free = np.flatnonzero(np.array(spread) > _ROUNDING)
        self.spread = np.array(spread)[self.free]

    def parts(self, variables: Array) -> Array:
        parts = np.tile(self._theory, (*variables.shape[:-1], 1))
        parts[..., self.free] += self.spread * variables
        return parts

    def left(self, variables: Array) -> Array:
        return self.distance - self.sampling.motion(Orbit(*self.parts(variables))).distance

    def noise(self, left: Array) -> Array:
        """For each row, the white noise that would do as much harm. Rows whose errors go together count as one.

        A window of less than an orbit cannot show the slow errors, which do the harm, so all its rows count as one.
        """
        outlying = np.maximum(abs(left) / (_OUTLIER * np.median(abs(left)) + _ROUNDING), 1)
        usual = left / outlying
        correlation = float(usual[1:] @ usual[:-1] / (usual @ usual + _ROUNDING**2))
        together = max(math.pi / math.acos(correlation) - 1, 1.0)  # from Rice's spacing of zeros: 2 for white noise
        rows_as_one = together if np.ptp(self.angle) > 2 * math.pi else len(left)
        return max(math.sqrt(np.mean(usual**2) * rows_as_one), _ROUNDING) * outlying

    def terms(self, variables: Array, noise: Array) -> Array:
        return np.concatenate([self.left(variables) / noise, variables])

    def nudged(self, variables: Array) -> Motion:
        """The first row is the motion of these variables. In each further row one of them is larger by `_NUDGE`."""
        trials = variables + _NUDGE * np.eye(len(variables) + 1, len(variables), -1)
        return self.sampling.motion(Orbit(*self.parts(trials).T[..., None]))

    def jacobian(self, variables: Array, noise: Array) -> Array:
        return np.vstack([-(_slopes(self.nudged(variables).distance) / noise).T, np.eye(len(variables))])

    def _variables(self, orbit: Orbit) -> Array:
        return np.subtract(orbit, self._theory)[self.free] / self.spread

    def _wave(self, orbit: Orbit, weights: Array) -> tuple[Array, Array]:
        """The variables of a linear fit of one wave and a parabola to this round orbit, and what that leaves."""
        circular = self.sampling.motion(orbit)
        waves, parabola = [-np.cos(circular.phase), np.sin(circular.phase)], np.vander(self.angle / self.angle[-1], 3)
        design, relative = np.column_stack([*waves, parabola]), self.distance / circular.inspiral
        fitted = np.linalg.lstsq(design * weights[:, None], relative * weights)[0]
        size = np.mean(parabola @ fitted[2:])
        orbit = orbit._replace(size=size * orbit.size, cosine=fitted[0] / size, sine=fitted[1] / size)
        return self._variables(orbit), relative - design @ fitted

    def guesses(self) -> tuple[list[Array], Array]:
        """Variables to start from, and the noise.

        The posterior of a long window has many peaks in the frequency, so one guess comes from a scan. In a short
        window that scan is misled by its parabola, so the other is a round orbit with the frequency of theory.
        """
        slope, first = np.polyfit(self.angle, self.distance**4, 1)
        orbit = self._theory._replace(decay=np.clip(-slope / first * self.angle[-1], -0.9, 0.9) / self.angle[-1])
        orbit = orbit._replace(size=np.median(self.distance / self.sampling.motion(orbit).inspiral))
        noise = self.noise(self._wave(orbit, np.ones(len(self.angle)))[1])
        frequencies = np.arange(0.4, 1.25, min(0.7 / self.angle[-1], 0.05))
        scan = [self._wave(orbit._replace(frequency=frequency), 1 / noise) for frequency in frequencies]
        scanned, left = min(scan, key=lambda trial: np.sum((trial[1] / noise) ** 2) + trial[0] @ trial[0])
        return [scanned, self._variables(orbit)], self.noise(left)

    def peak(self, variables: Array, noise: Array) -> "OptimizeResult":
        from scipy.optimize import least_squares

        return least_squares(self.terms, variables, self.jacobian, method="lm", ftol=1e-3, max_nfev=60, args=(noise,))


def most_probable(angle: Array, distance: Array, theory: Orbit, spread: Orbit) -> Estimate:
    posterior = _Posterior(angle, distance, theory, spread)
    guesses, noise = posterior.guesses()
    found = min((posterior.peak(guess, noise) for guess in guesses), key=lambda peak: peak.cost)
    for _ in range(_MOST_ROUNDS):
        earlier, noise = noise, posterior.noise(posterior.left(found.x))
        found = posterior.peak(found.x, noise)
        if np.median(noise / earlier) > _SETTLED:
            break
    variables = found.x
    scatter = np.linalg.pinv(found.jac)  # its product with its transpose is the covariance of the variables
    errors = np.zeros(len(theory))
    errors[posterior.free] = posterior.spread * np.linalg.norm(scatter, axis=1)
    return Estimate(
        orbit=Orbit(*posterior.parts(variables).tolist()),
        error=float(Orbit(*errors).eccentricity),
        phase_error=float(np.linalg.norm(_slopes(posterior.nudged(variables).phase[:, 0]) @ scatter)),
        surprise=float(max(abs(variables))),
    )
