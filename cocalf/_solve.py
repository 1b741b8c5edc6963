"""From a request to a solution."""

import time
import warnings
from typing import Any

import numpy as np

from ._cautions import cautions
from ._errors import CocalfWarning, InputError
from ._kernels import threads
from ._request import Binary
from ._settings import Settings
from ._solution import Solution
from ._solver.estimate import error_estimate
from ._solver.grid import RESOLUTIONS
from ._solver.iterate import Converged, Step
from ._solver.measure import measure
from ._solver.problem import Layout
from ._solver.seed import Origin
from ._solver.state import State, state_shapes
from ._solver.strategy import converge


def solve(binary: Binary, settings: Settings | None = None, *, start: Solution | None = None) -> Solution:
    """Find the quasi-equilibrium of a binary.

    The iteration starts from two isolated stars, or from `start`, the solution of a similar binary at any resolution.
    Raises `NoEquilibrium` for stars that are too heavy or too close, and `NotConverged` if the iteration fails.
    """
    begun = time.perf_counter()
    settings = Settings() if settings is None else settings
    for name, value, kinds in (("binary", binary, Binary), ("settings", settings, Settings)):
        if not isinstance(value, kinds):
            raise InputError(f"The {name} must be a cocalf.{kinds.__name__}, not {value!r}.")
    if start is not None and not isinstance(start, Solution):
        raise InputError(f"The start must be a Solution, from solve or load, not {start!r}.")
    origin = Origin(start.binary, start._grid, start._state) if start else None
    with threads(settings.threads):
        solution = package(
            converge(binary, RESOLUTIONS[settings.resolution], settings._iteration, origin, Layout()), settings
        )
    for message in cautions(solution):
        warnings.warn(message, CocalfWarning, stacklevel=2)
    solution._results["seconds"] = time.perf_counter() - begun
    return solution


def package(result: Converged, settings: Settings) -> Solution:
    problem = result.problem
    results: dict[str, Any] = measure(result) | {"resolution": settings.resolution}
    results["error_estimate"] = error_estimate(result, results, settings._iteration.tolerance)
    state = State(state_shapes(problem.grid))
    for name, part in state.parts.items():
        part[...] = result.state.parts[name]
    state.constants[...] = [matter.constant for matter in result.outcome.matter]
    tilts = np.array([matter.tilt for matter in result.outcome.matter])
    bounds = np.array(
        [fluid.bound(matter) for fluid, matter in zip(problem.fluids, result.outcome.matter, strict=True)]
    )
    history = dict(zip(Step._fields, np.array(result.history).T.copy(), strict=True))
    return Solution(problem.binary, settings, results, history, problem.grid, state, tilts, bounds)
