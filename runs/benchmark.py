"""Time cold solves, sequences, the paper's scheme, the reader and sweeps, each in a fresh process, and print the
tables of docs/performance.md.

\b
  python3 runs/env.py python runs/benchmark.py                                 # a quarter of an hour
  python3 runs/env.py python runs/benchmark.py --against e974259               # and the gain over that commit
  python3 runs/env.py python runs/benchmark.py --lorene --picture speed.png    # a quarter of an hour more

LORENE needs g++ and Debian's packages lorene-codes-src and liblorene-dev.
"""

import os
import shlex
import statistics
import tempfile
from pathlib import Path

import click
from speed import earlier
from speed.errors import Point, draw
from speed.files import show_samples, show_tables
from speed.processes import INSIDE, RUNS, Runner, Timing, install, per_binary, source_of, table
from speed.reading import show_reader
from speed.sweeps import show_sweeps

STARS = "--eos polytrope:2 --rest-mass 0.1709"
BINARY = f"solve {STARS} --separation 2.8"
UNEQUAL = "solve --eos sly --mass1 1.5 --mass2 1.3"
SOLVES = {
    "Gamma = 2": BINARY,
    "Gamma = 2, one thread": f"{BINARY} --threads 1",
    "Gamma = 2, low resolution": f"{BINARY} --resolution low",
    "Gamma = 2, high resolution": f"{BINARY} --resolution high",
    "Gamma = 2, a further point of the default sequence": f"sequence {STARS} -o sequence --overwrite",
    "APR1, 1.35 + 1.35, 45 km": "solve --eos apr1",
    "The same, as a table of 400 rows": "solve --eos apr1.txt --eos-columns rho:geometric,p:geometric,e:geometric",
    "SLy, 1.5 + 1.3, aligned spins": f"{UNEQUAL} --chi 0.2",
    "SLy, 1.5 + 1.3, two tilted spins": f"{UNEQUAL} --chi1 0.1,0.1,0.1 --chi2 0,-0.2,0.1",
}
MIXED = "solve --black-hole1 --mass1 4.05 --eos sly --separation 55"
HOLES = "solve --black-hole --mass1 0.6 --mass2 0.4 --separation 12"
WITH_HOLES = {  # each after two stars with the same symmetries: infall, like a hole, breaks the mirror in y
    "aligned": {
        "Two stars with infall": f"{UNEQUAL} --chi 0.2 --inspiral",
        "A hole of chi = 0.5 and a star": f"{MIXED} --chi1 0.5",
        "Two holes of chi = 0.5": f"{HOLES} --chi 0.5",
    },
    "tilted": {
        "Two stars": SOLVES["SLy, 1.5 + 1.3, two tilted spins"],
        "A hole of chi = 0.5 and a spinning star": f"{MIXED} --chi1 0,0.4,0.3 --chi2 0,-0.2,0.1",
        "Two holes of chi = 0.5": f"{HOLES} --chi1 0,0.4,0.3 --chi2 0.3,-0.4,0",
    },
}
PAPER = {
    "half of Hs2d": "--resolution low --mixing anderson",
    "Hs2d": "--grid Hs2d --mixing anderson",
    "Hs2.5d": "--grid Hs2.5d --mixing anderson",
    "Hs2d, relaxation": "--grid Hs2d",
}
READ = (
    "Gamma = 2",
    "APR1, 1.35 + 1.35, 45 km",
    "The same, as a table of 400 rows",
    "SLy, 1.5 + 1.3, aligned spins",
    "SLy, 1.5 + 1.3, two tilted spins",
)
HEADLINE = "sequence --eos apr1 --spin 0.01"
LORENE = ("9x7x4", "13x9x8", "17x13x12")
KINDS = "Gamma = 2", "SLy, 1.5 + 1.3, aligned spins", "SLy, 1.5 + 1.3, two tilted spins"
PYTHON = "Python and numpy"


def show_solves(timings: dict[str, Timing], unit: float) -> None:
    rows = []
    for name, (results, solve, process, megabytes) in timings.items():
        iterations = per_binary(results, "iterations")
        rows.append(
            (name, f"{iterations:.0f}", f"{solve:.3g}", f"{solve / unit:.3g}", f"{process:.2f}", f"{megabytes:.0f}")
        )
    table(("Work", "Iterations", "Solve (s)", "Over the first", "Process (s)", "Memory (MB)"), *rows)


def show_threads(runner: Runner) -> None:
    """In pairs that follow each other at once, since the machine's speed changes within seconds."""
    rounds = []
    for _ in range(2 * runner.repeats + 1):
        lines = (f"{BINARY} --resolution high --json --threads {count}" for count in (1, 2))
        one, two = (runner.cocalf(line).results["seconds"] for line in lines)
        rounds.append((one / two, runner.run(INSIDE, "cores").results))
    names = "A cold solve at high resolution", "numpy's product of two 600 x 600 matrices"
    rows = [
        (name, *(f"{value:.2f}" for value in statistics.quantiles(ratios)))
        for name, ratios in zip(names, zip(*rounds, strict=True), strict=True)
    ]
    table(("Two threads over one", "Lower quartile", "Median", "Upper quartile"), *rows)


