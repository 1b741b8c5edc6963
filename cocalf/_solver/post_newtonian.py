"""Post-Newtonian orbits of two point masses, with x = (M Omega)^(2/3).

The binding energy, E/M = sum_n (A_n + B_n ln x) x^n, is that of appendix E of Tsokaros, Uryu and Rezzolla (2015): to
fourth order for irrotational stars, and to third for corotating ones, with the terms that corotating black holes add.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array

Term = tuple[float, float, float]  # n, A_n and B_n


def taylor_t4(nu: float) -> Array:
    """The coefficients a_n of the powers of sqrt(x) in the rate of x, without the logarithm in a_6."""
    pi, terms = math.pi, np.zeros(8)
    terms[:4] = 1, 0, -743 / 336 - 11 / 4 * nu, 4 * pi
    terms[4] = 34103 / 18144 + 13661 / 2016 * nu + 59 / 18 * nu**2
    terms[5] = -(4159 / 672 + 189 / 8 * nu) * pi
    terms[6] = 16447322263 / 139708800 + 16 / 3 * pi**2 - 1712 / 105 * np.euler_gamma
    terms[6] += (451 / 48 * pi**2 - 56198689 / 217728) * nu + 541 / 896 * nu**2 - 5605 / 2592 * nu**3
    terms[7] = (-4415 / 4032 + 358675 / 6048 * nu + 91495 / 1512 * nu**2) * pi
    return terms


def _terms(nu: float, corotating: bool) -> Sequence[Term]:
    """For the symmetric mass ratio nu."""
    pi2 = math.pi**2
    orders: list[list[float]] = [
        [1],
        [-3 / 4, -1 / 12],
        [-27 / 8, 19 / 8, -1 / 24],
        [-675 / 64, 34445 / 576 - 205 / 96 * pi2, -155 / 96, -35 / 5184],
        [
            -3969 / 128,
            -123671 / 5760 + 9037 / 1536 * pi2 + 1792 / 15 * math.log(2) + 896 / 15 * np.euler_gamma,
            -498449 / 3456 + 3157 / 576 * pi2,
            301 / 1728,
            77 / 31104,
        ],
    ]
    terms = [(n, -nu / 2 * float(np.polyval(order[::-1], nu)), 0.0) for n, order in enumerate(orders, 1)]
    if corotating:
        return [*terms[:4], (3, 2 - 6 * nu, 0.0), (4, -10 * nu + 25 * nu**2, 0.0)]
    return [*terms, (5, 0.0, -224 / 15 * nu**2)]


def binding_energy(m_omega: Array, nu: float, *, corotating: bool = False, more: Sequence[Term] = ()) -> Array:
    """E/M, with any further terms."""
    x = m_omega ** (2 / 3)
    return np.array([(a + b * np.log(x)) * x**n for n, a, b in [*_terms(nu, corotating), *more]]).sum(axis=0)


def angular_momentum(m_omega: Array, nu: float, *, corotating: bool = False, more: Sequence[Term] = ()) -> Array:
    """J/M^2, from dE = Omega dJ term by term."""
    x = m_omega ** (2 / 3)
    terms = [
        (2 * n * (a + b * np.log(x)) - 6 * b / (2 * n - 3)) / (2 * n - 3) * x ** (n - 1.5)
        for n, a, b in [*_terms(nu, corotating), *more]
    ]
    return np.array(terms).sum(axis=0)


class Pair(NamedTuple):
    """Two masses, and their spins as vectors; the orbit turns about z."""

    masses: tuple[float, float]
    spins: tuple[Array, Array]

    def omega(self, separation: float) -> float:
        """Omega of the circular orbit, to third order, with the leading spin-orbit and spin-spin terms.

        The separation is in ADM coordinates, which are conformally flat as far as any can be, and so the nearest to
        ours. Unlike harmonic ones they need no logarithm, and with it no length scale.
        """
        (first, second), (one, two) = self.masses, self.spins
        mass = first + second
        nu, g = first * second / mass**2, mass / separation
        series = (
            1
            + (nu - 3) / 2 * g
            + (24 + 7 * nu + 6 * nu**2) / 16 * g**2
            + (-120 + (501 / 4 * math.pi**2 - 2024) * nu - 153 * nu**2 + 30 * nu**3) / 96 * g**3
        )
        spin_orbit = (2 + 3 * second / first) * one[2] + (2 + 3 * first / second) * two[2]
        spin_spin = 1.5 * (3 * one[2] * two[2] - one @ two) / (first * second)
        return float(g**1.5 / mass * (series + (spin_spin * g**2 - spin_orbit * g**1.5) / (2 * mass**2)))

    def radial_velocity(self, separation: float, omega: float | None = None) -> float:
        """d(separation)/dt, from the third-order rate of x (Taylor T4) with its spin-orbit term; at any given Omega."""
        (first, second), (one, two) = self.masses, self.spins
        mass, omega = first + second, omega or self.omega(separation)
        nu, x = first * second / mass**2, (mass * omega) ** (2 / 3)
        spin_orbit = ((113 + 75 * second / first) * one[2] + (113 + 75 * first / second) * two[2]) / (12 * mass**2)
        series = taylor_t4(nu)[:7] @ x ** (np.arange(7) / 2) - spin_orbit * x**1.5 - 856 / 105 * math.log(16 * x) * x**3
        chirp = 96 / 5 * nu * x**4 * series * omega / mass  # dOmega/dt
        slope = (self.omega(separation * 1.0001) - self.omega(separation * 0.9999)) / (2e-4 * separation)
        return float(chirp / (slope * (omega / self.omega(separation))))
