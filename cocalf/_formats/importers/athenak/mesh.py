"""AthenaK's tree of blocks for a binary: its size, its levels, and how many blocks it will have."""

import cmath
import itertools
import math
from typing import NamedTuple

from ..evolution import Evolution

_MARGIN = 1.2  # the radius of the finest level round a star, over the star's
_LARGE_BLOCKS_FROM = 48  # points across a star. Blocks of 32^3 spend less on ghosts, but fit a star more loosely
_PHASES = 12  # of half an orbit, at which the blocks are counted
_NEIGHBOURS = list(itertools.product((-1, 0, 1), repeat=3))

Block = tuple[int, ...]  # its place on its level, counted from the origin


class Mesh(NamedTuple):
    block: int  # cells along an edge
    roots: int  # blocks of the coarsest level along x
    levels: int  # above the coarsest
    spacing: float  # on the finest level
    mirrored: bool
    radius: float  # of the finest level round each star

    @property
    def half_width(self) -> float:
        return self.roots / 2 * self.block * self.spacing * 2**self.levels


def mesh_of(evolution: Evolution) -> Mesh:
    """The smallest that reaches the outer radius."""
    block = 32 if 2 * evolution.star_radius / evolution.spacing >= _LARGE_BLOCKS_FROM * _MARGIN else 16
    choices = (
        Mesh(block, roots, levels, evolution.spacing, evolution.mirrored, _MARGIN * evolution.star_radius)
        for levels in itertools.count(1)
        for roots in ((2, 4, 6) if levels == 1 else (4, 6))
    )
    return next(mesh for mesh in choices if mesh.half_width >= evolution.outer_radius)


def _is_inside(mesh: Mesh, block: Block, level: int) -> bool:
    half = mesh.roots // 2 * 2**level
    return all(-half <= place < half for place in block) and not (mesh.mirrored and block[2] < 0)


def count_blocks(mesh: Mesh, centres: list[complex]) -> int:
    """With a cube round each centre on the finest level, and neighbours that differ by one level at most."""
    edge = 2 * mesh.block * mesh.spacing
    split: set[Block] = set()
    for centre in centres:
        position = centre.real, centre.imag, 0
        spans = (range(math.floor((at - mesh.radius) / edge), math.ceil((at + mesh.radius) / edge)) for at in position)
        split.update(itertools.product(*spans))
    count = mesh.roots**3 // (2 if mesh.mirrored else 1)
    for level in reversed(range(mesh.levels)):
        split = {block for block in split if _is_inside(mesh, block, level)}
        count += 7 * len(split)
        split = {
            tuple((place + step) // 2 for place, step in zip(block, steps, strict=True))
            for block in split
            for steps in _NEIGHBOURS
        }
    return count


def most_blocks(mesh: Mesh, centres: list[complex]) -> int:
    """Along the orbit."""
    turns = (cmath.rect(1, math.pi * phase / _PHASES) for phase in range(_PHASES))
    return max(count_blocks(mesh, [centre * turn for centre in centres]) for turn in turns)
