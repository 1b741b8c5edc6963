"""Carpet's nested boxes round each star, and how many points they hold."""

import math
from typing import NamedTuple

from ..evolution import Evolution

GHOSTS = 3
SUBSTEPS = 3  # of the Runge-Kutta method
_RIM = GHOSTS * (SUBSTEPS + 1)  # the buffer and ghost zones that Carpet adds round a box, at most
_NESTING = 4  # coarse points that Carpet keeps between the rim of a box and the edge of the next
_MARGIN = 1.15  # of the finest box over the star, which swells and moves between regriddings


class Boxes(NamedTuple):
    spacing: float  # of the coarsest level
    half_points: int  # from the axis to the outer boundary
    radii: list[float]  # half the side of each star's box, from level 1 to the finest

    @property
    def half_width(self) -> float:
        return self.half_points * self.spacing

    @property
    def coarse_step(self) -> int:
        """In iterations, which are steps of the finest level."""
        return 1 << len(self.radii)

    @property
    def finest_spacing(self) -> float:
        return self.spacing / self.coarse_step


def _rounded_down(spacing: float) -> float:
    """To eight binary digits, so that every coordinate is exact and the domain is a whole number of cells."""
    mantissa, exponent = math.frexp(spacing)
    return math.ldexp(math.floor(mantissa * 256), exponent - 8)


def boxes_of(evolution: Evolution) -> Boxes:
    """Levels are added until the next would reach the boundary. Each is wide enough for Carpet to leave it as it is."""
    spacing = _rounded_down(evolution.spacing)
    points = math.ceil(_MARGIN * evolution.star_radius / spacing) + 1
    radii: list[float] = []
    while True:
        radii.insert(0, points * spacing)
        spacing *= 2
        nested = math.ceil((points + _RIM) / 2) + _NESTING
        points = max(points, nested)
        if evolution.orbit_radius + (points + _RIM + 2 * (_NESTING + GHOSTS)) * spacing > evolution.outer_radius:
            least = math.ceil(evolution.orbit_radius / spacing) + nested + GHOSTS
            return Boxes(spacing, max(math.ceil(evolution.outer_radius / spacing), least), radii)


def count_points(boxes: Boxes, evolution: Evolution) -> int:
    """At the start, on one process, with all ghost and buffer zones."""

    def section(half: float) -> float:
        return (2 * half + 1) * (half + 1 + GHOSTS if evolution.mirrored else 2 * half + 1)

    half = boxes.half_points + GHOSTS - 1.0
    total = (2 * half + 1) * section(half)
    first, second = (star.centre[0] for star in evolution.spacetime.results.stars)
    for level, radius in enumerate(boxes.radii, 1):
        spacing = boxes.spacing / 2**level
        half = radius / spacing + GHOSTS * SUBSTEPS
        side = 2 * half + 1
        total += (side + min(side, abs(second - first) / spacing)) * section(half)
    return round(total)
