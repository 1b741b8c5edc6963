"""The post-Newtonian binding energy and angular momentum of a solved binary's bodies, along their circular orbits."""

from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._request.binary import Binary
from .._spacetime.results import Measurements
from .course import members_of
from .first_guess import guess_from
from .post_newtonian import angular_momentum, binding_energy, spin_and_tide_terms


class Curve(NamedTuple):
    energy: Array  # E_b/M
    momentum: Array  # J/M^2
    spin: Array  # its part that is not the orbit's


def expected_curve(binary: Binary, found: Measurements, m_omega: Array) -> Curve:
    """Corotating bodies have spins that grow as Omega, and whose energy E_b includes. So it does a star's in the static
    convention."""
    members = members_of(found.stars)
    assert members, "a binary has an M Omega only if it has masses"
    mass = members[0].mass + members[1].mass
    nu = members[0].mass * members[1].mass / mass**2
    spin = np.full_like(m_omega, sum(body.spin_angular_momentum[2] for body in found.stars) / mass**2)
    if binary.flow == "corotating":
        spin *= m_omega / (mass * found.omega)
        members, rotation = [member._replace(chi=0.0) for member in members], spin * m_omega / 2
    else:
        rotation = np.array(sum(guess_from(binary, found).point_masses(found.separation).masses) / mass - 1)
    terms = spin_and_tide_terms(members)
    energy, orbital = (series(m_omega, nu, more=terms) for series in (binding_energy, angular_momentum))
    return Curve(energy + rotation, orbital + spin, spin)
