"""Solve seeded random binaries, and look for any that fail or are silently wrong.

    python3 runs/env.py python runs/survey.py --log survey.jsonl               # 500 with |chi| up to 0.4: 20 minutes
    python3 runs/env.py python runs/survey.py --count 100 --chi 0.4 0.6 --refine 30
    python3 runs/env.py python runs/survey.py --holes 10 --count 300 --chi 0 0.9 --refine 40

Every solution must pass the constraint check. Every refusal for shedding must be confirmed from outside. The first few
are solved again at high resolution, to test the error estimate. The exit code is 1 if any of that fails.
A survey that was stopped goes on from its log.
"""

import json
import math
import multiprocessing
import sys
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np
from random_binaries import random_binary, random_with_hole
from tqdm import tqdm

import cocalf
from cocalf._base.errors import AtTheCusp
from cocalf._base.threads import kernel_threads
from cocalf._bodies.protocol import Layout
from cocalf._request.binary import any_hole, bodies_of, stars_of
from cocalf._request.bodies import christodoulou_mass
from cocalf._request.settings import iteration_of
from cocalf._request.variation import as_arguments
from cocalf._solution.solution import solution_of, spacetime_of
from cocalf._solution.solve import origins_at
from cocalf._solver.approach import eased
from cocalf._solver.first_guess import FirstGuess
from cocalf._solver.iterate import Failure
from cocalf._solver.own_masses import moved
from cocalf._solver.problem import Problem
from cocalf._solver.run import run_once
from cocalf._solver.scheme import measured
from cocalf._spacetime.pointwise import check_pointwise
from cocalf._spacetime.results import HoleResults, StarResults, only_stars
from cocalf._spectral.grid import RESOLUTIONS
from cocalf._tasks.sequence.separations import least_shedding

HAMILTONIAN, MOMENTUM = 1e-4, 1e-4  # the largest rms violations in any zone, over 16 pi rho_c or times a hole's mass^2
EXPANSION, TARGETS = 2e-4, 1e-6  # on a horizon; and the misses of its mass and chi, and |P|/M
LEFT = 1e-4  # the relative miss of the orbits to merger, and of a spin period
SAMPLES = 200  # in each zone of each star
CUSP = 0.6  # the weakest surface gravity over the strongest, below which a star is coming apart
UNDERESTIMATE = 3  # the most change at high resolution, over the error estimate
REPORTED = {key: key for key in ("iterations", "hamiltonian_rms", "momentum_rms", "expansion_max", "miss")} | {
    "drift": "|P|/M",
    "seconds": "seconds to a solution or a verdict",
    "change": "change at high resolution over the estimate",
}


def violation(solution: cocalf.Solution) -> dict[str, float]:
    """That of `cocalf check --pointwise` in its worst zone, from fewer points."""
    with kernel_threads(1):
        zones = check_pointwise(spacetime_of(solution), SAMPLES).values()
    return {key: max(zone.get(key, 0) for zone in zones) for key in set().union(*zones)}


def miss_of_times(solution: cocalf.Solution) -> float:
    """The largest relative miss of the orbits to merger and of the spin periods, where those were asked for."""
    pairs = [(solution.binary.orbits, solution.orbits_to_merger)]
    pairs += zip(
        (star.spin_period for star in stars_of(solution.binary)),
        (star.spin_period for star in only_stars(solution.stars)),
        strict=True,
    )
    return max((abs((found or 0) / abs(asked) - 1) for asked, found in pairs if asked), default=0.0)


def miss_of_holes(solution: cocalf.Solution) -> float:
    """The largest of the misses of their masses and spins."""
    misses = []
    for asked, found in zip(bodies_of(solution.binary), solution.stars, strict=True):
        if isinstance(asked, cocalf.BlackHole) and isinstance(found, HoleResults):
            misses += [abs(found.mass / christodoulou_mass(asked) - 1), math.dist(found.chi, np.array(asked.chi))]
    return max(misses)


def passes(found: dict[str, float]) -> bool:
    limits = {"hamiltonian_rms": HAMILTONIAN, "momentum_rms": MOMENTUM, "expansion_max": EXPANSION}
    limits |= {"miss": TARGETS, "drift": TARGETS, "times": LEFT}
    return all(found[key] < limit for key, limit in limits.items() if key in found)


def weakest_gravity(solution: cocalf.Solution, star: StarResults) -> float:
    """The least |dh/dr| round the surface over the largest, from the exported fields: `shedding`, for any direction."""
    rays = np.random.default_rng(0).normal(size=(300, 3))
    rays = np.vstack([rays / np.linalg.norm(rays, axis=1)[:, None], [[1, 0, 0], [-1, 0, 0]]])
    radii = np.linspace(0.5, 2.2, 120) * star.radius_pole
    radii = radii[radii < 0.5 * solution.separation]
    at = solution.evaluate(star.centre + rays[:, None] * radii[:, None])
    enthalpy_excess = at.specific_internal_energy + at.pressure / (at.density + 1e-300)
    last = np.sum(np.cumprod(at.density > 0, axis=1), axis=1) - 1
    slopes = -np.diff(enthalpy_excess)[np.arange(len(rays)), last - 1]
    return float(slopes.min() / slopes.max())