def time_commands(runner: Runner) -> None:
    seconds = {
        line: statistics.median(runner.cocalf(line + more).seconds for _ in range(runner.repeats))
        for line, more in (("--help", ""), (HEADLINE, " --quiet"))
    }
    table(("Command", "Process (s)"), *((f"`cocalf {line}`", f"{value:.2f}") for line, value in seconds.items()))


def show_scaling(runner: Runner) -> None:
    rounds = [[runner.run(INSIDE, "grid", name).results for name in ("medium", "tenfold")] for _ in range(3)]
    keys = ("points", "operations", "seconds", "megabytes")
    ratios = [f"{statistics.median(large[key] / small[key] for small, large in rounds):.1f}" for key in keys]
    table(("A larger grid over medium", "Points", "Operations", "Time", "Memory of the solve"), ("Ratio", *ratios))


def show_profile(runner: Runner) -> None:
    """Medians of the shares, on two threads. Python and numpy run on one."""
    columns = []
    for name in KINDS:
        rounds = [runner.run(INSIDE, "profile", *shlex.split(SOLVES[name])).results for _ in range(runner.repeats)]
        columns.append({kernel: statistics.median(one[kernel] for one in rounds) for kernel in rounds[0]})
        columns[-1][PYTHON] = statistics.median(1 - sum(one.values()) for one in rounds)
    large = [part for part in columns[-1] if any(column.get(part, 0) > 0.04 for column in columns)]
    rows = [(part, *(f"{column.get(part, 0):.0%}" for column in columns)) for part in large]
    table(("Share of a solve", *KINDS), *rows)
    rates = runner.run(INSIDE, "rates").results
    table(("Work", "Gflop/s"), *((name, f"{rate:.0f}") for name, rate in rates.items()))


def compare(runner: Runner, ours: dict[str, Timing], paper: dict[str, Timing], lorene: bool) -> list[Point]:
    finer, best = (runner.run(INSIDE, "grid", name).results["omega"] for name in ("finer", "finest"))
    print(f"Converged Omega: {best:.9f}; the grid before that differs by {abs(finer / best - 1):.0e}.\n")
    spectral = {"low": "Gamma = 2, low resolution", "medium": "Gamma = 2", "high": "Gamma = 2, high resolution"}
    found = [("cocalf", setting, ours[name].solve, ours[name].results) for setting, name in spectral.items()]
    found += [("cocalf, paper scheme", name, one.solve, one.results) for name, one in paper.items() if "," not in name]
    for grid in LORENE * lorene:
        request = ("irrotational", "0.1709", "0.1709", "2.8", "--resolution", grid)
        results = runner.run(RUNS / "speed" / "lorene.py", *request).results
        found.append(("LORENE", grid, results["cpu_seconds"], results))
    points = [Point(solver, setting, time, abs(one["omega"] / best - 1)) for solver, setting, time, one in found]
    rows = [(*point[:2], f"{point.seconds:.3g}", f"{point.error:.1e}") for point in points]
    table(("Solver", "Setting", "Time (s)", "Error of Omega"), *rows)
    if lorene:
        two, one = (points[-1].seconds / ours[name].solve for name in ("Gamma = 2", "Gamma = 2, one thread"))
        print(f"LORENE at {LORENE[-1]} over medium: {two:,.0f} times the time ({one:,.0f} with one thread), ", end="")
        print(f"and {points[-1].error / points[1].error:.0f} times the error.\n")
    return points


@click.command(help=__doc__)
@click.option("--lorene", is_flag=True, help="Also run Debian's LORENE on the same binary.")
@click.option("--against", metavar="COMMIT|WHEEL", help="Also install this, and give the gain over it.")
@click.option("--picture", type=click.Path(path_type=Path, resolve_path=True), help="Draw error against time here.")
@click.option("--repeats", default=9, show_default=True, help="Processes for each median.")
@click.option("--solves-only", is_flag=True, help="Stop after the tables of the default scheme.")
@click.option("--python", type=Path, help="An interpreter that has cocalf.  [default: install the checkout afresh]")
def main(
    lorene: bool, against: str | None, picture: Path | None, repeats: int, solves_only: bool, python: Path | None
) -> None:
    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(python.absolute() if python else install(Path(folder) / "venv"), repeats)
        before = Runner(install(Path(folder) / "earlier", source_of(against)), repeats) if against else None
        os.chdir(folder)
        runner.run(INSIDE, "table", "apr1.txt")
        ours = runner.solves(SOLVES)
        show_solves(ours, ours["Gamma = 2"].solve)
        for spins, lines in WITH_HOLES.items():
            timings = runner.solves({f"{name}, {spins}": line for name, line in lines.items()})
            show_solves(timings, next(iter(timings.values())).solve)
        if before:
            earlier.show_solves(runner, before, {name: SOLVES[name] for name in KINDS})
            earlier.show_reader(runner, before, SOLVES[KINDS[-1]])
        if solves_only:
            return
        paper = runner.solves({name: f"{BINARY} --scheme paper {more}" for name, more in PAPER.items()}, repeats=1)
        show_solves(paper, paper["half of Hs2d"].solve)
        for part in (show_threads, time_commands, show_scaling, show_profile, show_tables, show_samples):
            part(runner)
        show_reader(runner, {name: SOLVES[name] for name in READ})
        show_sweeps(runner.python)
        points = compare(runner, ours, paper, lorene)
    if picture:
        draw(points, picture)


if __name__ == "__main__":
    main()
