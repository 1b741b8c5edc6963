"""Matter in closed form, and its stars by a plain integration. Nothing here comes from cocalf; G = c = Msun = 1."""

from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp


class Phase(NamedTuple):
    """From this state upward, either p ~ rho^gamma or dp/de = sound."""

    density: float
    pressure: float
    enthalpy: float
    gamma: float | None = None
    sound: float | None = None

    def enthalpy_at(self, density):
        if self.sound:
            return self.enthalpy * (density / self.density) ** self.sound
        rise = (density / self.density) ** (self.gamma - 1) - 1
        return self.enthalpy + self.gamma / (self.gamma - 1) * self.pressure / self.density * rise

    def state(self, h):
        """rho, p and de/dp."""
        if self.sound:
            rho = self.density * (h / self.enthalpy) ** (1 / self.sound)
            return rho, self.pressure + (rho * h - self.density * self.enthalpy) / (1 + 1 / self.sound), 1 / self.sound
        n, q = 1 / (self.gamma - 1), self.pressure / self.density
        warmth = max(1 + (h - self.enthalpy) / ((n + 1) * q), 1e-30)
        return self.density * warmth**n, self.pressure * warmth ** (n + 1), h / (self.gamma * q * warmth)

    def pressure_at(self, density):
        if self.sound:
            return self.state(self.enthalpy_at(density))[1]
        return self.pressure * (density / self.density) ** self.gamma


def polytrope(density, pressure, gamma):
    """One phase through this point, which reaches down to vacuum with h = 1."""
    return [Phase(density, pressure, 1 + gamma / (gamma - 1) * pressure / density, gamma)]


def self_bound(density, sound):
    """One phase with p = sound (e - density); a bag has sound = 1/3 and density = 4 B."""
    return [Phase(density, 0.0, 1.0, sound=sound)]


def followed_by(phases, density, jump=0.0, **law):
    """With one more phase from this density up, which starts denser by the share `jump`."""
    last = phases[-1]
    return [*phases, Phase(density * (1 + jump), last.pressure_at(density), last.enthalpy_at(density), **law)]


def rows_at(phases, densities):
    """rho, e and p. The densities must not lie in a jump."""
    which = np.searchsorted([phase.density for phase in phases[1:]], densities, "right")
    h = np.choose(which, [phase.enthalpy_at(densities) for phase in phases])
    p = np.choose(which, [phase.pressure_at(densities) for phase in phases])
    return densities, densities * h - p, p


def _slopes(log_h, y, phase):
    r, m, _, tide = y
    h = np.exp(log_h)
    rho, p, softness = phase.state(h)
    e, area, radial = rho * h - p, 4 * np.pi * r**2, 1 / (1 - 2 * m / r)
    gravity = radial * (m + area * r * p) / r**2
    source = radial * (area * (5 * e + 9 * p + (e + p) * softness) - 6) - (2 * r * gravity) ** 2
    change = -(tide**2 + tide * radial * (1 + area * (p - e)) + source) / r
    return -np.array([1, area * e, area * rho * np.sqrt(radial), change]) / gravity


def _deformability(c, y):
    """Hinderer's closed form."""
    rest = 2 - y + 2 * c * (y - 1)
    below = 2 * c * (6 - 3 * y + 3 * c * (5 * y - 8)) + 4 * c**3 * (13 - 11 * y + c * (3 * y - 2) + 2 * c**2 * (1 + y))
    return 16 / 15 * (1 - 2 * c) ** 2 * rest / (below + 3 * (1 - 2 * c) ** 2 * rest * np.log(1 - 2 * c))


def star_of(phases, central_density):
    """By the names of cocalf's IsolatedStar."""
    phases = [phases[0], *(phase for phase in phases[1:] if phase.density < central_density)]
    h = phases[-1].enthalpy_at(central_density)
    rho, p, _ = phases[-1].state(h)
    e, step = rho * h - p, 1e-9
    r = np.sqrt(3 * step / (2 * np.pi * (e + 3 * p)))
    y, top = np.array([r, 4 * np.pi / 3 * r**3 * e, 4 * np.pi / 3 * r**3 * rho, 2]), np.log(h) - step
    for index in reversed(range(len(phases))):
        phase, end = phases[index], phases[index].enthalpy if index else 1.0
        found = solve_ivp(_slopes, (top, np.log(end)), y, "DOP853", args=(phase,), rtol=1e-9, atol=1e-20)
        y, top = found.y[:, -1], np.log(end)
        inner, pressure, _ = phase.state(end)
        jump = (inner - (phases[index - 1].state(end)[0] if index else 0)) * end
        y[3] -= 4 * np.pi * y[0] ** 3 * jump / (y[1] + 4 * np.pi * y[0] ** 3 * pressure)
    return {
        "mass": y[1],
        "radius": y[0],
        "rest_mass": y[2],
        "central_density": rho,
        "central_pressure": p,
        "central_energy_density": e,
        "tidal_deformability": _deformability(y[1] / y[0], y[3]),
    }
