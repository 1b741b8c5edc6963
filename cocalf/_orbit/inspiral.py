"""An inspiral without eccentricity: its infall, and the orbits and the time that are left until the bodies merge.

fortran/orbit follows the effective-one-body orbit from infinity. It ends where its Omega peaks, or earlier at the
frequency at which the waves of evolved binaries peak. That is the fit of Bohe et al., Phys. Rev. D 95, 044028 (2017),
or for two neutron stars of Dietrich et al., Phys. Rev. D 100, 044003 (2019). Less compact stars merge when they touch.
"""

import math
from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.errors import InputError
from .._base.kernels import kernels
from .._base.naming import option
from .._base.roots import find_root
from .hamiltonian import Hamiltonian, Member

_POINTS = 250  # in v = r^(-1/2)
_INNERMOST = 1.0  # a radius that no orbit reaches, in units of the total mass
_WIDEST = 11  # in ln r from the merger
_LEAST_COMPACT = 0.08  # of a neutron star


class Left(NamedTuple):
    """What is left until the merger."""

    orbits: float
    time: float


@cache
def quadrature() -> tuple[Array, Array]:
    """Gauss' nodes and weights between 0 and 1."""
    nodes, weights = kernels.gauss_nodes(64)
    return (1 + nodes) / 2, weights / 2


def _peak_of_holes(model: Hamiltonian) -> float:
    """M Omega at the peak of the waves of two holes."""
    nu, chi = model.nu, model.shares**2 @ model.chi / (1 - 2 * model.nu)
    argument = 10.26207 - chi * (7.629922 + 72.75949 * (0.25 - nu)) + 62.35322 * (0.25 - nu)
    return (0.5626787 - (0.08706199 - 0.00174345 * chi) * math.log(argument)) / 2


def _peak_of_neutron_stars(model: Hamiltonian) -> float:
    """M Omega at the peak of the waves of two neutron stars."""
    kappa = 3 * model.nu * float(model.shares**3 @ model.tidal_deformability)
    softer = (1 + 3.354e-2 * kappa + 4.315e-5 * kappa**2) / (1 + 7.542e-2 * kappa + 2.236e-4 * kappa**2)
    return 0.3586 / 2 * math.sqrt(model.shares.min() / model.shares.max()) * softer


def _merger_omega(members: Sequence[Member], model: Hamiltonian) -> float:
    """M Omega at the merger, unless the orbit's own Omega peaks below that."""
    stars = [body for body in members if body.radius]
    if any(star.mass < _LEAST_COMPACT * star.radius for star in stars):
        return (model.mass / sum(body.radius or 2 * body.mass for body in members)) ** 1.5
    return _peak_of_neutron_stars(model) if len(stars) == 2 else _peak_of_holes(model)


def _peak(v: Array, omega: Array) -> float:
    """The v at which Omega peaks, by a parabola through the last three points; or the last v, if it still rises."""
    before, middle, last = omega[-3:]
    if last > middle:
        return float(v[-1])
    return float(v[-2] + (v[-1] - v[-2]) * (last - before) / (2 * (2 * middle - last - before)))


class Inspiral:
    """Omega and times are in G = c = Msun = 1. A radius is the model's r, over the total mass."""

    def __init__(self, members: Sequence[Member]) -> None:
        self.members, self.model = members, Hamiltonian(members)
        model, meeting = self.model, _merger_omega(members, self.model)
        self.mass, step = model.mass, min(_INNERMOST**-0.5, 1.5 * math.cbrt(meeting)) / _POINTS
        v: Array = step * np.arange(1.0, _POINTS + 1)
        with np.errstate(invalid="ignore"):  # within the merger, which the orbit does not reach
            potentials = np.column_stack(model.potentials(v**-2))
        bodies = model.shares, model.chi, model.spin_square, model.tidal_deformability
        track, count = kernels.follow_inspiral(*bodies, step, potentials)
        v, (momentum, omega, infall) = v[:count], track[:count].T
        # Over their powers of v they vary slowly, and are known at v = 0. So they can be interpolated at any distance.
        self._v, self._omega = np.r_[0, v], np.r_[1, omega / v**3]
        self._infall, self._momentum = np.r_[-64 / 5 * model.nu, infall / v**6], np.r_[1, momentum * v]
        # Omega rises only up to its peak, so that bounds the search for the frequency at which the bodies meet.
        self._end = _peak(v, omega)
        self._end = self._speed_at(meeting / self.mass)

    def _omega_at(self, v: float) -> float:
        return float(np.interp(v, self._v, self._omega)) * v**3 / self.mass

    def _speed_at(self, omega: float) -> float:
        """The v of this Omega, or that of the merger."""
        if omega >= self._omega_at(self._end):
            return self._end
        kepler = math.cbrt(self.mass * omega)
        return find_root(lambda v: math.cbrt(self._omega_at(v) / omega) - 1, 0, self._end, 1e-14 * kepler)

    @property
    def merger_radius(self) -> float:
        return self._end**-2

    @cached_property
    def last_stable_radius(self) -> float | None:
        """Where circular orbits have their least angular momentum. None if the bodies merge before that.

        Tides are left out. They would move it only where a star is about to shed mass, and are poorly known there.
        """
        model = Hamiltonian([member._replace(tidal_deformability=0.0) for member in self.members])
        v = np.linspace(0, self._end, _POINTS)[1:]
        with np.errstate(invalid="ignore"):  # within the light ring
            momenta = model.circular_momentum(model.potentials(v**-2))
        rises = np.flatnonzero(np.diff(momenta) > 0)
        return float(v[rises[0]] ** -2) if len(rises) else None

    def radius_at(self, omega: float) -> float:
        return self._speed_at(omega) ** -2

    def omega_at(self, radius: float) -> float:
        return self._omega_at(min(radius**-0.5, self._end))

    def radial_velocity(self, omega: float) -> float:
        """dr/dt. A separation in the solver's coordinates differs from r by nearly a constant."""
        v = self._speed_at(omega)
        return float(np.interp(v, self._v, self._infall)) * v**6

    def angular_momentum(self, omega: float) -> float:
        """That of the orbit, without the spins."""
        v = self._speed_at(omega)
        return float(np.interp(v, self._v, self._momentum)) / v * self.model.nu * self.mass**2

    def left_from(self, radius: float) -> Left:
        start, (nodes, weights) = min(radius**-0.5, self._end), quadrature()
        v = start * (self._end / start) ** nodes
        times = -2 * weights * math.log(self._end / start) / (v**8 * np.interp(v, self._v, self._infall))
        phase = times @ (v**3 * np.interp(v, self._v, self._omega))
        return Left(float(phase) / (2 * math.pi), float(times.sum()) * self.mass)

    def left(self, omega: float) -> Left:
        return self.left_from(self.radius_at(omega))

    def omega_with(self, name: str, value: float) -> float:
        """That from which so many `orbits`, or so much `time_to_merger`, are left."""

        def excess(log_radius: float) -> float:
            left = self.left_from(math.exp(log_radius))
            return math.log1p((left.orbits if name == "orbits" else left.time) / value) - math.log(2)

        end = math.log(self.merger_radius)
        if excess(end + _WIDEST) < 0:
            raise InputError(f"No binary that can be solved is so far from its merger. Lower {option(name)}.")
        return self.omega_at(math.exp(find_root(excess, end + _WIDEST, end, 1e-12)))


@lru_cache(maxsize=16)
def inspiral_of(*members: Member) -> Inspiral:
    return Inspiral(members)
