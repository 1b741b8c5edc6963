"""The effective-one-body Hamiltonian of two bodies, with their spins along the orbit's axis and their tides.

The total mass M is the unit. With the angular momentum j per reduced mass and no radial momentum,

    H_eff = sqrt(A(r) + j^2 W(r)) + j G(r),        E^2 = 1 + 2 nu (H_eff - 1).

For a test mass these are the orbits in the equator of a Kerr hole. The form is that of Damour and Nagar, Phys. Rev. D
90, 044018 (2014), and the two terms that were calibrated to evolutions are those of Nagar et al., Phys. Rev. D 98,
104052 (2018). The tidal potential is that of Bini and Damour (2014), as the second paper has it. A star's quadrupole
follows from its Lambda by the fit of Yagi and Yunes (2017).
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array

_LOG_QUADRUPOLE = (1.245e-4, -4.283e-3, 4.812e-2, 9.163e-2, 0.1940)  # in falling powers of ln Lambda
_LIGHT_RINGS = np.geomspace(10, 1.5, 48)  # where one is looked for. Less compact stars touch long before theirs
_IMAGINARY_STEP = 1e-30  # of r, relative: the imaginary part of a potential is then its exact slope


class Member(NamedTuple):
    """One body, as the orbit sees it."""

    mass: float
    chi: float  # along z
    tidal_deformability: float = 0.0
    radius: float = 0.0  # areal, of a star

    @property
    def quadrupole(self) -> float:
        """That of its spin, over a hole's."""
        if not self.tidal_deformability:
            return 1.0
        return math.exp(np.polyval(_LOG_QUADRUPOLE, math.log(min(max(self.tidal_deformability, 1), 1e4))))


class Potentials(NamedTuple):
    """At some radii, in the order of fortran/orbit/inspiral.f90."""

    a: Array
    w: Array
    g: Array
    a_slope: Array
    w_slope: Array
    g_slope: Array
    tortoise: Array  # dr/dr_*
    kepler: Array  # Omega E of the circular orbit, which stays finite within the light ring


