"""The physical quantities of a converged binary, in G = c = Msun = 1 and on the global axes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import AboveMaximumMass
from .._base.quantities import as_vector, with_units
from .._bodies.protocol import BodySample
from .._orbit.hamiltonian import Hamiltonian
from .._request.binary import Binary
from .._spacetime.results import BodyResults, Measurements, only_stars
from .controls import separation_ratio
from .course import course_of, members_of
from .remnant import remnant_rest_mass
from .step import Converged

_NEED_MASSES = ("total_mass", "mass_ratio", "chirp_mass", "chi_eff", "lambda_tilde")


class BinarySample(NamedTuple):
    """A binary as either scheme found it. All but the first are in units of the separation."""

    separation: float
    omega: float
    adm_mass: float
    komar_mass: float
    bodies: Sequence[BodySample]  # one for identical bodies
    radial_velocity: float = 0.0


def sample_of(result: Converged) -> BinarySample:
    fields, masses = result.fields, result.problem.gravity.masses(result.fields.metric, result.state.sources)
    bodies = [step.sample() for step in fields.bodies]
    return BinarySample(result.state.separation, fields.motion.omega, *masses, bodies, fields.motion.expansion)


def _of_both_masses(stars: Sequence[BodyResults]) -> dict[str, Any]:
    if not (members := members_of(stars)):
        return dict.fromkeys(_NEED_MASSES)
    model, has_tides = Hamiltonian(members), all(star.tidal_deformability is not None for star in only_stars(stars))
    values = (
        model.mass,
        members[1].mass / members[0].mass,
        model.mass * model.nu**0.6,
        float(model.shares @ model.chi),
        model.lambda_tilde if has_tides else None,
    )
    return dict(zip(_NEED_MASSES, values, strict=True))


def measure(binary: Binary, sample: BinarySample) -> Measurements:
    separation, omega = sample.separation, sample.omega / sample.separation
    stars = first, second = (
        sample.bodies[0].measure(0, separation, sample.omega),
        sample.bodies[-1].measure(1, separation, sample.omega),
    )
    total_mass = first.mass and second.mass and first.mass + second.mass
    if binary.m_omega and not total_mass:
        raise AboveMaximumMass(
            f"Star {2 if first.mass else 1} is above the maximum mass of an isolated star of its kind, so it has no "
            "mass for M Omega to refer to. Give Omega instead."
        )
    orbital = np.sum([np.cross(star.centre, star.linear_momentum) for star in stars], axis=0)
    momentum = as_vector(orbital + np.add(first.spin_angular_momentum, second.spin_angular_momentum))
    measurements = Measurements(
        separation=separation,
        separation_ratio=separation_ratio([body.ends for body in sample.bodies]),
        omega=omega,
        m_omega=total_mass and total_mass * omega,
        radial_velocity=sample.radial_velocity,
        adm_mass=sample.adm_mass * separation,
        komar_mass=sample.komar_mass * separation,
        angular_momentum=momentum[2],
        linear_momentum=as_vector(np.add(first.linear_momentum, second.linear_momentum)),
        binding_energy=total_mass and sample.adm_mass * separation - total_mass,
        remnant_rest_mass=remnant_rest_mass(binary, stars),
        stars=stars,
        orbital_period=2 * math.pi / omega if omega else None,
        proper_separation=None,  # which needs the fields
        angular_momentum_vector=momentum,
        orbits_to_merger=None,
        time_to_merger=None,
        **_of_both_masses(stars),
    )
    if (course := course_of(binary, measurements)) and (left := course.left):
        measurements = replace(measurements, orbits_to_merger=left.orbits, time_to_merger=left.time)
    return with_units(measurements) if binary.eos.has_units else measurements
