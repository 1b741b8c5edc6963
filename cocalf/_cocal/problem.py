"""From COCAL's parameters to a solution."""

import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import CocalfWarning, NotConverged
from .._kernels import Array
from .._request.binary import Binary
from .._request.options import Options, star_from
from .._request.settings import Settings
from .._solution.solution import Solution
from .._solution.solve import solve
from .._solver.angles import HALF_TURN
from .._solver.guess import PAPER_SEPARATION, first_separation, models_of
from .parameters import Parameters, warn

_MOST_PASSES = 10
_PAPER_TOLERANCE = 3e-4  # of the spin rates; less than that scheme's own error in the spin


def settings_for(parameters: Parameters, given: Options) -> dict[str, Any]:
    """What the files add to the options that were given. Only the paper's scheme has a use for their numbers."""
    if given.get("scheme") != "paper":
        return {}
    patch = parameters.stars[0]
    readers: dict[str, Callable[[], Any]] = {
        "tolerance": lambda: patch.tolerance.positive(1e-2),
        "max_iterations": lambda: patch.cap.integer(1),
    }
    if "resolution" not in given:
        readers["grid"] = lambda: str(parameters.paper_grid())
    if given.get("mixing") != "anderson":
        readers |= {
            "relax": lambda: patch.relax.positive(1),
            "relax_matter": lambda: patch.relax_matter.positive(1),
            "relax_potential": lambda: patch.relax_potential.positive(1),
        }
    return {name: read() for name, read in readers.items() if given.get(name) is None}


def _spins(parameters: Parameters) -> Array:
    """[star, 3]: S = w R0, on the global axes."""
    return np.array([parameters.stars[0].spin, parameters.stars[1].spin * HALF_TURN]) * (parameters.flow == "SP")


def binary_for(parameters: Parameters, given: Options) -> Binary:
    """The binary, with the spin rates w = S/R0 for a first guess of R0."""
    eos, spins = parameters.eos, _spins(parameters)
    stars = [
        star_from({**given, **patch.size()}, eos, number) for number, patch in zip("12", parameters.stars, strict=True)
    ]
    balance = given.get("balance") or parameters.stars[0].remark.balance
    if spins.any() and not balance and given.get("scheme") != "paper":
        warn(
            "The forces on a spinning star are balanced in the mean, and COCAL balances them at the centre. "
            "To reproduce its Omega, add --balance centre."
        )
    flow = "corotating" if parameters.flow == "CO" else "irrotational"
    binary = Binary(eos, *stars, separation_ratio=parameters.separation_ratio, flow=flow, balance=balance or "mean")
    rates = spins * 2 * parameters.d  # times the separation
    if spins[:, :2].any():
        separation = first_separation(binary, models_of(binary))
        first, second = (replace(star, spin_rate=rate / separation) for star, rate in zip(stars, rates, strict=True))
    else:
        first, second = (
            replace(star, spin=rate[2] / PAPER_SEPARATION or None) for star, rate in zip(stars, rates, strict=True)
        )
    return replace(binary, star1=first, star2=second)


def _faster(binary: Binary, factor: float) -> Binary:
    first, second = (
        replace(
            star,
            spin=star.spin and star.spin * factor,
            spin_rate=star.spin_rate and [part * factor for part in np.array(star.spin_rate)],
        )
        for star in binary._stars
    )
    return replace(binary, star1=first, star2=second)


def _excess_of_spin(parameters: Parameters, solution: Solution) -> float:
    """ln(w R0/S), with 2 d R0 between the midpoints of the stars' x diameters."""
    results, spins = solution._results, _spins(parameters)
    if not spins.any():
        return 0.0
    stars = results["stars"]
    distance = results["separation"] - sum(star["radius_toward"] - star["radius_away"] for star in stars) / 2
    rates = np.array([star["spin_rate"] for star in stars])
    return float(np.log(abs(rates).max() * distance / (2 * parameters.d * abs(spins).max())))


def solve_parameters(
    parameters: Parameters, binary: Binary, settings: Settings, start: Solution | None = None
) -> Solution:
    """The files give the spin rates times R0, which is an outcome. So secant steps, each a solve, correct the rates."""
    begun = time.perf_counter()
    tolerance = 10 * settings._iteration.tolerance
    if settings.scheme == "paper" and _spins(parameters).any():  # its solves are dear, so the default scheme steps
        with warnings.catch_warnings(action="ignore", category=CocalfWarning):
            guide = solve_parameters(parameters, replace(binary, balance="centre"), Settings(threads=settings.threads))
        binary, tolerance = guide.binary, max(tolerance, _PAPER_TOLERANCE)
    passes: list[tuple[float, float]] = []
    log_factor = 0.0
    while len(passes) < _MOST_PASSES:
        with warnings.catch_warnings(record=True) as cautions:
            start = solve(_faster(binary, float(np.exp(log_factor))), settings, start=start)
        excess = _excess_of_spin(parameters, start)
        if abs(excess) < tolerance:
            for caution in cautions:
                warnings.warn(caution.message, stacklevel=2)
            start._results["seconds"] = time.perf_counter() - begun
            return start
        slope = (excess - passes[-1][1]) / (log_factor - passes[-1][0]) if passes else 1.0
        passes.append((log_factor, excess))
        log_factor -= excess / min(max(slope, 0.5), 3)
    raise NotConverged(
        f"After {_MOST_PASSES} solves the spin rates still miss those of the files by {abs(excess):.1e}. "
        "Allow a larger tolerance."
    )
