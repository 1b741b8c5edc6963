"""What the user of a solution should be told, although it converged."""

from collections.abc import Iterator

from .._request.binary import PN
from .._solver.guess import models_of
from .._solver.own_masses import point_masses_in
from .._stars.family import family, solver_size
from .solution import Solution

_NEAR_SHEDDING = 0.5
_NEAR_MAXIMUM = 0.97
_POOR = 2e-4  # relative error of Omega or J
_ECCENTRIC = 0.05  # relative distance of Omega from that of a circular orbit
_VIOLATED = 30  # times the estimate of its error, by which a theorem has to fail


def _about_branch(solution: Solution, number: int, heat: float) -> Iterator[str]:
    """`heat` is h - 1 at the star's centre in the binary."""
    stars, mass = family(solution.binary.eos), solution._results["stars"][number - 1]["mass"]
    alone = models_of(solution.binary)[number - 1].sphere.heat[0]
    if not stars.is_stable(alone):
        yield f"Star {number} is unstable: when evolved it will collapse, or swell to a thinner star."
    elif heat < alone and not stars.on_one_branch(heat, alone):
        yield (
            f"Spin and tide take star {number} off its branch, to a thinner one that "
            f"{'is stable' if stars.is_stable(heat) else 'may be unstable'}. Its mass and its tidal deformability are "
            "those of the denser star that it would become alone and at rest."
        )
    if mass is None and stars.ends_with_table(alone):
        yield f"Star {number} has no isolated counterpart within the table: alone it would be denser."
    elif mass is None:
        yield (
            f"Star {number} has no isolated counterpart: it is above the maximum mass of its kind, and would "
            "collapse alone."
        )
    elif maximum := stars.maximum_within(_NEAR_MAXIMUM, alone, mass):
        yield f"Star {number} is near the maximum mass of its kind, {maximum:.5g}, and may collapse when evolved."
    if twin := stars.twin(*solver_size(stars.eos, solution.binary._stars[number - 1])):
        yield twin


def _about_star(solution: Solution, number: int) -> Iterator[str]:
    star, stars = solution._results["stars"][number - 1], family(solution.binary.eos)
    density = star["central_density"] / stars.eos._density_ratio
    stars.require_within(density)
    heat = stars.matter.heat(density)
    if star["shedding"] < _NEAR_SHEDDING:
        yield f"Star {number} is near mass shedding: its shedding measure is below {_NEAR_SHEDDING}, and a cusp's is 0."
    yield from _about_branch(solution, number, heat)
    if (speed := stars.matter.fastest_sound(heat)) > 1:
        yield stars.acausal(speed)


def _about_orbit(solution: Solution) -> Iterator[str]:
    binary, results = solution.binary, solution._results
    if binary.impose_omega in (0, PN):  # these say what they mean
        return
    circular = point_masses_in(binary, results).omega(results["separation"])
    if abs(results["omega"] / circular - 1) > _ECCENTRIC and binary.impose_omega:
        yield f"The imposed Omega is far from a circular orbit's, about {circular:.4g}: the orbit is eccentric."


def cautions(solution: Solution) -> list[str]:
    """The warnings. A star that has settled beyond the end of its table is refused instead."""
    results = solution._results
    messages = [*_about_star(solution, 1), *_about_star(solution, 2)]
    if results["error_estimate"]["omega"] > _POOR * results["omega"]:
        messages.append(
            f"The error estimate is poor: over {_POOR:.0e} of Omega. Raise the resolution or lower the tolerance."
        )
    return list(dict.fromkeys([*messages, *_about_orbit(solution)]))
