"""What the user should be told of a star, although its binary converged."""

from collections.abc import Iterator

from ..._isolated.family import family
from ..._request.isolated_star import size_cautions
from ..._spacetime.results import StarResults
from .model import StarModel

_NEAR_SHEDDING = 0.5  # the measure below which the error of the radii grows quickly
_NEAR_MAXIMUM = 0.97  # of the maximum mass


def _about_branch(model: StarModel, number: int, mass: float | None, enthalpy_excess: float) -> Iterator[str]:
    """The mass is that of its counterpart at rest, and h - 1 that at its centre in the binary."""
    stars, alone = family(model.eos), model.central_enthalpy_excess
    if not stars.is_stable(alone):
        yield f"Star {number} is unstable: when evolved it will collapse, or expand to a less dense star."
    elif enthalpy_excess < alone and not stars.on_one_branch(enthalpy_excess, alone):
        yield (
            f"Spin and tide take star {number} off its branch, to a less dense one that "
            f"{'is stable' if stars.is_stable(enthalpy_excess) else 'may be unstable'}. Its mass and its tidal "
            "deformability are those of the denser star that it would become alone and at rest."
        )
    if model.spinning and mass is None:
        yield f"Only its spin holds up star {number}: it is above the maximum mass of a star at rest."
    elif mass is None and stars.ends_with_table(alone):
        yield f"Star {number} has no isolated counterpart within the table: alone it would be denser."
    elif mass is None:
        yield (
            f"Star {number} has no isolated counterpart: it is above the maximum mass of its kind, and would "
            "collapse alone."
        )
    elif maximum := stars.maximum_within(_NEAR_MAXIMUM, alone, mass):
        yield f"Star {number} is near the maximum mass of its kind, {maximum:.5g}, and may collapse when evolved."
    yield from size_cautions(model.eos, model.request)


def star_cautions(model: StarModel, number: int, found: StarResults) -> Iterator[str]:
    """A star that has settled beyond the end of its table is refused instead."""
    stars, density = family(model.eos), found.central_density / model.eos.density_ratio
    stars.require_within(density)
    enthalpy_excess = model.eos.enthalpy_excess(density)
    if found.shedding < _NEAR_SHEDDING:
        yield f"Star {number} is near mass shedding: its shedding measure is below {_NEAR_SHEDDING}, and a cusp's is 0."
    at_rest = model.at_rest(found.rest_mass / model.eos.density_ratio)
    yield from _about_branch(model, number, at_rest.mass if at_rest else None, enthalpy_excess)
    if (speed := model.eos.fastest_sound(enthalpy_excess)) > 1:
        yield stars.acausal(speed)
