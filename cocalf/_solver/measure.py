"""The physical quantities of a converged binary, in G = c = Msun = 1 and on the global axes."""

import math
from typing import Any

import numpy as np

from .._errors import NoEquilibrium
from .._isolated import IsolatedStar, find_sphere
from .._kernels import Array
from .._units import HZ, KM, MS
from . import integrals
from .angles import HALF_TURN
from .guess import radial_velocity
from .interior import Surface
from .iterate import Converged


def _vector(values: Array) -> list[float]:
    return [float(value) + 0.0 for value in values]  # which turns -0.0 into 0.0


def _isolated_star(result: Converged, index: int, rest_mass: float) -> IsolatedStar | None:
    binary, model = result.problem.binary, result.problem.bodies[index].model
    if not model.request.central_density:
        return model.sphere.star
    try:
        return find_sphere(binary.eos, "rest_mass", rest_mass).star
    except NoEquilibrium:  # the companion and the spin hold up more than a star alone can
        if model.request.chi is None and binary.m_omega is None:
            return None
        raise NoEquilibrium(
            f"Star {index + 1} is above the maximum mass of an isolated star, so it has no mass for chi or M Omega to "
            "refer to. Give a spin rate and Omega instead."
        ) from None


def _star(result: Converged, number: int, surfaces: list[Surface]) -> dict[str, Any]:
    """What is reported of star 0 or 1."""
    state, index = result.state, min(number, len(result.problem.bodies) - 1)
    fluid, matter = result.problem.fluids[index], result.outcome.matter[index]
    interior, scale, turn = fluid.interior, state.scale, HALF_TURN**number
    rest_mass = integrals.rest_mass(interior, matter) * scale
    spin = integrals.spin(interior, matter) * scale**2 * turn
    angular_velocity = integrals.angular_velocity(interior, matter, state.orbit.omega) / scale * turn
    period = 2 * math.pi / (math.hypot(*angular_velocity) + 1e-300)
    density, pressure, energy = map(float, fluid.eos.state(interior.at_centre(matter.heat)))
    isolated = _isolated_star(result, index, rest_mass)
    radii = zip(("toward", "away", "pole", "side"), surfaces, strict=True)
    return {
        "mass": isolated and isolated.mass,
        "tidal_deformability": isolated and isolated.tidal_deformability,
        "isolated_central_density": isolated and isolated.central_density,
        "rest_mass": rest_mass,
        "proper_mass": integrals.proper_mass(interior, matter) * scale,
        "central_density": density,
        "central_pressure": pressure,
        "central_energy_density": energy,
        "centre": _vector(-state.axis(number) * scale * turn),
        **{f"radius_{name}": surface.radius * scale for name, surface in radii},
        "shedding": integrals.shedding(surfaces),
        "linear_momentum": _vector(integrals.momentum(interior, matter) * scale * turn),
        "spin_rate": _vector(state.spin_rates[index] / scale * turn),
        "spin_angular_momentum": _vector(spin),
        "chi": isolated and _vector(spin / isolated.mass**2),
        "angular_velocity": _vector(angular_velocity),
        "spin_period_ms": period / MS if result.problem.binary.eos.has_units else None,
        "euler_constant": float(matter.constant),
        "residual_force": _vector(matter.tilt / scale * turn),
    }


def measure(result: Converged) -> dict[str, Any]:
    """The JSON object of a solution, but for what `solve` adds."""
    problem, state = result.problem, result.state
    scale, binary, omega = state.scale, problem.binary, state.orbit.omega / state.scale
    pairs = zip(problem.fluids, result.outcome.matter, strict=True)
    surfaces = [integrals.axes(fluid.interior, matter) for fluid, matter in pairs]
    stars = [_star(result, 0, surfaces[0]), _star(result, 1, surfaces[-1])]
    adm_mass, komar_mass = problem.gravity.masses(result.outcome.metric, state.sources)
    orbital = sum(np.cross(star["centre"], star["linear_momentum"])[2] for star in stars)
    total_mass = stars[0]["mass"] and stars[1]["mass"] and stars[0]["mass"] + stars[1]["mass"]
    return {
        "converged": True,
        "iterations": len(result.history),
        "residual": result.history[-1].residual,
        "eos": binary.eos.name,
        "crust": binary.eos.crust,
        "flow": binary.flow,
        "separation": scale,
        "separation_km": scale / KM if binary.eos.has_units else None,
        "separation_ratio": integrals.separation_ratio(surfaces),
        "omega": omega,
        "m_omega": total_mass and total_mass * omega,
        "gw_frequency_hz": omega / math.pi / HZ if binary.eos.has_units else None,
        "radial_velocity": radial_velocity(binary, problem.models, scale),
        "adm_mass": adm_mass * scale,
        "komar_mass": komar_mass * scale,
        "angular_momentum": float(orbital + sum(star["spin_angular_momentum"][2] for star in stars)),
        "linear_momentum": _vector(np.add(*(star["linear_momentum"] for star in stars))),
        "binding_energy": total_mass and adm_mass * scale - total_mass,
        "stars": stars,
    }
