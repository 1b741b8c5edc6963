"""One run of the spectral scheme, from its first state to a converged one."""

from collections.abc import Sequence

import numpy as np

from .._base.mixing import Memory
from .iterate import HistoryRow, iterate
from .problem import Problem
from .start import Origin, first_state
from .step import Converged, SpectralStep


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
    state, fields = iterate(
        SpectralStep(problem), state, problem.iteration, history, damped_start=damped_start, memory=memory
    )
    return Converged(problem, state, fields, history)


def origins_of(result: Converged | None) -> list[Origin]:
    return [Origin.of_run(result)] if result else []
