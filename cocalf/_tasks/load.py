"""Whatever cocalf has stored, from its path."""

import os
from typing import Any

from .._base.files.writing import as_path
from .._solution.solution import load_solution


def load(path: str | os.PathLike[str]) -> Any:
    """Read what `save` or the command line wrote: a solution's file, a sequence's folder or a sweep's.

    Gives a `Solution`, a `SolvedSequence` or `SweepResults`.
    """
    if not os.path.isdir(folder := as_path(path)):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        return load_solution(path)
    from .._formats.sweep_folder import is_sweep
    from .sequence.folder import load_sequence
    from .sequence.result import SolvedSequence
    from .sweep.result import SweepResults

    return SweepResults(folder) if is_sweep(folder) else SolvedSequence(load_sequence(folder), directory=folder)
