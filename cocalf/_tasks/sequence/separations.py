"""The separations of a sequence whose ends were not given."""

import math
import warnings

import numpy as np

from ..._base.errors import CocalfWarning, MassShedding, NotConverged
from ..._request.binary import Binary
from ..._request.settings import Settings
from ..._request.variation import with_option
from ..._solution.solution import Solution
from ..._solution.solve import solve
from ..._solver.first_guess import FirstGuess

_FIRST_RADII, _FIRST_ROCHE = 9, 2.5  # a sequence starts this many radii apart, and this far outside shedding
# The shedding measure at which a sequence ends, as a share of that at its start. An irrotational star has a cusp at
# the limit, which costs accuracy before it forms; a corotating one keeps its accuracy until it nearly touches.
_LAST_SHEDDING = {"irrotational": 0.6, "corotating": 0.35}


def first_separation(binary: Binary) -> float:
    guess = FirstGuess(binary)
    return max(_FIRST_RADII * max(body.radius for body in guess.bodies), _FIRST_ROCHE * guess.roche_separation)


def least_shedding(solution: Solution) -> float:
    return min(star.shedding for star in solution.stars)


def last_separation(binary: Binary, first: float, threads: int | None) -> float:
    """Where mass shedding nears, found with a few coarse binaries.

    The square of the shedding measure falls about linearly with the tide, separation^-3, so that is interpolated.
    """

    def measure(tide: float) -> float:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", CocalfWarning)
            coarse = Settings(resolution="low", tolerance=1e-3, threads=threads)
            return least_shedding(solve(with_option(binary, "separation", first * tide ** (-1 / 3)), coarse)) ** 2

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


def separations(first: float, last: float, points: int) -> list[float]:
    """Steps in ln(separation) that shrink threefold toward the end, where the tide changes the stars fastest."""
    share = np.linspace(0, 1, points)
    return [first * (last / first) ** float(step) for step in share * (3 - share) / 2]
