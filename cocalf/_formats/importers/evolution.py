"""What the parameter files of all evolution codes share: the scales of a run, as the binary sets them."""

import math
from typing import NamedTuple

from ..._base.errors import InputError
from ..._base.naming import option
from ..._spacetime.results import HoleResults, Results, ends_of, largest_radius, only_holes, only_stars
from ..._spacetime.spacetime import Spacetime
from ..._spectral.angles import MIRROR_Z

READER_FILE = "binary.cocalf"
_ATMOSPHERE = 1e-10  # of the lower central density
_ORBITS = 3  # enough to measure the eccentricity
_OUTER_SEPARATIONS, _LEAST_OUTER_SEPARATIONS = 12, 2  # from the axis to the boundary
_THERMAL_GAMMA = 1.8  # in the middle of what simulations with hybrid matter use
_PIECES_TOLERANCE, _TABLE_TOLERANCE = 1e-3, 1e-2  # of the importers' comparison; a table is interpolated anew
_HORIZON_GROWTH = 1.25  # of its coordinate radius, as the moving-puncture gauge settles


class Region(NamedTuple):
    """What the refinement has to follow of one body."""

    centre: complex  # x + i y
    radius: float
    coarser: int  # by how many levels its grid may fall short of the finest
    hole: HoleResults | None


class Evolution(NamedTuple):
    spacetime: Spacetime
    spacing: float  # the coarsest that the finest level may have
    regions: list[Region]
    central_densities: list[float]  # of the stars
    orbit_radius: float  # of the centre that is farther from the axis
    mirrored: bool  # whether z -> -z is a symmetry
    atmosphere: float  # 0 without a star
    period: float  # for head-on data, the time of free fall
    duration: float
    outer_radius: float  # the boundary is at least so far from the axis
    thermal_gamma: float
    eos_tolerance: float
    suffix: str = ""  # of the names of its outputs, in a folder that holds those of other runs

    @property
    def has_matter(self) -> bool:
        return bool(self.central_densities)

    @property
    def holes(self) -> list[tuple[int, HoleResults]]:
        """Each with the index of its body."""
        return [(body, region.hole) for body, region in enumerate(self.regions) if region.hole]


class Setup(NamedTuple):
    """What a code needs beside the reader file."""

    files: dict[str, bytes]
    cells: int
    memory: float  # bytes
    notes: list[str]


def needs_of(cells: int, memory: float) -> str:
    return f"The run has about {cells / 1e6:,.2f} million cells, and needs {memory / 1e9:,.1f} GB."


def _outer_radius(separation: float, extent: float | None) -> float:
    if extent is None:
        return _OUTER_SEPARATIONS * separation
    if not (least := _LEAST_OUTER_SEPARATIONS * separation) <= extent <= 1e4 * separation:
        raise InputError(
            f"{option('extent')} is the distance of the boundary. It must lie between {least:.4g}, which is "
            f"{_LEAST_OUTER_SEPARATIONS} separations, and 10,000 separations; not at {extent:g}."
        )
    return extent


def _finest_regions(results: Results, points_across: int) -> tuple[float, list[Region]]:
    """The finest spacing, and the regions. Two stars are treated alike, since they will merge into one."""
    spacings = [sum(ends_of(body)) / points_across for body in results.stars]
    regions = []
    for body, spacing in zip(results.stars, spacings, strict=True):
        centre, coarser = complex(*body.centre[:2]), math.floor(math.log2(spacing / min(spacings)))
        if isinstance(body, HoleResults):
            regions.append(Region(centre, _HORIZON_GROWTH * body.horizon_radius, coarser, body))
        else:
            radius = max(map(largest_radius, only_stars(results.stars)))
            regions.append(Region(centre, radius, coarser if only_holes(results.stars) else 0, None))
    return min(spacings), regions


def evolution_of(spacetime: Spacetime, points_across: int, extent: float | None) -> Evolution:
    results, pieces = spacetime.results, spacetime.eos.pieces
    spacing, regions = _finest_regions(results, points_across)
    central_densities = [star.central_density for star in only_stars(results.stars)]
    free_fall = math.pi / 2 * math.sqrt(results.separation**3 / (2 * results.adm_mass))
    period = 2 * math.pi / abs(results.omega) if results.omega else free_fall
    return Evolution(
        spacetime=spacetime,
        spacing=spacing,
        regions=regions,
        central_densities=central_densities,
        orbit_radius=max(abs(region.centre) for region in regions),
        mirrored=bool(spacetime.grid.mirrors & MIRROR_Z),
        atmosphere=_ATMOSPHERE * min(central_densities, default=0.0),
        period=period,
        duration=_ORBITS * period,
        outer_radius=_outer_radius(results.separation, extent),
        thermal_gamma=pieces[0].gamma if len(pieces) == 1 else _THERMAL_GAMMA,
        eos_tolerance=_TABLE_TOLERANCE if spacetime.eos.table else _PIECES_TOLERANCE,
    )
