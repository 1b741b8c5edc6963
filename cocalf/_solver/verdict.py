"""Whether what a run ended on is the binary that was asked for, one that does not exist, or neither for certain."""

import math

from .._errors import AtTheCusp, MassShedding, NotConverged
from .._request.binary import Binary
from .._request.settings import Iteration
from .._stars.family import family
from .guess import describe_length, first_separation, models_of
from .iterate import Failure
from .problem import Problem
from .sweep import Converged, outlines

# Where a surface stays open, h - 1 at its saddle must be this share of that at the centre for a finer grid to agree.
SURE_LEAK = 0.004
WEAK_TIDE = 2e-3  # (m_companion/m)(R/d)^3, which is about 0.04 where the tide alone makes a cusp
_SAME_STAR = 0.005  # in ln(h - 1) at the centre: the error of a solve, next to a turn of the mass


def _cusp_margin(problem: Problem, index: int) -> float:
    """The shedding measure below which a finer grid might find the surface open.

    At a tidal cusp Phi is singular, and the square of the measure falls by some 0.03 with each two more degrees in it.
    That error goes with the tide. Without Phi only the radial grid is left to blame.
    """
    fluid, tide = problem.fluids[index], problem.bodies[index].tide
    if not fluid.flow:
        return 0.05
    degree = min(fluid.interior.grid.degree, fluid.flow_l_max + 5)
    margin = 2.25 / degree * math.sqrt(min(tide / 0.03, 1))
    if problem.binary.separation_ratio:  # a finer grid moves such a binary apart as it moves the cusp, and so spares it
        margin /= 3
    return max(margin, 0.05)


def star_at_cusp(result: Converged, caution: float = 1.0) -> int | None:
    """A star whose surface closes, but by too little to be sure."""
    shapes = outlines(result.problem, result.found)
    near = (
        index for index, shape in enumerate(shapes) if shape.shedding < caution * _cusp_margin(result.problem, index)
    )
    return next(near, None)


def _central_heats(result: Converged) -> list[tuple[float, float, float]]:
    """Of each star that is held by its rest mass: h - 1 at its centre, the same alone, and that rest mass."""
    return [
        (fluid.interior.at_centre(matter.heat), fluid.target.central_heat, fluid.target.rest_mass)
        for fluid, matter in zip(result.problem.fluids, result.found.matter, strict=True)
        if fluid.target.rest_mass
    ]


def keeps_branches(result: Converged, *, may_thin: bool) -> bool:
    """Whether each star is the one that was asked for, and not another of the same rest mass.

    Spin can lift a star off the bottom of its branch, to where no star at rest has its rest mass; `may_thin` allows it.
    """
    stars = family(result.problem.binary.eos)
    return all(
        abs(math.log(heat / alone)) < _SAME_STAR
        or stars.on_one_branch(heat, alone)
        or (may_thin and heat < alone and stars.counterpart(heat, rest_mass) is None)
        for heat, alone, rest_mass in _central_heats(result)
    )


def _where(binary: Binary) -> str:
    separation = describe_length(binary, first_separation(binary, models_of(binary)))
    return f"{'at' if binary._distance()[0] == 'separation' else 'near'} a separation of {separation}"


def _remedy(problem: Problem, star: int) -> str:
    if not problem.binary._stars[star]._spins:
        return "Move the stars further apart"
    if problem.bodies[star].tide < WEAK_TIDE:
        return "Choose a slower spin"
    return "Move the stars further apart, or spin them more slowly"


def shedding(problem: Problem, star: int, cause: str = "the surface does not close") -> MassShedding:
    who = "The stars shed" if len(problem.bodies) == 1 else f"Star {star + 1} sheds"
    return MassShedding(f"{who} mass {_where(problem.binary)}: {cause}. {_remedy(problem, star)}.")


def at_the_cusp(problem: Problem, star: int) -> AtTheCusp:
    who = "The stars are" if len(problem.bodies) == 1 else f"Star {star + 1} is"
    return AtTheCusp(
        f"{who} so near mass shedding {_where(problem.binary)} that the solver cannot tell whether this binary "
        f"exists. {_remedy(problem, star)}."
    )


def advice(problem: Problem) -> str:
    """What makes a binary easier. Far apart, the orbit's force is lost beside those within a star."""
    spins = any(star._spins for star in problem.binary._stars)
    if max(body.tide for body in problem.bodies) > WEAK_TIDE:
        return "Try a wider or more slowly spinning binary" if spins else "Try a wider binary"
    if spins:
        far = min(body.tide for body in problem.bodies) < 1e-6
        return "Try a closer or more slowly spinning binary" if far else "Try a more slowly spinning binary"
    return "Try a closer binary, or masses that differ less"


def not_converged(failure: Failure, iteration: Iteration, advice: str) -> NotConverged:
    residual = min((step.residual for step in failure.history if step.residual > 0), default=math.inf)
    remedy = "Allow more iterations or a larger tolerance" if failure.final else advice
    return NotConverged(
        f"The iteration did not converge: in {len(failure.history)} sweeps the residual came down to {residual:.1e}, "
        f"and the tolerance is {iteration.tolerance:.1e}. {remedy}."
    )


def off_branch() -> NotConverged:
    return NotConverged(
        "The iteration found only another star of the same rest mass, on another branch. "
        "Give the central density of the star that you mean."
    )
