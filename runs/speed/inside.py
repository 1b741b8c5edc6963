"""Measurements that need the solver's insides, each in a process of its own. It prints one JSON object.

inside.py grid NAME    the benchmark's binary on one of the grids below
inside.py profile ...  the time in each kernel of the solve that the further arguments ask of the command line
inside.py rates        the kernels' rates, and that of a matrix product
inside.py cores        how much faster two threads multiply matrices than one
inside.py refine FILE  the seconds to refine a solution's fields; writes the reader files `refined` and `plain`
inside.py table FILE   write APR1 as a table
"""

import json
import os
import resource
import sys
import time
import timeit
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

if sys.argv[1:] != ["cores"]:
    os.environ.update(OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1")  # as the command does

import numpy as np
from click.testing import CliRunner
from threadpoolctl import threadpool_limits

import cocalf
from cocalf._base.kernels import kernels
from cocalf._base.signatures import Routines
from cocalf._base.threads import keep_memory, kernel_threads
from cocalf._bodies.protocol import Layout
from cocalf._cli.main import cocalf as command
from cocalf._formats.reader_file import reader_bytes
from cocalf._request.settings import iteration_of
from cocalf._solution.solution import spacetime_of
from cocalf._solver.problem import Problem
from cocalf._solver.scheme import measured
from cocalf._solver.start import Start
from cocalf._solver.strategy import converge
from cocalf._spectral.angles import FIELDS, SOURCES
from cocalf._spectral.gravity import exterior_series
from cocalf._spectral.grid import RESOLUTIONS, Resolution
from cocalf._spectral.patch import Patch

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
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def on_grid(name: str) -> dict[str, float]:
    resolution, tolerance = GRIDS[name]
    settings, before, begun = cocalf.Settings(tolerance=tolerance), _megabytes(), time.perf_counter()
    keep_memory()
    with kernel_threads(None):
        result = converge(BINARY, resolution, iteration_of(settings), Start(), Layout())
        results = measured(result, settings).spacetime.results
    seconds, angles = time.perf_counter() - begun, result.problem.gravity.angles
    points = result.problem.gravity.patches[0].radii.size * len(angles.solid_angle)
    operations = points * (angles.l_max + 1 + len(angles.phi))
    costs = {"points": points, "operations": operations, "seconds": seconds, "megabytes": _megabytes() - before}
    return costs | {"omega": results.omega, "iterations": results.iterations}


def _best_rate(work: Callable[[], object], operations: float) -> float:
    times = []
    for _ in range(30):
        begun = time.perf_counter()
        work()
        times.append(time.perf_counter() - begun)
    return operations / min(times) / 1e9


@kernel_threads(1)
def rates() -> dict[str, float]:
    """In Gflop/s, on one thread. Only the products that are needed count: l >= |m|, and half the polar nodes."""
    problem = Problem(BINARY, RESOLUTIONS["medium"], iteration_of(cocalf.Settings()), Layout())
    angles = problem.gravity.angles
    patch = Patch(problem.grid.bodies[0].edges, angles)  # with every harmonic on every interval

    def terms(parities: tuple[int, ...]) -> float:
        return float(np.sum(angles.l_max + 1 - abs(angles.basis(parities).orders)))

    def transform(parities: tuple[int, ...]) -> float:
        return terms(parities) / 2 + len(parities) * len(angles.phi) ** 2

    # The series has a second power for beta and for L beta.
    of_series = terms(FIELDS) + terms(FIELDS[2:5]) + terms(FIELDS[11:])
    per_node = {"field_source": transform(FIELDS) + transform(SOURCES) + of_series, "analyse": transform(SOURCES)}
    operations = {name: 2 * patch.radii.size * len(angles.cosine) * count for name, count in per_node.items()}
    source, matrix = np.full(patch.shape, 1e-3), np.ones((400, 400))
    potentials, series = patch.volume_integral(source), exterior_series(angles, source[0, ..., 0], 0.48)
    nodes = patch.field_source(potentials, series, source, every := (len(source), len(SOURCES)))
    return {
        "`field_source`, its products alone": _best_rate(
            lambda: patch.field_source(potentials, series, source, every), operations["field_source"]
        ),
        "`analyse`": _best_rate(lambda: angles.analyse(SOURCES, nodes), operations["analyse"]),
        "`volume_integral`": _best_rate(lambda: patch.volume_integral(source), 40 * source.size),
        "numpy's product of two 400 x 400 matrices": _best_rate(lambda: matrix @ matrix, 2 * 400**3),
    }


def two_cores() -> float:
    """What shared cores allow at best, for work that has no serial part."""
    matrix, seconds = np.ones((600, 600)), []
    for count in (1, 2):
        with threadpool_limits(count):
            seconds.append(timeit.timeit(lambda: matrix @ matrix, number=20))
    return seconds[0] / seconds[1]


def write_table(name: str) -> None:
    eos = cocalf.load_eos("apr1")
    densities = np.r_[np.geomspace(1e2, 1e14, 200, endpoint=False), np.geomspace(1e14, 5e15, 200)] * cocalf.G_PER_CM3
    np.savetxt(name, np.c_[densities, eos.pressure(densities), eos.energy_density(densities)])


def profile(*arguments: str) -> dict[str, float]:
    """Shares of the solve."""
    spent: dict[str, float] = {}

    def timed(name: str, kernel: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            begun = time.perf_counter()
            result = kernel(*arguments)
            spent[name] = spent.get(name, 0) + time.perf_counter() - begun
            return result

        return call

    for name in dir(Routines):
        if not name.startswith("_"):
            setattr(kernels, name, timed(name, getattr(kernels, name)))
    total = json.loads(CliRunner().invoke(command, [*arguments, "--json", "--quiet"]).stdout)["seconds"]
    return {name: seconds / total for name, seconds in spent.items()}


def refine(file: str) -> dict[str, float]:
    """All from the loaded solution to its tables."""
    spacetime = spacetime_of(cocalf.load(file))
    keep_memory()
    begun = time.perf_counter()
    spacetime.evaluate(np.zeros(3))
    seconds = time.perf_counter() - begun
    Path("refined").write_bytes(reader_bytes(spacetime))
    Path("plain").write_bytes(reader_bytes(replace(spacetime, refined=False)))
    return {"seconds": seconds}


if __name__ == "__main__":
    tasks: dict[str, Callable[..., Any]] = {
        "profile": profile,
        "rates": rates,
        "grid": on_grid,
        "refine": refine,
        "table": write_table,
        "cores": two_cores,
    }
    print(json.dumps(tasks[sys.argv[1]](*sys.argv[2:])))
