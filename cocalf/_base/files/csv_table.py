"""Rows as a CSV table that is safe to open in a spreadsheet, and as columns for Python."""

import csv
import io
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray

_FORMULA = re.compile(r"'*[=+\-@]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def _cell(value: Any) -> Any:
    """Text on one line, and behind an apostrophe if a spreadsheet would take it for a formula."""
    if value is None or isinstance(value, int | float):
        return value
    text = re.sub(r"[\x00-\x1f]+", " ", str(value).encode(errors="replace").decode()).strip()
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def as_written(cell: str) -> str:
    """The text of a cell, without the apostrophe that protects it."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def csv_line(values: Iterable[Any]) -> str:
    """Without its end of line."""
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(map(_cell, values))
    return text.getvalue()


def to_csv(rows: list[dict[str, Any]]) -> bytes:
    columns = list(dict.fromkeys(key for row in rows for key in row))
    lines = [csv_line(columns), *(csv_line(map(row.get, columns)) for row in rows)]
    return "".join(f"{line}\n" for line in lines).encode()


def as_column(values: list[Any]) -> "NDArray[Any]":
    """Numbers have NaN for a gap. Text has None."""
    import numpy as np

    given = [value for value in values if value is not None]
    if not all(isinstance(value, int | float) for value in given):
        return np.array(values, dtype=object)
    return np.array(values, dtype=None if len(given) == len(values) else float)


def to_columns(names: Iterable[str], rows: list[dict[str, Any]]) -> dict[str, "NDArray[Any]"]:
    return {name: as_column([row.get(name) for row in rows]) for name in names}
