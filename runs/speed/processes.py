"""Fresh processes of an installed cocalf, and what they cost."""

import json
import os
import shlex
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

RUNS = Path(__file__).resolve().parent.parent
INSIDE = RUNS / "speed" / "inside.py"


class Run(NamedTuple):
    output: str
    seconds: float
    megabytes: float  # the largest resident size

    @property
    def results(self) -> Any:
        return json.loads(self.output)


class Timing(NamedTuple):
    """Medians over repeated processes."""

    results: Any
    solve: float
    process: float
    megabytes: float


def megabytes(ru_maxrss: float) -> float:
    """The largest resident size, which macOS counts in bytes and Linux in kilobytes."""
    return ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def source_of(other: str) -> str:
    """What pip takes for a wheel, or for a commit of the checkout."""
    return str(Path(other).absolute()) if other.endswith(".whl") else f"git+{RUNS.parent.as_uri()}@{other}"


def install(folder: Path, source: str = f"{RUNS.parent}[dask]") -> Path:
    """An interpreter with the checkout, or another source, as users install it.

    An editable install would check its build at each start.
    """
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    python = folder / "bin" / "python"
    command = [python, "-m", "pip", "install", "--quiet", "-c", RUNS / "constraints.txt", source]
    subprocess.run(list(map(str, command)), check=True, stdout=sys.stderr)
    return python


class Runner:
    def __init__(self, python: Path, repeats: int) -> None:
        self.python, self.repeats = python, repeats

    def run(self, *arguments: str | Path) -> Run:
        begun = time.perf_counter()
        with subprocess.Popen([self.python, *arguments], stdout=subprocess.PIPE, text=True) as process:
            output = process.stdout.read() if process.stdout else ""
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"This failed: {shlex.join(map(str, arguments))}")
        return Run(output, time.perf_counter() - begun, megabytes(usage.ru_maxrss))

    def cocalf(self, line: str) -> Run:
        return self.run("-m", "cocalf", *shlex.split(line))

    def solves(self, lines: dict[str, str], repeats: int | None = None) -> dict[str, Timing]:
        """The commands take turns, so that a busy spell of the machine falls on all of them."""
        rounds = [
            [self.cocalf(f"{line} --json --quiet") for line in lines.values()] for _ in range(repeats or self.repeats)
        ]
        return {
            name: Timing(
                runs[0].results,
                statistics.median(per_binary(run.results, "seconds") for run in runs),
                statistics.median(run.seconds for run in runs),
                max(run.megabytes for run in runs),
            )
            for name, runs in zip(lines, zip(*rounds, strict=True), strict=True)
        }


def per_binary(results: Any, key: str) -> float:
    """Of a binary, or the mean over a sequence without its first, cold point."""
    binaries = results["binaries"][1:] if "binaries" in results else [results]
    return statistics.mean(float(one[key]) for one in binaries)


def table(*rows: tuple[object, ...]) -> None:
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    print("".join(f"| {' | '.join(map(str, line))} |\n" for line in lines), flush=True)
