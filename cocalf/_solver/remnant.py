"""How much of a star is expected to stay outside a hole after they merge, by the fit of Foucart, Hinderer and
Nissanke, Phys. Rev. D 98, 081501 (2018). With the star's compactness C and the symmetric mass ratio eta:

    remnant/rest mass = max(0, 0.406 (1 - 2C) eta^(-1/3) - 0.139 (R_ISCO/M_hole) C/eta + 0.255)^1.761
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._base.errors import beyond_ranges
from .._request.binary import Binary
from .._request.bodies import Star
from .._request.equation_of_state import barotrope_of
from .._request.isolated_star import sphere_of
from .._spacetime.results import BodyResults, only_holes, only_stars

_FITTED = {"mass ratio": (1, 7), "hole's chi": (-0.5, 0.9), "star's compactness": (0.13, 0.182)}


class _Mixed(NamedTuple):
    ratio: float  # the hole's mass over the star's
    chi: float  # the hole's, along the orbit's axis
    compactness: float
    rest_mass: float


def _mixed(binary: Binary, bodies: Sequence[BodyResults]) -> _Mixed | None:
    """None unless there is one of each kind, and the star has an isolated counterpart."""
    stars, holes = only_stars(bodies), only_holes(bodies)
    if not (stars and holes and stars[0].mass and stars[0].isolated_central_density):
        return None
    alone = sphere_of(barotrope_of(binary.eos), Star(central_density=stars[0].isolated_central_density))
    return _Mixed(holes[0].mass / stars[0].mass, holes[0].chi[2], alone.compactness, stars[0].rest_mass)


def innermost_stable_orbit(chi: float) -> float:
    """Its Boyer-Lindquist radius over the hole's mass (Bardeen, Press and Teukolsky 1972)."""
    first = 1 + math.cbrt(1 - chi**2) * (math.cbrt(1 + chi) + math.cbrt(1 - chi))
    second = math.sqrt(3 * chi**2 + first**2)
    return 3 + second - math.copysign(math.sqrt(max(3 - first, 0) * (3 + first + 2 * second)), chi)


def remnant_rest_mass(binary: Binary, bodies: Sequence[BodyResults]) -> float | None:
    if not (mixed := _mixed(binary, bodies)):
        return None
    eta, compactness = mixed.ratio / (1 + mixed.ratio) ** 2, mixed.compactness
    torn, swallowed = (1 - 2 * compactness) / math.cbrt(eta), innermost_stable_orbit(mixed.chi) * compactness / eta
    return mixed.rest_mass * math.pow(max(0.406 * torn - 0.139 * swallowed + 0.255, 0), 1.761)


def remnant_cautions(binary: Binary, bodies: Sequence[BodyResults]) -> Iterator[str]:
    if beyond := beyond_ranges(_FITTED, _mixed(binary, bodies) or ()):
        yield f"The rest mass left outside the hole is from beyond the range of its fit: {beyond}."
