"""The physical quantities of a converged binary, in G = c = Msun = 1 and on the global axes."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import AboveMaximumMass
from .._base.quantities import as_vector, with_units
from .._bodies.protocol import BodySample
from .._spacetime.results import BodyResults, Measurements, only_stars
from .controls import separation_ratio
from .first_guess import FirstGuess
from .merger import Inspiral, members_of
from .remnant import remnant_rest_mass
from .step import Converged

_NEARLY_CIRCULAR = 0.05  # in Omega
_NEED_MASSES = (
    "total_mass",
    "mass_ratio",
    "chirp_mass",
    "chi_eff",
    "lambda_tilde",
    "orbits_to_merger",
    "time_to_merger",
)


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


def _is_circular(guess: FirstGuess, separation: float, omega: float) -> bool:
    """Nearly enough to count its orbits. Only an imposed Omega can be far from it."""
    if not isinstance(guess.binary.impose_omega, float):
        return True
    return abs(omega / guess.point_masses(separation).omega(separation) - 1) < _NEARLY_CIRCULAR


def _of_inspiral(stars: Sequence[BodyResults], omega: float | None) -> dict[str, Any]:
    """What needs both masses."""
    if not (members := members_of(stars)):
        return dict.fromkeys(_NEED_MASSES)
    inspiral = Inspiral(members)
    has_tides = all(star.tidal_deformability is not None for star in only_stars(stars))
    values = (
        inspiral.mass,
        members[1].mass / members[0].mass,
        inspiral.mass * inspiral.eta**0.6,
        sum(member.mass * member.chi for member in members) / inspiral.mass,
        inspiral.lambda_tilde if has_tides else None,
        *(inspiral.left(omega) if omega else (None, None)),
    )
    return dict(zip(_NEED_MASSES, values, strict=True))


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
    orbital = np.sum([np.cross(star.centre, star.linear_momentum) for star in stars], axis=0)
    momentum = as_vector(orbital + np.add(first.spin_angular_momentum, second.spin_angular_momentum))
    measurements = Measurements(
        separation=separation,
        separation_ratio=separation_ratio([body.ends for body in sample.bodies]),
        omega=omega,
        m_omega=total_mass and total_mass * omega,
        radial_velocity=guess.radial_velocity(separation),
        adm_mass=sample.adm_mass * separation,
        komar_mass=sample.komar_mass * separation,
        angular_momentum=momentum[2],
        linear_momentum=as_vector(np.add(first.linear_momentum, second.linear_momentum)),
        binding_energy=total_mass and sample.adm_mass * separation - total_mass,
        remnant_rest_mass=remnant_rest_mass(guess.binary, stars),
        stars=stars,
        orbital_period=2 * math.pi / omega if omega else None,
        proper_separation=None,  # which needs the fields
        angular_momentum_vector=momentum,
        **_of_inspiral(stars, omega if _is_circular(guess, separation, omega) else None),
    )
    return with_units(measurements) if guess.binary.eos.has_units else measurements
