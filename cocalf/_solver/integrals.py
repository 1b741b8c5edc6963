"""Integrals over one star and points of its surface, on its patch's axes and in units of the separation."""

import math

import numpy as np

from .._kernels import Array
from .angles import POSITION, ROTATION, VELOCITY, survives
from .fluid import Matter
from .interior import Interior, Points, Surface
from .patch import interval


def rest_mass(interior: Points, matter: Matter) -> float:
    return float(matter.rest_mass_density @ interior.volume)


def proper_mass(interior: Points, matter: Matter) -> float:
    """int e u^a dS_a"""
    energy = matter.density * (1 + matter.heat) - matter.pressure
    return float(energy * matter.lorentz * matter.frame.psi**6 @ interior.volume * matter.frame.scale**2)


def momentum(interior: Points, matter: Matter) -> Array:
    """int psi^6 j_i dV"""
    return interior.integrate(VELOCITY, matter.current, matter.rest_mass_density)


def _moment(interior: Points, arm: Array, vector: Array, weight: Array) -> Array:
    """int arm cross vector weight dV, for a vector with the parities of a velocity."""
    outer = np.array([vector @ part for part in arm * (weight * interior.volume)])
    return survives(ROTATION, interior.mirrors) * (outer - outer.T)[(1, 2, 0), (2, 0, 1)]


def spin(interior: Points, matter: Matter) -> Array:
    """int psi^6 x cross j dV, about the centre."""
    return _moment(interior, interior.position, matter.current, matter.rest_mass_density)


def angular_velocity(interior: Points, matter: Matter, omega: float) -> Array:
    """The rigid rotation that best fits u^i/u^t, weighted by rest mass: Omega, and what fits the corotating flow."""
    weight = matter.rest_mass_density
    centroid = interior.integrate(POSITION, interior.position, weight) / (weight @ interior.volume)
    arm = interior.position - centroid[:, None]
    parities = tuple(first ^ second for first in POSITION for second in POSITION)
    second_moment = interior.integrate(parities, (arm[:, None] * arm).reshape(9, -1), weight).reshape(3, 3)
    torque = _moment(interior, arm, matter.velocity, weight)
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


def surface_gravity(interior: Interior, matter: Matter) -> tuple[float, float]:
    """Two ratios of -dh/dr in the outer third of the star, which a tilted spin's bulge cannot hide from.

    The first is the least anywhere over the largest at the surface: `shedding`, for all rays. The second is the least
    on a ray over the last on that ray, which is near 1 unless h has a shelf below the surface.
    """
    slopes = -matter.heat.reshape(interior.shape) @ interval().derivative * 2 / np.diff(interior.edges)[:, None, None]
    slopes = slopes.transpose(1, 0, 2).reshape(interior.shape[1], -1)
    depth = interior.radii.ravel() / matter.surface.radii[:, None]
    last = slopes[np.arange(len(slopes)), np.sum(depth < 1, axis=1) - 1]
    least = np.min(slopes, axis=1, where=(depth > 2 / 3) & (depth < 1), initial=np.inf)
    return float(least.min() / last.max()), float(np.min(least / last))
