"""How well the exported fields obey the constraints at random points, with a step so small that it does not matter."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Array
from .._base.errors import NotConverged
from .._base.kernels import kernels
from .fields import DENSITY, VALUES
from .results import BodyResults, HoleResults, StarResults, mean_radius, only_holes, only_stars
from .spacetime import Spacetime

ZONES = {"core": (0.0, 0.9), "skin": (0.9, 1.1), "outside": (1.1, 1.5)}  # in stellar radii
HORIZON, _ROUND_HORIZON = "horizon", (1.02, 3.0)  # in its radii
POINTS = 2000  # in each zone of each body
_FEW_POINTS, _FAILED = 64, 3e-4  # for the check before an export, and the rms at which that fails
_STEP, _COMPACTNESS = 2e-4, 0.15  # in a body's radii, at this M/R; a weaker field needs a longer step against round-off
_ROUGH = 1e-5  # a second difference of rho over rho_c that only a kink or a jump within the stencil gives
_STENCIL = np.eye(3)[:, None] * np.arange(-2, 3)[:, None]  # [axis, offset, 3]


def curvature_scale(body: BodyResults) -> float:
    """What the violations round a body are measured against: 16 pi rho_c, or a hole's 1/mass^2."""
    return 16 * math.pi * body.central_density if isinstance(body, StarResults) else body.mass**-2


def is_outside_horizons(bodies: Sequence[BodyResults], points: Array, margin: float = 0.0) -> NDArray[np.bool_]:
    outside = np.ones(points.shape[:-1], bool)
    for hole in only_holes(bodies):
        outside &= np.linalg.norm(points - hole.centre, axis=-1) > hole.horizon_radius + margin
    return outside


def violations(spacetime: Spacetime, body: BodyResults, points: Array) -> Array:
    """H and |M| over the body's scale, as [2, point]. Points inside a horizon are left out, and so are those at which
    the stencil has an error of its own."""
    bodies, radius = spacetime.results.stars, mean_radius(body)
    longer = max(_COMPACTNESS * radius / body.rest_mass, 1) ** (1 / 3) if isinstance(body, StarResults) else 1.0
    step, points = radius * _STEP * longer, points[is_outside_horizons(bodies, points)]
    lines = spacetime.tables.evaluate(points[:, None, None] + step * _STENCIL)
    roughness = abs(np.diff(lines[..., DENSITY], 2)).max(axis=(1, 2)) / (curvature_scale(body) / (16 * math.pi))
    smooth = lines[roughness < _ROUGH * longer**2, ..., :VALUES]
    return kernels.constraints_at(step, np.ascontiguousarray(smooth)) / curvature_scale(body)


def _directions(count: int, rng: np.random.Generator) -> Array:
    rays = rng.normal(size=(count, 3))
    return rays / np.linalg.norm(rays, axis=1, keepdims=True)


def zone_points(body: BodyResults, zone: str, count: int, rng: np.random.Generator) -> Array:
    """Evenly spread in its volume."""
    rays, (inner, outer) = _directions(count, rng), _ROUND_HORIZON if zone == HORIZON else ZONES[zone]
    return body.centre + rays * mean_radius(body) * np.cbrt(rng.uniform(inner**3, outer**3, count))[:, None]


def expansion(spacetime: Spacetime, hole: HoleResults, rays: Array) -> Array:
    """That of outgoing light on the horizon, times its radius a and psi^2: 2 + 4 a d_r ln psi + a K_nn/psi^2."""
    radius = hole.horizon_radius
    at = spacetime.evaluate(hole.centre + rays * radius * (1 + _STEP * np.array([-1, 0, 1]))[:, None, None])
    slope = np.log(at.psi[2] / at.psi[0]) / (2 * _STEP)
    along_rays: Array = np.einsum("nij,ni,nj->n", at.extrinsic_curvature[1], rays, rays) / at.psi[1] ** 2
    return np.asarray(2 + 4 * slope + radius * along_rays)


def require_constraints(spacetime: Spacetime) -> None:
    """Refuse fields that fail their constraints, whatever the cause. Sound ones stay below a third of the limit."""
    for zone, found in check_pointwise(spacetime, _FEW_POINTS).items():
        if not (worst := np.max([found["hamiltonian_rms"], found["momentum_rms"]])) < _FAILED:
            raise NotConverged(
                f"These fields fail their constraints, by {worst:.1e} in the zone {zone!r} where the limit is "
                f"{_FAILED:.0e}, so nothing is written. Solve at a higher resolution, or further from mass shedding."
            )


def check_pointwise(spacetime: Spacetime, count: int = POINTS) -> dict[str, Any]:
    """The rms of each zone, over the bodies that have it. The points are the same at each call."""
    rng, results = np.random.default_rng(0), spacetime.results
    stars, holes = only_stars(results.stars), only_holes(results.stars)

    def rms(zone: str, bodies: Sequence[BodyResults]) -> dict[str, float]:
        together = np.hstack([violations(spacetime, body, zone_points(body, zone, count, rng)) for body in bodies])
        hamiltonian, momentum = np.sqrt(np.mean(together**2, axis=1)).tolist()
        return {"hamiltonian_rms": hamiltonian, "momentum_rms": momentum}

    found = {zone: rms(zone, stars) for zone in ZONES if stars}
    if holes:
        largest = max(abs(expansion(spacetime, hole, _directions(count, rng))).max() for hole in holes)
        found[HORIZON] = rms(HORIZON, holes) | {"expansion_max": float(largest)}
    return found
