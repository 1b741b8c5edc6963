"""The post-Newtonian formulas against their sources."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from cocalf._solver import post_newtonian


def adm_hamiltonian(r, j, nu):
    """Per reduced mass, of a circular orbit at third order (Damour, Jaranowski and Schaefer 2001)."""
    p2, pi2 = j**2 / r**2, math.pi**2
    by_power_of_r = [
        p2 / 2
        + (3 * nu - 1) / 8 * p2**2
        + (1 - 5 * nu + 5 * nu**2) / 16 * p2**3
        + (-5 + 35 * nu - 70 * nu**2 + 35 * nu**3) / 128 * p2**4,
        -1
        - (3 + nu) / 2 * p2
        + (5 - 20 * nu - 3 * nu**2) / 8 * p2**2
        + (-7 + 42 * nu - 53 * nu**2 - 5 * nu**3) / 16 * p2**3,
        1 / 2 + (5 + 8 * nu) / 2 * p2 + (-27 + 136 * nu + 109 * nu**2) / 16 * p2**2,
        -(1 + 3 * nu) / 4 + (-25 / 8 + (pi2 / 64 - 335 / 48) * nu - 23 / 8 * nu**2) * p2,
        1 / 8 + (109 / 12 - 21 / 32 * pi2) * nu,
    ]
    return sum(term / r**power for power, term in enumerate(by_power_of_r))


@pytest.mark.parametrize("share", [0.5, 0.25])
def test_post_newtonian_omega_follows_from_the_hamiltonian_of_the_papers_energy(share):
    nu, r, tiny = share * (1 - share), 1000.0, 1e-20
    j = brentq(lambda j: adm_hamiltonian(r + tiny * 1j, j, nu).imag / tiny, 20, 50, xtol=1e-14)
    omega = adm_hamiltonian(r, j + tiny * 1j, nu).imag / tiny
    assert post_newtonian.Pair((share, 1 - share), np.zeros((2, 3))).omega(r) == pytest.approx(omega, rel=5e-11, abs=0)
    energy = post_newtonian.binding_energy(np.array(omega), nu)
    assert nu * adm_hamiltonian(r, j, nu) == pytest.approx(energy, rel=2e-10, abs=0)
