"""Solve seeded random binaries with spins in any direction, and look for any that fail or are silently wrong.

    python3 runs/env.py python runs/survey.py                                  # 500 with |chi| up to 0.4: 15 minutes
    python3 runs/env.py python runs/survey.py --count 100 --chi 0.4 0.6 --refine 0

Every solution must pass the constraint check. Every refusal for shedding must be confirmed from outside. The first few
are solved again at high resolution, to test the error estimate. The exit code is 1 if any of that fails.
"""

import json
import math
import multiprocessing
import sys
import warnings
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any, TextIO

import click
import numpy as np
from tqdm import tqdm

import cocalf
from cocalf._eos.fits import FITS
from cocalf._fields.constraints import REACH, check_constraints
from cocalf._kernels import kernels, threads
from cocalf._request.options import as_arguments
from cocalf._solution.solve import package
from cocalf._solver.grid import RESOLUTIONS
from cocalf._solver.guess import models_of, roche_separation
from cocalf._solver.iterate import Failure
from cocalf._solver.problem import Layout, Problem
from cocalf._solver.run import run_once

HAMILTONIAN, MOMENTUM = 4e-3, 1e-3  # the largest rms violations, over 16 pi rho_c
SAMPLES = 1500  # for each star
CUSP = 0.6  # the weakest surface gravity over the strongest, below which a star is coming apart
UNDERESTIMATE = 3


def request(seed: int, number: int, chi: tuple[float, float]) -> cocalf.Binary:
    rng = np.random.default_rng([seed, number])
    eos = cocalf.load_eos(str(rng.choice(list(FITS))), crust=str(rng.choice(["single", "sly"])))
    stars = []
    for mass in rng.uniform(1.0, 0.97 * cocalf.maximum_mass_star(eos).mass, 2):
        direction = rng.normal(size=3)
        spin = rng.uniform(*chi) * direction / np.linalg.norm(direction)
        stars.append(cocalf.Star(mass=round(mass, 4), chi=spin.round(4).tolist()))
    binary = cocalf.Binary(eos, *stars)
    closest = roche_separation(models_of(binary))  # where stars without spin shed, so some of these must be refused
    return replace(binary, separation=round(math.exp(rng.uniform(math.log(closest), math.log(200 * cocalf.KM))), 3))


def sampled_violation(solution: cocalf.Solution) -> dict[str, float]:
    """The stencils and the step of `cocalf check`, at random points of its box round each star, without the gap."""
    stars, rng = solution.summary()["stars"], np.random.default_rng(0)
    radii = [(star["radius_toward"] + star["radius_away"]) / 2 for star in stars]
    step, offsets = min(radii) / 32, np.indices((5, 5, 5)).reshape(3, -1).T - 2
    used = np.count_nonzero(offsets, axis=1) <= 1
    violations = []
    with threads(1):
        for star in stars:
            centres = star["centre"] + REACH * max(radii) * rng.uniform(-1, 1, (SAMPLES, 1, 3))
            blocks = np.ones((SAMPLES, 125, 23))
            blocks[:, used] = solution._tables.evaluate(centres + step * offsets[used])
            violations.append(
                np.array(kernels.constraints(step, blocks.reshape(-1, 5, 5, 23))[:2])[:, ::5].reshape(2, -1)
            )
    rms = np.sqrt(np.mean(np.hstack(violations) ** 2, axis=1)) / (
        16 * np.pi * max(one["central_density"] for one in stars)
    )
    return {"hamiltonian_rms": float(rms[0]), "momentum_rms": float(rms[1])}


def passes(found: dict[str, float]) -> bool:
    return found["hamiltonian_rms"] < HAMILTONIAN and found["momentum_rms"] < MOMENTUM


def violation(solution: cocalf.Solution) -> dict[str, float]:
    """The sample leaves out the empty gap, and so errs on the high side. Where it fails, the whole check decides."""
    if passes(sampled := sampled_violation(solution)):
        return sampled
    with threads(1):
        whole = check_constraints(solution._tables.evaluate, solution._results)
    return {key: whole[key] for key in sampled}


def weakest_gravity(solution: cocalf.Solution, star: dict[str, Any]) -> float:
    """The least |dh/dr| round the surface over the largest, from the exported fields: `shedding`, for any direction."""
    rays = np.random.default_rng(0).normal(size=(300, 3))
    rays = np.vstack([rays / np.linalg.norm(rays, axis=1)[:, None], [[1, 0, 0], [-1, 0, 0]]])
    radii = np.linspace(0.5, 2.2, 120) * star["radius_pole"]
    radii = radii[radii < 0.5 * solution.summary()["separation"]]
    at = solution.evaluate(star["centre"] + rays[:, None] * radii[:, None])
    heat = at.specific_internal_energy + at.pressure / (at.density + 1e-300)
    last = np.sum(np.cumprod(at.density > 0, axis=1), axis=1) - 1
    slopes = -np.diff(heat)[np.arange(len(rays)), last - 1]
    return float(slopes.min() / slopes.max())


