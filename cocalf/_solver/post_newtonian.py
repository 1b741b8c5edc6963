"""Post-Newtonian orbits of two point masses, with x = (M Omega)^(2/3).

The binding energy, E/M = sum_n (A_n + B_n ln x) x^n, is that of appendix E of Tsokaros, Uryu and Rezzolla (2015): to
fourth order for irrotational stars, and to third for corotating ones, with the terms that corotating black holes add.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._orbit.hamiltonian import Member

Term = tuple[float, float, float]  # n, A_n and B_n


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


def spin_and_tide_terms(members: Sequence[Member]) -> list[Term]:
    """What they add to the binding energy; the tides by Vines, Flanagan and Hinderer (2011)."""
    mass = sum(member.mass for member in members)
    first, second = shares = [member.mass / mass for member in members]
    (one, two), nu = (body.chi for body in members), first * second
    total, skew = first**2 * one + second**2 * two, (first - second) * (second * two - first * one)
    terms = [(2.5, 14 / 3 * total + 2 * skew), (3, -2 * nu * one * two)]
    terms.append((3.5, (11 - 61 / 9 * nu) * total + (3 - 10 / 3 * nu) * skew))
    for share, body in zip(shares, members, strict=True):
        tide = (1 - share) * share**4 * body.tidal_deformability
        terms += [(3, -body.quadrupole * (share * body.chi) ** 2), (6, -9 * tide)]
        terms.append((7, -11 / 2 * (3 + 2 * share + 3 * share**2) * tide))
    return [(power, -nu / 2 * size, 0.0) for power, size in terms]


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
