"""Solve a Gamma = 2 binary with Debian's LORENE and print the result as JSON.

    python runs/speed/lorene.py irrotational 0.1709 0.1709 2.8 --resolution 17x13x12

Input and output are in units G = c = K = 1. The separation is the coordinate
distance between the two density maxima. Needs g++ and the Debian packages
lorene-codes-src and liblorene-dev. Debian ships no executables, so the
unmodified programs init_bin and coal are compiled once into a cache directory.

The iteration settings are those of the irrotational examples in the Debian
package that converge to a given rest mass. The reported CPU time covers one
init_bin and one coal run; compilation and the search for the isolated stars
are left out. The exit status is 1 if the iteration did not converge.

LORENE's search for the rotation axis diverges easily when the stars differ.
Unequal binaries therefore start with equal stars, and reach their rest masses later and
more slowly. Even so, coal aborts for compact stars at mass ratios below about 0.9.
"""

from __future__ import annotations

import argparse
import json
import math
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

SOURCES = Path("/usr/share/lorene/Codes/Bin_star")
HEADERS = Path("/usr/include/lorene/C++/Include")
LIBRARIES = ["lapack", "blas", "gsl", "gslcblas", "cpgplot", "pgplot", "X11", "fftw3", "gfortran"]

# LORENE reads kilometres and solar masses, so its constants must be matched.
# KAPPA only sets the scale and drops out of all results.
G_SI, C_SI, SUN_KG, NUCLEAR_DENSITY_SI = 6.6738e-11, 2.99792458e8, 1.9885e30, 1.66e17
KAPPA = 0.0332
LENGTH_UNIT_KM = C_SI * math.sqrt(KAPPA / (G_SI * NUCLEAR_DENSITY_SI)) / 1e3
MASS_UNIT_SUN = LENGTH_UNIT_KM * 1e3 * C_SI**2 / (G_SI * SUN_KG)

# The stars are set up far apart and then moved in, which gives a gentler first guess.
START_KM = 100.0
MAX_REST_MASS = 0.1798  # just below that of the heaviest static star
NUMBER = r"[-+]?\d+\.?\d*(?:e[-+]?\d+)?"

Pair = tuple[float, float]


class Grid(NamedTuple):
    """Points per domain, and number of domains around each star."""

    radial: int
    polar: int
    azimuthal: int
    domains: int


class Cost(NamedTuple):
    """Resources used by one process."""

    cpu_seconds: float
    peak_rss_mib: float


class Star(NamedTuple):
    """An isolated static star."""

    log_enthalpy: float
    rest_mass: float
    adm_mass: float


def build(name: str, cache: Path) -> Path:
    """Return the path of a LORENE program, compiling it on first use."""
    program = cache / name
    if program.exists():
        return program
    archives = sorted(Path("/usr/lib").glob("*/lorene/Lib/liblorene.a"))
    if not archives or not SOURCES.is_dir():
        sys.exit("install the Debian packages lorene-codes-src and liblorene-dev")
    cache.mkdir(parents=True, exist_ok=True)
    partial = cache / f"{name}.{os.getpid()}"
    inputs = [SOURCES / f"{name}.C", archives[0], archives[0].with_name("liblorenef77.a")]
    command = ["g++", "-O2", "-w", f"-I{HEADERS}", "-o", str(partial), *map(str, inputs)]
    subprocess.run(command + [f"-l{library}" for library in LIBRARIES], check=True)
    return partial.replace(program)


