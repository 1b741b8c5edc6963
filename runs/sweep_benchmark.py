"""The rate of a sweep on one worker and on two, its driver's memory, and its numbers locally and on Dask.

    python3 runs/env.py python runs/sweep_benchmark.py [--large 2000] [--small 200]

Each sweep is a fresh process, timed from its start to its end. It takes about three minutes on two idle cores.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from loopback_cluster import loopback_cluster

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
import atexit, resource, sys
from cocalf._cli.main import main
atexit.register(lambda: print(*resource.getrusage(resource.RUSAGE_SELF)[:3], file=sys.stderr))
main()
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


def sweep(name: str, count: int, *arguments: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plan.toml").write_text(PLAN.format(count=count))
        command = [sys.executable, "-c", DRIVER, "sweep", "plan.toml", "-o", "out", "--json", "--quiet", *arguments]
        begun = time.perf_counter()
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - begun
        if result.returncode or json.loads(result.stdout)["solved"] != count:
            sys.exit(f"The sweep failed:\n{result.stdout}{result.stderr}")
        user, system, peak = map(float, result.stderr.split()[-3:])
        with Path(folder, "out", "results.csv").open() as file:
            rows = list(csv.DictReader(file))
    run = Run(name, seconds, user + system, peak / (2**20 if sys.platform == "darwin" else 2**10), rows)
    figures = f"{seconds:.1f} | {run.rate:.1f} | {run.solving:.1f} | {run.driver_seconds:.1f} | {run.megabytes:.1f}"
    print(f"| {name} | {count} | {figures} |", flush=True)
    return run


def differing_cells(first: Run, second: Run) -> int:
    pairs = zip(first.rows, second.rows, strict=True)
    return sum(one[key] != other[key] for one, other in pairs for key in one if key != "seconds")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--large", type=int, default=2000, help="binaries on two workers (default: 2000)")
    parser.add_argument("--small", type=int, default=200, help="binaries in the other sweeps (default: 200)")
    counts = parser.parse_args()
    print("| Workers | Binaries | Time (s) | Binaries a second | In solves (s) | Driver's CPU (s) | Driver (MB) |")
    print("|---|---|---|---|---|---|---|")
    one = sweep("1", counts.small, "--workers", "1")
    few = sweep("2", counts.small, "--workers", "2")
    many = sweep("2", counts.large, "--workers", "2")
    with loopback_cluster(2) as cluster:
        dask = sweep("2, on Dask", counts.small, "--scheduler", cluster.address)
    share, strict = many.rate / (2 * one.rate), many.rate / (2 * counts.small / one.solving)
    print(f"\n{counts.large} binaries on two workers run at {share:.0%} of twice the one-worker rate,")
    print(f"and at {strict:.0%} of twice the rate of that one worker's solves alone, without start-up or writing.")
    print(f"The driver needs {many.megabytes - few.megabytes:+.1f} MB for {counts.large} over {counts.small}.")
    print(f"Cells that differ from one worker's, the times aside: {differing_cells(one, few)} on two workers,", end=" ")
    print(f"{differing_cells(one, dask)} on Dask.")


if __name__ == "__main__":
    main()