def last_shedding_measure(binary: cocalf.Binary) -> float:
    """Bisect from outside, with wider and slower binaries, for the last one that exists."""
    if binary.eccentricity is not None or binary.orbits:  # one run knows neither, and the tide hardly does
        binary = moved(binary, eccentricity=None, separation=FirstGuess(binary).separation)
    settings = cocalf.Settings(resolution="low", tolerance=3e-4, max_iterations=45, threads=1)
    exists, refused, last = 2.0, 0.0, cocalf.solve(eased(binary, 2.0), settings)
    for _ in range(6):
        middle = (exists + refused) / 2
        try:  # one run each, without the solver's own fallbacks, whose verdict is in question
            problem = Problem(
                eased(binary, middle), RESOLUTIONS["low"], iteration_of(settings), Layout(extended_grid=True)
            )
            with kernel_threads(1):
                last = solution_of(measured(run_once(problem, origins_at(last)), settings))
            exists = middle
        except (Failure, cocalf.NoEquilibrium):
            refused = middle
    return min(weakest_gravity(last, star) for star in only_stars(last.stars))


def refined(solution: cocalf.Solution) -> dict[str, Any]:
    """The largest change at high resolution, over its estimate; or why there is none."""
    try:
        fine = cocalf.solve(solution.binary, replace(solution.settings, resolution="high"), start=solution).summary()
    except cocalf.MassShedding:
        return {"status": "wrong", "at_high": "sheds"}
    except cocalf.NotConverged:
        return {"at_high": "not converged"}
    results = solution.summary()
    return {
        "change": max(
            abs(fine[key] - results[key]) / error for key, error in results["error_estimate"].items() if error
        )
    }


def outcome(binary: cocalf.Binary, refine: bool) -> dict[str, Any]:
    begun = time.perf_counter()
    try:
        solution = cocalf.solve(binary, cocalf.Settings(threads=1))
    except cocalf.NotConverged as error:
        status = "at the cusp" if isinstance(error, AtTheCusp) else "not converged"
        return {"status": status, "seconds": time.perf_counter() - begun}
    except cocalf.MassShedding:
        seconds, measure = time.perf_counter() - begun, last_shedding_measure(binary)
        return {"status": "sheds" if measure < CUSP else "refusal unconfirmed", "shedding": measure, "seconds": seconds}
    except cocalf.NoEquilibrium:  # spin has made a star of this central density too heavy for chi to have a meaning
        return {"status": "too heavy"}
    row = dict[str, Any](violation(solution))
    row |= {"iterations": solution.iterations, "shedding": least_shedding(solution)}
    row |= {"drift": math.hypot(*solution.linear_momentum) / solution.adm_mass, "times": miss_of_times(solution)}
    row["seconds"] = solution.seconds
    if any_hole(binary):
        row["miss"] = miss_of_holes(solution)
    row["status"] = "solved" if passes(row) and 0 < row["shedding"] <= 1 else "wrong"
    return row | (refined(solution) if refine else {})


def trial(draw: Callable[[int], cocalf.Binary], refine: int, number: int) -> dict[str, Any]:
    warnings.simplefilter("ignore", cocalf.CocalfWarning)
    binary = draw(number)
    arguments = " ".join(as_arguments(binary, cocalf.Settings()))
    return {"number": number, "arguments": arguments} | outcome(binary, number < refine)


def report(rows: list[dict[str, Any]]) -> bool:
    """Print the outcome, and say whether nothing was silently wrong."""
    counts = Counter(row["status"] for row in rows)
    print(", ".join(f"{count} {status}" for status, count in counts.most_common()))
    for key, name in REPORTED.items():
        if values := [row[key] for row in rows if key in row]:
            print(f"{name}: median {np.median(values):.2g}, largest {max(values):.2g}, of {len(values)}")
    for row in rows:
        if row["status"] not in ("solved", "sheds") or row.get("change", 0) > UNDERESTIMATE or "at_high" in row:
            print(row)
    return not (
        counts["wrong"] or counts["refusal unconfirmed"] or any(row.get("change", 0) > UNDERESTIMATE for row in rows)
    )


@click.command(help=__doc__)
@click.option("--count", default=500, show_default=True)
@click.option("--seed", default=2015, show_default=True)
@click.option("--chi", type=(float, float), default=(0.0, 0.4), show_default=True, help="The range of |chi|.")
@click.option("--refine", default=150, show_default=True, help="How many to solve again at high resolution.")
@click.option("--log", type=Path, help="Keep each case here as a line of JSON, and the tables in a folder beside it.")
@click.option("--holes", type=float, metavar="RATIO", help="Binaries with black holes, up to this mass ratio.")
def main(count: int, seed: int, chi: tuple[float, float], refine: int, log: Path | None, holes: float | None) -> None:
    with tempfile.TemporaryDirectory() as scratch, multiprocessing.get_context("spawn").Pool() as pool:
        log = log or Path(scratch) / "survey.jsonl"
        (tables := log.with_suffix(".tables")).mkdir(exist_ok=True)
        rows = list(map(json.loads, log.read_text().splitlines())) if log.exists() else []
        left = sorted(set(range(count)) - {row["number"] for row in rows})
        draw = partial(random_with_hole, ratio=holes) if holes else partial(random_binary)
        solve_one = partial(trial, partial(draw, seed, chi=chi, folder=tables), refine)
        with log.open("a") as file:
            for row in tqdm(pool.imap_unordered(solve_one, left), total=len(left)):
                rows.append(row)
                print(json.dumps(row), file=file, flush=True)
    sys.exit(0 if report(sorted(rows, key=lambda row: row["number"])) else 1)


if __name__ == "__main__":
    main()
