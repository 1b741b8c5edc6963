"""From COCAL's parameters to a solution."""

import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.errors import CocalfWarning, InputError, NotConverged
from .._base.naming import option
from .._bodies.star.spin import PAPER_SEPARATION
from .._formats.cocal.parameters import Parameters, read_parameters, warn
from .._request.arguments import star_arguments
from .._request.binary import DEFAULT_BALANCE, Binary, stars_of, with_stars
from .._request.bodies import Star, with_scaled_spin
from .._request.equation_of_state import EquationOfState
from .._request.options import SETTINGS, Options
from .._request.settings import Settings, iteration_of
from .._solution.solution import Solution, solved_of
from .._solution.solve import solve, timed
from .._solver.first_guess import FirstGuess
from .._spacetime.results import only_stars
from .._spectral.angles import HALF_TURN

_BESIDE_FILES = {"flow", "balance", "spin_exponent", "spin_exponent1", "spin_exponent2", *SETTINGS}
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
    eos, spins = EquationOfState(parameters.eos), _spins(parameters)
    stars = [
        Star(**star_arguments({**given, **patch.size()}, eos.has_units, number))
        for number, patch in zip("12", parameters.stars, strict=True)
    ]
    balance = given.get("balance") or (None if given.get("scheme") == "paper" else parameters.stars[0].remark.balance)
    if spins.any() and not balance and given.get("scheme") != "paper":
        warn(
            "The forces on a spinning star are balanced in the mean, and COCAL balances them at the centre. "
            f"To reproduce its Omega, add {option('balance', 'centre')}."
        )
    flow = "corotating" if parameters.flow == "CO" else "irrotational"
    binary = Binary(
        eos, *stars, separation_ratio=parameters.separation_ratio, flow=flow, balance=balance or DEFAULT_BALANCE
    )
    rates = spins * 2 * parameters.d  # times the separation
    if spins[:, :2].any():
        separation = FirstGuess(binary).separation
        first, second = (replace(star, spin_rate=rate / separation) for star, rate in zip(stars, rates, strict=True))
    else:
        first, second = (
            replace(star, spin=rate[2] / PAPER_SEPARATION or None) for star, rate in zip(stars, rates, strict=True)
        )
    return replace(binary, star1=first, star2=second)


def _faster(binary: Binary, factor: float) -> Binary:
    return with_stars(binary, (with_scaled_spin(star, (factor,) * 3) for star in stars_of(binary)))


def _excess_of_spin(parameters: Parameters, solution: Solution) -> float:
    """ln(w R0/S), with 2 d R0 between the midpoints of the stars' x diameters."""
    spins = _spins(parameters)
    if not spins.any():
        return 0.0
    stars = only_stars(solution.stars)
    distance = solution.separation - sum(star.radius_toward - star.radius_away for star in stars) / 2
    rates = np.array([star.spin_rate for star in stars])
    return float(np.log(abs(rates).max() * distance / (2 * parameters.d * abs(spins).max())))


def solve_parameters(
    parameters: Parameters, binary: Binary, settings: Settings, start: Solution | None = None
) -> Solution:
    """The files give the spin rates times R0, which is an outcome. So secant steps, each a solve, correct the rates."""
    begun = time.perf_counter()
    tolerance = 10 * iteration_of(settings).tolerance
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
            return timed(solved_of(start), begun)
        slope = (excess - passes[-1][1]) / (log_factor - passes[-1][0]) if passes else 1.0
        passes.append((log_factor, excess))
        log_factor -= excess / min(max(slope, 0.5), 3)
    raise NotConverged(
        f"After {_MOST_PASSES} solves the spin rates still miss those of the files by {abs(excess):.1e}. "
        "Allow a larger tolerance."
    )


class CocalRequest(NamedTuple):
    parameters: Parameters
    binary: Binary
    settings: Settings


def read_request(folder: Path, given: Options) -> CocalRequest:
    """From the files, and the options that were given beside them."""
    if clash := next((name for name in given if name not in _BESIDE_FILES), None):
        raise InputError(
            f"{option(clash)} contradicts {option('cocal')}, whose files set the matter, the stars and the orbit. "
            "Leave it out, or change the files."
        )
    parameters = read_parameters(folder, given.get("flow"))
    settings = Settings(**{name: given[name] for name in SETTINGS if name in given} | settings_for(parameters, given))
    return CocalRequest(parameters, binary_for(parameters, given), settings)
