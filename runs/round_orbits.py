"""Fit the correction from the post-Newtonian orbit of two holes to those that the SXS Collaboration tuned by evolving.

    python3 runs/env.py python runs/round_orbits.py catalogue.csv

The file is that of runs/spec.py, with a column `eccentricity`. This prints the coefficients and the range for
cocalf/_solver/tuned_holes.py, and the eccentricity that is left on binaries which a fit has not seen.
"""

import math
from pathlib import Path

import click
import numpy as np
from spec import binary_of, rows_in

from cocalf._solver.first_guess import FirstGuess
from cocalf._solver.tuned_holes import place_in_range, terms

TUNED, FOLDS = 5e-4, 3  # the most eccentricity in the catalogue; and the parts of which each is left out in turn


def sample(row: dict[str, str]) -> tuple[list[float], list[float], dict[str, float]]:
    """The terms; the misses of `pn`, which count toward the eccentricity as they stand; and the place."""
    separation, omega, infall = (float(row[key]) for key in ("separation", "omega", "radial_velocity"))
    pair = FirstGuess(binary_of(row)).point_masses(separation)
    misses = [omega / pair.omega(separation) - 1, (infall - pair.radial_velocity(separation)) / (omega * separation)]
    return terms(pair, separation).tolist(), misses, place_in_range(pair, separation)


@click.command(help=__doc__)
@click.argument("catalogue", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def main(catalogue: Path) -> None:
    rows = rows_in(catalogue)
    samples = [sample(row) for row in rows if float(row["eccentricity"].lstrip("<") or math.inf) < TUNED]
    matrix, misses = (np.array([one[part] for one in samples]) for part in (0, 1))
    left = np.empty_like(misses)
    for fold in range(FOLDS):
        unseen = np.arange(len(samples)) % FOLDS == fold
        left[unseen] = misses[unseen] - matrix[unseen] @ np.linalg.lstsq(matrix[~unseen], misses[~unseen])[0]
    for name, miss in (("pn", misses), ("corrected, unseen", left)):
        found = np.hypot(2 * miss[:, 0], miss[:, 1])
        share = f"{np.mean(found < 3e-3):.0%} of {len(found)} below 3e-3"
        print(f"{name}: median {np.median(found):.1e}, {share}, largest {found.max():.1e}")
    for coefficients in np.linalg.lstsq(matrix, misses)[0].T:
        print(tuple(float(f"{one:.5g}") for one in coefficients))
    for name in samples[0][2]:
        print(name, *(f"{end(one[2][name] for one in samples):.3g}" for end in (min, max)))


if __name__ == "__main__":
    main()
