"""What to try when a run fails, and how to tell a binary that does not exist from one that was not found.

In order: the given start; two isolated stars; the same in small steps; a larger grid and fewer angular degrees in the
flow; and last a walk from an easier binary, wider and slower, on the coarse grid. A walk that ends while a star is
coming apart shows that the request lies beyond mass shedding. That end is a cusp, or a fold where the tide outgrows the
star's own gravity.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._errors import CocalfError, MassShedding, NotConverged
from .._request.binary import PN, Binary, Star
from .._request.settings import Iteration, Settings
from . import integrals
from .grid import RESOLUTIONS, Resolution
from .guess import describe_length, first_separation, models_of
from .iterate import Failure, Step, iterate
from .mixing import Memory
from .neighbours import Origin, Start, first_state
from .problem import Layout, Problem
from .state import state_shapes
from .sweep import Converged, Sweep

_WIDER, _SLOWER = 1.25, 0.8  # what one unit of ease does to the separation and the spins
_SMALLEST_STEP = 0.07
_NEAR_CUSP = 0.55  # of the least surface gravity over the largest; from there the end is within a few per cent
_WALK = Settings(resolution="low", tolerance=1e-3, max_iterations=40)._iteration


def run_once(
    problem: Problem,
    iteration: Iteration,
    origins: Sequence[Origin],
    history: list[Step] | None = None,
    *,
    gentle: bool = False,
    memory: Memory | None = None,
) -> Converged:
    shapes = state_shapes(problem.grid, iteration)
    with np.errstate(all="ignore"):
        state = first_state(problem, shapes, origins)
    history = [] if history is None else history
    state, found = iterate(Sweep(problem, iteration), state, iteration, history, gentle=gentle, memory=memory)
    return Converged(problem, state, found, history)


def _slower(star: Star, factor: float) -> Star:
    changes: dict[str, Any] = {"spin": star.spin and star.spin * factor}
    changes["spin_period"] = star.spin_period and star.spin_period / factor
    for name in ("chi", "spin_rate"):
        changes[name] = getattr(star, name) and [part * factor for part in getattr(star, name)]
    return replace(star, **changes)


def _eased(binary: Binary, ease: float) -> Binary:
    name, value = binary._distance()
    wider = _WIDER**ease
    changes: dict[str, Any] = {name: value * (wider if name.startswith("separation") else wider**-1.5)}
    if binary.impose_omega not in (None, PN):
        changes["impose_omega"] = float(binary.impose_omega or 0) * wider**-1.5
    stars = [_slower(star, _SLOWER**ease) for star in binary._stars]
    return replace(binary, star1=stars[0], star2=stars[1], **changes)


def _shedding(binary: Binary, star: int, twins: bool) -> MassShedding:
    who = "The stars shed" if twins else f"Star {star + 1} sheds"
    where = "at" if binary._distance()[0] == "separation" else "near"
    separation = describe_length(binary, first_separation(binary, models_of(binary)))
    remedy = ", or spin them more slowly" if binary._stars[star]._spins else ""
    return MassShedding(
        f"{who} mass {where} a separation of {separation}: the surface does not close. "
        f"Move the stars further apart{remedy}."
    )


def _verdict(problem: Problem, iteration: Iteration, failure: Failure) -> CocalfError:
    if failure.open_star is not None and failure.final:
        return _shedding(problem.binary, failure.open_star, len(problem.bodies) == 1)
    return not_converged(failure, iteration, "Try a wider or more slowly spinning binary")


def not_converged(failure: Failure, iteration: Iteration, advice: str) -> NotConverged:
    residual = min((step.residual for step in failure.history if step.residual > 0), default=np.inf)
    remedy = "Allow more iterations or a larger tolerance" if failure.final else advice
    return NotConverged(
        f"The iteration did not converge: in {len(failure.history)} sweeps the residual came down to {residual:.1e}, "
        f"and the tolerance is {iteration.tolerance:.1e}. {remedy}."
    )


def _origins(result: Converged | None) -> list[Origin]:
    return [Origin(result.problem.binary, result.problem.grid, result.state)] if result else []


class _Walk(NamedTuple):
    """How near to a binary its sequence of easier ones came."""

    last: Converged | None
    blocked_at: float | None  # the least ease that failed

    def disrupted_star(self) -> int | None:
        """The star that was about to come apart where the sequence ended, if one was."""
        if self.last is None or self.blocked_at is None:
            return None
        pairs = zip(self.last.problem.fluids, self.last.found.matter, strict=True)
        measures = [integrals.surface_gravity(fluid.interior, matter)[0] for fluid, matter in pairs]
        return int(np.argmin(measures)) if min(measures) < _NEAR_CUSP else None


def _walk(binary: Binary, layout: Layout) -> _Walk:
    def attempt(ease: float, neighbour: Converged | None) -> Converged | None:
        try:
            problem = Problem(_eased(binary, ease), RESOLUTIONS["low"], layout)
            return run_once(problem, _WALK, _origins(neighbour))
        except Failure:
            return None

    ease, blocked = 1.0, None
    while not (last := attempt(ease, None)):  # this blocks nothing: a neighbour may reach what a cold start does not
        if (ease := 2 * ease) > 8:
            return _Walk(None, None)
    while ease > 0 and (blocked is None or ease - blocked > _SMALLEST_STEP):
        trial = max(ease - 0.5, 0.0) if blocked is None else (ease + blocked) / 2
        if reached := attempt(trial, last):
            last, ease = reached, trial
        else:
            blocked = trial
    return _Walk(last, blocked)


def _may_have_overshot(binary: Binary, iteration: Iteration, failure: Failure) -> bool:
    """Whether the first full steps may be to blame.

    The radius of a compact star swings widely in them if it corotates, or if no rest mass holds it. Its surface may
    then open, and stay open, although the binary exists.
    """
    swings = binary.flow == "corotating" or any(star.central_density for star in binary._stars)
    return swings and iteration.mixing == "anderson" and (failure.open_star is not None or not failure.final)


def converge(binary: Binary, resolution: Resolution, iteration: Iteration, start: Start, layout: Layout) -> Converged:
    history: list[Step] = []
    problem = Problem(binary, resolution, layout)
    memory = start.memory or Memory()
    if start.origins:
        with contextlib.suppress(Failure):  # a poor start must not decide the verdict
            return run_once(problem, iteration, start.origins, history, memory=memory)
    memory.forget()
    try:
        return run_once(problem, iteration, (), history, memory=memory)
    except Failure as first:
        failure = first
    memory.forget()
    if _may_have_overshot(binary, iteration, failure):
        with contextlib.suppress(Failure):
            return run_once(problem, iteration, (), history, gentle=True)
    caps = sorted({max(min(fluid.flow_l_max for fluid in problem.fluids) - 2, 3), 2}, reverse=True)
    for cap in [None] * failure.cramped + caps:
        if failure.final:
            break
        layout = layout._replace(roomy=True, flow_l_max=cap or layout.flow_l_max)
        walk = _walk(binary, layout) if cap else _Walk(None, None)
        if not walk.blocked_at or walk.disrupted_star() is None:
            problem = Problem(binary, resolution, layout)
            try:
                return run_once(problem, iteration, _origins(walk.last), history)
            except Failure as later:
                failure = later
        if (star := walk.disrupted_star()) is not None:
            raise _shedding(binary, star, len(problem.bodies) == 1)
    raise _verdict(problem, iteration, failure) from None
