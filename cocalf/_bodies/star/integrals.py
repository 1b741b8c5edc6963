"""Integrals over one star, on its patch's axes and in units of the separation."""

import numpy as np

from ..._base.arrays import Array
from ..._spectral.angles import POSITION, ROTATION, VELOCITY, survives
from .fluid import Matter
from .interior import Points


def rest_mass(interior: Points, matter: Matter) -> float:
    return float(matter.rest_mass_density @ interior.volume)


def proper_mass(interior: Points, matter: Matter) -> float:
    """int e u^a dS_a"""
    energy = matter.density * (1 + matter.enthalpy_excess) - matter.pressure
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
