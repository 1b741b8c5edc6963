"""From a request to its bodies. This is the one place that tells their kinds apart."""

from functools import partial

from .._request.binary import Binary, bodies_of
from .._request.bodies import BlackHole
from .._request.equation_of_state import barotrope_of
from .hole.kind import LoneHole
from .protocol import LoneBody
from .star.kind import LoneStar


def lone_bodies(binary: Binary) -> list[LoneBody]:
    corotating = binary.flow == "corotating"
    star_of = partial(LoneStar.of, corotating=corotating, mass_convention=binary.mass_convention)
    return [
        LoneHole(body, corotating)
        if isinstance(body, BlackHole)
        else star_of(body, barotrope_of(body.eos or binary.eos))
        for body in bodies_of(binary)
    ]
