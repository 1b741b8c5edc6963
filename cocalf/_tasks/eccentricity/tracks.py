"""Trajectories as evolution codes and people write them: columns of numbers, with whatever else round them."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.files.text import COMMENT, DecimalMarks, cells, number, plain, read_rows
from ..._base.naming import option
from .layouts import layout_of
from .marks import Mark, is_mark, read_mark

LARGEST = 500 * 2**20  # bytes, after unpacking
_POSITIONS = ("{}", "p{}", "pos_{}", "{}_pos", "center_{}", "centre_{}", "centroid_{}")
_NAMES = {
    "t": ("t", "time", "cctk_time", "coordinate_time"),
    "d": ("d", "r", "sep", "separation", "dist", "distance", "proper_distance", "coordinate_distance", "d-coord"),
    **{axis: tuple(form.format(axis) for form in _POSITIONS) for axis in "xyz"},
}


class TrackFile(NamedTuple):
    path: Path
    names: list[str]  # in lower case; empty if there is no header
    lines: list[int]
    rows: list[list[str]]
    bodies: list[list[int]]  # the columns of each body's position, if the header tells them otherwise than by name
    weights: dict[int, int]  # the column by which one has to be divided
    marks: list[Mark]  # several if tracks were joined


def _header(line: str) -> list[str]:
    """Names as in `t,d`, `1:time 2:x`, `[1]=time [2]=x` or `time (ms)`; a unit stays with its name."""
    line = COMMENT.sub(" ", re.sub(r"(?i)^\W*(column format|columns?|data columns)\s*:", "", line))
    line = re.sub(
        r"\s*([(\[])\s*([^\d\s()\[\]][^()\[\]]*?)\s*[)\]]", r"(\2)", re.sub(r"\[?\b\d+\]?\s*[:=]\s*", "", line)
    )
    return [re.sub(r"\s+", "_", cell.lower()) for cell in cells(line.strip())]


def _is_data(found: list[str], rows: list[list[str]]) -> bool:
    """Data begin with two numbers. From then on a garbled row counts too, so that it is reported and not skipped."""
    numeric = [number(cell) is not None for cell in found]
    if not rows:
        return sum(numeric) >= 2 and (numeric[0] or sum(numeric) > len(found) / 2)
    starts_as_a_number = bool(found) and bool(re.match(r"[-+.]?\d+\b(?!:)", found[0]) or numeric[0])
    return starts_as_a_number or (len(found) == len(rows[0]) and any(numeric))


def _is_cut(rows: list[list[str]]) -> bool:
    """Whether the last row is shorter than those before it, as when a running code stopped in the middle of it."""
    return len(rows[-1]) < len(rows[0]) or len(rows[-1][-1]) < min(len(row[-1]) for row in rows[-30:-1])


def read_table(path: Path) -> TrackFile:
    """Unless they are numbered, the names are the last line before the data that has one for each column."""
    head, lines, marks, decimal_marks = [], [], [], DecimalMarks()
    rows: list[list[str]] = []
    text = plain(read_rows(path, LARGEST))
    for place, line in enumerate(text.split("\n"), 1):
        if _is_data(found := cells(line), rows):
            lines.append(place)
            rows.append(found)
            decimal_marks.watch(place, found, list(map(number, found)))
        elif is_mark(line):
            marks.append(read_mark(path, line))
        elif not rows:
            head.append(line[:20_000])
    if len(rows) > 1 and not text.endswith("\n") and _is_cut(rows):
        del rows[-1], lines[-1]
    decimal_marks.check(path)
    if not rows:
        raise InputError(f"{path} holds no rows of two or more numbers.")
    width = len(rows[0])
    layout = layout_of(head, width, lambda column: any(row[column:][:1] != [rows[0][column]] for row in rows))
    if layout.names:
        names = [layout.names.get(column, "") for column in range(width)]
    else:
        names = next((names for names in map(_header, reversed(head)) if len(names) == width), [])
    return TrackFile(path, names, lines, rows, layout.bodies, layout.weights, marks)


def _bare(name: str) -> str:
    return re.sub(r"\(.*", "", name)


def _named(table: TrackFile, roles: list[str]) -> list[int] | None:
    """The columns whose names say what they are, such as `time` and `x1`; None unless each is there just once."""
    found = []
    for role in roles:
        accepted = [name + tail for name in _NAMES[role[0]] for tail in {role[1:], "_" * bool(role[1:]) + role[1:]}]
        places = [index for index, name in enumerate(table.names) if _bare(name) in accepted]
        found.append([index for index in places if _bare(table.names[index]) == role] or places)  # x before px
    return [places[0] for places in found] if all(len(places) == 1 for places in found) else None


def _of_bodies(table: TrackFile, forms: list[list[str]]) -> list[int] | None:
    """The time and the positions, if the header tells of just as many bodies as the file should hold."""
    count, time = 2 if "x2" in forms[0] else 1, _named(table, ["t"])
    if time is None or len(table.bodies) != count or len(set(map(len, table.bodies))) > 1:
        return None
    return time + [column for body in table.bodies for column in body]


def choose_columns(table: TrackFile, given: str | None, forms: list[list[str]]) -> list[int]:
    """The columns to use, in one of the forms: as the user gives them, else by their names, else all of them."""
    width, shapes = len(table.rows[0]), " or ".join(",".join(form) for form in forms)
    counts = [len(form) for form in forms]
    if given is None:
        named = _of_bodies(table, forms) or next(filter(None, (_named(table, form) for form in forms)), None)
        has_one_body = len(table.bodies) == 1 or _named(table, ["t", "x", "y"])
        if named is None and width not in counts and "x2" in forms[0] and has_one_body:
            raise InputError(f"{table.path} holds the track of one body. Give that of the other as a second file.")
        if named is None and width not in counts:
            raise InputError(
                f"{table.path} has {width} columns. Say which are {shapes} with {option('columns')}, counting from 1."
            )
        return named or list(range(width))
    places = {str(index + 1): index for index in range(width)} | {
        _bare(name): index for index, name in enumerate(table.names) if name
    }
    words = [word.strip().lower() for word in given.split(",")]
    if len(words) not in counts or not all(word in places for word in words):
        raise InputError(
            f"{option('columns')} takes {shapes}, by name or from 1 to {width}; {given!r} does not fit {table.path}."
        )
    return [places[word] for word in words]


def unit_in_header(table: TrackFile, column: int) -> str | None:
    match = re.search(r"\((.*)\)", table.names[column]) if table.names else None
    return match[1] if match else None


def _number(table: TrackFile, row: int, column: int) -> float:
    found, where = table.rows[row], f"Line {table.lines[row]} of {table.path}"
    if len(found) != len(table.rows[0]):
        raise InputError(
            f"{where} has {len(found)} columns, and the first row {len(table.rows[0])}. Mend or remove it."
        )
    if (value := number(found[column])) is None:
        raise InputError(f"{where} has {found[column]!r} in column {column + 1}, not a number. Mend or remove it.")
    return value


def _column(table: TrackFile, column: int) -> Array:
    values = np.array([_number(table, row, column) for row in range(len(table.rows))])
    with np.errstate(all="ignore"):  # a tracker that has not found its star yet has no weight
        return values / _column(table, table.weights[column]) if column in table.weights else values


def samples(table: TrackFile, columns: list[int]) -> Array:
    """[column, row], with the time first and rising. Where a restart repeats a stretch, the later rows count."""
    values = np.column_stack([_column(table, column) for column in columns])
    if not (finite := np.isfinite(values[:, 0])).all():
        raise InputError(
            f"Line {table.lines[np.argmin(finite)]} of {table.path} has no finite time. Mend or remove it."
        )
    if len(values) > 1 and np.all(np.diff(values[:, 0]) < 0):
        values = values[::-1]
    if np.sum(np.diff(values[:, 0]) < 0) > len(values) / 10:
        raise InputError(
            f"Column {columns[0] + 1} of {table.path} does not rise as a time does. Name it with {option('columns')}."
        )
    later = np.minimum.accumulate(values[::-1, 0])[::-1]
    return values[values[:, 0] < np.append(later[1:], np.inf)].T
