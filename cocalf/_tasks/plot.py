"""The picture of any files and folders."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from .._base.errors import InputError
from .._base.files.inputs import note_input
from .._base.naming import option
from .._formats import sweep_folder
from .._solution.solution import load_solution
from .sequence import folder as sequence_folder
from .sequence.result import SolvedSequence
from .sweep.picture import draw_columns, rows_in


def note_sources(sources: Sequence[Path]) -> None:
    """As inputs. A folder's own picture may be drawn again."""
    for source in sources:
        for file in (source, *source.glob("*.h5"), *source.glob("*.csv"), *source.glob("*.sqlite")):
            note_input(file)


def _draw_solutions(sources: Sequence[Path], relative_to: Path | None) -> Figure:
    """Each folder is one sequence, and several files together are one more."""
    sequences = [sequence_folder.load_sequence(source) for source in sources if source.is_dir()]
    loose = [load_solution(source) for source in sources if not source.is_dir()]
    if len(loose) == 1 and not sequences and relative_to is None:
        return loose[0].plot()
    first, *others = map(SolvedSequence, filter(None, [*sequences, loose]))
    return first.plot(
        *others, relative_to=SolvedSequence(sequence_folder.load_sequence(relative_to)) if relative_to else None
    )


def _table_in(folder: Path) -> Path:
    if sweep_folder.is_sweep(folder):
        return folder / sweep_folder.TABLE
    if not (folder / sequence_folder.TABLE).exists():
        raise InputError(f"{folder} has no table to take columns from. Name the folder of a sweep or a sequence.")
    return folder / sequence_folder.TABLE


def draw(
    sources: Sequence[Path], relative_to: Path | None, x: str | None, y: Sequence[str], colour: str | None
) -> Figure:
    if not (x or y or colour or any(map(sweep_folder.is_sweep, sources))):
        return _draw_solutions(sources, relative_to)
    if relative_to is not None:
        raise InputError(
            f"{option('relative_to')} draws the curves of sequences, not columns or sweeps. Leave out one of them."
        )
    return draw_columns([rows_in(_table_in(path)) for path in sources], x, y, colour)
