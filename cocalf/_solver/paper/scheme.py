"""A binary by the paper's scheme, from the check of the request to the converged state."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._errors import InputError, NotConverged
from ..._memory import require_memory
from ..._request.binary import SPINS, Binary
from ..._request.paper_grid import PaperGrid
from ..._request.settings import Iteration, Settings
from .. import integrals
from ..iterate import TARGETS, Failure, Step, iterate
from ..measure import Finding, finding_of, measure
from ..sweep import Converged
from ..verdict import not_converged
from .state import Held, PaperState
from .sweep import PaperSweep
from .targets import OuterLoop, misses
from .transfer import Seed, onto_paper_grid

_MOST_ROUNDS = 20
_ROUGH = 1e-4  # the tolerance of the first round
_SUSPECT, _FALSE = 0.02, 0.1  # disagreements with the spectral solution
_ADVICE = "Try a finer grid, smaller relaxation factors, or the default scheme"


class _Astray(Exception):
    """A run that settled far from the spectral solution."""


class PaperResult(NamedTuple):
    sweep: PaperSweep
    state: PaperState
    finding: Finding
    history: list[Step]


def paper_request(binary: Binary) -> Binary:
    """The request as the scheme takes it: its three points balance the forces at the centre."""
    first, second = binary._stars
    spins = [star._spins and [getattr(star, name) for name in (*SPINS, "spin_exponent")] for star in binary._stars]
    tilted = any(np.any(np.array(vector)[:2]) for vector in (first.chi, first.spin_rate) if vector)
    reasons = {
        "the stars differ": first._size(binary.eos) != second._size(binary.eos) or spins[0] != spins[1],
        "the spins are tilted": tilted,
        "there is infall or an imposed Omega": binary.radial_velocity or binary.impose_omega is not None,
    }
    if reason := next((words for words, holds in reasons.items() if holds), None):
        raise InputError(
            f"The paper scheme is for equal stars with aligned spins on a circular orbit, but {reason}. "
            "The default scheme, spectral, solves this binary."
        )
    return replace(binary, balance="centre")


def memory_needed(settings: Settings) -> float:
    """The most bytes that a solve takes. The factors are fitted to measured peaks, with a tenth to spare."""
    grid = settings._paper_grid
    rays = (grid.Ntheta // 2 + 1) * (grid.Nphi // 2 + 1)
    nodes = grid.Nr + grid.far_Nr
    along_a_ray = 325 * nodes + 405 * max(grid.Nr, grid.far_Nr) + 165 * grid.Nr1
    if settings._iteration.mixing == "anderson":  # it keeps 20 states and their residuals
        along_a_ray += 495 * nodes + 840 * grid.Nr1
    return 30e6 + rays * along_a_ray


def check_memory(settings: Settings) -> None:
    advice = "Choose a smaller grid, or the default scheme."
    require_memory("The paper scheme on this grid", memory_needed(settings), advice)


def _first_controls(guide: Finding, grid: PaperGrid) -> tuple[PaperGrid, Held, float]:
    """The grid that holds this binary, the controls that come near it, and its R0."""
    (figure,) = guide.figures
    ratio = integrals.separation_ratio([figure.axes])
    grid = grid.holding(ratio)
    toward, away = (surface.radius for surface in figure.axes[:2])
    unit = (toward + away) / (2 * grid.radii_at(ratio)[grid.Nrf])
    return grid, Held(figure.central_heat, ratio, float(figure.spin_rate[2]) * unit), unit * guide.separation


def _disagreement(finding: Finding, guide: Converged) -> float:
    """In Omega^2 d^3, which no choice of target fixes."""
    return abs(finding.omega**2 * finding.separation / (guide.state.orbit.omega**2 * guide.state.scale) - 1)


def _meet_request(
    guide: Converged, seed: Seed, grid: PaperGrid, iteration: Iteration, history: list[Step], leeway: float
) -> PaperResult:
    """Iterate from the seed. The spectral solution only tells the outer loop where to begin."""
    binary, model = guide.problem.binary, guide.problem.models[0]
    grid, held, scale = _first_controls(finding_of(guide), grid)
    loop = OuterLoop(binary, model, held._replace(ratio=binary.separation_ratio or held.ratio), scale)
    # The rms residual does not bound the error of the rest mass as the pointwise rule does, so it has to fall further.
    finest = iteration.tolerance if iteration.mixing == "relaxation" else min(iteration.tolerance, TARGETS / 10)
    state, tolerance = None, max(_ROUGH, finest)
    for _ in range(_MOST_ROUNDS):
        sweep = PaperSweep(binary, grid, loop.held, iteration)
        state = state or onto_paper_grid(sweep, guide.problem, seed)
        state, finding = iterate(sweep, state, iteration._replace(tolerance=tolerance), history)
        if _disagreement(finding, guide) > leeway:
            raise _Astray
        miss = misses(binary, model, measure(binary, finding, history))
        if abs(miss).max() < TARGETS and tolerance <= finest:
            return PaperResult(sweep, state, finding, history)
        if abs(miss).max() >= TARGETS:
            loop.advance(miss)
        tolerance = max(min(tolerance, 3e-3 * abs(miss).max()), finest)
    raise NotConverged(
        f"The paper scheme's outer loop still missed the request by {abs(miss).max():.1e} after {_MOST_ROUNDS} solves. "
        "Near the maximum mass, give a central density; or use the default scheme, spectral."
    )


def converge_on_paper_grid(
    guide: Converged, seeds: tuple[Seed, Seed], grid: PaperGrid, iteration: Iteration
) -> PaperResult:
    """From the first seed; or else, in smaller steps, from the second, which is the spectral solution.

    For a very compact star the paper's steps overshoot. They can then diverge, or end on a false solution of the
    difference equations, with a boundary layer in Phi and an Omega that is off by a tenth.
    """
    history: list[Step] = []
    gentler = iteration._replace(relax_potential=iteration.relax_potential / 2)
    for seed, steps, leeway in zip(seeds, (iteration, gentler), (_SUSPECT, _FALSE), strict=True):
        try:
            return _meet_request(guide, seed, grid, steps, history, leeway)
        except Failure as failure:
            failure.final &= failure.open_star is None  # the spectral scheme has shown that the surface closes
            if failure.final or leeway == _FALSE:
                error = not_converged(failure, iteration, _ADVICE)
                break
        except _Astray:
            error = NotConverged(f"The paper scheme ended far from the spectral solution of this binary. {_ADVICE}.")
    raise error
