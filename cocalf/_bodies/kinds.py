"""From a request to its bodies. This is the one place that tells their kinds apart."""

from .._request.binary import Binary, stars_of
from .._request.equation_of_state import barotrope_of
from .protocol import LoneBody
from .star.kind import LoneStar


def lone_bodies(binary: Binary) -> list[LoneBody]:
    corotating = binary.flow == "corotating"
    return [LoneStar.of(star, barotrope_of(binary.eos), corotating=corotating) for star in stars_of(binary)]
