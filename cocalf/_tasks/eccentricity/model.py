"""The separation of an eccentric inspiral, as an evolution shows it.

    d(t) = D(t) (1 - e cos E) (1 + gauge + wobble),      E - e sin E = integral of kappa dt + constant

The inspiral D = D0 y is Peters's power of the time to merger, y = (1 - t/T)^(1/4), bent by higher orders. All else
follows it. The orbit's Omega grows as y^(-3/2). The radial frequency is kappa = k Omega, where 1 - k^2 grows as 1/y,
as 6 M/r does round one hole: so kappa stops rising long before the merger. Radiation shrinks e as y^(19/12), and the
radial action's invariance adds k^(-1/2). Spins in the orbit's plane force a wobble at twice Omega.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._spacetime.results import Results, StarResults

SETTLING = math.pi / 2  # the angle of orbit over which a gauge settles
_STEP = 0.2  # the largest angle between the nodes of a phase's integral
_LEAST_K_SQUARED = 0.04  # keeps a trial orbit outside its last stable one
_BOUND = 0.9  # and its eccentricity below that of a parabola


class Orbit(NamedTuple):
    """What a fit varies. Time is the angle Omega t, and lengths are over the separation, both of the initial data.

    With columns in place of numbers it stands for many orbits, whose motions are the rows of one array.
    """

    size: float = 1.0  # D0
    decay: float = 0.0  # 1/T
    bend2: float = 0.0  # ln y = -s + bend2 s^2 + bend3 s^3 + bend4 s^4, where s is -ln y of the pure power
    bend3: float = 0.0
    bend4: float = 0.0
    frequency: float = 1.0  # kappa at t = 0
    frequency_power: float = 0.0  # of y, beyond the law above
    cosine: float = 0.0  # e times the cosine and the sine of the mean anomaly at t = 0
    sine: float = 0.0
    amplitude_power: float = 0.0  # of y, beyond the law above
    gauge: float = 0.0  # at t = 0
    wobble_cosine: float = 0.0
    wobble_sine: float = 0.0
    wobble_frequency: float = 2.0
    wobble_power: float = -1.5  # of y, in its frequency

    @property
    def eccentricity(self) -> float:
        return np.hypot(self.cosine, self.sine)

    @property
    def k_squared(self) -> float:
        """(kappa/Omega)^2 at t = 0. Omega is the mean one, which the angular momentum gives."""
        mean_omega = (1 - self.cosine + self.sine**2) ** 2 / np.sqrt(1 - np.minimum(self.eccentricity, _BOUND) ** 2)
        return np.clip((self.frequency / mean_omega) ** 2, _LEAST_K_SQUARED, 1)


class Motion(NamedTuple):
    """The factors of the separation, and the radial phase since t = 0."""

    inspiral: Array
    radial: Array
    forced: Array
    phase: Array

    @property
    def distance(self) -> Array:
        return self.inspiral * self.radial * self.forced


def _masses(results: Results) -> list[float]:
    """A star that could not exist alone has no mass of its own. Its rest mass is near enough."""
    return [body.mass or body.rest_mass if isinstance(body, StarResults) else body.mass for body in results.stars]


def symmetric_mass_ratio(results: Results) -> float:
    first, second = _masses(results)
    return first * second / (first + second) ** 2


def expected(results: Results) -> tuple[Orbit, Orbit]:
    """What theory says before any track is seen, and by how much each part may differ from that."""
    masses, ratio = _masses(results), symmetric_mass_ratio(results)
    x = (sum(masses) * results.omega) ** (2 / 3)
    decay = 256 / 5 * ratio * x**2.5
    # The spins act as the quadrupole of one Kerr hole with a = S1/m1 + S2/m2. That forces a wobble of (a/r)^2/4.
    in_plane = (math.hypot(*body.spin_angular_momentum[:2]) for body in results.stars)
    wobble = (sum(spin / mass for spin, mass in zip(in_plane, masses, strict=True)) / results.separation) ** 2 / 4
    advance = 1 + 3 * x + (27 / 2 - 7 * ratio) * x**2  # of the periastron, Omega/kappa
    spread = Orbit(
        size=1.0,
        decay=decay,
        bend2=1.0,  # the series in s is trusted up to s = 1/3, where the late inspiral begins
        bend3=3.0,
        bend4=9.0,
        frequency=0.1,
        frequency_power=0.5,
        cosine=0.2,
        sine=0.2,
        amplitude_power=1.0,
        gauge=x**2,  # the usual gauges agree to first post-Newtonian order
        wobble_cosine=wobble,
        wobble_sine=wobble,
        wobble_frequency=x,  # the spins precess
        wobble_power=0.3,
    )
    return Orbit(decay=decay, frequency=1 / advance), spread


def _integral(rate: Array, angle: Array) -> Array:
    integral = np.zeros_like(rate)
    integral[..., 1:] = np.cumsum((rate[..., 1:] + rate[..., :-1]) / 2 * np.diff(angle), axis=-1)
    return integral


def _kepler(eccentricity: Array, anomaly: Array) -> Array:
    """1 - e cos E, from the mean anomaly. Three of Newton's steps reach rounding for e up to 0.3."""
    eccentric = anomaly + eccentricity * np.sin(anomaly)
    for _ in range(3):
        eccentric -= (eccentric - eccentricity * np.sin(eccentric) - anomaly) / (1 - eccentricity * np.cos(eccentric))
    return 1 - eccentricity * np.cos(eccentric)


def _motion(orbit: Orbit, angle: Array) -> Motion:
    """At angles that rise from 0, closely enough for the trapezoidal rule."""
    shrunk = -np.log(np.maximum(1 - orbit.decay * angle, 1e-3)) / 4
    bend = shrunk**2 * (orbit.bend2 + shrunk * (orbit.bend3 + shrunk * orbit.bend4))
    y = np.exp(np.clip(bend - shrunk, -2, 2))
    k = np.sqrt(np.maximum(1 - (1 - orbit.k_squared) / y, _LEAST_K_SQUARED) / orbit.k_squared)  # over that at t = 0
    phase = _integral(orbit.frequency * k * y ** (orbit.frequency_power - 1.5), angle)
    eccentricity = np.minimum(orbit.eccentricity * y ** (19 / 12 + orbit.amplitude_power) / np.sqrt(k), _BOUND)
    turned = _integral(orbit.wobble_frequency * y**orbit.wobble_power, angle)
    wobble = (orbit.wobble_cosine * np.cos(turned) + orbit.wobble_sine * np.sin(turned)) / y**2
    return Motion(
        inspiral=orbit.size * y,
        radial=_kepler(eccentricity, phase + np.arctan2(orbit.sine, orbit.cosine)),
        forced=1 + orbit.gauge * np.exp(-angle / SETTLING) + wobble,
        phase=phase,
    )


class Sampling:
    """Angles at which orbits are wanted. They may start late, or have gaps."""

    def __init__(self, angle: Array) -> None:
        self._nodes = np.union1d(np.arange(0, angle[-1], _STEP), angle)
        self._wanted = np.searchsorted(self._nodes, angle)

    def motion(self, orbit: Orbit) -> Motion:
        return Motion(*(part[..., self._wanted] for part in _motion(orbit, self._nodes)))
