"""Measurements that need the solver's insides, each in a process of its own. It prints one JSON object.

inside.py grid NAME    the benchmark's binary on one of the grids below
inside.py profile      the time in each kernel, and their rates against a matrix product
"""

import json
import os
import resource
import sys
import time
from collections import Counter
from collections.abc import Callable
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the command line has it

import numpy as np

import cocalf
from cocalf._kernels import kernels, threads
from cocalf._solution.solve import package
from cocalf._solver.angles import FIELDS, SOURCES
from cocalf._solver.grid import RESOLUTIONS, Resolution
from cocalf._solver.neighbours import Start
from cocalf._solver.problem import Layout, Problem
from cocalf._solver.strategy import converge

STAR = cocalf.Star(rest_mass=0.1709)
BINARY = cocalf.Binary(cocalf.load_eos("polytrope:2"), STAR, STAR, separation=2.8)
_EDGES = tuple(np.linspace(0.2, 1.16, 13).round(3).tolist())
GRIDS = {
    "medium": (RESOLUTIONS["medium"], 1e-6),
    "tenfold": (Resolution(43, 11, 23, 9, _EDGES, (1.24, 1.32, 1.4, 1.48), 1.25, 11, 1.25, 13), 1e-6),
    "finer": (Resolution(43, 9, 19, 13, _EDGES, (1.24, 1.32, 1.4, 1.48), 1.3, 9, 1.4, 15), 1e-9),
    "finest": (Resolution(55, 11, 23, 15, _EDGES, (1.24, 1.32, 1.4, 1.48), 1.25, 11, 1.3, 15), 1e-9),
}


def _megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def on_grid(name: str) -> dict[str, float]:
    resolution, tolerance = GRIDS[name]
    settings, before, begun = cocalf.Settings(tolerance=tolerance), _megabytes(), time.perf_counter()
    with threads(None):
        result = converge(BINARY, resolution, settings._iteration, Start(), Layout())
        results = package(result, settings).summary()
    seconds, angles = time.perf_counter() - begun, result.problem.gravity.angles
    points = result.problem.gravity.patches[0].radii.size * len(angles.solid_angle)
    operations = points * (angles.l_max + 1 + len(angles.phi))
    costs = {"points": points, "operations": operations, "seconds": seconds, "megabytes": _megabytes() - before}
    return costs | {key: results[key] for key in ("omega", "iterations")}


def _best_rate(work: Callable[[], object], operations: float) -> float:
    times = []
    for _ in range(30):
        begun = time.perf_counter()
        work()
        times.append(time.perf_counter() - begun)
    return operations / min(times) / 1e9


def _rates() -> dict[str, float]:
    """In Gflop/s, on one thread. Only the terms with l >= |m| count."""
    problem = Problem(BINARY, RESOLUTIONS["medium"])
    angles, patch = problem.gravity.angles, problem.gravity.patches[0]

    def operations(parities: tuple[int, ...]) -> float:
        terms = np.sum(angles.l_max + 1 - abs(angles.basis(parities).orders)) + len(parities) * len(angles.phi) ** 2
        return float(2 * patch.radii.size * len(angles.cosine) * terms)

    modes = np.ones((patch.shape[0], len(FIELDS), *patch.shape[2:]))
    nodes, matrix = angles.synthesize(FIELDS, modes)[: len(SOURCES)], np.ones((400, 400))
    return {
        "synthesize": _best_rate(lambda: angles.synthesize(FIELDS, modes), operations(FIELDS)),
        "analyse": _best_rate(lambda: angles.analyse(SOURCES, nodes), operations(SOURCES)),
        "numpy's product of two 400 x 400 matrices": _best_rate(lambda: matrix @ matrix, 2 * 400**3),
    }


def profile() -> dict[str, Any]:
    spent: dict[str, float] = {}

    def timed(name: str, kernel: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            begun = time.perf_counter()
            result = kernel(*arguments)
            spent[name] = spent.get(name, 0) + time.perf_counter() - begun
            return result

        return call

    for module in kernels._modules:
        for name in (name for name in dir(module) if not name.startswith("_")):
            setattr(kernels, name, timed(name, getattr(kernels, name)))
    total = cocalf.solve(BINARY, cocalf.Settings(threads=1)).summary()["seconds"]
    shares = dict(Counter({name: seconds / total for name, seconds in spent.items()}).most_common())
    with threads(1):
        return {"shares": shares, "rates": _rates()}


if __name__ == "__main__":
    print(json.dumps(profile() if sys.argv[1] == "profile" else on_grid(sys.argv[2])))
