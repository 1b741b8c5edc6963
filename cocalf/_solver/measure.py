"""The physical quantities of a converged binary, in G = c = Msun = 1 and on the global axes."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._errors import NoEquilibrium
from .._kernels import Array
from .._request.binary import Binary
from .._stars.family import family
from .._stars.sphere import IsolatedStar
from .._units import HZ, KM, MS
from . import integrals
from .angles import HALF_TURN
from .fluid import Matter
from .guess import Model, models_of, radial_velocity
from .interior import Points, Surface
from .iterate import Step
from .surface import axes, outline
from .sweep import Converged


class Figure(NamedTuple):
    """One star, from either scheme: about its density maximum, on its patch's axes, in units of the separation."""

    points: Points
    matter: Matter
    central_heat: float
    axes: list[Surface]
    shedding: float
    axis: Array  # where the orbit's axis meets z = 0
    spin_rate: Array


class Finding(NamedTuple):
    """A binary as either scheme found it. The rest is in units of the separation."""

    separation: float
    omega: float
    adm_mass: float
    komar_mass: float
    figures: list[Figure]  # one for twins


def finding_of(result: Converged) -> Finding:
    state, figures = result.state, []
    for index, (fluid, matter) in enumerate(zip(result.problem.fluids, result.found.matter, strict=True)):
        heat, spin_rate = fluid.interior.at_centre(matter.heat), state.spin_rates[index]
        surface = axes(fluid, matter), outline(fluid, matter, spin_rate).shedding
        figures.append(Figure(fluid.interior, matter, heat, *surface, state.axis(index), spin_rate))
    masses = result.problem.gravity.masses(result.found.metric, state.sources)
    return Finding(state.scale, result.problem.omega(state), *masses, figures)


def _vector(values: Array) -> list[float]:
    return [float(value) + 0.0 for value in values]  # which turns -0.0 into 0.0


def _isolated_star(binary: Binary, model: Model, number: int, rest_mass: float) -> IsolatedStar | None:
    if not model.request.central_density:
        return model.sphere.star
    if counterpart := family(binary.eos).counterpart(model.sphere.heat[0], rest_mass):
        return counterpart.star
    if model.request.chi is None and binary.m_omega is None:
        return None  # the companion and the spin hold up more than a star alone can
    raise NoEquilibrium(
        f"Star {number + 1} is above the maximum mass of an isolated star of its kind, so it has no mass for chi or "
        "M Omega to refer to. Give a spin rate and Omega instead."
    )


def _star(binary: Binary, model: Model, finding: Finding, number: int) -> dict[str, Any]:
    """What is reported of star 0 or 1."""
    interior, matter, central_heat, surfaces, shedding, axis, spin_rate = finding.figures[-number]
    scale, turn = finding.separation, HALF_TURN**number
    rest_mass = integrals.rest_mass(interior, matter) * scale
    spin = integrals.spin(interior, matter) * scale**2 * turn
    angular_velocity = integrals.angular_velocity(interior, matter, finding.omega) / scale * turn
    turning = math.hypot(*angular_velocity)
    density, pressure, energy = map(float, family(binary.eos).matter.state(central_heat))
    isolated = _isolated_star(binary, model, number, rest_mass)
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
        "centre": _vector(-axis * scale * turn),
        **{f"radius_{name}": surface.radius * scale for name, surface in radii},
        "shedding": shedding,
        "linear_momentum": _vector(integrals.momentum(interior, matter) * scale * turn),
        "spin_rate": _vector(spin_rate / scale * turn),
        "spin_angular_momentum": _vector(spin),
        "chi": isolated and _vector(spin / isolated.mass**2),
        "angular_velocity": _vector(angular_velocity),
        "spin_period_ms": 2 * math.pi / (turning * MS) if turning and binary.eos.has_units else None,
        "euler_constant": float(matter.constant),
        "residual_force": _vector(matter.tilt / scale * turn),
    }


def measure(binary: Binary, finding: Finding, history: list[Step]) -> dict[str, Any]:
    """The JSON object of a solution, but for what `solve` adds."""
    scale, omega, models = finding.separation, finding.omega / finding.separation, models_of(binary)
    stars = [_star(binary, model, finding, number) for number, model in enumerate(models)]
    orbital = sum(np.cross(star["centre"], star["linear_momentum"])[2] for star in stars)
    total_mass = stars[0]["mass"] and stars[1]["mass"] and stars[0]["mass"] + stars[1]["mass"]
    return {
        "converged": True,
        "iterations": len(history),
        "residual": history[-1].residual,
        "eos": binary.eos.name,
        "crust": binary.eos.crust,
        "flow": binary.flow,
        "separation": scale,
        "separation_km": scale / KM if binary.eos.has_units else None,
        "separation_ratio": integrals.separation_ratio([figure.axes for figure in finding.figures]),
        "omega": omega,
        "m_omega": total_mass and total_mass * omega,
        "gw_frequency_hz": omega / math.pi / HZ if binary.eos.has_units else None,
        "radial_velocity": radial_velocity(binary, models, scale),
        "adm_mass": finding.adm_mass * scale,
        "komar_mass": finding.komar_mass * scale,
        "angular_momentum": float(orbital + sum(star["spin_angular_momentum"][2] for star in stars)),
        "linear_momentum": _vector(np.add(*(star["linear_momentum"] for star in stars))),
        "binding_energy": total_mass and finding.adm_mass * scale - total_mass,
        "stars": stars,
    }
