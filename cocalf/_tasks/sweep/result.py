"""The folder of a sweep as users hold it."""

import csv
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from ..._base.errors import InputError, shown
from ..._base.files.csv_table import as_column, as_written
from ..._base.text_tables import Report, as_html, as_text
from ..._formats.sweep_folder import TABLE, read_lines
from .keys import KEYS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TEXT = ("status", "eos", "crust", "flow", "scheme", "resolution", "cause", "warnings", "file")


def _typed(name: str, cells: Sequence[str]) -> list[Any]:
    """Numbers or truth values if all its cells are, unless the column is one of words or of the user's labels."""
    is_label = name.startswith("input_") and name.removeprefix("input_") not in KEYS
    for read in () if is_label or name in _TEXT else ({"True": True, "False": False}.__getitem__, int, float):
        try:
            return [read(cell) if cell else None for cell in cells]
        except (KeyError, ValueError):
            continue
    return [as_written(cell) if cell or name in _TEXT else None for cell in cells]


class SweepResults:
    """What `load` returns for the folder of a sweep: the cases that were finished then. Its `len` counts them."""

    def __init__(self, directory: Path) -> None:
        self._directory = directory
        self._lines = list(filter(None, read_lines(directory)))
        try:
            place = next(rows := self._rows()).index("status")
            self._statuses = Counter(row[place] for row in rows)
        except (csv.Error, ValueError):
            raise InputError(
                f"{directory / TABLE} is damaged, or is not the table of a sweep. The sweep's command writes it again."
            ) from None

    def _rows(self) -> Iterator[list[str]]:
        """The header, and each row that is whole: a running sweep may be writing the last."""
        rows = csv.reader(self._lines)
        yield (header := next(rows, list[str]()))
        yield from (row for row in rows if len(row) == len(header))

    def __len__(self) -> int:
        return self._statuses.total()

    def table(self) -> dict[str, NDArray[Any]]:
        """The columns of results.csv, which `pandas.DataFrame` takes. A number that is missing is NaN."""
        return {name: as_column(_typed(name, cells)) for name, *cells in zip(*self._rows(), strict=True)}

    def plot(self, *, x: str | None = None, y: str | Sequence[str] = (), colour: str | None = None) -> "Figure":
        """The columns `y` against `x`, shaded by `colour`, as `cocalf plot` draws them and with its defaults."""
        from .picture import Rows, draw_columns

        upward = list(y) if isinstance(y, list | tuple) else [y]
        for name in (*upward, *(one for one in (x, colour) if one is not None)):
            if not isinstance(name, str):
                raise InputError(f"A column is named by text, such as 'omega', not by {shown(name)}.")
        return draw_columns([Rows(self._directory, self._rows)], x, list(map(str, upward)), colour)

    def _report(self) -> Report:
        counts = [[status, str(count)] for status, count in self._statuses.items()]
        return [f"Sweep in {self._directory}", [*counts, ["all cases", str(len(self))]]]

    def __repr__(self) -> str:
        return as_text(self._report())

    def _repr_html_(self) -> str:
        return as_html(self._report())
