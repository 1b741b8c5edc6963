"""The physical quantities of a converged binary, in G = c = Msun = 1 and on the global axes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.errors import AboveMaximumMass
from .._base.quantities import as_vector, with_units
from .._bodies.protocol import BodySample
from .._spacetime.results import Measurements
from .controls import separation_ratio
from .first_guess import FirstGuess
from .remnant import remnant_rest_mass
from .step import Converged


class BinarySample(NamedTuple):
    """A binary as either scheme found it. All but the first are in units of the separation."""

    separation: float
    omega: float
    adm_mass: float
    komar_mass: float
    bodies: Sequence[BodySample]  # one for identical bodies


def sample_of(result: Converged) -> BinarySample:
    fields, masses = result.fields, result.problem.gravity.masses(result.fields.metric, result.state.sources)
    return BinarySample(
        result.state.separation, fields.motion.omega, *masses, [step.sample() for step in fields.bodies]
    )


def measure(guess: FirstGuess, sample: BinarySample) -> Measurements:
    separation, omega = sample.separation, sample.omega / sample.separation
    stars = first, second = (
        sample.bodies[0].measure(0, separation, sample.omega),
        sample.bodies[-1].measure(1, separation, sample.omega),
    )
    total_mass = first.mass and second.mass and first.mass + second.mass
    if guess.binary.m_omega and not total_mass:
        raise AboveMaximumMass(
            f"Star {2 if first.mass else 1} is above the maximum mass of an isolated star of its kind, so it has no "
            "mass for M Omega to refer to. Give Omega instead."
        )
    orbital = sum(np.cross(star.centre, star.linear_momentum)[2] for star in stars)
    measurements = Measurements(
        separation=separation,
        separation_ratio=separation_ratio([body.ends for body in sample.bodies]),
        omega=omega,
        m_omega=total_mass and total_mass * omega,
        radial_velocity=guess.radial_velocity(separation),
        adm_mass=sample.adm_mass * separation,
        komar_mass=sample.komar_mass * separation,
        angular_momentum=float(orbital + sum(star.spin_angular_momentum[2] for star in stars)),
        linear_momentum=as_vector(np.add(first.linear_momentum, second.linear_momentum)),
        binding_energy=total_mass and sample.adm_mass * separation - total_mass,
        remnant_rest_mass=remnant_rest_mass(guess.binary, stars),
        stars=stars,
    )
    return with_units(measurements) if guess.binary.eos.has_units else measurements
