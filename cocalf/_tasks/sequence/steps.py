"""Solving one binary after another, each from those before it."""

import math
from collections.abc import Iterator, Sequence

from ..._base.mixing import Memory
from ..._request.binary import Binary
from ..._request.options import DISTANCES
from ..._request.settings import Settings
from ..._request.variation import requested, varied_option
from ..._solution.solution import Solution, spacetime_of
from ..._solution.solve import origins_at, solve_from
from ..._solver.start import Origin, Start

_NEIGHBOURS = 4  # the most from which a start is extrapolated


def _extrapolation(known: Sequence[float], place: float) -> list[float]:
    """Lagrange's weights of the last few known places: of as many as do not magnify their errors too much."""
    for count in range(min(len(known), _NEIGHBOURS), 0, -1):
        nodes = known[-count:]
        if len(set(nodes)) == count:
            weights = [math.prod((place - other) / (own - other) for other in nodes if other != own) for own in nodes]
            if sum(map(abs, weights)) < 2.5**count:
                return weights
    return []


def solve_each(binaries: Sequence[Binary], settings: Settings, start: Solution | None = None) -> Iterator[Solution]:
    """Solve each binary, starting from an extrapolation of those before it."""
    option = varied_option(binaries) or "separation"
    solutions: list[Solution] = []
    places = [requested(binary, option) or 0.0 for binary in binaries]
    if option in DISTANCES and all(places):
        places = [math.log(place) for place in places]
    origins, memory = origins_at(start), Memory()
    for count, binary in enumerate(binaries):
        if weights := _extrapolation(places[:count], places[count]):
            origins = list(map(Origin.of, map(spacetime_of, solutions[-len(weights) :]), weights))
        solutions.append(solve_from(binary, settings, Start(origins, memory)))
        yield solutions[-1]
