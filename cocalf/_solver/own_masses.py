"""Post-Newtonian orbits for stars that are held at a central density.

Spin and tide change the mass of such a star, so it is known only once the binary is. The orbit is therefore set from
one solution's stars, and the binary solved again, until the two agree.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .._base.errors import NotConverged
from .._base.roots import NoRoot, find_root
from .._request.binary import Binary, any_density_held
from .._request.options import DISTANCES, PN
from .._spacetime.results import Measurements
from .first_guess import guess_from, target_omega
from .measure import measure, sample_of
from .run import origins_of
from .start import Start
from .step import Converged

_MOST_PASSES = 8  # each gains about two digits
_UNSETTLED = (
    "The post-Newtonian orbit and the stars' masses did not settle together. Give masses, not central densities."
)


def moved(binary: Binary, **changes: Any) -> Binary:
    """The changes hold a distance, which takes the place of the request's own, of whatever kind."""
    cleared: dict[str, Any] = dict.fromkeys(DISTANCES)
    return replace(binary, **cleared | changes)


def _orbit(binary: Binary, found: Measurements) -> dict[str, Any]:
    """The numbers that `pn` stands for with these stars, and the separation that a frequency then asks for."""
    guess, separation, orbit = guess_from(binary, found), found.separation, {}
    if binary.impose_omega == PN:
        omega = target_omega(binary, sum(star.mass or math.nan for star in found.stars))

        def omega_at(trial: float) -> float:
            return guess.point_masses(trial).omega(trial)

        if omega:
            try:
                separation = find_root(
                    lambda d: omega_at(d) - omega, separation / 1.5, separation * 1.5, 1e-12 * separation
                )
            except NoRoot:
                raise NotConverged(_UNSETTLED) from None
        orbit = {"separation": separation, "impose_omega": omega or omega_at(separation)}
    if binary.radial_velocity == PN:
        orbit["radial_velocity"] = guess.radial_velocity(separation, orbit.get("impose_omega", found.omega))
    return orbit


def needs_own_masses(binary: Binary) -> bool:
    return PN in (binary.impose_omega, binary.radial_velocity) and any_density_held(binary)


def with_own_masses(first: Converged, solve: Callable[[Binary, Start], Converged]) -> Converged:
    """From a solution whose `pn` was that of the isolated stars. The result's request has numbers in its place."""
    binary, result, history = first.problem.binary, first, first.history
    for _ in range(_MOST_PASSES):
        found = measure(binary, sample_of(result))
        orbit = _orbit(binary, found)
        used = {"separation": found.separation, "impose_omega": found.omega, "radial_velocity": found.radial_velocity}
        if all(abs(used[name] / value - 1) < 10 * first.problem.iteration.tolerance for name, value in orbit.items()):
            return result._replace(history=history)
        following = moved(binary, **orbit) if "separation" in orbit else replace(binary, **orbit)
        result = solve(following, Start(origins_of(result)))
        history = history + result.history
    raise NotConverged(_UNSETTLED)