class Hamiltonian:
    def __init__(self, members: Sequence[Member]) -> None:
        masses = np.array([member.mass for member in members])
        self.mass = float(masses.sum())
        self.shares, self.nu = masses / self.mass, float(masses.prod()) / self.mass**2
        self.chi = np.array([member.chi for member in members], float)
        self.tidal_deformability = np.array([member.tidal_deformability for member in members], float)
        self._kerr = kerr = self.shares * self.chi  # each body's part of the Kerr parameter
        self.spin_square = float(kerr**2 @ [member.quadrupole for member in members] + 2 * kerr.prod())
        total, skew, asymmetry = kerr.sum(), kerr[0] - kerr[1], self.shares[0] - self.shares[1]
        self._next_spin_square = (10 * asymmetry * total * skew - 9 * total**2 - (1 + 4 * self.nu) * skew**2) / 8
        self._light_ring = 0.0
        if self.tidal_deformability.any():
            self._light_ring = self._find_light_ring()

    @property
    def lambda_tilde(self) -> float:
        return 16 / 13 * float((12 - 11 * self.shares) * self.shares**4 @ self.tidal_deformability)

    def _without_spin(self, u: Array) -> Array:
        """A of two point masses at u = 1/r: the Pade approximant (1, 5) of its series to fifth order."""
        nu, pi2, log = self.nu, math.pi**2, np.log(u)
        fourth = 94 / 3 - 41 / 32 * pi2
        fifth = -4237 / 60 + 2275 / 512 * pi2 + 256 / 5 * math.log(2) + 128 / 5 * np.euler_gamma
        fifth += (41 / 32 * pi2 - 221 / 6) * nu
        sixth = 81.38 - 1330.6 * nu + 3097.3 * nu**2 - (7004 / 105 + 144 / 5 * nu) * log
        series: list[Any] = [1, -2, 0, 2 * nu, nu * fourth, nu * (fifth + 64 / 5 * log), nu * sixth]
        inverse: list[Any] = [1.0]  # the series of 1/A
        for n in range(1, 7):
            inverse.append(-sum(series[k] * inverse[n - k] for k in range(1, n + 1)))
        numerator = -inverse[6] / inverse[5]
        return (1 + numerator * u) / (1 + sum((inverse[n] + numerator * inverse[n - 1]) * u**n for n in range(1, 6)))

    def _tides(self, u: Array) -> Array:
        """The tides' part of A. Once the light ring is known, their series in u is summed to a pole there."""
        potential, gap = np.zeros_like(u), 1 - self._light_ring * u
        of_companion = 5 / 2 * u
        if self._light_ring:
            of_companion *= (1 - 8.533516 * u) * (1 - 3.043093 * u) * (1 + 0.840064 * u) / (1 + 17.73239 * u**2)
        for share, tide in zip(self.shares, self.tidal_deformability, strict=True):
            enhancement = 1 + 3 * u**2 / gap + share * of_companion / gap**3.5 + 337 / 28 * (share * u / gap**2) ** 2
            potential -= 3 * self.nu * share**3 * tide * u**6 * enhancement
        return potential

    def _find_light_ring(self) -> float:
        """Its centrifugal radius, where a circular orbit's j becomes infinite; 0 if there is none."""
        with np.errstate(invalid="ignore"):
            at = self.potentials(_LIGHT_RINGS)
            room = at.w - (at.kepler - at.g) ** 2
            if not len(within := np.flatnonzero(~(room > 0))) or not (within[0] and room[within[0]] < 0):
                return 0.0
        pair = [within[0], within[0] - 1]
        return float(np.interp(0, room[pair], np.sqrt(at.a / at.w)[pair]))

    def _frame_dragging(self, r: Array, u: Array) -> Array:
        """G, with u the inverse of the centrifugal radius."""
        nu, (first, second) = self.nu, self._kerr[np.argsort(-self.shares)]
        total, skew = np.clip([first + second, first - second], -1, 1)  # a white dwarf's chi may be far above 1
        calibrated = 43.371638 * (1 - 1.174839 * total + 0.354064 * total**2) / (1 - 0.151961 * total)
        asymmetry = abs(self.shares[0] - self.shares[1])
        calibrated += (929.579 - 9178.87 * nu + 23632.3 * nu**2) * nu * total * asymmetry
        calibrated -= 104.891 * skew * nu**2 * asymmetry
        of_spin = nu * calibrated, 51 / 8 * nu + 41 / 256 * nu**2, 5 / 16 * nu, 1
        of_test_spin = 2835 / 256, 135 / 32 + nu * calibrated, 27 / 16 + 29 / 4 * nu + 3 / 8 * nu**2, 3 / 4 + nu / 2, 1
        spin, test_spin = self.shares**2 @ self.chi, nu * self.chi.sum()
        return u**2 * (2 * spin / (r * np.polyval(of_spin, u)) + 3 / 2 * test_spin * u / np.polyval(of_test_spin, u))

    def potentials(self, radii: ArrayLike) -> Potentials:
        real = np.asarray(radii, float)
        r = real * (1 + 1j * _IMAGINARY_STEP)
        u = (r**2 + self.spin_square * (1 + 2 / r) + self._next_spin_square / r) ** -0.5
        a = (self._without_spin(u) + self._tides(u)) * (1 + 2 * u) / (1 + 2 / r)
        values = np.array([a, a * u**2, self._frame_dragging(r, u), u**2])
        (a, w, g, _), (a_slope, w_slope, g_slope, centrifugal) = values.real, values.imag / (real * _IMAGINARY_STEP)
        u, nu = u.real, self.nu
        tortoise = a / (real * u) * np.sqrt(1 + 6 * nu * u**2 + 2 * (26 - 3 * nu) * nu * u**3)
        # The balance of forces is a quadratic equation for j/sqrt(A + j^2 W).
        balanced = (g_slope + np.sqrt(g_slope**2 - centrifugal * a_slope)) / (-a * centrifugal)
        return Potentials(a, w, g, a_slope, w_slope, g_slope, tortoise, w * balanced + g)

    @staticmethod
    def effective_energy(at: Potentials, j: Array | float) -> Array:
        """H_eff at a turning point."""
        return np.sqrt(at.a + j**2 * at.w) + j * at.g

    def omega(self, at: Potentials, j: Array | float) -> Array:
        """At a turning point."""
        effective = self.effective_energy(at, j)
        return (j * at.w / (effective - j * at.g) + at.g) / np.sqrt(1 + 2 * self.nu * (effective - 1))

    @staticmethod
    def circular_momentum(at: Potentials) -> Array:
        """j of the circular orbit, stable or not; NaN within the light ring."""
        balanced = (at.kepler - at.g) / at.w
        return balanced * np.sqrt(at.a / (1 - at.w * balanced**2))
