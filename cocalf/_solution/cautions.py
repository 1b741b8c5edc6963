"""What the user of a solution should be told, although it converged."""

from collections.abc import Iterator
from typing import Any

from .._request.binary import PN
from .._solver.guess import models_of
from .._solver.own_masses import point_masses_in
from .._stars.family import family, solver_size
from .solution import Solution

_NEAR_SHEDDING = 0.5
_NEAR_MAXIMUM = 0.97
_POOR = 2e-4  # relative error of Omega or J
_ECCENTRIC = 0.05  # relative distance of Omega from that of a circular orbit
_KOMAR_FLOOR = 1e-6  # the relative error of the Komar mass at any resolution
VIOLATED = 30  # times the estimate of its error, by which a theorem has to fail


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


def _post_newtonian_error(results: dict[str, Any]) -> float:
    """A generous bound on that of Omega, from the first order that the series lacks, and from the tides."""
    separation = results["separation"]
    tides = sum((star["radius_away"] / separation) ** 5 for star in results["stars"])
    return 30 * (results["adm_mass"] / separation) ** 4 + 2 * tides


def _about_orbit(solution: Solution) -> Iterator[str]:
    binary, results = solution.binary, solution._results
    if binary.impose_omega in (0, PN):  # these say what they mean
        return
    circular = point_masses_in(binary, results).omega(results["separation"])
    excess = results["omega"] / circular - 1
    if abs(excess) < _ECCENTRIC + _post_newtonian_error(results):
        return
    if binary.impose_omega:
        yield f"The imposed Omega is far from a circular orbit's, about {circular:.4g}: the orbit is eccentric."
        return
    side = "above" if excess > 0 else "below"
    yield f"Omega is {abs(excess):.0%} {side} a circular orbit's post-Newtonian {circular:.4g}: the orbit is eccentric."
    if binary.balance == "centre" and any(star._spins for star in binary._stars):
        yield "The balance at the centre fails for spinning stars that are far apart. Choose the mean balance."


def _about_virial_theorem(solution: Solution) -> Iterator[str]:
    """M_Komar = M_ADM holds for a circular orbit without spin."""
    binary, results = solution.binary, solution._results
    if binary.impose_omega is not None or binary.radial_velocity or any(star._spins for star in binary._stars):
        return
    violation = abs(results["komar_mass"] / results["adm_mass"] - 1)
    if violation > VIOLATED * max(_relative_error(results), _KOMAR_FLOOR):
        yield (
            f"The Komar and ADM masses differ by {violation:.1e} of the mass. They should be equal, so the error "
            "estimate does not hold." + " Check that the table goes down to p = 0." * bool(binary.eos._table)
        )


def _relative_error(results: dict[str, Any]) -> float:
    return results["error_estimate"]["omega"] / results["omega"] if results["omega"] else 0.0


def _about_accuracy(solution: Solution) -> Iterator[str]:
    if _relative_error(solution._results) > _POOR:
        yield f"The error estimate is poor: over {_POOR:.0e} of Omega. Raise the resolution or lower the tolerance."
    yield from _about_virial_theorem(solution)


def cautions(solution: Solution) -> list[str]:
    """The warnings. A star that has settled beyond the end of its table is refused instead."""
    of_stars = [*_about_star(solution, 1), *_about_star(solution, 2)]
    return list(dict.fromkeys([*of_stars, *_about_accuracy(solution), *_about_orbit(solution)]))
