"""The roundest inspiral that can be guessed for two holes: the post-Newtonian one, with a fitted correction.

The fit is to the conformally flat binaries of the SXS Collaboration (Boyle et al., Class. Quantum Grav. 36,
195006, 2019) whose eccentricity they brought below 5e-4 by evolving. runs/round_orbits.py makes it.
"""

from collections.abc import Iterator

import numpy as np

from .._base.arrays import Array
from .._base.errors import beyond_ranges
from .post_newtonian import Pair

_OF_OMEGA = (0.16065, 0.44721, -0.46409, 0.18494, 0.92582, -0.038815, 0.89401, 0.012972)
_OF_INFALL = (0.0074881, -0.015206, -0.021426, -0.010319, 0.31756, 0.025152, 0.029548, 0.0065982)
_FITTED = {"separation over the mass": (11.2, 19), "mass ratio": (1, 10), "larger |chi|": (0, 0.5)}


def terms(pair: Pair, separation: float) -> Array:
    """In g = M/d. Each is even under an exchange of the holes."""
    masses, spins = np.array(pair.masses), np.array(pair.spins)
    shares, g = masses / masses.sum(), masses.sum() / separation
    chi, eta = spins / masses[:, None] ** 2, shares.prod()
    spin_orbit = g**1.5 * np.array([shares**2 @ chi[:, 2], eta * chi[:, 2].sum()])
    return np.r_[g, g**2, eta * g, spin_orbit, g * shares @ chi**2]


def place_in_range(pair: Pair, separation: float) -> dict[str, float]:
    chi = max(float(np.linalg.norm(spin)) / mass**2 for mass, spin in zip(*pair, strict=True))
    ratio = max(pair.masses) / min(pair.masses)
    return {"separation over the mass": separation / sum(pair.masses), "mass ratio": ratio, "larger |chi|": chi}


def tuned_orbit(pair: Pair, separation: float) -> tuple[float, float]:
    """Omega and the radial velocity."""
    known = terms(pair, separation)
    omega = pair.omega(separation) * (1 + float(known @ _OF_OMEGA))
    return omega, pair.radial_velocity(separation) + omega * separation * float(known @ _OF_INFALL)


def tuning_cautions(pair: Pair, separation: float) -> Iterator[str]:
    place = place_in_range(pair, separation)
    if beyond := beyond_ranges(_FITTED, place.values()):
        yield f"This orbit is from beyond the binaries that its fit knows, and may be less round: {beyond}."
