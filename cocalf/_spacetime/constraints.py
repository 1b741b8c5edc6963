"""How well the exported fields obey the constraints, on a uniform grid round the bodies."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.kernels import kernels
from .._base.memory import require_memory
from .._base.naming import option
from .._base.progress import Progress
from .pointwise import HORIZON, curvature_scale, is_outside_horizons
from .results import BodyResults, Results, mean_radius, only_holes
from .spacetime import Spacetime

REACH = 1.3  # of the box beyond each centre, in stellar radii
_REACH_OF_HOLE = 2.0  # likewise, in the radii of its horizon
REGIONS = ("outside", "near_surface", "inside")  # as fortran/gravity/constraints.f90 numbers them
_SLAB_POINTS = 400_000  # at a time, which takes about 0.1 GB
_BYTES_A_POINT = 310  # of memory in a slab, measured
_MOST_SAMPLES = 64  # planes that stand for the empty stretch between distant stars


class Slab(NamedTuple):
    first: int
    planes: int
    weight: float  # how many planes each stands for


class CheckBox:
    """A grid round one body or two stars, with the given number of steps in the smaller radius."""

    def __init__(self, bodies: Sequence[BodyResults], steps: int) -> None:
        self.is_of_hole, self.scale = bool(only_holes(bodies)), max(map(curvature_scale, bodies))
        radii, length = list(map(mean_radius, bodies)), bodies[-1].centre[0] - bodies[0].centre[0]
        self.step, reach = min(radii) / steps, (_REACH_OF_HOLE if self.is_of_hole else REACH) * max(radii)
        self.corner = np.array(bodies[0].centre) - reach
        self.across = math.floor(2 * reach / self.step) + 1
        self.along = math.floor((length + 2 * reach) / self.step) + 1
        self._thickness = max(_SLAB_POINTS // (self.across + 4) ** 2, 8)

    @property
    def memory_needed(self) -> float:
        return _BYTES_A_POINT * (min(self._thickness, self.along) + 4) * (self.across + 4) ** 2

    def _run(self, first: int, last: int) -> list[Slab]:
        return [Slab(start, min(self._thickness, last - start), 1.0) for start in range(first, last, self._thickness)]

    def slabs(self) -> list[Slab]:
        gap = self.along - 2 * self.across
        if gap <= 5 * _MOST_SAMPLES:  # a lone plane costs five, with its stencils
            return self._run(0, self.along)
        stride = gap / _MOST_SAMPLES
        samples = [Slab(self.across + int((index + 0.5) * stride), 1, stride) for index in range(_MOST_SAMPLES)]
        return self._run(0, self.across) + samples + self._run(self.across + gap, self.along)

    def points(self, slab: Slab) -> Array:
        """With two more on every side, for the stencils."""
        across = np.arange(-2, self.across + 2)
        indices = np.meshgrid(np.arange(slab.first - 2, slab.first + slab.planes + 2), across, across, indexing="ij")
        return self.corner + self.step * np.stack(indices, axis=-1)


def _boxes(results: Results, steps: int) -> list[CheckBox]:
    """One round two stars. A hole may be far smaller than its companion, so then each body has its own."""
    if only_holes(results.stars):
        return [CheckBox([body], steps) for body in results.stars]
    return [CheckBox(results.stars, steps)]


def _by_region(spacetime: Spacetime, box: CheckBox, slab: Slab) -> dict[str, Array]:
    """H and |M| over the box's scale, as [2, point]. No stencil reaches into a horizon."""
    points = box.points(slab)
    *violations, region = kernels.constraints(box.step, spacetime.tables.evaluate(points))
    counts = is_outside_horizons(spacetime.results.stars, points[2:-2, 2:-2, 2:-2], margin=2 * box.step)
    masks = {HORIZON: counts} if box.is_of_hole else {name: counts & (region == at) for at, name in enumerate(REGIONS)}
    return {name: np.array([violation[mask] for violation in violations]) / box.scale for name, mask in masks.items()}


@dataclass
class _Tally:
    points: float = 0.0
    squares: Array = field(default_factory=lambda: np.zeros(2))
    peaks: Array = field(default_factory=lambda: np.zeros(2))

    def add(self, violations: Array, weight: float) -> None:
        self.points += weight * violations.shape[1]
        self.squares += weight * np.sum(violations**2, axis=1)
        self.peaks = np.maximum(self.peaks, abs(violations).max(axis=1, initial=0))

    def summary(self) -> dict[str, float]:
        values = (*np.sqrt(self.squares / max(self.points, 1)).tolist(), *self.peaks.tolist(), round(self.points))
        return dict(
            zip(("hamiltonian_rms", "momentum_rms", "hamiltonian_max", "momentum_max", "points"), values, strict=True)
        )


def check_constraints(spacetime: Spacetime, steps: int, progress: Progress) -> dict[str, Any]:
    """The JSON object of `cocalf check`: violations over 16 pi rho_c, or times a hole's mass^2."""
    boxes = _boxes(spacetime.results, steps)
    for box in boxes:
        planes = f"A check on planes of {box.across} x {box.across} points"
        require_memory(planes, box.memory_needed, f"Take fewer {option('steps')}.")
    whole, regions = _Tally(), defaultdict[str, _Tally](_Tally)
    slabs = [(box, slab) for box in boxes for slab in box.slabs()]
    for box, slab in progress(slabs):
        for name, violations in _by_region(spacetime, box, slab).items():
            whole.add(violations, slab.weight)
            regions[name].add(violations, slab.weight)
    by_region = {name: tally.summary() for name, tally in regions.items()}
    return {**whole.summary(), "step": min(box.step for box in boxes), "regions": by_region}
