"""Carpet's nested boxes round each body, and how many points they hold."""

import math
from typing import NamedTuple

from ..evolution import Evolution

GHOSTS = 3
SUBSTEPS = 3  # of the Runge-Kutta method
_RIM = GHOSTS * (SUBSTEPS + 1)  # the buffer and ghost zones that Carpet adds round a box, at most
_NESTING = 4  # coarse points that Carpet keeps between the rim of a box and the edge of the next
_MARGIN = 1.15  # of the finest box over the body, which swells and moves between regriddings


class Boxes(NamedTuple):
    spacing: float  # of the coarsest level
    half_points: int  # from the axis to the outer boundary
    radii: tuple[list[float], list[float]]  # half the side of each body's box, from level 1 to its finest

    @property
    def levels(self) -> int:
        """Above the coarsest."""
        return max(map(len, self.radii))

    @property
    def half_width(self) -> float:
        return self.half_points * self.spacing

    @property
    def coarse_step(self) -> int:
        """In iterations, which are steps of the finest level."""
        return 1 << self.levels

    @property
    def finest_spacing(self) -> float:
        return self.spacing / self.coarse_step


def _rounded_down(spacing: float) -> float:
    """To eight binary digits, so that every coordinate is exact and the domain is a whole number of cells."""
    mantissa, exponent = math.frexp(spacing)
    return math.ldexp(math.floor(mantissa * 256), exponent - 8)


def _enclosing(points: int) -> int:
    """Half the side of the least box on the next coarser level that holds this one."""
    return math.ceil((points + _RIM) / 2) + _NESTING


def boxes_of(evolution: Evolution) -> Boxes:
    """Levels are added until the next would reach the boundary. Each is wide enough for Carpet to leave it as it is."""
    spacing, regions = _rounded_down(evolution.spacing), evolution.regions
    points, radii, coarser = [0, 0], (list[float](), list[float]()), 0
    while True:
        for body, region in enumerate(regions):
            if coarser == region.coarser:
                points[body] = math.ceil(_MARGIN * region.radius / spacing) + 1
            if points[body]:
                radii[body].insert(0, points[body] * spacing)
        spacing, coarser, nested = 2 * spacing, coarser + 1, _enclosing(max(points))
        points = [count and max(count, _enclosing(count)) for count in points]
        reach = evolution.orbit_radius + (max(points) + _RIM + 2 * (_NESTING + GHOSTS)) * spacing
        if all(points) and reach > evolution.outer_radius:
            least = math.ceil(evolution.orbit_radius / spacing) + nested + GHOSTS
            return Boxes(spacing, max(math.ceil(evolution.outer_radius / spacing), least), radii)


def count_points(boxes: Boxes, evolution: Evolution) -> int:
    """At the start, on one process, with all ghost and buffer zones."""

    def section(half: float) -> float:
        return (2 * half + 1) * (half + 1 + GHOSTS if evolution.mirrored else 2 * half + 1)

    half = boxes.half_points + GHOSTS - 1.0
    total = (2 * half + 1) * section(half)
    for level in range(1, boxes.levels + 1):
        spacing = boxes.spacing / 2**level
        halves = sorted(radii[level - 1] / spacing + GHOSTS * SUBSTEPS for radii in boxes.radii if len(radii) >= level)
        total += (2 * halves[-1] + 1) * section(halves[-1])
        if len(halves) == 2:  # the part of the smaller box that sticks out of the larger
            beyond = evolution.spacetime.results.separation / spacing + halves[0] - halves[1]
            total += min(2 * halves[0] + 1, max(beyond, 0)) * section(halves[0])
    return round(total)
