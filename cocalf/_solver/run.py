"""One run of the spectral scheme, from its first state to a converged one."""

from collections.abc import Sequence

import numpy as np

from .._request.settings import Iteration
from .iterate import Step, iterate
from .mixing import Memory
from .neighbours import Origin, first_state
from .problem import Problem
from .state import state_shapes
from .sweep import Converged, Sweep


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


def origins_of(result: Converged | None) -> list[Origin]:
    return [Origin(result.problem.binary, result.problem.grid, result.state)] if result else []
