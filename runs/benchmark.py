"""Time cold solves, the headline sequence and the reader, each in a fresh process.

    python3 runs/env.py python runs/benchmark.py

An editable install checks its build at every start, which adds to the time of a whole process.
"""

import json
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REPEATS = 5
SOLVES = {
    "Gamma = 2": "--eos polytrope:2 --rest-mass 0.1709 --separation 2.8",
    "Gamma = 2, one thread": "--eos polytrope:2 --rest-mass 0.1709 --separation 2.8 --threads 1",
    "Gamma = 2, high resolution": "--eos polytrope:2 --rest-mass 0.1709 --separation 2.8 --resolution high",
    "APR1": "--eos apr1",
    "SLy, unequal, aligned spins": "--eos sly --mass1 1.5 --mass2 1.3 --chi 0.2",
    "SLy, unequal, tilted spins": "--eos sly --mass1 1.5 --mass2 1.3 --chi1 0.1,0.1,0.1 --chi2 0,-0.2,0.1",
}
HEADLINE = "sequence --eos apr1 --spin 0.01"


def cocalf(arguments: str) -> tuple[str, float, float]:
    """The output, the seconds and the largest resident megabytes of one process."""
    begun = time.perf_counter()
    with subprocess.Popen([sys.executable, "-m", "cocalf", *shlex.split(arguments)], stdout=subprocess.PIPE) as process:
        output = process.stdout.read().decode() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"cocalf {arguments} failed.")
    return output, time.perf_counter() - begun, usage.ru_maxrss / 1024


def time_solves() -> None:
    print("| Binary | Sweeps | Solve (s) | Process (s) | Memory (MB) |\n|---|---|---|---|---|")
    rounds = [[cocalf(f"solve {arguments} --json") for arguments in SOLVES.values()] for _ in range(REPEATS)]
    for name, runs in zip(SOLVES, zip(*rounds, strict=True), strict=True):
        results = [json.loads(output) for output, _, _ in runs]
        solve = statistics.median(result["seconds"] for result in results)
        process = statistics.median(seconds for _, seconds, _ in runs)
        print(f"| {name} | {results[0]['iterations']} | {solve:.2f} | {process:.2f} | {runs[0][2]:.0f} |")
    seconds = statistics.median(cocalf(f"{HEADLINE} --quiet")[1] for _ in range(3))
    print(f"\ncocalf {HEADLINE}: {seconds:.1f} s\n")


def time_reader() -> None:
    flags = shlex.split(cocalf("reader --cflags --libs")[0])
    subprocess.run(["cc", "-O2", Path(__file__).with_name("reader_speed.c"), *flags, "-o", "speed"], check=True)
    print("| Binary | Open (s) | Points a second, one core |\n|---|---|---|")
    for name in (name for name in SOLVES if "thread" not in name):
        first, second = json.loads(cocalf(f"solve {SOLVES[name]} -o a.h5 --overwrite --json --quiet")[0])["stars"]
        cocalf("export a.h5 --format reader -o data --overwrite --quiet")
        reach = 1.3 * max(first["radius_away"], second["radius_away"])
        box = map(str, (first["centre"][0] - reach, second["centre"][0] + reach, reach))
        opening, rate = map(float, subprocess.check_output(["./speed", "data", *box]).split())
        print(f"| {name} | {opening:.3f} | {round(rate, -4):,.0f} |")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        time_solves()
        time_reader()


if __name__ == "__main__":
    main()
