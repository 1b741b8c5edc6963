"""How to ask for a solution's stars again, on another orbit."""

from dataclasses import replace
from typing import Any

from .._eos.barotrope import EquationOfState
from .._request.binary import Binary, Star
from .._stars.family import family, find_sphere, solver_size
from .solution import Solution


def _same_star(eos: EquationOfState, asked: Star, found: dict[str, Any]) -> Star:
    """By its rest mass, which an orbit conserves, unless that would name a star of another branch or none."""
    if not asked.central_density or found["mass"] is None:
        return asked
    stars, heat = family(eos), find_sphere(eos, *solver_size(eos, asked)).heat[0]
    if not stars.is_stable(heat):
        return asked
    by_rest_mass = replace(asked, central_density=None, rest_mass=found["rest_mass"])
    return (
        by_rest_mass if stars.on_one_branch(heat, find_sphere(eos, *solver_size(eos, by_rest_mass)).heat[0]) else asked
    )


def same_stars(solution: Solution) -> Binary:
    binary = solution.binary
    first, second = (
        _same_star(binary.eos, *star) for star in zip(binary._stars, solution._results["stars"], strict=True)
    )
    return replace(binary, star1=first, star2=second)
