"""CompOSE: eos.thermo has a row for each triple of indices (T, n, Yq), in any order.

The file is streamed, and only the rows of the one or two temperatures that are needed are kept.
"""

import math
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.files.text import MOST_ROWS, blocks, cells, number, shown, too_long, whole
from ..tables.cube import Cube, bracket
from ..tables.table import Reading
from .compose_fields import cube_of
from .compose_files import masses_in, read_axis

LARGEST = 4 * 2**30
_LONGEST_SLICE = 2**28  # characters in the rows of one temperature
_N, _YQ, _Q1, _Q5, _Q7, _ROW, _LINE = 1, 2, 3, 7, 9, 10, 11
_COLUMNS = {"Q1": _Q1, "Q5": _Q5, "Q7": _Q7}

Lines = list[tuple[int, int, str]]  # the number of each row, that of its line, and its text


class _Kept(NamedTuple):
    masses: list[float]
    rows: dict[int, Lines]  # by the index of their temperature
    indices: list[int]  # of all temperatures, rising


def _stream(path: Path, wanted: Collection[int]) -> _Kept:
    masses, line, row, size = None, 0, 0, 0
    kept: dict[int, Lines] = {index: [] for index in wanted}
    indices: dict[str, int] = {}  # by their spelling, which spares most lines any parsing
    for block in blocks(path, LARGEST):
        for text in block:
            line += 1
            if not (words := text.split(None, 1)):
                continue
            if (index := indices.get(words[0])) is None:
                if not (found := cells(text)):
                    continue
                if masses is None or masses_in(text) == masses:
                    masses = masses_in(text)
                    continue
                if (index := whole(found[0])) is None or len(indices) > 100_000:
                    raise InputError(f"Line {line} of {path} starts with {shown(found[0])}, not an index. Mend it.")
                indices[found[0]] = index
            row += 1
            if index in kept:
                kept[index].append((row, line, text))
                size += len(text)
        if max(map(len, kept.values())) > MOST_ROWS or size > _LONGEST_SLICE * len(kept):
            raise too_long(path)
    if masses is None or not indices:
        raise InputError(f"{path} must start with m_n, m_p in MeV and a flag, and go on with the rows of the table.")
    return _Kept(masses, kept, sorted(set(indices.values())))


def _numbers(path: Path, rows: Lines) -> Array:
    """[row, (three indices, Q1 to Q7, row, line)], without repeats, by n and then by Yq."""
    values = np.empty((len(rows), 12))
    for place, (row, line, text) in enumerate(rows):
        found = [number(cell) for cell in cells(text)[:11]]
        used = [found[index] if len(found) > 10 else None for index in (_N, _YQ, _Q1, _Q7)]
        if not all(value is not None and abs(value) < 1e30 for value in used):
            raise InputError(
                f"Data row {row} (line {line}) of {path} does not hold three indices, Q1 to Q7 and a count. Mend it."
            )
        values[place] = [*(math.nan if value is None else value for value in found[:10]), row, line]
    return values[np.unique(values[:, [_N, _YQ, _Q1, _Q7]], axis=0, return_index=True)[1]]


def _on_axis(path: Path, values: Array, column: int, axis: Path, reading: Reading) -> Array:
    """The values of an axis, which the indices in this column must cover."""
    first, last, points = read_axis(axis)
    outside = ~np.isin(values[:, column], first + np.arange(len(points)))
    if outside.any():
        row = values[np.argmax(outside)]
        raise InputError(
            f"Data row {row[_ROW]:.0f} (line {row[_LINE]:.0f}) of {path} has the index {row[column]:g}, but "
            f"{axis.name} has {len(points)} values from index {first}. Take both files from one table."
        )
    if len(missing := np.setdiff1d(first + np.arange(len(points)), values[:, column])):
        raise InputError(f"{path} has no row for index {missing[0]} of {axis.name}. Is it cut short?")
    if last - first + 1 != len(points):
        reading.notes.append(f"{axis.name} promises {last - first + 1} values and holds {len(points)}; all were read.")
    return points


def _check_grid(parts: dict[str, Path], values: Array, count: int) -> None:
    path = parts["thermo"]
    same = np.flatnonzero(np.all(np.diff(values[:, [_N, _YQ]], axis=0) == 0, axis=1))
    if len(same):
        lines = sorted(values[same[0] : same[0] + 2, _LINE])
        raise InputError(
            f"Lines {lines[0]:.0f} and {lines[1]:.0f} of {path} differ but have the same indices. Keep one."
        )
    if len(values) != count:
        raise InputError(f"{path} has {len(values)} rows at one temperature, and not {count}. Is it cut short?")
    if (bad := ~(abs(values[:, _Q5]) < 1e30)).any():
        raise InputError(f"In line {values[np.argmax(bad), _LINE]:.0f} of {path}, Q5 is not a number. Mend it.")


def _needed_rows(parts: dict[str, Path], first: int, count: int, places: list[int]) -> tuple[float, list[Lines]]:
    """The neutron mass, and the rows at these places among the temperatures."""
    path = parts["thermo"]
    masses, rows, indices = _stream(path, [first + place for place in places])
    if masses[2] != 1:
        raise InputError(
            f"{path} has no leptons: the flag in its first line is {masses[2]:g}. Take the version with electrons."
        )
    if len(indices) != count:
        listed = f"{parts['t'].name} has {count}" if "t" in parts else "there is no .t file beside it"
        raise InputError(f"{path} has rows at {len(indices)} temperatures, but {listed}. Get the whole table.")
    if (wanted := [indices[place] for place in places]) != list(rows):  # it counts from another index than eos.t
        rows = _stream(path, wanted).rows
    return masses[0], list(rows.values())


def read(parts: dict[str, Path], reading: Reading) -> Cube:
    path = parts["thermo"]
    first, _, temperatures = read_axis(parts["t"]) if "t" in parts else (1, 1, np.empty(0))
    places, _ = bracket(str(path), temperatures, reading.options.get("temperature"))
    neutron_mass, rows = _needed_rows(parts, first, max(len(temperatures), 1), places)
    planes = {place: _numbers(path, lines) for place, lines in zip(places, rows, strict=True)}
    coldest, fractions = planes[places[0]], np.zeros(1)
    baryons = _on_axis(path, coldest, _N, parts["nb"], reading)
    if len(coldest) > len(baryons) and len(np.unique(coldest[:, _YQ])) > 1:
        if "yq" not in parts:
            raise InputError(f"{path} has several Yq at each density, but no .yq file beside it. Put eos.yq there.")
        fractions = _on_axis(path, coldest, _YQ, parts["yq"], reading)
    for values in planes.values():
        if len(fractions) > 1 or len(values) != len(baryons):
            _check_grid(parts, values, len(baryons) * len(fractions))

    def field(name: str, place: int) -> Array | None:
        return planes[place][:, _COLUMNS[name]].reshape(len(baryons), -1) if name in _COLUMNS else None

    cube = cube_of(str(path), (baryons, fractions, temperatures), neutron_mass, field, reading)
    return cube._replace(places=coldest[:: len(fractions), _ROW:])
