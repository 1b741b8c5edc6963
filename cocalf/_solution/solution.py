"""A solved binary. All that comes after the solve needs nothing else."""

import copy
import os
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._fields.values import Fields, name_fields
from .._files.writing import write_bytes
from .._kernels import Array, threads
from .._request.binary import Binary
from .._request.settings import Settings
from .._solver.grid import Grid
from .._solver.neighbours import Origin
from .._solver.state import State

if TYPE_CHECKING:
    from .._fields.tables import Tables


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """What `solve` and `load` return. `binary` and `settings` are the request that it answers."""

    binary: Binary
    settings: Settings
    _results: dict[str, Any]
    _history: dict[str, Array]
    _grid: Grid
    _state: State
    _tilts: Array  # [star patch, 3]: g in the h - g.x that the matter follows
    _bounds: Array  # [star patch, k, l]: the modes of a radius outside which there is no matter

    @cached_property
    def _tables(self) -> "Tables":
        from .._fields.tables import tables_of

        return tables_of(self)

    def _origin(self, weight: float = 1.0) -> Origin:
        return Origin(self.binary, self._grid, self._state, weight)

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
        tables = self._tables
        with threads(None):
            return name_fields(tables.evaluate(given.astype(float)))

    def summary(self) -> dict[str, Any]:
        """The results, as the JSON object of `cocalf solve`."""
        return copy.deepcopy(self._results)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write one HDF5 file, whole or not at all. An existing file is replaced only with `overwrite`."""
        from .._files.solution_file import solution_bytes

        write_bytes(path, solution_bytes(self), overwrite)

    def __repr__(self) -> str:
        results = self._results
        return f"<Solution {self.binary.eos}, separation {results['separation']:.6g}, omega {results['omega']:.6g}>"
