"""A solved binary as users hold it. Its methods hand its spacetime to the layers below."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError, counted, shown, switch
from .._base.files.inputs import guarding
from .._base.files.writing import PathName, as_path, write_bytes
from .._base.progress import slab_progress
from .._base.text_tables import as_html, as_text
from .._base.threads import kernel_threads
from .._request.binary import Binary
from .._request.options import DEFAULT_CHECK_STEPS, FEWEST_CHECK_STEPS, MOST_CHECK_STEPS
from .._request.settings import Settings
from .._spacetime.constraints import check_constraints
from .._spacetime.fields import Fields
from .._spacetime.pointwise import check_pointwise
from .._spacetime.provenance import Solved
from .._spacetime.results import Results, to_row, to_summary, values_of
from .._spacetime.spacetime import Spacetime
from .report import binary_report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Solution(Results):
    """What `solve` returns, and `load` for a file. It prints as a table.

    Every key of the JSON of `cocalf solve` is an attribute, as in ``solution.omega``, ``solution.stars[0].rest_mass``
    and ``solution.error_estimate.adm_mass``. Vectors are tuples, and a null is None.

    Attributes
    ----------
    binary, settings
        The request that it answers.
    """

    binary: Binary
    settings: Settings
    _solved: Solved
    _file: Path | None = None  # from which it was loaded

    def summary(self) -> dict[str, Any]:
        """The results, as the JSON object of `cocalf solve`."""
        return to_summary(self)

    def row(self) -> dict[str, Any]:
        """The results as one flat dictionary, like a line of a sequence's CSV table."""
        return to_row(self)

    def evaluate(self, points: ArrayLike) -> Fields:
        """The fields at points of shape (..., 3), anywhere in space. The origin is on the orbit's axis."""
        try:
            given = np.asarray(points)
        except ValueError:
            raise InputError("The points must form an array of shape (..., 3).") from None
        if given.shape[-1:] != (3,) or given.dtype.kind not in "iuf":
            raise InputError(f"The points must be real, of shape (..., 3), not {given.dtype} of shape {given.shape}.")
        if not np.isfinite(given).all():
            raise InputError("The points must be finite, but there is a NaN or an infinity among them.")
        with kernel_threads(None):
            return self._solved.spacetime.evaluate(given.astype(float))

    def check(
        self,
        *,
        steps: int = DEFAULT_CHECK_STEPS,
        pointwise: bool = False,
        threads: int | None = None,
        progress: bool = False,
    ) -> dict[str, Any]:
        """How well the exported fields obey the constraints: the JSON object of `cocalf check`.

        It has `hamiltonian_rms`, `momentum_rms`, `hamiltonian_max` and `momentum_max`, all over 16 pi rho_c, for the
        whole box and for each of its `regions`; and the `step` and number of `points`. Round a black hole, in the
        region `horizon`, they are times its mass squared.

        Parameters
        ----------
        steps
            The steps of the finite differences in a body's radius, from 4 to 256.
        pointwise
            Whether to add `pointwise`: the two rms values at random points of the stars' `core`, `skin` and
            `outside`, and round a `horizon`, with a step so small that it does not matter. The last also has
            `expansion_max`, the largest expansion of light on a horizon, times its radius and psi^2.
        threads
            By default up to 8.
        progress
            Whether to show a progress bar on stderr.
        """
        steps = counted("number of steps", steps, MOST_CHECK_STEPS, at_least=FEWEST_CHECK_STEPS)
        spacetime, pointwise = self._solved.spacetime, switch("pointwise", pointwise)
        with kernel_threads(Settings(threads=threads).threads):
            in_box = check_constraints(spacetime, steps, slab_progress(switch("progress", progress)))
            return in_box | {"pointwise": check_pointwise(spacetime)} if pointwise else in_box

    def export(
        self,
        path: str | os.PathLike[str],
        *,
        format: str,
        kappa: float | None = None,
        extent: float | str | Sequence[float | str] | None = None,
        spacing: float | str | None = None,
        cocal_grid: str | None = None,
        grid: str | None = None,
        points_across: int | None = None,
        threads: int | None = None,
        overwrite: bool = False,
        progress: bool = False,
    ) -> None:
        """Write the data for other programs, as `cocalf export` does. Lengths may be text with a unit.

        Parameters
        ----------
        path
            The file to write; for the last three formats, the folder.
        format
            ``"reader"``, for the C and Fortran library; ``"cartesian"``, a uniform box in HDF5; ``"cocal"``; or
            ``"einstein-toolkit"`` or ``"athenak"``, for that file with a parameter file that evolves it.
        kappa
            Rescale a polytrope that was solved with K = 1 to this K.
        extent, spacing
            Of the Cartesian box. The extent is a half width, three of them, or the six bounds. For an evolution
            it is the least distance of the boundary, by default 12 separations.
        cocal_grid, grid
            The grid that your COCAL reader has built in, ``"A"`` or ``"B"``; and its size, by default ``"Hs2d"``.
        points_across
            An evolution's grid points across the smaller star and each horizon, by default 64.
        threads
            By default up to 8.
        overwrite
            Whether to replace what is there.
        progress
            Whether to show a progress bar on stderr.
        """
        from .._formats.export import Export, export

        how = Export(format, kappa, extent, spacing, cocal_grid, grid, threads, overwrite, progress, points_across)
        with guarding(self._file, "the solution itself"):
            export(self._solved.spacetime, path, how)

    def plot(self) -> "Figure":
        """The fields in the orbital plane and along the line of centres, and the history of the iteration."""
        from .._pictures.solution import draw_solution

        return draw_solution(self._solved.spacetime, self._solved.history)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write one HDF5 file, whole or not at all. An existing file is replaced only with `overwrite`."""
        write_bytes(path, file_content(self), overwrite)

    def __repr__(self) -> str:
        return as_text(binary_report(self.binary, self))

    def _repr_html_(self) -> str:
        return as_html(binary_report(self.binary, self))


def solution_of(solved: Solved, file: Path | None = None) -> Solution:
    spacetime = solved.spacetime
    return Solution(
        **values_of(spacetime.results), binary=spacetime.binary, settings=solved.settings, _solved=solved, _file=file
    )


def solved_of(solution: Solution) -> Solved:
    return solution._solved  # noqa: SLF001 (this is the one door to it)


def spacetime_of(solution: Solution) -> Spacetime:
    return solved_of(solution).spacetime


def require_solution(name: str, value: object) -> Solution:
    if not isinstance(value, Solution):
        raise InputError(f"The {name} must be a Solution, from solve or load, not {shown(value)}.")
    return value


def file_content(solution: Solution) -> bytes:
    from .._formats.solution_file import solution_bytes

    return solution_bytes(solved_of(solution))


def load_solution(name: PathName) -> Solution:
    from .._formats.solution_file import read_solution

    path = as_path(name)
    return solution_of(read_solution(path), path.absolute())
