"""The circular inspiral: what a conformally flat binary must be given so that an evolution shows no eccentricity.

Such a metric lacks a term of second post-Newtonian order, so force balance and the Komar mass give too low an Omega.

- Two stars get the Omega of force balance, which has their whole tide, raised by that term.
- With a hole, the orbit gets the angular momentum L and the infall that the effective-one-body inspiral has at its
  Omega. L is what an evolution conserves, whatever a horizon's conditions do to the momentum at a given speed.

Both of those have small corrections, fitted to the conformally flat binaries of the SXS Collaboration (Boyle et al.,
Class. Quantum Grav. 36, 195006, 2019) whose eccentricity they brought below 5e-4 by evolving.
runs/round_orbits.py makes the fit.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Mask
from .._base.errors import beyond_ranges
from .._orbit.inspiral import Inspiral

_OF_MOMENTUM = (0.6066, -1.108, 1.056, 0.01212, -1.585)
_OF_INFALL = (0.07368, 0.05001, 0.04082)
_WIDEST_FITTED = 19  # total masses. The terms keep their form further out, where the fit only gets better
_FITTED = {
    "separation over the mass": (11.2, _WIDEST_FITTED),
    "mass ratio": (1, 10),
    "larger |chi| of a hole": (0, 0.5),
}


def raised_omega(inspiral: Inspiral, omega: float) -> float:
    """The Omega of two stars' circular inspiral over that of their force balance, given the first.

    Against a solution without conformal flatness, J lacks 0.14 C x + 0.54 x^2, with x = (M Omega)^(2/3) and the stars'
    compactness C. At one separation J goes as Omega, and along circular orbits as Omega^(-1/3).
    """
    x = (inspiral.mass * omega) ** (2 / 3)
    compactness = sum(star.mass / star.radius for star in inspiral.members if star.radius) / 2
    return 1 + 3 / 4 * (0.14 * compactness * x + 0.54 * x**2)


class Horizons(NamedTuple):
    """What the two bodies' horizons add to the orbit. A star has zeros."""

    exist: Mask  # [body]
    chi: Array  # [body, axis]
    spurious_mass: Array  # over the body's own


class CircularInspiral(NamedTuple):
    """Of a binary with a hole, in G = c = Msun = 1."""

    inspiral: Inspiral
    horizons: Horizons

    def momentum_terms(self, omega: float) -> Array:
        """The terms of the correction to L, relative.

        Two are of second post-Newtonian order. The others are the mass of the spurious radiation, the effect of a spin
        along the motion, which does not fall with distance, and the quadrupole of spins along the line of centres.
        """
        model, (_, chi, spurious_mass) = self.inspiral.model, self.horizons
        x, shares = (self.inspiral.mass * omega) ** (2 / 3), model.shares
        of_spins = (1 - shares / 3) @ spurious_mass, (1 - shares) @ chi[:, 1] ** 2, (x * shares @ chi[:, 0]) ** 2
        return np.array([x**2, model.nu * x**2, *of_spins])

    def infall_terms(self, omega: float) -> Array:
        """The terms of the correction to the infall, over the orbit's speed. A horizon has its own radial momentum."""
        chi, speeds = self.horizons.chi, 1 - self.inspiral.model.shares
        x = (self.inspiral.mass * omega) ** (2 / 3)
        return np.array([x**2 * speeds @ self.horizons.exist, speeds @ (chi[:, 0] * chi[:, 1]), x * speeds @ chi[:, 2]])

    def angular_momentum(self, omega: float) -> float:
        return self.inspiral.angular_momentum(omega) * (1 + float(self.momentum_terms(omega) @ _OF_MOMENTUM))

    def radial_velocity(self, omega: float, separation: float) -> float:
        return self.inspiral.radial_velocity(omega) + omega * separation * float(self.infall_terms(omega) @ _OF_INFALL)

    def place_in_range(self, separation: float) -> Sequence[float]:
        shares, chi = self.inspiral.model.shares, np.linalg.norm(self.horizons.chi, axis=1)
        return separation / self.inspiral.mass, float(shares.max() / shares.min()), float(chi.max())

    def cautions(self, separation: float) -> Iterator[str]:
        if beyond := beyond_ranges(_FITTED, self.place_in_range(min(separation, _WIDEST_FITTED * self.inspiral.mass))):
            yield f"This orbit is from beyond the binaries that its fit knows, and may be less round: {beyond}."
