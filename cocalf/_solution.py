"""A solved binary. All that comes after the solve needs nothing else."""

import copy
import os
from dataclasses import dataclass
from typing import Any

from ._kernels import Array
from ._request import Binary
from ._settings import Settings
from ._solver.grid import Grid
from ._solver.state import State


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

    def summary(self) -> dict[str, Any]:
        """The results, as the JSON object of `cocalf solve`."""
        return copy.deepcopy(self._results)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write one HDF5 file, whole or not at all. An existing file is replaced only with `overwrite`."""
        from ._files.solution_file import save

        save(self, path, overwrite)

    def __repr__(self) -> str:
        results = self._results
        return f"<Solution {self.binary.eos}, separation {results['separation']:.6g}, omega {results['omega']:.6g}>"
