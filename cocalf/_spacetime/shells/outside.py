"""What the shells change outside themselves: the multipoles of their stars."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._spectral.gravity import Gravity, Sources
from ..._spectral.grid import BodyGrid, Grid
from ..._spectral.patch import resample
from .fit import Shells


def _with_edge(body: BodyGrid, reach: float) -> BodyGrid:
    edges = tuple(sorted({*body.edges, reach}))
    return replace(body, edges=edges, inner_intervals=edges.index(body.excision_radius))


def with_shells(grid: Grid, sources: Sources, stars: Sequence[Shells | None]) -> tuple[Gravity, Sources]:
    """Patches with an edge on each last shell, and sources whose potentials beyond it are those of the shells'."""
    bodies = (
        _with_edge(body, shells.reach) if shells else body for body, shells in zip(grid.bodies, stars, strict=True)
    )
    gravity = Gravity(replace(grid, bodies=tuple(bodies)))
    changed = Sources(list(sources.bodies), list(sources.multipoles), sources.far)
    for index, (shells, body, patch) in enumerate(zip(stars, grid.bodies, gravity.patches, strict=True)):
        if not shells:
            continue
        source = np.ascontiguousarray(resample(sources.bodies[index], body.edges, patch.radii))
        within = int(np.searchsorted(patch.edges, shells.reach))
        weights = patch.multipole_weights(within)[-1]
        least_source = weights / np.sum(weights**2, axis=-1, keepdims=True)  # of those with a multipole of 1
        source[within - 1] += shells.change.at(shells.reach)[..., None] * least_source
        changed.bodies[index] = source
        changed.multipoles[index] = sources.multipoles[index] + shells.change.at(body.excision_radius)
    return gravity, changed
