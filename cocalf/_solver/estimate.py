"""The discretisation error of a converged binary, estimated from the last terms of its expansions.

The coefficients below are empirical. They make the estimate about the largest change that a higher resolution brought
in a sample of 250 binaries, and runs/survey.py tests them on others.
"""

from typing import Any

import numpy as np

from .patch import PSI, interval
from .sweep import Converged

_TAIL = 5  # degrees, about one period of the ripple in l that the hole causes


def _source_tail(result: Converged, index: int) -> float:
    """The mass that the highest degrees of a patch's source stand for, over that of the binary."""
    patch, body = result.problem.gravity.patches[index], result.problem.bodies[index]
    volume = np.diff(patch.edges)[:, None] / 2 * interval().weights * patch.radii**2
    amplitude = np.sqrt(np.mean(np.sum(result.state.sources.stars[index][:, PSI, :, -_TAIL:] ** 2, axis=1), axis=1))
    return float(np.sum(volume * amplitude)) / (body.mass + body.companion_mass)


def _flow_tail(result: Converged, index: int) -> float:
    """The speed in the two highest degrees of Phi over the orbit's. It acts on the orbit as a tide does, by (R/d)^2."""
    fluid, body = result.problem.fluids[index], result.problem.bodies[index]
    if not fluid.flow:
        return 0.0
    highest = fluid.flow.degrees > fluid.interior.grid.degree - 2
    return (
        float(np.linalg.norm((fluid.flow.norm @ result.state.potentials[index])[highest])) * body.radius**2 / body.pace
    )


def _spin_force(result: Converged, index: int) -> float:
    """The net force of the spin term, over that of the orbit. Far apart, its small error leads."""
    binary, body = result.problem.binary, result.problem.bodies[index]
    if binary.impose_omega is not None or binary.balance != "mean":
        return 0.0
    return abs(float(result.found.matter[index].tilt[0])) / (2 * body.acceleration)


def error_estimate(result: Converged, results: dict[str, Any], tolerance: float) -> dict[str, float | None]:
    """Absolute errors. That of the mass is smaller by M/d, since the rest masses are met exactly."""
    stars = 0, len(result.problem.bodies) - 1
    tails = sum(100 * _source_tail(result, index) + 0.05 * _spin_force(result, index) for index in stars)
    of_fields = tails / (result.problem.grid.l_max + 1) ** 3
    relative = of_fields + 0.2 * max(_flow_tail(result, index) for index in stars) + 2 * tolerance
    of_mass = relative * results["adm_mass"] ** 2 / results["separation"]
    held = any(star.central_density for star in result.problem.binary._stars)
    # Without the parts that might cancel, J is orbital angular momentum and spin.
    spins = [star["spin_angular_momentum"][2] for star in results["stars"]]
    return {
        "omega": relative * results["omega"],
        "adm_mass": relative * results["adm_mass"] if held else of_mass,
        "angular_momentum": relative * (results["angular_momentum"] - sum(spins) + sum(map(abs, spins))),
        "binding_energy": None if results["binding_energy"] is None else of_mass,
    }
