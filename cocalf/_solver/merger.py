"""How many orbits are left until two bodies merge, and how much time, on a circular inspiral.

With x = (M Omega)^(2/3), the rate is that of the approximant Taylor T4,

    M dx/dt = (64/5) eta x^5 (1 + a_2 x + ... + a_7 x^3.5).

The spin-orbit terms are those of Bohe, Marsat and Blanchet (2013), and only the spins along the orbit's axis count. A
star's quadrupole follows from its Lambda by the fit of Yagi and Yunes (2017). The phase that the tides add, and the
frequency of the merger, are those of NRTidalv2: Dietrich et al., Phys. Rev. D 100, 044003 (2019).
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from .._base.arrays import Array
from .._base.errors import InputError
from .._base.kernels import kernels
from .._base.naming import option
from .._base.roots import find_root
from .._spacetime.results import BodyResults, StarResults
from .post_newtonian import Term, taylor_t4

_LEAST_COMPACT = 0.08  # of a neutron star. Others merge when they touch
_WIDEST = 16  # in ln Omega from the merger
_LOG_QUADRUPOLE = (1.245e-4, -4.283e-3, 4.812e-2, 9.163e-2, 0.1940)  # in falling powers of ln Lambda
# The tides' share of the phase is -39 Lambda_tilde/(256 eta) times the ratio of these two, in v = sqrt(x)
_TIDAL_NUMERATOR = Polynomial.basis(5) * Polynomial([1, 0, -15.245, 31.542, -80.926, 312.482, -342.155])
_TIDAL_DENOMINATOR = Polynomial([1, 0, -20.237, 39.396, -5.3616])


class Member(NamedTuple):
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


class Left(NamedTuple):
    orbits: float
    time: float


def members_of(bodies: Sequence[BodyResults]) -> list[Member] | None:
    """None if a star has no mass. One that its spin holds up has next to no tide."""
    members = []
    for body in bodies:
        if not (body.mass and body.chi):
            return None
        of_star = (body.tidal_deformability or 0.0, body.radius or 0.0) if isinstance(body, StarResults) else ()
        members.append(Member(body.mass, body.chi[2], *of_star))
    return members


@cache
def _quadrature() -> tuple[Array, Array]:
    nodes, weights = kernels.gauss_nodes(32)
    return (1 + nodes) / 2, weights / 2


class Inspiral:
    def __init__(self, members: Sequence[Member]) -> None:
        self.members, self.mass = members, sum(member.mass for member in members)
        self.shares = [member.mass / self.mass for member in members]
        self.eta = math.prod(self.shares)
        self._terms = taylor_t4(self.eta) + self._of_spins()
        self.lambda_tilde = (
            16
            / 13
            * sum(
                (12 - 11 * share) * share**4 * body.tidal_deformability
                for share, body in zip(self.shares, members, strict=True)
            )
        )

    def energy_terms(self) -> list[Term]:
        """What spins and tides add to the binding energy; the tides by Vines, Flanagan and Hinderer (2011)."""
        (first, second), (one, two), eta = self.shares, (body.chi for body in self.members), self.eta
        total, skew = first**2 * one + second**2 * two, (first - second) * (second * two - first * one)
        terms = [(2.5, 14 / 3 * total + 2 * skew), (3, -2 * eta * one * two)]
        terms.append((3.5, (11 - 61 / 9 * eta) * total + (3 - 10 / 3 * eta) * skew))
        for share, body in zip(self.shares, self.members, strict=True):
            tide = (1 - share) * share**4 * body.tidal_deformability
            terms += [(3, -body.quadrupole * (share * body.chi) ** 2), (6, -9 * tide)]
            terms.append((7, -11 / 2 * (3 + 2 * share + 3 * share**2) * tide))
        return [(power, -eta / 2 * size, 0.0) for power, size in terms]

    def _of_spins(self) -> Array:
        (first, second), (one, two), eta, terms = (
            self.shares,
            (body.chi for body in self.members),
            self.eta,
            np.zeros(8),
        )
        total, skew = first**2 * one + second**2 * two, (first - second) * (second * two - first * one)
        terms[3] = -47 / 3 * total - 25 / 4 * skew
        terms[4] = 79 / 8 * eta * one * two
        for share, body in zip(self.shares, self.members, strict=True):
            terms[4] += (share * body.chi) ** 2 * (5 * body.quadrupole + 1 / 16)
        terms[5] = (-5861 / 144 + 1001 / 12 * eta) * total + (-809 / 84 + 281 / 8 * eta) * skew
        terms[6] = -math.pi * (188 / 3 * total + 151 / 6 * skew)
        terms[7] = (-4323559 / 18144 + 436705 / 672 * eta - 5575 / 27 * eta**2) * total
        terms[7] += (-1195759 / 18144 + 257023 / 1008 * eta - 2903 / 32 * eta**2) * skew
        return terms

    def _phase_slope(self, speed: Array) -> Array:
        """d(orbital phase)/dv at v = sqrt(x). Tides that would take it below zero mean a plunge."""
        series = speed[..., None] ** np.arange(8) @ self._terms - 856 / 105 * np.log(16 * speed**2) * speed**6
        above, below = _TIDAL_NUMERATOR(speed), _TIDAL_DENOMINATOR(speed)
        slope = (_TIDAL_NUMERATOR.deriv()(speed) - above / below * _TIDAL_DENOMINATOR.deriv()(speed)) / below
        return np.maximum(5 / (32 * speed**6 * series) - 39 / 256 * self.lambda_tilde * slope, 0) / self.eta

    @property
    def merger_omega(self) -> float:
        stars = [body for body in self.members if body.radius]
        if any(star.mass < _LEAST_COMPACT * star.radius for star in stars):
            return math.sqrt(self.mass / sum(body.radius or 2 * body.mass for body in self.members) ** 3)
        pairs = zip(self.shares, self.members, strict=True)
        kappa = 3 * self.eta * sum(share**3 * body.tidal_deformability for share, body in pairs)
        softer = (1 + 3.354e-2 * kappa + 4.315e-5 * kappa**2) / (1 + 7.542e-2 * kappa + 2.236e-4 * kappa**2)
        unequal = math.sqrt(min(self.shares) / max(self.shares)) if len(stars) == 2 else 1.0
        return 0.3586 / 2 * unequal * softer / self.mass

    def left(self, omega: float) -> Left:
        """From an orbit of this Omega."""
        start, end = (math.cbrt(self.mass * rate) for rate in (omega, max(omega, self.merger_omega)))
        nodes, weights = _quadrature()
        speed = start * (end / start) ** nodes
        phases = weights * math.log(end / start) * speed * self._phase_slope(speed)
        return Left(float(phases.sum()) / (2 * math.pi), float(phases @ speed**-3) * self.mass)

    def omega_with(self, name: str, value: float) -> float:
        """That from which so many `orbits`, or so much `time_to_merger`, are left."""

        def excess(log_omega: float) -> float:
            left = self.left(math.exp(log_omega))
            return math.log1p((left.orbits if name == "orbits" else left.time) / value) - math.log(2)

        end = math.log(self.merger_omega)
        if excess(end - _WIDEST) < 0:
            raise InputError(f"No binary that can be solved is so far from its merger. Lower {option(name)}.")
        return math.exp(find_root(excess, end - _WIDEST, end, 1e-12))
