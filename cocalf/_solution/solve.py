"""From a request to a solution."""

import time
import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._errors import CocalfWarning, InputError
from .._fields.values import name_fields
from .._kernels import Array, keep_memory, spare_threads, threads
from .._request.binary import Binary
from .._request.settings import Settings
from .._solver.estimate import error_estimate
from .._solver.grid import RESOLUTIONS
from .._solver.iterate import Step
from .._solver.measure import finding_of, measure
from .._solver.neighbours import Start, first_state
from .._solver.own_masses import needs_own_masses, with_own_masses
from .._solver.problem import Layout
from .._solver.state import State, state_shapes
from .._solver.strategy import converge
from .._solver.surface import bound
from .._solver.sweep import Converged
from .._stars.isolated import in_own_baryon_mass
from .cautions import cautions
from .solution import Solution


def solve(binary: Binary, settings: Settings | None = None, *, start: Solution | None = None) -> Solution:
    """Find the quasi-equilibrium of a binary.

    The iteration starts from two isolated stars, or from `start`, the solution of a similar binary at any resolution.
    Raises `NoEquilibrium` for stars that are too heavy or too close, and `NotConverged` if the iteration fails.
    """
    settings = Settings() if settings is None else settings
    for name, value, kinds in (("binary", binary, Binary), ("settings", settings, Settings)):
        if not isinstance(value, kinds):
            raise InputError(f"The {name} must be a cocalf.{kinds.__name__}, not {value!r}.")
    if start is not None and not isinstance(start, Solution):
        raise InputError(f"The start must be a Solution, from solve or load, not {start!r}.")
    return solve_from(binary, settings, Start([start._origin()] if start else []))


def solve_from(binary: Binary, settings: Settings, start: Start) -> Solution:
    begun = time.perf_counter()
    keep_memory()
    with threads(settings.threads or spare_threads()):
        if settings.scheme == "paper":
            solution = _by_paper_scheme(binary, settings, start)
        else:
            solution = _by_spectral_scheme(binary, settings, start)
    for message in cautions(solution):
        warnings.warn(message, CocalfWarning, stacklevel=3)
    solution._results["seconds"] = time.perf_counter() - begun
    return solution


def _spectral(binary: Binary, settings: Settings, start: Start) -> Converged:
    layout = Layout(first_guess=settings.first_guess)
    return converge(binary, RESOLUTIONS[settings.resolution], settings._iteration, start, layout)


def _by_spectral_scheme(binary: Binary, settings: Settings, start: Start) -> Solution:
    result = _spectral(binary, settings, start)
    if needs_own_masses(binary):
        result = with_own_masses(
            result, lambda again, near: _spectral(again, settings, near), settings._iteration.tolerance
        )
    return replace(package(result, settings), binary=binary)


def _fields_at(solution: Solution, points: Array) -> Array:
    at = name_fields(solution._tables.evaluate(np.moveaxis(points, 0, -1)))
    return np.array([at.psi - 1, at.lapse * at.psi - 1, *np.moveaxis(at.shift, -1, 0)])


def _by_paper_scheme(binary: Binary, settings: Settings, start: Start) -> Solution:
    """The spectral scheme runs first, at a small share of the cost.

    It refuses what has no equilibrium, and its distance from the paper's result is the estimate of that one's error.
    """
    from .._solver.paper.scheme import check_memory, converge_on_paper_grid, paper_request
    from .._solver.paper.transfer import Seed, into_spectral_form

    check_memory(settings)
    guide = _spectral(paper_request(binary), Settings(first_guess=settings.first_guess), start)
    problem, spectral = guide.problem, package(guide, Settings())
    first = first_state(problem, guide.state.shapes, start.origins)
    cold, solved = (Seed(one, partial(_fields_at, replace(spectral, _state=one))) for one in (first, guide.state))
    sweep, state, finding, history = converge_on_paper_grid(
        guide, (cold, solved), settings._paper_grid, settings._iteration
    )
    results = measure(problem.binary, finding, history)
    results["error_estimate"] = {
        key: error and results[key] and error + abs(results[key] - spectral._results[key])
        for key, error in spectral._results["error_estimate"].items()
    }
    kept = Converged(problem, *into_spectral_form(sweep, state, finding, problem), history)
    return _solution(kept, settings, results)


def package(result: Converged, settings: Settings) -> Solution:
    results = measure(result.problem.binary, finding_of(result), result.history)
    results["error_estimate"] = error_estimate(result, results, settings._iteration.tolerance)
    return _solution(result, settings, results)


def _solution(result: Converged, settings: Settings, results: dict[str, Any]) -> Solution:
    problem = result.problem
    results |= {"scheme": settings.scheme, "resolution": settings.grid or settings.resolution}
    results["stars"] = [in_own_baryon_mass(problem.binary.eos, star) for star in results["stars"]]
    state = State(state_shapes(problem.grid))
    for name, part in state.parts.items():
        part[...] = result.state.parts[name]
    state.constants[...] = [matter.constant for matter in result.found.matter]
    tilts = np.array([matter.tilt for matter in result.found.matter])
    bounds = np.array([bound(fluid, matter) for fluid, matter in zip(problem.fluids, result.found.matter, strict=True)])
    history = dict(zip(Step._fields, np.array(result.history).T.copy(), strict=True))
    return Solution(problem.binary, settings, results, history, problem.grid, state, tilts, bounds)
