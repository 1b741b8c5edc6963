"""How well the exported fields obey the constraints at random points, with a step so small that it does not matter."""

import math
from typing import Any

import numpy as np

from .._base.arrays import Array
from .._base.kernels import kernels
from .fields import DENSITY, VALUES
from .results import StarResults
from .spacetime import Spacetime

ZONES = {"core": (0.0, 0.9), "skin": (0.9, 1.1), "outside": (1.1, 1.5)}  # in stellar radii
POINTS = 2000  # in each zone of each star
_STEP, _COMPACTNESS = 2e-4, 0.15  # in stellar radii, at this M/R; a weaker field needs a longer step against round-off
_ROUGH = 1e-5  # a second difference of rho over rho_c that only a kink or a jump within the stencil gives
_STENCIL = np.eye(3)[:, None] * np.arange(-2, 3)[:, None]  # [axis, offset, 3]


def mean_radius(star: StarResults) -> float:
    return (star.radius_toward + star.radius_away) / 2


def violations(spacetime: Spacetime, star: StarResults, points: Array) -> Array:
    """H and |M| over the star's 16 pi rho_c, as [2, point]. Points at which the stencil has an error of its own are
    left out."""
    radius = mean_radius(star)
    step = radius * _STEP * max(_COMPACTNESS * radius / star.rest_mass, 1) ** (1 / 3)
    lines = spacetime.tables.evaluate(points[:, None, None] + step * _STENCIL)
    roughness = abs(np.diff(lines[..., DENSITY], 2)).max(axis=(1, 2)) / star.central_density
    smooth = lines[roughness < _ROUGH * (step / (radius * _STEP)) ** 2, ..., :VALUES]
    return kernels.constraints_at(step, np.ascontiguousarray(smooth)) / (16 * math.pi * star.central_density)


def zone_points(star: StarResults, zone: str, count: int, rng: np.random.Generator) -> Array:
    """Evenly spread in its volume."""
    rays, (inner, outer) = rng.normal(size=(count, 3)), ZONES[zone]
    radii = mean_radius(star) * np.cbrt(rng.uniform(inner**3, outer**3, count))
    return star.centre + rays * (radii / np.linalg.norm(rays, axis=1))[:, None]


def check_pointwise(spacetime: Spacetime, count: int = POINTS) -> dict[str, Any]:
    """The rms of each zone, over both stars. The points are the same at each call."""
    rng, found = np.random.default_rng(0), {}
    for zone in ZONES:
        both = [violations(spacetime, star, zone_points(star, zone, count, rng)) for star in spacetime.results.stars]
        hamiltonian, momentum = np.sqrt(np.mean(np.hstack(both) ** 2, axis=1)).tolist()
        found[zone] = {"hamiltonian_rms": hamiltonian, "momentum_rms": momentum}
    return found
