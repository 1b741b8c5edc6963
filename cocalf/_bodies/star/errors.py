"""What a star's own expansions add to the error, from their last terms. _solver/estimate.py explains the weights."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.arrays import NODES
from ..._spectral.patch import interval
from ..protocol import BodyErrors, Ends
from .fluid import Fluid, Matter
from .interior import Interior
from .placed import PlacedStar
from .surface import axes

_JUMP = 2e-3  # the radial tail of a density that jumps, as at the surface of a quark star
_OF_CENTRE = 0.02  # of the radial tail: the error of a rest mass that follows from h at one point
_OF_JUMP = 1e-4  # the relative error of Omega that such a jump brings; rotation, which tilts it to the grid, adds more


def _radial_tail(interior: Interior, matter: Matter) -> float:
    """The share of the rest mass in the two highest radial polynomials. Its potential goes as an interval's width^2."""
    density, to_legendre = (
        matter.rest_mass_density,
        np.linalg.inv(np.polynomial.legendre.legvander(interval().nodes, NODES - 1)),
    )
    amplitude = np.linalg.norm(density.reshape(interior.shape) @ to_legendre[-2:].T, axis=-1)
    widths = np.diff(interior.edges)[:, None] / interior.grid.radius
    volumes = interior.volume.reshape(interior.shape).sum(axis=2)
    return float(np.sum(amplitude * volumes * widths**2) / (density @ interior.volume))


def _flow_tails(star: PlacedStar, fluid: Fluid, matter: Matter, ends: Ends) -> tuple[float, float]:
    """What the two highest degrees of Phi do to the orbit, and the share by which they move the ends of the star.

    Their speed, over the orbit's, acts on the orbit as a tide does, by (R/d)^2.
    """
    if not fluid.flow:
        return 0.0, 0.0
    highest, orthonormal = fluid.flow.degrees > fluid.interior.grid.degree - 2, fluid.flow.norm @ matter.potential
    truncated: Any = np.linalg.solve(fluid.flow.norm, orthonormal * ~highest)
    toward, away, *_ = axes(fluid, replace(matter, potential=truncated))
    on_orbit = np.linalg.norm(orthonormal[highest]) * star.place.radius**2 / star.place.pace
    return float(on_orbit), (abs(toward.radius - ends.toward) + abs(away.radius - ends.away)) / sum(ends)


def errors_of(star: PlacedStar, fluid: Fluid, matter: Matter, ends: Ends) -> BodyErrors:
    on_orbit, on_ends = _flow_tails(star, fluid, matter, ends)
    tail = _radial_tail(fluid.interior, matter)
    roughness = 1 / (1 + (_JUMP / tail) ** 2)  # 0 for a smooth density, 1 for a jump
    near_cusp = on_ends * star.place.tide * (5 if star.model.holds_density else 1.5)
    of_mass = _OF_CENTRE * tail if star.model.holds_density else 0.0
    return BodyErrors(
        spin_force=abs(float(matter.residual_force[0])) / (2 * star.place.acceleration),
        radial=roughness * (_OF_JUMP * (1 + 3 * math.sqrt(star.flattening())) + of_mass),
        flow=0.2 * on_orbit + near_cusp,
        radii=3 * (on_orbit + on_ends),
    )
