"""Relativistic inspirals that stand in for evolutions, with M = 1. They share nothing with the fit.

The dynamics is the effective-one-body one of Buonanno and Damour (1999, 2000), at second post-Newtonian order with the
quadrupole flux. Spins in the orbit's plane add the quadrupole of S0, which lies along x. What is seen of it is
the separation and the phase in ADM coordinates, which differ from its own at first order.
"""

from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, fsolve

_TINY = 1e-30  # a complex step


class Inspiral(NamedTuple):
    separation: float
    mass_ratio: float = 1.0
    chi: float = 0.0  # of both bodies, along x

    @property
    def nu(self):
        return self.mass_ratio / (1 + self.mass_ratio) ** 2

    def energy(self, r, phi, p, j):
        a, d = 1 - 2 / r + 2 * self.nu / r**3, 1 - 6 * self.nu / r**2
        effective = np.sqrt(a * (1 + j**2 / r**2 + a * p**2 / d))
        spins = self.chi**2 * (3 * np.cos(phi) ** 2 - 1) / (2 * r**3)
        return np.sqrt(1 + 2 * self.nu * (effective - 1)) / self.nu + spins

    def slopes(self, _, state):
        by_r, by_phi, by_p, omega = self.energy(*(state[:, None] + 1j * _TINY * np.eye(4))).imag / _TINY
        drag = -32 / 5 * self.nu * state[0] ** 4 * omega**5 / state[3]
        return np.array([by_p, omega, -by_r + drag * state[2], -by_phi + drag * state[3]])

    def seen(self, r, phi, p, j):
        """The separation and the phase."""
        return np.array([r - 1 - self.nu / 2 + self.nu * r * (3 * p**2 + j**2 / r**2) / 2, phi + self.nu * p * j / r])

    def seen_rates(self, state):
        return self.seen(*(state + 1j * _TINY * self.slopes(0, state))).imag / _TINY

    def _until(self, separation, state, time):
        def arrived(_, now):
            return min(self.seen(*now)[0] - separation, now[0] - 3.5)  # further in, the two coordinates part

        arrived.terminal = True
        return solve_ivp(
            self.slopes, (0, time), state, "DOP853", events=arrived, dense_output=True, rtol=1e-9, atol=1e-11
        )

    def round_state(self):
        """Of the binary that has come from far away. With spin it keeps an eccentricity of some 1e-3."""

        def circular(r):
            return brentq(lambda j: self.slopes(0, np.array([r, np.pi / 4, 0, j]))[2], 2, 20)

        r = self.separation + 4
        state = np.array([r, np.pi / 4, 0, circular(r)])
        infall = self.slopes(0, state)[3] * 2e-3 / (circular(r + 1e-3) - circular(r - 1e-3))
        state[2] = infall * 1e-6 / self.slopes(0, state + np.array([0, 0, 1e-6, 0]))[0]
        return self._until(self.separation, state, 1e6).y[:, -1]

    def track(self, near, omega, radial_velocity, orbits):
        """Times and separations, up to the merger, from a state near this one that has these rates."""

        def missed(free):
            state = np.array([free[0], near[1], *free[1:]])
            return [self.seen(*state)[0] - self.separation, *(self.seen_rates(state) - [radial_velocity, omega])]

        free = fsolve(missed, near[[0, 2, 3]])
        run = self._until(0, np.array([free[0], near[1], *free[1:]]), orbits * 2 * np.pi / omega)
        time = np.arange(0, run.t[-1], 0.1 / omega)
        return time, self.seen(*run.sol(time))[0]

    def results(self, omega, radial_velocity):
        """What the fit asks of a solution."""
        masses = np.array([1, self.mass_ratio]) / (1 + self.mass_ratio)
        return solution_like(masses, self.separation, omega, radial_velocity, self.chi)


def solution_like(masses, separation, omega, radial_velocity, chi=0.0):
    bodies = [SimpleNamespace(mass=mass, spin_angular_momentum=(chi * mass**2, 0, 0)) for mass in masses]
    return SimpleNamespace(
        stars=bodies, adm_mass=0.99 * sum(masses), separation=separation, omega=omega, radial_velocity=radial_velocity
    )
