"""Whether what a run ended on is the binary that was asked for, one that does not exist, or neither for certain."""

import math

from .._base.errors import AtTheCusp, MassShedding, NotConverged
from .._request.binary import any_spin, bodies_of, distance_of, fastest_hole
from .._request.bodies import has_spin
from .._request.settings import Iteration
from .first_guess import describe_length
from .iterate import Failure
from .problem import Problem
from .step import Converged

# Where a surface stays open, h - 1 at its saddle must be this share of that at the centre for a finer grid to agree.
SURE_LEAK = 0.004
WEAK_TIDE = 2e-3  # (m_companion/m)(R/d)^3, which is about 0.04 where the tide alone makes a cusp
_STRONG_TIDE = 0.05  # beyond that, whatever the spin
_CUSP_TIDE = 0.03  # from which a cusp is the tide's more than the spin's
_GAP, _WIDEST_GAP = 25, 60  # in ease, over the tide. In scans of chi for SLy and H4, a gap was 30 to 50 wide
_LEAST_LEAP = 0.2  # in ease, to beyond a gap
_RESONANT_DEGREES = 4  # a flow that has to stay below its star's modes with so few is not far from the bar mode
FAR_APART = 1e-6  # a tide, likewise


def star_at_cusp(result: Converged, caution: float = 1.0) -> int | None:
    """A star whose surface closes, but by too little to be sure."""
    if result.problem.binary.separation_ratio:  # a finer grid moves such a binary apart as it moves the cusp
        caution /= 3
    return next((index for index, step in enumerate(result.fields.bodies) if step.is_at_cusp(caution)), None)


def has_tidal_cusp(problem: Problem, star: int) -> bool:
    """Such a cusp only moves outward as the flow gets more degrees, so a surface that is open at all stays so."""
    is_flowing = problem.binary.flow == "irrotational" and not problem.binary.separation_ratio
    return is_flowing and problem.bodies[star].place.tide > _CUSP_TIDE


def is_within_gap(problem: Problem, star: int, ease: float) -> bool:
    """Whether a binary surely has no equilibrium, if those of this star end at this ease.

    They end where the star's bar mode nears resonance with the tide. With spin they begin again beyond it, after a gap
    that widens with the tide.
    """
    tide = problem.bodies[star].place.tide
    if not has_spin(bodies_of(problem.binary)[star]):
        return tide > WEAK_TIDE
    return tide > _STRONG_TIDE or (tide > WEAK_TIDE and ease < _GAP * tide)


def may_be_within_gap(problem: Problem, star: int, ease: float) -> bool:
    """Whether the widest gap that begins at this ease would hold the request. A weak tide leaves too narrow a one."""
    tide = problem.bodies[star].place.tide
    return tide > WEAK_TIDE and ease < _WIDEST_GAP * tide


def rest_of_gap(problem: Problem, star: int, ease: float) -> float:
    """The most by which a gap that begins at this ease goes on beyond the request."""
    return max(_WIDEST_GAP * problem.bodies[star].place.tide - ease, _LEAST_LEAP)


def is_near_resonance(problem: Problem, star: int) -> bool:
    """Whether it is the star's spin that would end its equilibria, more than the tide."""
    body = problem.bodies[star]
    spins = has_spin(bodies_of(problem.binary)[star])
    return spins and body.flow_l_max <= _RESONANT_DEGREES and body.place.tide < _STRONG_TIDE


def keeps_branches(result: Converged, *, may_thin: bool) -> bool:
    """Whether each star is the one that was asked for, and not another of the same rest mass."""
    return all(step.is_as_requested(may_thin=may_thin) for step in result.fields.bodies)


def _where(problem: Problem) -> str:
    if ratio := problem.binary.separation_ratio:  # next to the cusp, its first guess of the separation is far too close
        return f"at a separation ratio of {ratio:g}"
    separation = describe_length(problem.binary, problem.guess.separation)
    return f"{'at' if distance_of(problem.binary)[0] == 'separation' else 'near'} a separation of {separation}"


def _remedy(problem: Problem, star: int) -> str:
    if not has_spin(bodies_of(problem.binary)[star]):
        return "Move the stars further apart"
    if problem.bodies[star].place.tide < WEAK_TIDE:
        return "Choose a slower spin"
    return "Move the stars further apart, or spin them more slowly"


def shedding(problem: Problem, star: int, cause: str = "the surface does not close") -> MassShedding:
    who = "The stars shed" if len(problem.bodies) == 1 else f"Star {star + 1} sheds"
    return MassShedding(f"{who} mass {_where(problem)}: {cause}. {_remedy(problem, star)}.")


def advice_on_resonance(star: int) -> str:
    return (
        f"The spin of star {star + 1} brings its bar mode into resonance with the tide. Move the bodies further "
        "apart, or take the spin out of the resonance: a slower one solves, and so may a faster one beyond it"
    )


def in_resonance(problem: Problem, star: int) -> MassShedding:
    return MassShedding(
        f"No equilibrium exists {_where(problem)}: a star would shed mass. {advice_on_resonance(star)}."
    )


def at_the_cusp(problem: Problem, star: int) -> AtTheCusp:
    who = "The stars are" if len(problem.bodies) == 1 else f"Star {star + 1} is"
    return AtTheCusp(
        f"{who} so near mass shedding {_where(problem)} that the solver cannot tell whether this binary "
        f"exists. {_remedy(problem, star)}."
    )


def advice(problem: Problem) -> str:
    """What makes a binary easier. Far apart, the orbit's force is lost beside those within a star."""
    spins = any_spin(problem.binary)
    if problem.strongest_tide > WEAK_TIDE:
        return "Try a wider or more slowly spinning binary" if spins else "Try a wider binary"
    if spins:
        far = min(body.place.tide for body in problem.bodies) < FAR_APART
        return "Try a closer or more slowly spinning binary" if far else "Try a more slowly spinning binary"
    return "Try a closer binary, or masses that differ less"


def advice_on_holes(nearest: Converged | None, *, spin_is_to_blame: bool) -> str:
    if nearest is None:
        return "Try a wider or more slowly spinning binary"
    binary, separation = nearest.problem.binary, nearest.state.separation
    if spin_is_to_blame:
        reached = math.floor(1000 * fastest_hole(binary)) / 1000
        return f"The hole spins too fast for a conformally flat metric: a coarse grid reaches |chi| = {reached:g} here"
    spin = f", with a hole's |chi| at {chi:.3g}" if (chi := fastest_hole(binary)) else ""
    return f"A coarse grid reaches a separation of {describe_length(binary, separation)}{spin}: try one near that"


def not_converged(failure: Failure, iteration: Iteration, advice: str) -> NotConverged:
    residual = min((step.residual for step in failure.history if step.residual > 0), default=math.inf)
    remedy = "Allow more iterations or a larger tolerance" if failure.final else advice
    return NotConverged(
        f"The iteration did not converge: in {len(failure.history)} steps the residual came down to {residual:.1e}, "
        f"and the tolerance is {iteration.tolerance:.1e}. {remedy}."
    )


def off_branch() -> NotConverged:
    return NotConverged(
        "The iteration found only another star of the same rest mass, on another branch. "
        "Give the central density of the star that you mean."
    )
