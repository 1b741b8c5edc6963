"""What the user of a solution should be told, although it converged."""

from collections.abc import Iterator

from .._solver.guess import models_of, point_masses
from .._stars.family import family, solver_size
from .solution import Solution

_NEAR_SHEDDING = 0.5
_NEAR_MAXIMUM = 0.97
_POOR = 2e-4  # relative error of Omega
_ECCENTRIC = 0.05  # relative distance of an imposed Omega from that of a circular orbit


def _about_star(solution: Solution, number: int) -> Iterator[str]:
    star, stars = solution._results["stars"][number - 1], family(solution.binary.eos)
    density = star["central_density"] / stars.eos._density_ratio
    stars.require_within(density)
    if star["shedding"] < _NEAR_SHEDDING:
        yield f"Star {number} is near mass shedding: its shedding measure is below {_NEAR_SHEDDING}, and a cusp's is 0."
    if star["mass"] is None and not stars.reaches_maximum:
        yield f"Star {number} has no isolated counterpart within the table: alone it would be denser."
    elif star["mass"] is None:
        yield f"Star {number} has no isolated counterpart: it is above the maximum mass, and would collapse alone."
    elif stars.is_heavier_than(_NEAR_MAXIMUM, star["mass"]):
        yield f"Star {number} is near the maximum mass, {stars.maximum.star.mass:.5g}, and may collapse when evolved."
    if (speed := stars.matter.fastest_sound(stars.matter.heat(density))) > 1:
        yield stars.acausal(speed)
    if twin := stars.twin(*solver_size(stars.eos, solution.binary._stars[number - 1])):
        yield twin


def cautions(solution: Solution) -> list[str]:
    """The warnings. A star that has settled beyond the end of its table is refused instead."""
    binary, results = solution.binary, solution._results
    messages = [*_about_star(solution, 1), *_about_star(solution, 2)]
    if results["error_estimate"]["omega"] > _POOR * results["omega"]:
        messages.append(
            f"The error estimate is poor: over {_POOR:.0e} of Omega. Raise the resolution or lower the tolerance."
        )
    if isinstance(binary.impose_omega, float):
        circular = point_masses(binary, models_of(binary), results["separation"]).omega(results["separation"])
        if abs(binary.impose_omega / circular - 1) > _ECCENTRIC:
            messages.append(
                f"The imposed Omega is far from a circular orbit's, about {circular:.4g}: the orbit is eccentric."
            )
    return list(dict.fromkeys(messages))
