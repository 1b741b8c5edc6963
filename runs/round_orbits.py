"""Fit the corrections from the effective-one-body inspiral to the orbits that the SXS Collaboration tuned by evolving.

    python3 runs/env.py python runs/round_orbits.py catalogue.csv

The file is that of runs/spec.py, with a column `eccentricity`. This prints the coefficients and the range for
cocalf/_solver/circular.py, and the eccentricity that is left on binaries which a fit has not seen.
"""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from spec import binary_of, rows_in

from cocalf._base.arrays import Array
from cocalf._solver.first_guess import FirstGuess

TUNED, FOLDS = 5e-4, 3  # the most eccentricity in the catalogue; and the parts of which each is left out in turn


class Sample(NamedTuple):
    terms: tuple[Array, Array]  # of the angular momentum, and of the infall
    misses: tuple[float, float]  # of the inspiral without them
    place: Sequence[float]


def sample(row: dict[str, str]) -> Sample:
    separation, omega, infall = (float(row[key]) for key in ("separation", "omega", "radial_velocity"))
    guess = FirstGuess(binary_of(row))
    circular = guess.circular_inspiral(separation)
    orbital = float(row["angular_momentum"]) - sum(spin[2] for spin in guess.point_masses(separation).spins)
    misses = (
        orbital / circular.inspiral.angular_momentum(omega) - 1,
        (infall - circular.inspiral.radial_velocity(omega)) / (omega * separation),
    )
    return Sample(
        (circular.momentum_terms(omega), circular.infall_terms(omega)), misses, circular.place_in_range(separation)
    )


def left_unseen(terms: Array, misses: Array) -> Array:
    """What a fit to the others leaves of each miss."""
    left = np.empty_like(misses)
    for fold in range(FOLDS):
        unseen = np.arange(len(misses)) % FOLDS == fold
        left[unseen] = misses[unseen] - terms[unseen] @ np.linalg.lstsq(terms[~unseen], misses[~unseen])[0]
    return left


@click.command(help=__doc__)
@click.argument("catalogue", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def main(catalogue: Path) -> None:
    rows = rows_in(catalogue)
    samples = [sample(row) for row in rows if float(row["eccentricity"].lstrip("<") or math.inf) < TUNED]
    terms = [np.array([one.terms[part] for one in samples]) for part in (0, 1)]
    misses = np.array([one.misses for one in samples]).T
    for name, (momentum, infall) in (("uncorrected", misses), ("corrected, unseen", map(left_unseen, terms, misses))):
        found = np.hypot(2 * momentum, infall)  # about the eccentricity
        print(f"{name}: median {np.median(found):.1e}, largest {found.max():.1e}, of {len(found)}")
    for matrix, miss in zip(terms, misses, strict=True):
        print(tuple(float(f"{one:.4g}") for one in np.linalg.lstsq(matrix, miss)[0]))
    places = np.array([one.place for one in samples])
    print("separation over the mass, mass ratio and |chi|: from", places.min(axis=0), "to", places.max(axis=0))


if __name__ == "__main__":
    main()
