"""The rate of a sweep on one worker and on two, its driver's memory, and its numbers locally and on Dask.

Each sweep is a fresh process, timed from its start to its end.
"""

import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from .processes import megabytes, table

PLAN = """
[fixed]
eos = "sly"
resolution = "low"

[sample]
count = {count}
seed = 1
mass1 = {{from = 1.2, to = 1.6}}
mass2 = {{from = 1.2, to = 1.6}}
chi1 = {{from = -0.1, to = 0.2}}
separation = {{from = "40km", to = "60km"}}
"""
# The command itself, and then the peak memory and the processor time of this one process, without its workers.
DRIVER = """
import atexit, resource, runpy, sys
atexit.register(lambda: print(*resource.getrusage(resource.RUSAGE_SELF)[:3], file=sys.stderr))
runpy.run_module("cocalf", run_name="__main__")
"""


class Run(NamedTuple):
    name: str
    seconds: float
    driver_seconds: float
    megabytes: float
    rows: list[dict[str, Any]]

    @property
    def rate(self) -> float:
        return len(self.rows) / self.seconds

    @property
    def solving(self) -> float:
        """The seconds that all workers together spent in solves."""
        return sum(float(row["seconds"]) for row in self.rows)


def sweep(python: Path, name: str, count: int, *arguments: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plan.toml").write_text(PLAN.format(count=count))
        command = [str(python), "-c", DRIVER, "sweep", "plan.toml", "-o", "out", "--json", "--quiet", *arguments]
        begun = time.perf_counter()
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - begun
        if result.returncode or json.loads(result.stdout)["solved"] != count:
            sys.exit(f"The sweep failed:\n{result.stdout}{result.stderr}")
        user, system, peak = map(float, result.stderr.split()[-3:])
        with Path(folder, "out", "results.csv").open() as file:
            rows = list(csv.DictReader(file))
    return Run(name, seconds, user + system, megabytes(peak), rows)


def differing_cells(first: Run, second: Run) -> int:
    pairs = zip(first.rows, second.rows, strict=True)
    return sum(one[key] != other[key] for one, other in pairs for key in one if key != "seconds")


def show_sweeps(python: Path, small: int = 200, large: int = 2000) -> None:
    """One worker runs before and after the long sweep, since the machine's speed drifts."""
    before, few = (sweep(python, workers, small, "--workers", workers) for workers in "12")
    many, after = sweep(python, "2", large, "--workers", "2"), sweep(python, "1", small, "--workers", "1")
    from loopback_cluster import loopback_cluster  # only now: a child inherits the peak memory of this process

    with loopback_cluster(2) as cluster:
        dask = sweep(python, "2, on Dask", small, "--scheduler", cluster.address)
    rows = [
        (run.name, len(run.rows), *(f"{value:.1f}" for value in (run.rate, run.driver_seconds, run.megabytes)))
        for run in (before, few, many, after, dask)
    ]
    table(("Workers", "Binaries", "Binaries a second", "Driver's CPU (s)", "Driver (MB)"), *rows)
    share, strict = many.rate / (before.rate + after.rate), many.rate / (small / before.solving + small / after.solving)
    print(f"{large} binaries on two workers run at {share:.0%} of twice the one-worker rate,")
    print(f"and at {strict:.0%} of twice the rate of that one worker's solves alone, without start-up or writing.")
    print(f"Cells that differ from one worker's, the times aside: {differing_cells(before, few)} on two workers,")
    print(f"and {differing_cells(before, dask)} on Dask.\n")
