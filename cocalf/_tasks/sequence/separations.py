"""The separations of a sequence whose ends were not given."""

import math
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._base.errors import CocalfWarning, MassShedding, NotConverged
from ..._request.binary import Binary, any_hole
from ..._request.settings import Settings
from ..._request.variation import with_option
from ..._solution.solution import Solution
from ..._solution.solve import solve
from ..._solver.first_guess import FirstGuess
from ..._spacetime.results import only_stars

_FIRST_RADII, _FIRST_ROCHE = 9, 2.5  # a sequence starts this many radii apart, and this far outside shedding
# The shedding measure at which a sequence ends, as a share of that at its start. An irrotational star has a cusp at
# the limit, which costs accuracy before it forms; a corotating one keeps its accuracy until it nearly touches.
_LAST_SHEDDING = {"irrotational": 0.6, "corotating": 0.35}
_FIRST_MASSES = 14  # with a hole, it starts at least so many total masses apart
_STRIDE, _SHORTEST_STRIDE = 0.14, 0.03  # in ln(separation), of the search for its end
_PAST_MINIMUM = 0.92  # its last separation, over that of the least mass


SHEDDING, MINIMUM, NO_CLOSER = "shedding", "minimum", "no closer"


class End(NamedTuple):
    separation: float
    cause: str  # one of the three above


def first_separation(binary: Binary) -> float:
    guess = FirstGuess(binary)
    for_holes = _FIRST_MASSES * sum(body.mass for body in guess.bodies) if any_hole(binary) else 0
    return max(
        _FIRST_RADII * max(body.radius for body in guess.bodies), _FIRST_ROCHE * guess.roche_separation, for_holes
    )


def least_shedding(solution: Solution) -> float:
    return min((star.shedding for star in only_stars(solution.stars)), default=1.0)


def _coarse(binary: Binary, separation: float, settings: Settings, start: Solution | None = None) -> Solution:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CocalfWarning)
        return solve(with_option(binary, "separation", separation), settings, start=start)


def _of_least_mass(found: list[Solution]) -> float:
    """The separation at the vertex of a parabola through the last three."""
    square, linear, _ = np.polyfit(
        [math.log(one.separation) for one in found[-3:]], [one.adm_mass for one in found[-3:]], 2
    )
    return math.exp(-linear / (2 * square))


def _end_with_hole(binary: Binary, first: float, threads: int | None) -> End:
    """Step inward until the mass rises, the star nears shedding, or the binaries end."""
    settings = Settings(resolution="low", threads=threads)
    found, stride = [_coarse(binary, first, settings)], _STRIDE
    goal = _LAST_SHEDDING[binary.flow] * least_shedding(found[0])
    while stride > _SHORTEST_STRIDE:
        outer = found[-1]
        try:
            found.append(inner := _coarse(binary, outer.separation * math.exp(-stride), settings, outer))
        except (MassShedding, NotConverged):
            stride /= 2
            continue
        ends = []
        if least_shedding(inner) < goal:
            squares = [least_shedding(one) ** 2 for one in (inner, outer)]
            tide = np.interp(goal**2, squares, [inner.separation**-3, outer.separation**-3])
            ends.append(End(float(tide ** (-1 / 3)), SHEDDING))
        if inner.adm_mass > outer.adm_mass:
            past = _PAST_MINIMUM * _of_least_mass(found) if len(found) > 2 else 0.0
            ends.append(End(max(inner.separation, past), MINIMUM))
        if ends:
            return max(ends)
    return End(found[-1].separation, NO_CLOSER)


def _end_of_stars(binary: Binary, first: float, threads: int | None) -> float:
    """Where mass shedding nears, found with a few coarse binaries.

    The square of the shedding measure falls about linearly with the tide, separation^-3, so that is interpolated.
    """

    def measure(tide: float) -> float:
        settings = Settings(resolution="low", tolerance=1e-3, threads=threads)
        return least_shedding(_coarse(binary, first * tide ** (-1 / 3), settings)) ** 2

    safe, at_safe = 1.0, measure(1.0)
    goal = _LAST_SHEDDING[binary.flow] ** 2 * at_safe
    beyond, tide = math.inf, max((first / FirstGuess(binary).roche_separation) ** 3 / 3, 1.1)
    for _ in range(12):
        try:
            value = measure(tide)
        except (MassShedding, NotConverged):
            value = 0.0
        if abs(value / goal - 1) < 0.12:
            return float(first * tide ** (-1 / 3))
        guess = safe + (tide - safe) * (at_safe - goal) / (at_safe - value) if value < at_safe else math.inf
        if value > goal:
            safe, at_safe = tide, value
        else:
            beyond = tide
        tide = min(guess, 2 * safe) if guess < beyond else (safe + min(beyond, 3 * safe)) / 2
    return float(first * safe ** (-1 / 3))


def find_end(binary: Binary, first: float, threads: int | None) -> End:
    if any_hole(binary):
        # Circular inspirals go on into the plunge with no minimum of their mass, so they end where circular orbits do.
        return _end_with_hole(replace(binary, eccentricity=binary.eccentricity or None), first, threads)
    return End(_end_of_stars(binary, first, threads), SHEDDING)


def separations(first: float, last: float, points: int) -> list[float]:
    """Steps in ln(separation) that shrink threefold toward the end, where the tide changes the stars fastest."""
    share = np.linspace(0, 1, points)
    return [first * (last / first) ** float(step) for step in share * (3 - share) / 2]
