"""From a request to a solution."""

import time
import warnings
from dataclasses import replace

from .._base.errors import CocalfWarning
from .._base.threads import keep_memory, kernel_threads, spare_threads
from .._request.binary import Binary, require_binary
from .._request.settings import Settings, require_settings
from .._solver.scheme import solve_spectrally
from .._solver.start import Origin, Start
from .._spacetime.provenance import Solved
from .cautions import cautions
from .solution import Solution, require_solution, solution_of, spacetime_of


def solve(binary: Binary, settings: Settings | None = None, *, start: Solution | None = None) -> Solution:
    """Find the quasi-equilibrium of a binary.

    The iteration starts from the two bodies alone, or from `start`, the solution of a similar binary at any resolution.
    Raises `AboveMaximumMass` or `MassShedding` for stars that are too heavy or too close, and `NotConverged` if the
    iteration fails.
    """
    return solve_from(require_binary(binary), require_settings(settings), Start(origins_at(start)))


def origins_at(start: Solution | None) -> list[Origin]:
    """From a user's argument."""
    return [] if start is None else [Origin.of(spacetime_of(require_solution("start", start)))]


def timed(solved: Solved, begun: float) -> Solution:
    """With the seconds since that reading of the clock."""
    results = replace(solved.spacetime.results, seconds=time.perf_counter() - begun)
    return solution_of(solved._replace(spacetime=replace(solved.spacetime, results=results)))


def solve_from(binary: Binary, settings: Settings, start: Start) -> Solution:
    begun = time.perf_counter()
    keep_memory()
    with kernel_threads(settings.threads or spare_threads()):
        if settings.scheme == "paper":
            from .._paper.scheme import solve_by_paper

            solved = solve_by_paper(binary, settings, start)
        else:
            solved = solve_spectrally(binary, settings, start)
    for message in cautions(solved.spacetime.binary, solved.spacetime.results):
        warnings.warn(message, CocalfWarning, stacklevel=3)
    return timed(solved, begun)
