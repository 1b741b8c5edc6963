"""Post-Newtonian orbits for stars that are held at a central density.

Spin and tide change the mass of such a star, so it is known only once the binary is. The orbit is therefore set from
one solution's stars, and the binary solved again, until the two agree.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import NotConverged
from .._post_newtonian import Pair
from .._request.binary import DISTANCES, PN, Binary
from .._roots import find_root
from .._stars.isolated import in_own_baryon_mass
from .guess import Model, models_of, point_masses, target_omega
from .measure import finding_of, measure
from .neighbours import Start
from .run import origins_of
from .sweep import Converged

_MOST_PASSES = 8


def _own_mass(model: Model, star: dict[str, Any]) -> float:
    """From the star at rest of the same central density, by the first law dM = alpha_surface dM0 + Omega dS."""
    more_matter = star["rest_mass"] - model.sphere.star.rest_mass
    rotation = np.dot(star["angular_velocity"], star["spin_angular_momentum"]) / 2
    return float(model.mass + model.sphere.surface_lapse * more_matter + rotation)


def point_masses_in(binary: Binary, results: dict[str, Any]) -> Pair:
    """The stars of a solved binary as post-Newtonian bodies: the same, however each was asked for."""
    ratio, found = binary.eos._density_ratio, results["stars"]
    first, second = (
        replace(asked, central_density=star["isolated_central_density"])
        if asked.central_density and star["mass"]
        else asked
        for asked, star in zip(binary._stars, found, strict=True)
    )
    models = models_of(replace(binary, star1=first, star2=second))
    pair = point_masses(binary, models, results["separation"])
    masses, spins = list(pair.masses), list(pair.spins)
    for index, star in enumerate(found):
        if star["mass"] is None:
            masses[index] = _own_mass(models[index], star | {"rest_mass": star["rest_mass"] / ratio})
            spins[index] = np.array(star["spin_angular_momentum"])
    return Pair((masses[0], masses[1]), (spins[0], spins[1]))


def _orbit(binary: Binary, results: dict[str, Any]) -> dict[str, float]:
    """The numbers that `pn` stands for with these stars, and the separation that a frequency then asks for."""
    separation, orbit = results["separation"], {}
    if binary.impose_omega == PN:
        omega = target_omega(binary, sum(star["mass"] or np.nan for star in results["stars"]))

        def omega_at(trial: float) -> float:
            return point_masses_in(binary, results | {"separation": trial}).omega(trial)

        if omega:
            separation = find_root(
                lambda d: omega_at(d) - omega, separation / 1.5, separation * 1.5, 1e-12 * separation
            )
        orbit = {"separation": separation, "impose_omega": omega or omega_at(separation)}
    if binary.radial_velocity == PN:
        pair = point_masses_in(binary, results | {"separation": separation})
        orbit["radial_velocity"] = pair.radial_velocity(separation)
    return orbit


def needs_own_masses(binary: Binary) -> bool:
    return PN in (binary.impose_omega, binary.radial_velocity) and any(star.central_density for star in binary._stars)


def with_own_masses(first: Converged, solve: Callable[[Binary, Start], Converged], tolerance: float) -> Converged:
    """From a solution whose `pn` was that of the isolated stars. The result's request has numbers in its place."""
    binary, result, history = first.problem.binary, first, first.history
    for _ in range(_MOST_PASSES):
        results = measure(result.problem.binary, finding_of(result), history)
        results["stars"] = [in_own_baryon_mass(binary.eos, star) for star in results["stars"]]
        orbit = _orbit(binary, results)
        used = results | {"impose_omega": results["omega"]}
        if all(abs(used[name] / value - 1) < 10 * tolerance for name, value in orbit.items()):
            return result._replace(history=history)
        changes: dict[str, Any] = dict.fromkeys(DISTANCES) | orbit if "separation" in orbit else orbit
        result = solve(replace(binary, **changes), Start(origins_of(result)))
        history = history + result.history
    raise NotConverged(
        "The post-Newtonian orbit and the stars' masses did not settle together. Give masses, not central densities."
    )
