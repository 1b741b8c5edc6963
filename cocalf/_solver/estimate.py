"""The discretisation error of a converged binary, estimated from the last terms of its expansions.

The coefficients below are empirical. They make the estimate about the largest change that a higher resolution brought
in a sample of 750 binaries, and runs/survey.py tests them on others.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .patch import PSI, interval
from .surface import axes
from .sweep import Converged

_TAIL = 5  # degrees, about one period of the ripple in l that the hole causes
_JUMP = 2e-3  # the radial tail of a density that jumps, as at the surface of a quark star
_ROUND_OFF = 1e-12  # of J over M^2, which is all that a head-on collision has


def _source_tail(result: Converged, index: int) -> float:
    """The mass that the highest degrees of a patch's source stand for, over that of the binary."""
    patch, body = result.problem.gravity.patches[index], result.problem.bodies[index]
    volume = np.diff(patch.edges)[:, None] / 2 * interval().weights * patch.radii**2
    amplitude = np.sqrt(np.mean(np.sum(result.state.sources.stars[index][:, PSI, :, -_TAIL:] ** 2, axis=1), axis=1))
    return float(np.sum(volume * amplitude)) / (body.mass + body.companion_mass)


def _radial_tail(result: Converged, index: int) -> float:
    """The share of the rest mass in the two highest radial polynomials. Its potential goes as an interval's width^2."""
    interior, density = result.problem.fluids[index].interior, result.found.matter[index].rest_mass_density
    to_legendre = np.linalg.inv(np.polynomial.legendre.legvander(interval().nodes, 7))
    amplitude = np.linalg.norm(density.reshape(interior.shape) @ to_legendre[-2:].T, axis=-1)
    widths = np.diff(interior.edges)[:, None] / interior.grid.radius
    volumes = interior.volume.reshape(interior.shape).sum(axis=2)
    return float(np.sum(amplitude * volumes * widths**2) / (density @ interior.volume))


def _flow_tails(result: Converged, index: int) -> tuple[float, float]:
    """What the two highest degrees of Phi do to the orbit, and the share by which they move the ends of the star.

    Their speed, over the orbit's, acts on the orbit as a tide does, by (R/d)^2.
    """
    fluid, body, matter = result.problem.fluids[index], result.problem.bodies[index], result.found.matter[index]
    if not fluid.flow or matter.potential is None:
        return 0.0, 0.0
    highest, orthonormal = fluid.flow.degrees > fluid.interior.grid.degree - 2, fluid.flow.norm @ matter.potential
    truncated: Any = np.linalg.solve(fluid.flow.norm, orthonormal * ~highest)
    without = replace(matter, potential=truncated)
    ends, moved = (np.array([end.radius for end in axes(fluid, one)[:2]]) for one in (matter, without))
    on_orbit = np.linalg.norm(orthonormal[highest]) * body.radius**2 / body.pace
    return float(on_orbit), float(abs(moved - ends).sum() / ends.sum())


def _spin_force(result: Converged, index: int) -> float:
    """The net force of the spin term, over that of the orbit. Far apart, its small error leads."""
    binary, body = result.problem.binary, result.problem.bodies[index]
    if binary.impose_omega is not None or binary.balance != "mean":
        return 0.0
    return abs(float(result.found.matter[index].tilt[0])) / (2 * body.acceleration)


class _Errors(NamedTuple):
    """What one star adds to the relative error of the orbit, by its cause."""

    angular: float
    radial: float
    flow: float
    radii: float  # counts only where the radii set the separation


def _errors_of(result: Converged, index: int) -> _Errors:
    body, (on_orbit, on_ends) = result.problem.bodies[index], _flow_tails(result, index)
    angular = 100 * _source_tail(result, index) + 0.05 * _spin_force(result, index)
    roughness = 1 / (1 + (_JUMP / _radial_tail(result, index)) ** 2)  # 0 for a smooth density, and 1 for a jump
    near_cusp = on_ends * body.tide * (5 if body.model.request.central_density else 1.5)
    return _Errors(
        angular=angular / (result.problem.grid.l_max + 1) ** 3,
        radial=1e-4 * roughness * (1 + 3 * math.sqrt(body.flattening())),
        flow=0.2 * on_orbit + near_cusp,
        radii=3 * (on_orbit + on_ends),
    )


def error_estimate(result: Converged, results: dict[str, Any], tolerance: float) -> dict[str, float | None]:
    """Absolute errors. That of the mass is smaller by M/d, since the rest masses are met exactly."""
    binary, mass = result.problem.binary, results["adm_mass"]
    stars = [_errors_of(result, index) for index in range(len(result.problem.bodies))]
    worst = _Errors(*np.max(stars, axis=0).tolist())
    at_fixed_separation = stars[0].angular + stars[-1].angular + worst.radial + worst.flow + 2 * tolerance
    of_ratio = worst.radii if binary.separation_ratio else 0.0
    relative = at_fixed_separation + of_ratio / 3  # along a sequence, J goes as Omega^(-1/3)
    of_energy = mass * (relative * mass / results["separation"] + 0.005 * worst.radial)
    # A star that is held by its density has a rest mass that is as uncertain as the orbit.
    held = any(star.central_density for star in binary._stars)
    of_binding = of_energy + held * mass * (0.1 * tolerance + 0.02 * worst.radial)
    # Without the parts that might cancel, J is orbital angular momentum and spin.
    spins = [star["spin_angular_momentum"][2] for star in results["stars"]]
    gross = abs(results["angular_momentum"] - sum(spins)) + sum(map(abs, spins))
    return {
        "omega": (at_fixed_separation + of_ratio) * results["omega"],
        "adm_mass": relative * mass if held else of_energy,
        "angular_momentum": relative * gross + _ROUND_OFF * mass**2,
        "binding_energy": None if results["binding_energy"] is None else of_binding,
    }
