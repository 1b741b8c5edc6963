"""How well the exported fields obey the constraints, on a uniform grid round both stars."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.kernels import kernels
from .._base.memory import require_memory
from .._base.naming import option
from .._base.progress import Progress
from .pointwise import mean_radius
from .results import Results
from .spacetime import Spacetime

REACH = 1.3  # of the box beyond each centre, in stellar radii
REGIONS = ("outside", "near_surface", "inside")  # as fortran/gravity/constraints.f90 numbers them
_SLAB_POINTS = 400_000  # at a time, which takes about 0.1 GB
_BYTES_A_POINT = 310  # of memory in a slab, measured
_MOST_SAMPLES = 64  # planes that stand for the empty stretch between distant stars


class Slab(NamedTuple):
    first: int
    planes: int
    weight: float  # how many planes each stands for


class CheckBox:
    """A grid with the given number of steps in the smaller star's radius."""

    def __init__(self, results: Results, steps: int) -> None:
        stars = results.stars
        radii = [mean_radius(star) for star in stars]
        self.step, reach = min(radii) / steps, REACH * max(radii)
        self.corner = np.array(stars[0].centre) - reach
        self.across = math.floor(2 * reach / self.step) + 1
        self.along = math.floor((results.separation + 2 * reach) / self.step) + 1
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


def check_constraints(spacetime: Spacetime, steps: int, progress: Progress = iter) -> dict[str, Any]:
    """The JSON object of `cocalf check`: violations over 16 pi rho_c, in the whole box and by region."""
    results, evaluate = spacetime.results, spacetime.tables.evaluate
    box = CheckBox(results, steps)
    require_memory(
        f"A check on planes of {box.across} x {box.across} points", box.memory_needed, f"Take fewer {option('steps')}."
    )
    counts, squares, peaks = np.zeros(3), np.zeros((2, 3)), np.zeros((2, 3))
    for slab in progress(box.slabs()):
        *violations, region = kernels.constraints(box.step, evaluate(box.points(slab)))
        for index in range(len(REGIONS)):
            chosen = np.array([violation[region == index] for violation in violations])
            counts[index] += slab.weight * chosen.shape[1]
            squares[:, index] += slab.weight * np.sum(chosen**2, axis=1)
            peaks[:, index] = np.maximum(peaks[:, index], abs(chosen).max(axis=1, initial=0))
    scale = 16 * math.pi * max(star.central_density for star in results.stars)

    def summary(part: slice) -> dict[str, float]:
        rms = np.sqrt(squares[:, part].sum(axis=1) / max(counts[part].sum(), 1)) / scale
        values = (*rms.tolist(), *(peaks[:, part].max(axis=1) / scale).tolist(), round(counts[part].sum()))
        return dict(
            zip(("hamiltonian_rms", "momentum_rms", "hamiltonian_max", "momentum_max", "points"), values, strict=True)
        )

    by_region = {name: summary(slice(index, index + 1)) for index, name in enumerate(REGIONS)}
    return {**summary(slice(None)), "step": box.step, "regions": by_region}
