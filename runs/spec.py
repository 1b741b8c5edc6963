"""Solve the conformally flat binary black holes of the SXS catalogue from a cold start, and compare with SpEC.

    python3 runs/env.py python runs/spec.py catalogue.csv       # about a second for each

The catalogue is not part of cocalf. The file needs the columns id, separation, omega, radial_velocity, mass1, mass2,
chi1_x to chi2_z, adm_mass, angular_momentum, centre1_x and centre1_y, with body 1 at x < 0 and the orbit about +z.

J is compared over |L| + |S_z|, since a spin against the orbit can cancel nearly all of it.
The exit code is 1 if a binary misses a tolerance. Those with spin are wider, since SpEC measures spin otherwise.
"""

import csv
import math
import sys
import warnings
from pathlib import Path

import click
import numpy as np
from tqdm import tqdm

import cocalf

COMPARED = ("M", "J", "centre/d")
TOLERANCES = {"without spin": (5e-6, 1e-4, 2e-5), "with spin": (2e-4, 5e-4, 2e-4)}


def rows_in(catalogue: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(line for line in catalogue.read_text().splitlines() if not line.startswith("#")))


def binary_of(row: dict[str, str]) -> cocalf.Binary:
    first, second = (
        cocalf.BlackHole(mass=float(row[f"mass{number}"]), chi=[float(row[f"chi{number}_{axis}"]) for axis in "xyz"])
        for number in "12"
    )
    separation, omega, infall = (float(row[key]) for key in ("separation", "omega", "radial_velocity"))
    return cocalf.Binary(star1=first, star2=second, separation=separation, impose_omega=omega, radial_velocity=infall)


def misses(row: dict[str, str]) -> list[float]:
    try:
        solution = cocalf.solve(binary_of(row))
    except cocalf.NotConverged:
        return [math.inf] * len(COMPARED)
    of_centre = math.dist(solution.stars[0].centre[:2], (float(row["centre1_x"]), float(row["centre1_y"])))
    spin = sum(hole.spin_angular_momentum[2] for hole in solution.stars)
    gross = abs(solution.angular_momentum - spin) + abs(spin)
    of_momentum = abs(solution.angular_momentum - float(row["angular_momentum"])) / gross
    return [abs(solution.adm_mass / float(row["adm_mass"]) - 1), of_momentum, of_centre / solution.separation]


@click.command(help=__doc__)
@click.argument("catalogue", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def main(catalogue: Path) -> None:
    warnings.simplefilter("ignore", cocalf.CocalfWarning)
    found: dict[str, list[list[float]]] = {}
    failures = 0
    for row in tqdm(rows_in(catalogue), disable=None):
        kind = "with spin" if any(float(row[key]) for key in row if key.startswith("chi")) else "without spin"
        found.setdefault(kind, []).append(missed := misses(row))
        if np.any(np.greater(missed, TOLERANCES[kind])):
            failures += 1
            print(row["id"], *(f"{name} {miss:.1e}" for name, miss in zip(COMPARED, missed, strict=True)))
    for kind, table in found.items():
        columns = zip(COMPARED, np.median(table, axis=0), np.max(table, axis=0), strict=True)
        print(f"{len(table)} {kind}, median and largest:", *(f"{n} {mid:.1e} {top:.1e};" for n, mid, top in columns))
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main()
