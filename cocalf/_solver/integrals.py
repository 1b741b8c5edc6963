"""Integrals over one star and points of its surface, on its patch's axes and in units of the separation."""

import math

import numpy as np

from .._kernels import Array
from .angles import POSITION, ROTATION, VELOCITY
from .fluid import Matter
from .interior import Interior, Surface


def rest_mass(interior: Interior, matter: Matter) -> float:
    return float(matter.rest_mass_density @ interior.volume)


def proper_mass(interior: Interior, matter: Matter) -> float:
    """int e u^a dS_a"""
    energy = matter.density * (1 + matter.heat) - matter.pressure
    return float(energy * matter.lorentz * matter.frame.psi**6 @ interior.volume * matter.frame.scale**2)


def momentum(interior: Interior, matter: Matter) -> Array:
    """int psi^6 j_i dV"""
    return interior.integrate(VELOCITY, matter.current, matter.rest_mass_density)


def spin(interior: Interior, matter: Matter) -> Array:
    """int psi^6 x cross j dV, about the centre."""
    return interior.integrate(ROTATION, np.cross(interior.position, matter.current, axis=0), matter.rest_mass_density)


def angular_velocity(interior: Interior, matter: Matter, omega: float) -> Array:
    """The rigid rotation that best fits u^i/u^t, weighted by rest mass: Omega, and what fits the corotating flow."""
    weight = matter.rest_mass_density
    centroid = interior.integrate(POSITION, interior.position, weight) / (weight @ interior.volume)
    arm = interior.position - centroid[:, None]
    parities = tuple(first ^ second for first in POSITION for second in POSITION)
    second_moment = interior.integrate(parities, (arm[:, None] * arm).reshape(9, -1), weight).reshape(3, 3)
    torque = interior.integrate(ROTATION, np.cross(arm, matter.velocity, axis=0), weight)
    return np.linalg.solve(np.trace(second_moment) * np.eye(3) - second_moment, torque) + np.array([0, 0, omega])


def axes(interior: Interior, matter: Matter) -> list[Surface]:
    """The surface toward the companion, away from it, along +z, and along -y, where the star is heading."""
    return interior.surface(matter.heat, [(1.0, 0.0), (-1.0, 0.0), (0.0, math.pi / 2), (0.0, math.pi)])


def separation_ratio(surfaces: list[list[Surface]]) -> float:
    """The paper's d_s/r_s, from the axes of each star, or of one of twins."""
    toward, away = (sum(surface[ray].radius for surface in surfaces) / len(surfaces) for ray in (0, 1))
    return (1 - toward + away) / ((toward + away) / 2)


def shedding(surfaces: list[Surface]) -> float:
    """dh/dr toward the companion over dh/dr at the pole: 1 for a sphere, and 0 at a cusp."""
    return surfaces[0].slope / surfaces[2].slope