def last_shedding_measure(binary: cocalf.Binary) -> float:
    """Bisect from outside, with wider and slower binaries, for the last one that exists."""

    def eased(ease: float) -> cocalf.Binary:
        first, second = (replace(star, chi=(np.array(star.chi) / ease).tolist()) for star in binary._stars)
        return replace(binary, star1=first, star2=second, separation=(binary.separation or 0) * ease)

    settings = cocalf.Settings(resolution="low", tolerance=3e-4, max_iterations=45, threads=1)
    exists, refused, last = 1.4, 1.0, cocalf.solve(eased(1.4), settings)
    for _ in range(5):
        middle = (exists + refused) / 2
        problem = Problem(eased(middle), RESOLUTIONS["low"], Layout(roomy=True))
        try:  # one run each, without the solver's own fallbacks, whose verdict is in question
            with threads(1):
                last = package(run_once(problem, settings._iteration, [last._origin()]), settings)
            exists = middle
        except Failure:
            refused = middle
    return min(weakest_gravity(last, star) for star in last.summary()["stars"])


def trial(seed: int, chi: tuple[float, float], refine: int, number: int) -> dict[str, Any]:
    warnings.simplefilter("ignore", cocalf.CocalfWarning)
    binary, settings = request(seed, number, chi), cocalf.Settings(threads=1)
    row: dict[str, Any] = {"number": number, "arguments": " ".join(as_arguments(binary, settings))}
    try:
        solution = cocalf.solve(binary, settings)
    except cocalf.NotConverged:
        return row | {"status": "not converged"}
    except cocalf.NoEquilibrium:
        measure = last_shedding_measure(binary)
        return row | {"status": "sheds" if measure < CUSP else "refusal unconfirmed", "shedding": measure}
    results = solution.summary()
    row |= violation(solution)
    row |= {"iterations": results["iterations"], "shedding": min(star["shedding"] for star in results["stars"])}
    row["momentum"] = math.hypot(*results["linear_momentum"][:2]) / results["adm_mass"]
    row["status"] = "solved" if passes(row) else "wrong"
    if number < refine:
        fine = cocalf.solve(binary, replace(settings, resolution="high"), start=solution).summary()
        row["change"] = max(abs(fine[key] - results[key]) / error for key, error in results["error_estimate"].items())
    return row


def report(rows: list[dict[str, Any]]) -> bool:
    """Print the outcome, and say whether nothing was silently wrong."""
    counts = Counter(row["status"] for row in rows)
    print(", ".join(f"{count} {status}" for status, count in counts.most_common()))
    names = {"momentum": "|P|/M in the plane", "change": "change at high resolution over the estimate"}
    for key in ("iterations", "hamiltonian_rms", "momentum_rms", "momentum", "change"):
        if values := [row[key] for row in rows if key in row]:
            print(f"{names.get(key, key)}: median {np.median(values):.2g}, largest {max(values):.2g}, of {len(values)}")
    for row in rows:
        if row["status"] not in ("solved", "sheds") or row.get("change", 0) > UNDERESTIMATE:
            print(row)
    return not (
        counts["wrong"] or counts["refusal unconfirmed"] or any(row.get("change", 0) > UNDERESTIMATE for row in rows)
    )


@click.command(help=__doc__)
@click.option("--count", default=500, show_default=True)
@click.option("--seed", default=2015, show_default=True)
@click.option("--chi", type=(float, float), default=(0.0, 0.4), show_default=True, help="The range of |chi|.")
@click.option("--refine", default=55, show_default=True, help="How many to solve again at high resolution.")
@click.option("--log", type=click.File("w"), help="Write each case here as a line of JSON.")
def main(count: int, seed: int, chi: tuple[float, float], refine: int, log: TextIO | None) -> None:
    rows = []
    with multiprocessing.get_context("spawn").Pool() as pool:
        for row in tqdm(pool.imap_unordered(partial(trial, seed, chi, refine), range(count)), total=count):
            rows.append(row)
            if log:
                print(json.dumps(row), file=log, flush=True)
    sys.exit(0 if report(sorted(rows, key=lambda row: row["number"])) else 1)


if __name__ == "__main__":
    main()