def run(program: Path, directory: Path) -> Cost:
    """Run a program on one thread, with its output going to <name>.log."""
    log = directory / f"{program.name}.log"
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    with log.open("w") as stream:
        process = subprocess.Popen(
            [program],
            cwd=directory,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=subprocess.STDOUT,
        )
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        tail = "\n".join(log.read_text(errors="replace").splitlines()[-10:])
        sys.exit(f"{program.name} ended with status {process.returncode}:\n{tail}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def write(path: Path, lines: Iterable[object]) -> None:
    """Write a parameter file. LORENE reads by position and skips the labels."""
    path.write_text("".join(f"{line}\n" for line in lines))


def write_stars(directory: Path, grid: Grid, log_enthalpy: float, irrotational: bool) -> None:
    """Write the input of init_bin for two identical stars."""
    setup = ["#", "#", "1 relativistic", f"{START_KM} km"]
    edges = [0.0, 1.0] + [1.5 + shell for shell in range(grid.domains - 2)]
    sizes = [f"{grid.domains} domains", "1 inside", f"{grid.polar} theta", f"{grid.azimuthal} phi"]
    shells = [f"{grid.radial} {edge} shell" for edge in edges]
    for index in (1, 2):
        setup += [f"{log_enthalpy!r} ln h", f"{int(irrotational)} irrotational"]
        write(directory / f"par_grid{index}.d", ["#", "#", *sizes, "#", *shells])
        write(
            directory / f"par_eos{index}.d",
            ["1 kind", "polytrope", "2 Gamma", f"{KAPPA} K", "1 particle mass"],
        )
    write(directory / "par_init.d", setup)


def write_iteration(directory: Path, rest_masses: Pair, args: argparse.Namespace) -> None:
    """Write the input of coal."""
    settings = {
        "step limit": args.max_steps,
        "main weight": 0.5,
        "inner steps": 1,
        "no pauses": 1,
        "plots": 0,
        "threshold": args.threshold,
        "pause period": 2,
        "checkpoint period": 5,
        "field sweeps": 4,
        "field weight": 1.5,
        "flow sweeps": 4,
        "flow weight": 0.5,
        "mass control start": 20 if rest_masses[0] == rest_masses[1] else 70,
        "mass control gain": args.mass_gain,
        "metric period": 8,
        "damp metric": 1,
        "metric weight": 0.65,
        "omega weight": 0.75,
        "omega bracket low": 0.7,
        "omega bracket high": 1.3,
        "cusp limit 1": 0,
        "cusp limit 2": 0,
        "first shift scale": 0.6,
    }
    targets = [f"{args.separation * LENGTH_UNIT_KM / START_KM!r} distance scale"]
    targets += [f"{mass * MASS_UNIT_SUN!r} rest mass" for mass in rest_masses]
    rows = [f"{value} {label}" for label, value in settings.items()]
    write(directory / "parcoal.d", ["#", "#", "ini.d", *targets, "#", *rows])


def last_value(label: str, text: str) -> float:
    """Return the number that follows the last occurrence of a label."""
    return float(re.findall(rf"{label}\s*:\s*({NUMBER})", text)[-1])


def density(log_enthalpy: float) -> float:
    """Return the rest-mass density, from h = 1 + 2 rho."""
    return math.expm1(log_enthalpy) / 2


def isolated_star(rest_mass: float, init_bin: Path, directory: Path) -> Star:
    """Find the stable static star of a given rest mass by the secant method."""

    def solve(log_enthalpy: float) -> Star:
        write_stars(directory, Grid(33, 5, 4, 3), log_enthalpy, False)
        run(init_bin, directory)
        log = (directory / "init_bin.log").read_text()
        return Star(
            log_enthalpy,
            last_value("Baryon mass", log) / MASS_UNIT_SUN,
            last_value("Gravitational mass", log) / MASS_UNIT_SUN,
        )

    # Both guesses lie below the root of a concave curve, so no step overshoots.
    old, new = solve(0.5 * rest_mass), solve(0.75 * rest_mass)
    for _ in range(30):
        if abs(new.rest_mass / rest_mass - 1) < 1e-10:
            return new
        slope = (new.rest_mass - old.rest_mass) / (new.log_enthalpy - old.log_enthalpy)
        old, new = new, solve(new.log_enthalpy + (rest_mass - new.rest_mass) / slope)
    sys.exit(f"found no static star of rest mass {rest_mass}")


def table(path: Path) -> list[list[float]]:
    """Return the numeric rows of an output file."""
    lines = [line for line in path.read_text().splitlines() if line.strip()]
    return [[float(word) for word in line.split()] for line in lines if not line.startswith("#")]


def read_solution(directory: Path, threshold: float, order: slice) -> dict[str, object]:
    """Collect the global quantities that coal wrote, listing the stars in the given order."""
    virial, _, star_1, star_2, polytropic = table(directory / "resformat.d")
    separation, centroid_separation, omega, adm_mass, angular_momentum, *masses = polytropic
    last_steps = [table(directory / f"resconv{index}.d")[-1] for index in (1, 2)]
    changes = [10 ** step[1] for step in last_steps]
    return {
        "omega": omega,
        "adm_mass": adm_mass,
        "komar_mass": last_value("M_Komar", (directory / "calcul.d").read_text()),
        "angular_momentum": angular_momentum,
        "rest_masses": masses[order],
        "central_densities": [density(star_1[0]), density(star_2[0])][order],
        "separation": separation,
        "centroid_separation": centroid_separation,
        "virial_error": virial[0],
        "iterations": int(last_steps[0][0]) + 1,
        "enthalpy_changes": changes[order],
        "converged": changes[0] <= threshold,
    }


def parse_arguments() -> argparse.Namespace:
    """Read and check the command line."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "run_lorene"
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("flow", choices=["irrotational", "corotating"])
    parser.add_argument("rest_mass_1", type=float)
    parser.add_argument("rest_mass_2", type=float)
    parser.add_argument("separation", type=float)
    parser.add_argument("--resolution", default="17x13x12", help="points in r x theta x phi")
    parser.add_argument("--domains", type=int, default=4, help="domains around each star")
    parser.add_argument("--threshold", type=float, default=1e-7, help="final enthalpy change")
    parser.add_argument("--max-steps", type=int, default=800)
    parser.add_argument("--mass-gain", type=float, default=0.4, help="LORENE's aexp_masse")
    parser.add_argument("--cache", type=Path, default=cache, help="where to put the executables")
    parser.add_argument("--keep", type=Path, help="run in this directory and keep its files")
    args = parser.parse_args()
    if not all(0 < mass <= MAX_REST_MASS for mass in (args.rest_mass_1, args.rest_mass_2)):
        parser.error(f"rest masses must be positive and at most {MAX_REST_MASS}")
    if not (args.separation > 0 and 0 < args.threshold < 1 and args.max_steps > 0):
        parser.error("need separation > 0, 0 < threshold < 1 and max-steps > 0")
    if args.domains < 4:
        parser.error("at least 4 domains are needed")
    sizes = re.fullmatch(r"\d*[13579]x\d*[13579]x([1-9]\d*)", args.resolution)
    if not sizes or int(sizes[1]) % 4:
        parser.error("the resolution must be odd x odd x a multiple of 4, such as 17x13x12")
    return args


def solve_binary(args: argparse.Namespace, directory: Path) -> dict[str, object]:
    """Run init_bin and coal in a directory and return the full record."""
    init_bin, coal = (build(name, args.cache.resolve()) for name in ("init_bin", "coal"))
    requested = (args.rest_mass_1, args.rest_mass_2)
    # coal tests only its first star for convergence, and the heavier star settles last.
    rest_masses = (max(requested), min(requested))
    order = slice(None, None, 1 if rest_masses == requested else -1)
    radial, polar, azimuthal = map(int, args.resolution.split("x"))
    grid = Grid(radial, polar, azimuthal, args.domains)
    stars = [isolated_star(mass, init_bin, directory) for mass in rest_masses]
    mean_log_enthalpy = (stars[0].log_enthalpy + stars[1].log_enthalpy) / 2
    write_stars(directory, grid, mean_log_enthalpy, args.flow == "irrotational")
    write_iteration(directory, rest_masses, args)
    costs = [run(init_bin, directory), run(coal, directory)]
    echoed = ("flow", "separation", "resolution", "domains", "threshold", "mass_gain")
    return {
        "inputs": {"rest_masses": requested, **{name: getattr(args, name) for name in echoed}},
        **read_solution(directory, args.threshold, order),
        "isolated_adm_masses": [star.adm_mass for star in stars[order]],
        "isolated_central_densities": [density(star.log_enthalpy) for star in stars[order]],
        "cpu_seconds": round(sum(cost.cpu_seconds for cost in costs), 1),
        "peak_rss_mib": round(max(cost.peak_rss_mib for cost in costs), 1),
    }


def main() -> int:
    """Solve the binary named on the command line."""
    args = parse_arguments()
    with tempfile.TemporaryDirectory() as scratch:
        directory = args.keep or Path(scratch)
        directory.mkdir(parents=True, exist_ok=True)
        result = solve_binary(args, directory)
    print(json.dumps(result, indent=2))
    return 0 if result["converged"] else 1


if __name__ == "__main__":
    sys.exit(main())
