"""The discretisation error of a converged binary, estimated from the last terms of its expansions.

The weights here and in each body's own errors are empirical. They make the estimate about the largest change that a
higher resolution brought in a sample of 750 binaries, and runs/survey.py tests them on others.
"""

import numpy as np

from .._bodies.protocol import BodyErrors
from .._request.binary import Binary, any_density_held, any_hole, stars_of
from .._spacetime.results import ErrorEstimate, Measurements, only_stars
from .._spectral.patch import PSI, interval
from .step import Converged

_TAIL = 5  # degrees, about one period of the ripple in l that the excised sphere causes
_LONE_KOMAR = 2e-8  # the relative error of a lone hole's Komar excess, which counts against the binding energy
_BY_KOMAR_MASS = 5  # an orbit that a difference of two masses sets feels every error so much more


def _source_tail(result: Converged, index: int) -> float:
    """The mass that the highest degrees of a patch's source stand for, over that of the binary."""
    patch, place = result.problem.gravity.patches[index], result.problem.bodies[index].place
    volume = np.diff(patch.edges)[:, None] / 2 * interval().weights * patch.radii**2
    amplitude = np.sqrt(np.mean(np.sum(result.state.sources.bodies[index][:, PSI, :, -_TAIL:] ** 2, axis=1), axis=1))
    return float(np.sum(volume * amplitude)) / (place.mass + place.companion_mass)


def _angular_error(result: Converged, index: int, spin_force: float) -> float:
    return (100 * _source_tail(result, index) + 0.05 * spin_force) / (result.problem.grid.l_max + 1) ** 3


def _shedding_error(binary: Binary, found: Measurements, worst: BodyErrors) -> float:
    """That of a shedding measure which was asked for. It is a slope at the surface, so far rougher than the orbit."""
    if not binary.shedding:
        return 0.0
    miss = abs(min(star.shedding for star in only_stars(found.stars)) - binary.shedding)
    return miss + 1e-4 + 100 * worst.radial + 8 * worst.radii


def error_estimate(binary: Binary, result: Converged, found: Measurements, per_shedding: float = 0.0) -> ErrorEstimate:
    """That of the mass is smaller by M/d, since the rest masses are met exactly.

    If the shedding is the request's target, `per_shedding` is the size of d ln(Omega)/d(shedding).
    """
    tolerance, mass = result.problem.iteration.tolerance, found.adm_mass
    bodies = [step.errors() for step in result.fields.bodies]
    is_balanced = binary.impose_omega is None and (binary.eccentricity is None or not any_hole(binary))
    spins_set_orbit = is_balanced and binary.balance == "mean"
    angular = [_angular_error(result, index, own.spin_force * spins_set_orbit) for index, own in enumerate(bodies)]
    worst = BodyErrors(*np.max(bodies, axis=0).tolist())
    at_fixed_separation = angular[0] + angular[-1] + worst.radial + worst.flow + 2 * tolerance
    if is_balanced and not stars_of(binary):
        at_fixed_separation = _BY_KOMAR_MASS * (at_fixed_separation + 2 * tolerance)
        own = result.problem.bodies[0].place
        at_fixed_separation += _LONE_KOMAR * (own.mass + own.companion_mass) / (own.mass * own.companion_mass)
    of_target = worst.radii if binary.separation_ratio else per_shedding * _shedding_error(binary, found, worst)
    relative = at_fixed_separation + of_target / 3  # along a sequence, J goes as Omega^(-1/3)
    of_energy = mass * (relative * mass / found.separation + 0.005 * worst.radial)
    # A star that is held by its density has a rest mass that is as uncertain as the orbit.
    held = any_density_held(binary)
    of_binding = of_energy + held * mass * (0.1 * tolerance + 0.02 * worst.radial)
    # Without the parts that might cancel, J is orbital angular momentum and spin.
    spins = [star.spin_angular_momentum[2] for star in found.stars]
    # The error of each momentum does not shrink with an imposed Omega, so half a circular orbit's J is the least.
    place = result.problem.bodies[0].place
    circular = place.mass * place.axis_distance * place.pace * found.separation**2
    gross = max(abs(found.angular_momentum - sum(spins)), circular / 2) + sum(map(abs, spins))
    return ErrorEstimate(
        omega=(at_fixed_separation + of_target) * found.omega,
        adm_mass=relative * mass if held else of_energy,
        angular_momentum=relative * gross,
        binding_energy=None if found.binding_energy is None else of_binding,
    )
