"""What several test files share."""

import csv
import json
import re
import shlex
import sys
import warnings
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from click.testing import CliRunner

import cocalf
from cocalf._base.threads import kernel_threads
from cocalf._bodies.protocol import Layout
from cocalf._cli.main import cocalf as command
from cocalf._request.settings import iteration_of
from cocalf._solution.solution import solution_of, solved_of, spacetime_of
from cocalf._solver.scheme import measured
from cocalf._solver.start import Start
from cocalf._solver.strategy import converge
from cocalf._spacetime.results import flatten
from cocalf._spectral.grid import RESOLUTIONS

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
# Apple's clang has no OpenMP, so there the callers run on one thread.
OPENMP = "-Wno-unknown-pragmas" if sys.platform == "darwin" else "-fopenmp"
G2 = "--eos polytrope:2 --rest-mass 0.1709 --separation 2.8"
UNEQUAL = "--eos sly --mass1 1.2 --mass2 1.7 --spin1 0.1 --spin2 -0.05 --spin-exponent1 -6 --separation 30"
TWO_HOLES = "--black-hole --mass1 0.7 --mass2 0.3 --chi1 0.3 --separation 10"
MIXED = "--black-hole1 --mass1 4.05 --chi1 0.5 --eos sly --mass2 1.35 --separation 55"


def table(name):
    with (DATA / name).open() as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


def run(line, *more):
    """Run a command line in this process."""
    return CliRunner().invoke(command, [*shlex.split(line), *map(str, more)], catch_exceptions=False)


def run_json(line, *more):
    result = run(line, *more, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def request(line):
    words = shlex.split(re.sub(r"--black-hole[12]?", r"\g<0> true", line))
    options = {name[2:].replace("-", "_"): value for name, value in zip(words[::2], words[1::2], strict=True)}
    return cocalf.Binary.from_options(**options)


@cache
def solved(line, **settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cocalf.CocalfWarning)
        return cocalf.solve(request(line), cocalf.Settings(**settings))


def changed(solution, **parts):
    """With other parts in its spacetime. `refined=False` gives it the solver's own fields."""
    return solution_of(solved_of(solution)._replace(spacetime=replace(spacetime_of(solution), **parts)))


def with_warnings(line, start=None, **settings):
    """A solution's summary, and the text of all its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", cocalf.CocalfWarning)
        solution = cocalf.solve(request(line), cocalf.Settings(**settings), start=start)
    return solution.summary(), " ".join(str(warning.message) for warning in caught)


def converged(line, grid=RESOLUTIONS["medium"], tolerance=1e-7, **layout):
    """A solve with the inner choices laid open."""
    with kernel_threads(None):
        return converge(
            request(line), grid, iteration_of(cocalf.Settings(tolerance=tolerance)), Start(), Layout(**layout)
        )


def summary_of(result):
    return solution_of(measured(result, cocalf.Settings())).summary()


def numbers(summary):
    """The physical results, flat."""
    skipped = ("seconds", "iterations", "residual", "converged", "error_estimate")
    row = flatten({key: value for key, value in summary.items() if key not in skipped})
    return {key: value for key, value in row.items() if isinstance(value, float)}


def assert_same(first, second, tolerance):
    """Two summaries agree; components that vanish by symmetry are held to a share of that."""
    first, second = numbers(first), numbers(second)
    assert first.keys() == second.keys()
    for key, value in first.items():
        np.testing.assert_allclose(value, second[key], rtol=tolerance, atol=tolerance * 1e-2, err_msg=key)


def code_blocks(page, language):
    """The fenced examples of a page of the manual."""
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


def awkward_points(solution, count=1500):
    """Random points in and round the stars, with their centres, axes and surfaces, and points very near and far."""
    summary, rng = solution.summary(), np.random.default_rng(7)
    scales = np.r_[0, 10.0 ** np.arange(-300, 301, 20), 1e3, 1e8]
    axes = np.vstack([np.eye(3), -np.eye(3), np.ones(3)])
    points = [rng.normal(size=(count, 3)) * summary["separation"], (scales[:, None, None] * axes).reshape(-1, 3)]
    for star in summary["stars"]:
        names = "radius_toward", "radius_away", "radius_side", "radius_pole"
        radii = np.array([0, 1e-14, *(star[name] or star["horizon_radius"] for name in names)])
        points.append(star["centre"] + (radii[:, None, None] * axes).reshape(-1, 3))
        points.append(star["centre"] + rng.normal(size=(count, 3)) * radii[-1] / 2)
    return np.vstack(points)
