"""A text table as a block of numbers, and the words above it."""

import math
import re
from array import array
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.files.text import MOST_ROWS, DecimalMarks, cells, number, numbered_lines, shown, too_long, whole

MOST_COLUMNS = 1000


@dataclass(frozen=True)
class Sheet:
    source: str
    head: list[str]  # the lines above the numbers, comments too, in lower case
    values: Array  # [row, column]; NaN where a cell holds no number
    lines: Array
    words: dict[int, tuple[int, str]]  # for a column, the first row that holds no number, and what it holds
    margin: int  # empty columns on the left, which were dropped

    @property
    def width(self) -> int:
        return self.values.shape[1]

    @property
    def places(self) -> Array:
        return np.c_[np.arange(len(self.lines)) + 1, self.lines]

    def count(self, commented: bool = False) -> int | None:
        """The number of rows that a line of the head promises."""
        starts = (cells(line.lstrip("#\"' \t") if commented else line)[:1] for line in reversed(self.head))
        return next((count for start in starts for cell in start if (count := whole(cell.split("<")[0]))), None)

    def says(self, pattern: str) -> bool:
        return any(re.search(pattern, line) for line in self.head)

    def column(self, index: int) -> Array:
        if index in self.words:
            row, cell = self.words[index]
            raise InputError(
                f"In data row {row + 1} (line {self.lines[row]:.0f}) of {self.source}, column {index + 1} "
                f"{f'holds {shown(cell)}, which is not a number' if cell else 'is empty'}. Mend or delete the row."
            )
        return self.values[:, index]

    def typical_ratio(self, above: int, below: int) -> float:
        """Of two columns, in the thinner rows; it lets a format check that it has the right ones."""
        with np.errstate(all="ignore"):
            ratios = self.values[:, above] / self.values[:, below]
        ratios = np.sort(ratios[np.isfinite(ratios)])
        return float(ratios[len(ratios) // 10]) if len(ratios) else math.nan


def _is_row(values: list[float | None], found: list[str], width: int) -> bool:
    """Once the numbers have begun, a garbled row counts too, so that it is reported and not skipped."""
    count = len(values) - values.count(None)
    if not width:
        return count >= 2 and 2 * count > sum(map(bool, found))
    return 2 * count >= max(sum(map(bool, found)), 2) or (values[0] is not None and len(values) == width)


def read_sheet(path: Path) -> Sheet:
    head: list[str] = []
    numbers, lines, marks = array("d"), array("d"), DecimalMarks()
    words: dict[int, tuple[int, str]] = {}
    width, stray = 0, None
    for line, text in numbered_lines(path):
        found = cells(text)
        values = list(map(number, found))
        if not (found and _is_row(values, found, width)):
            if not width:
                head.append(text.lower()[:2000])
            elif found and text.lower() not in head[-20:] and not re.fullmatch(r"[-=_*+|\s]*", text):
                stray = stray or (line, text)
            continue
        if stray:
            raise InputError(
                f"Line {stray[0]} of {path}, {shown(stray[1].strip())}, is among the rows but is not one. "
                "Mend it, or start it with #."
            )
        width = width or min(len(values), MOST_COLUMNS)
        if len(values) != width and (len(values) < width or values[width] is not None):
            raise InputError(
                f"Data row {len(lines) + 1} (line {line}) of {path} has {len(values)} columns, and the first "
                f"(line {lines[0] if lines else line:.0f}) has {width}. Mend the row that is wrong."
            )
        marks.watch(line, found, values)
        if None in values:
            for column in (column for column in range(width) if values[column] is None):
                words.setdefault(column, (len(lines), found[column]))
        numbers.extend(math.nan if value is None else value for value in values[:width])
        lines.append(line)
    if not lines:
        raise InputError(f"{path} holds no rows of two or more numbers, so it is no equation of state.")
    if len(lines) > MOST_ROWS:
        raise too_long(path)
    marks.check(path)
    block = np.frombuffer(numbers).reshape(-1, width)
    margin = next(
        column for column in range(width) if words.get(column) != (0, "") or np.isfinite(block[:, column]).any()
    )
    words = {column - margin: word for column, word in words.items() if column >= margin}
    return Sheet(str(path), head[-1000:], block[:, margin:], np.frombuffer(lines), words, margin)
