"""AthenaK's tree of blocks for a binary: its size, its levels, and how many blocks it will have."""

import cmath
import itertools
import math
from typing import NamedTuple

from ..evolution import Evolution, Region

_MARGIN = 1.2  # the radius of the finest level round a body, over the body's
_BLOCK_EDGES = range(8, 33, 4)  # cells. A small block fits a star more closely, but spends more on ghosts
_MOST_BLOCKS_ACROSS = 4.5  # a star, unless even the largest block is smaller than that
_PHASES = 12  # of half an orbit, at which the blocks are counted
_NEIGHBOURS = list(itertools.product((-1, 0, 1), repeat=3))

Block = tuple[int, ...]  # its place on its level, counted from the origin


class Mesh(NamedTuple):
    block: int  # cells along an edge
    roots: int  # blocks of the coarsest level along x
    levels: int  # above the coarsest
    spacing: float  # on the finest level
    mirrored: bool

    @property
    def half_width(self) -> float:
        return self.roots / 2 * self.block * self.spacing * 2**self.levels


def refined_radius(region: Region) -> float:
    return _MARGIN * region.radius


def _is_inside(mesh: Mesh, block: Block, level: int) -> bool:
    half = mesh.roots // 2 * 2**level
    return all(-half <= place < half for place in block) and not (mesh.mirrored and block[2] < 0)


def count_blocks(mesh: Mesh, regions: list[Region]) -> int:
    """With a cube round each centre on its own level, and neighbours that differ by one level at most."""
    split: set[Block] = set()
    count = mesh.roots**3 // (2 if mesh.mirrored else 1)
    for coarser, level in enumerate(reversed(range(mesh.levels))):
        edge = 2 * mesh.block * mesh.spacing * 2**coarser
        for region in (region for region in regions if region.coarser == coarser):
            position, radius = (region.centre.real, region.centre.imag, 0), refined_radius(region)
            spans = (range(math.floor((at - radius) / edge), math.ceil((at + radius) / edge)) for at in position)
            split.update(itertools.product(*spans))
        split = {block for block in split if _is_inside(mesh, block, level)}
        count += 7 * len(split)
        split = {
            tuple((place + step) // 2 for place, step in zip(block, steps, strict=True))
            for block in split
            for steps in _NEIGHBOURS
        }
    return count


def most_blocks(mesh: Mesh, regions: list[Region]) -> int:
    """Along the orbit."""
    turns = (cmath.rect(1, math.pi * phase / _PHASES) for phase in range(_PHASES))
    return max(count_blocks(mesh, [one._replace(centre=one.centre * turn) for one in regions]) for turn in turns)


def _smallest_mesh(evolution: Evolution, block: int) -> Mesh:
    """That reaches the outer radius. AthenaK's horizon finder cannot look through a mirror."""
    mirrored = evolution.mirrored and not evolution.holes
    fewest_levels = 1 + max(region.coarser for region in evolution.regions)
    choices = (
        Mesh(block, roots, levels, evolution.spacing, mirrored)
        for levels in itertools.count(fewest_levels)
        for roots in ((2, 4, 6) if levels == fewest_levels else (4, 6))
    )
    return next(mesh for mesh in choices if mesh.half_width >= evolution.outer_radius)


def mesh_of(evolution: Evolution) -> Mesh:
    """With the fewest cells. They differ threefold with how the edges of the blocks happen to meet the bodies."""
    across = max(2 * region.radius / (evolution.spacing * 2**region.coarser) for region in evolution.regions)
    least_edge = min(across / _MOST_BLOCKS_ACROSS, max(_BLOCK_EDGES))
    meshes = (_smallest_mesh(evolution, block) for block in _BLOCK_EDGES if block >= least_edge)
    return min(meshes, key=lambda mesh: most_blocks(mesh, evolution.regions) * mesh.block**3)
