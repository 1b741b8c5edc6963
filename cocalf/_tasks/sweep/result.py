"""The folder of a sweep as users hold it."""

import csv
from collections import Counter
from collections.abc import Sequence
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
        try:
            header, *rows = csv.reader(filter(None, read_lines(directory)))
        except (csv.Error, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"The table of {directory} is damaged. The sweep's command writes it again.") from None
        whole = [row for row in rows if len(row) == len(header)]  # a running sweep may be writing the last
        self._columns = {name: _typed(name, [row[place] for row in whole]) for place, name in enumerate(header)}
        self._count = len(whole)

    def __len__(self) -> int:
        return self._count

    def table(self) -> dict[str, NDArray[Any]]:
        """The columns of results.csv, which `pandas.DataFrame` takes. A number that is missing is NaN."""
        return {name: as_column(values) for name, values in self._columns.items()}

    def plot(self, *, x: str | None = None, y: str | Sequence[str] = (), colour: str | None = None) -> "Figure":
        """Columns against another, as `cocalf plot` draws them. By default the input with most values goes across."""
        from .picture import draw_columns

        upward = list(y) if isinstance(y, list | tuple) else [y]
        for name in (*upward, *(one for one in (x, colour) if one is not None)):
            if not isinstance(name, str):
                raise InputError(f"A column is named by text, such as 'omega', not by {shown(name)}.")
        return draw_columns([self._directory / TABLE], x, list(map(str, upward)), colour)

    def _report(self) -> Report:
        counts = Counter(self._columns.get("status", []))
        return [
            f"Sweep in {self._directory}",
            [*([status, str(count)] for status, count in counts.items()), ["all cases", str(len(self))]],
        ]

    def __repr__(self) -> str:
        return as_text(self._report())

    def _repr_html_(self) -> str:
        return as_html(self._report())
