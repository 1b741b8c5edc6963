"""A binary by the paper's scheme, from the check of the request to its spacetime."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.errors import NotConverged
from .._base.quantities import quantities
from .._request.binary import Binary
from .._request.paper_grid import PaperGrid
from .._request.settings import Iteration, Settings, iteration_of, paper_grid_of
from .._solver.controls import separation_ratio
from .._solver.iterate import TARGETS, Failure, HistoryRow, iterate
from .._solver.measure import BinarySample, measure, sample_of
from .._solver.scheme import assemble, converge_with, measured
from .._solver.start import Start, first_state
from .._solver.state import State
from .._solver.step import Converged
from .._solver.verdict import not_converged
from .._spacetime.provenance import Solved
from .._spacetime.results import ErrorEstimate, Measurements, Results
from .._spacetime.spacetime import Spacetime
from .request import check_memory, paper_request
from .state import Held, PaperState
from .step import PaperStep, star_in
from .targets import OuterLoop, misses
from .transfer import Seed, body_in, into_spectral_form, onto_paper_grid

_MOST_ROUNDS = 20  # of the outer loop
_ROUGH = 1e-4  # the tolerance of the first round
_SUSPECT, _FALSE = 0.02, 0.1  # disagreements with the spectral solution
_ADVICE = "Try a finer grid, smaller relaxation factors, or the default scheme"


class _Astray(Exception):
    """A run that settled far from the spectral solution."""


class PaperResult(NamedTuple):
    step: PaperStep
    state: PaperState
    sample: BinarySample
    history: list[HistoryRow]


def _first_controls(guide: BinarySample, grid: PaperGrid) -> tuple[PaperGrid, Held, float]:
    """The grid that holds this binary, the controls that come near it, and its R0."""
    star = star_in(guide)
    ratio = separation_ratio([star.ends])
    grid = grid.holding(ratio)
    unit = sum(star.ends) / (2 * grid.radii_at(ratio)[grid.Nrf])
    return grid, Held(star.central_enthalpy_excess, ratio, float(star.spin_rate[2]) * unit), unit * guide.separation


def _disagreement(sample: BinarySample, guide: Converged) -> float:
    """In Omega^2 d^3, which no choice of target fixes."""
    return abs(sample.omega**2 * sample.separation / (guide.state.orbit.omega**2 * guide.state.separation) - 1)


def _meet_request(
    guide: Converged, seed: Seed, grid: PaperGrid, iteration: Iteration, history: list[HistoryRow], leeway: float
) -> PaperResult:
    """Iterate from the seed. The spectral solution only tells the outer loop where to begin."""
    binary, model = guide.problem.binary, body_in(guide.problem).star.model
    grid, held, scale = _first_controls(sample_of(guide), grid)
    loop = OuterLoop(binary, model, held._replace(ratio=binary.separation_ratio or held.ratio), scale)
    # The rms residual does not bound the error of the rest mass as the pointwise rule does, so it has to fall further.
    finest = iteration.tolerance if iteration.mixing == "relaxation" else min(iteration.tolerance, TARGETS / 10)
    state, tolerance = None, max(_ROUGH, finest)
    for _ in range(_MOST_ROUNDS):
        step = PaperStep(model, grid, loop.held, iteration)
        state = state or onto_paper_grid(step, guide.problem, seed)
        state, sample = iterate(step, state, iteration._replace(tolerance=tolerance), history)
        if _disagreement(sample, guide) > leeway:
            raise _Astray
        miss = misses(binary, model, measure(binary, sample))
        if abs(miss).max() < TARGETS and tolerance <= finest:
            return PaperResult(step, state, sample, history)
        if abs(miss).max() >= TARGETS:
            loop.advance(miss)
        tolerance = max(min(tolerance, 3e-3 * abs(miss).max()), finest)
    raise NotConverged(
        f"The paper scheme's outer loop still missed the request by {abs(miss).max():.1e} after {_MOST_ROUNDS} solves. "
        "Near the maximum mass, give a central density; or use the default scheme, spectral."
    )


def _converge(guide: Converged, seeds: tuple[Seed, Seed], grid: PaperGrid, iteration: Iteration) -> PaperResult:
    """From the first seed; or else, in smaller steps, from the second, which is the spectral solution.

    For a very compact star the paper's steps overshoot. They can then diverge, or end on a false solution of the
    difference equations, with a boundary layer in Phi and an Omega that is off by a tenth.
    """
    history: list[HistoryRow] = []
    gentler = iteration._replace(relax_potential=iteration.relax_potential / 2)
    for seed, steps, leeway in zip(seeds, (iteration, gentler), (_SUSPECT, _FALSE), strict=True):
        try:
            return _meet_request(guide, seed, grid, steps, history, leeway)
        except Failure as failure:
            failure.final &= failure.open_star is None  # the spectral scheme has shown that the surface closes
            error = not_converged(failure, iteration, _ADVICE)
            if failure.final:
                break
        except _Astray:
            error = NotConverged(f"The paper scheme ended far from the spectral solution of this binary. {_ADVICE}.")
    raise error


def _metric_at(spacetime: Spacetime, points: Array) -> Array:
    """psi - 1, alpha psi - 1 and beta at points [3, ...]."""
    at = spacetime.evaluate(np.moveaxis(points, 0, -1))
    return np.array([at.psi - 1, at.lapse * at.psi - 1, *np.moveaxis(at.shift, -1, 0)])


def _seed(spectral: Spacetime, state: State) -> Seed:
    return Seed(state, partial(_metric_at, replace(spectral, sources=state.sources, orbit=state.orbit, refined=False)))


def _error_estimate(found: Measurements, spectral: Results) -> ErrorEstimate:
    errors = {}
    for name, _ in quantities(ErrorEstimate):
        value, error = getattr(found, name), getattr(spectral.error_estimate, name)
        errors[name] = error and value and error + abs(value - getattr(spectral, name))
    return ErrorEstimate(**errors)


def solve_by_paper(binary: Binary, settings: Settings, start: Start) -> Solved:
    """The spectral scheme runs first, at a small share of the cost.

    It refuses what has no equilibrium, and its distance from the paper's result is the estimate of that one's error.
    """
    check_memory(settings)
    guide = converge_with(Settings(first_guess=settings.first_guess), paper_request(binary), start)
    problem, spectral = guide.problem, measured(guide, Settings()).spacetime
    seeds = _seed(spectral, first_state(problem, start.origins)), _seed(spectral, guide.state)
    step, state, sample, history = _converge(guide, seeds, paper_grid_of(settings), iteration_of(settings))
    found = measure(problem.binary, sample)
    kept = Converged(problem, *into_spectral_form(step, state, sample, problem), history)
    return assemble(kept, settings, found, _error_estimate(found, spectral.results))
