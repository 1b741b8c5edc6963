"""One run of the spectral scheme, from its first state to a converged one."""

from collections.abc import Sequence

import numpy as np

from .._base.mixing import Memory
from .._request.binary import any_hole
from .iterate import TARGETS, HistoryRow, iterate
from .problem import Problem
from .rough import RoughStep
from .start import Origin, first_state
from .step import Converged, SpectralStep

_WITH_HORIZONS, _GENTLY = 1.8, 4.0  # times the iterations of two stars
_IN_TRIALS = 3e-5  # the miss of a target that will do for a binary that nobody asked for


def run_once(
    problem: Problem,
    origins: Sequence[Origin],
    history: list[HistoryRow] | None = None,
    *,
    damped_start: bool = False,
    memory: Memory | None = None,
) -> Converged:
    with np.errstate(all="ignore"):
        state = first_state(problem, origins)
    history = [] if history is None else history
    step = SpectralStep(problem)
    slowness = _GENTLY if problem.moves_orbit_gently else _WITH_HORIZONS if any_hole(problem.binary) else 1.0
    iteration, targets = problem.iteration, TARGETS
    if problem.layout.is_trial:
        iteration, targets = iteration._replace(max_iterations=round(slowness * iteration.max_iterations)), _IN_TRIALS
    state, fields = iterate(
        step, state, iteration, history, damped_start=damped_start, memory=memory, slowness=slowness, targets=targets
    )
    return Converged(problem, state, fields, history)


def run_from_rough(problem: Problem, history: list[HistoryRow], memory: Memory) -> Converged:
    """From two lone stars, with the first iterations on fewer harmonics."""
    step = SpectralStep(problem)
    rough = RoughStep(step)
    with np.errstate(all="ignore"):
        state = first_state(rough.problem, ())
    state, fields = iterate(step, state, problem.iteration, history, memory=memory, rough=rough)
    return Converged(problem, state, fields, history)


def origins_of(result: Converged | None) -> list[Origin]:
    return [Origin.of_run(result)] if result else []
