"""The rate of the reader from C, on nested boxes round a star."""

import shlex
import statistics
import subprocess
from pathlib import Path
from typing import Any, NamedTuple

from .processes import INSIDE, RUNS, Runner, table


class Reading(NamedTuple):
    opening: float  # seconds
    rate: float  # points a second


def build(runner: Runner, program: Path) -> Path:
    flags = shlex.split(runner.cocalf("reader --cflags --libs").output)
    subprocess.run(["cc", "-O2", RUNS / "speed" / "reader.c", *flags, "-o", program], check=True)
    return program.absolute()


def read(program: Path, file: str, solve: Any, *points_in_a_call: int) -> Reading:
    """The smallest box is centred on the first star, and a little wider."""
    star = solve["stars"][0]
    box = star["centre"][0], 1.3 * star["radius_away"], *points_in_a_call
    return Reading(*map(float, subprocess.check_output([program, file, *map(str, box)]).split()))


def show_reader(runner: Runner, lines: dict[str, str]) -> None:
    program, rows = build(runner, Path("reader")), []
    for name, line in lines.items():
        solve = runner.cocalf(f"{line} -o a.h5 --overwrite --json --quiet").results
        refining = statistics.median(runner.run(INSIDE, "refine", "a.h5").results["seconds"] for _ in range(3))
        rounds = [[read(program, file, solve) for file in ("refined", "plain")] for _ in range(3)]
        opening, rate = map(statistics.median, zip(*(refined for refined, _ in rounds), strict=True))
        share = statistics.median(refined.rate / plain.rate for refined, plain in rounds)
        cost = refining / solve["seconds"]
        rows.append((name, f"{cost:.2f}", f"{opening:.3f}", f"{round(rate, -4):,.0f}", f"{share:.2f}"))
    table(
        ("Binary", "Refining over solving", "Open (s)", "Points a second, one core", "Over the rate without shells"),
        *rows,
    )
