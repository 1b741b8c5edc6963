"""The checkout against an earlier commit or a wheel, in pairs of processes that follow each other at once."""

import statistics
from collections.abc import Sequence
from pathlib import Path

from .processes import Runner, table
from .reading import build, read

_IN_A_CALL = {"all points in one call": (), "32 points in a call": (32,), "one point in a call": (1,)}


def _quartiles(ratios: Sequence[float]) -> list[str]:
    return [f"{value:.2f}" for value in statistics.quantiles(ratios)]


def show_solves(now: Runner, before: Runner, lines: dict[str, str]) -> None:
    rows = []
    for name, line in lines.items():
        for threads in (2, 1):
            whole = f"{line} --threads {threads} --json --quiet"
            rounds = [(now.cocalf(whole), before.cocalf(whole)) for _ in range(2 * now.repeats + 1)]
            ratios = [old.results["seconds"] / new.results["seconds"] for new, old in rounds]
            memory = (f"{max(run.megabytes for run in runs):.0f}" for runs in zip(*rounds, strict=True))
            rows.append((name, threads, *_quartiles(ratios), *memory))
    table(("Gain in speed", "Threads", "Lower quartile", "Median", "Upper quartile", "MB now", "MB before"), *rows)


def show_reader(now: Runner, before: Runner, line: str) -> None:
    """Each reads the file that it exports itself."""
    programs = {}
    for name, runner in (("now", now), ("before", before)):
        solve = runner.cocalf(f"{line} -o {name}.h5 --overwrite --json --quiet").results
        runner.cocalf(f"export {name}.h5 --format reader -o {name} --overwrite --quiet")
        programs[name] = build(runner, Path(f"read-{name}"))
    rows = []
    for label, count in _IN_A_CALL.items():
        rounds = [[read(program, name, solve, *count).rate for name, program in programs.items()] for _ in range(5)]
        rate = statistics.median(new for new, _ in rounds)
        rows.append((label, f"{round(rate, -3):,.0f}", *_quartiles([new / old for new, old in rounds])))
    table(("The reader", "Points a second", "Gain: lower quartile", "Median", "Upper quartile"), *rows)
