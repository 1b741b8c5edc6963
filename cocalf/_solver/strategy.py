"""What to try when a run fails, and how to tell a binary that does not exist from one that was not found.

In order: the given start; two isolated stars; a larger grid and fewer angular degrees in the flow; and last a walk from
an easier binary, wider and slower, on the coarse grid. A walk that ends in a cusp shows that the request lies beyond
mass shedding.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import CocalfError, MassShedding, NotConverged
from .._request import PN, Binary, Star
from .._settings import Iteration, Settings
from . import integrals
from .grid import RESOLUTIONS, Resolution
from .guess import describe_length, first_separation, models_of
from .iterate import Converged, Failure, Step, iterate
from .problem import Layout, Problem
from .seed import Origin, cold_start, warm_start
from .state import state_shapes

_WIDER, _SLOWER = 1.25, 0.8  # what one unit of ease does to the separation and the spins
_SMALLEST_STEP = 0.03
_NEAR_CUSP = 0.5  # of the shedding measure, which falls from there to 0 within a few per cent of the separation
_WALK = Settings(resolution="low", tolerance=3e-4, max_iterations=60)._iteration


def _run(problem: Problem, iteration: Iteration, origin: Origin | None, history: list[Step] | None = None) -> Converged:
    shapes = state_shapes(problem.grid, iteration)
    with np.errstate(all="ignore"):
        state = warm_start(problem, shapes, origin) if origin else cold_start(problem, shapes)
    return iterate(problem, state, iteration, history)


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
    if failure.open_star is not None:
        return _shedding(problem.binary, failure.open_star, len(problem.bodies) == 1)
    residual = min((step.residual for step in failure.history if step.residual > 0), default=np.inf)
    remedy = (
        "Allow more iterations or a larger tolerance" if failure.final else "Try a wider or more slowly spinning binary"
    )
    return NotConverged(
        f"The iteration did not converge: in {len(failure.history)} sweeps the residual came down to {residual:.1e}, "
        f"and the tolerance is {iteration.tolerance:.1e}. {remedy}."
    )


def _origin(result: Converged) -> Origin:
    return Origin(result.problem.binary, result.problem.grid, result.state)


def _walk(binary: Binary, layout: Layout) -> Origin | None:
    """Approach the binary from an easier one. Raises `MassShedding` if a cusp forms on the way."""
    reached, ease, step = None, 0.0, 0.5
    for first in (1.0, 2.0, 4.0, 8.0):
        try:
            reached, ease = _run(Problem(_eased(binary, first), RESOLUTIONS["low"], layout), _WALK, None), first
            break
        except Failure:
            continue
    while reached and ease > 0:
        trial = max(ease - step, 0.0)
        problem = Problem(_eased(binary, trial), RESOLUTIONS["low"], layout)
        try:
            reached, ease = _run(problem, _WALK, _origin(reached)), trial
        except Failure as failure:
            if failure.final and failure.open_star is not None:
                raise _shedding(binary, failure.open_star, len(problem.bodies) == 1) from None
            if (step := (ease - trial) / 2) < _SMALLEST_STEP:
                pairs = zip(reached.problem.fluids, reached.outcome.matter, strict=True)
                measures = [integrals.shedding(integrals.axes(fluid.interior, matter)) for fluid, matter in pairs]
                if min(measures) < _NEAR_CUSP:
                    raise _shedding(binary, int(np.argmin(measures)), len(measures) == 1) from None
                return None
    return reached and _origin(reached)


def converge(
    binary: Binary, resolution: Resolution, iteration: Iteration, start: Origin | None, layout: Layout
) -> Converged:
    history: list[Step] = []
    problem = Problem(binary, resolution, layout)
    if start:
        try:
            return _run(problem, iteration, start, history)
        except Failure:
            pass  # a poor start must not decide the verdict
    try:
        return _run(problem, iteration, None, history)
    except Failure as first:
        failure = first
    for flow_l_max in (max(min(fluid.flow_l_max for fluid in problem.fluids) - 2, 3), 2):
        if failure.final:
            break
        layout = layout._replace(roomy=True, flow_l_max=layout.flow_l_max if failure.cramped else flow_l_max)
        problem = Problem(binary, resolution, layout)
        try:
            origin = None if failure.cramped else _walk(binary, layout)
            return _run(problem, iteration, origin, history)
        except Failure as later:
            failure = later
    raise _verdict(problem, iteration, failure) from None
