"""Any columns of the tables of sweeps or sequences, against another."""

import csv
import difflib
import itertools
import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.files.csv_table import as_written
from ..._base.naming import option
from ..._base.units import SUFFIXES
from ..._pictures.figure import new_figure
from ..._pictures.labels import with_unit
from ..._pictures.saving import literal
from ..._request.options import ORBIT
from .keys import KEYS, split_quantity, squash

_UPWARD = ("omega", "binding_energy", "angular_momentum", "separation", "orbits_to_merger", "adm_mass")
_PANELS, _CONSTANT = 3, 1e-4  # by default; and the relative spread of a result that only its errors move
_PLAIN = re.compile(r"\w+")  # any other name is a user's own text
_FEW = 10  # values that get a colour each; more numbers get a colour bar
_MOST_NAMES = 40  # on an axis or in a legend
_UNITS = {unit.lower(): size for units in SUFFIXES.values() for unit, size in units.items()}
_FAILURES = {"above_maximum_mass": "^", "mass_shedding": "x", "not_converged": "+", "invalid": "s"}


class Rows(NamedTuple):
    """A table that can be read again, so that a large one need not be held."""

    folder: Path
    read: Callable[[], Iterator[list[str]]]  # the header first


class _Column(NamedTuple):
    label: str
    values: Array  # NaN where a cell is empty
    names: list[str]  # for text: what the values 0, 1, ... stand for

    @property
    def levels(self) -> Array:
        return np.unique(self.values[np.isfinite(self.values)])


def _rows(table: Path) -> Iterator[list[str]]:
    try:
        with table.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            yield from csv.reader(file)
    except (OSError, csv.Error) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot read {table}: {reason}. A sweep's command writes its table again.") from None


def rows_in(table: Path) -> Rows:
    return Rows(table.parent, partial(_rows, table))


def _cells(tables: Sequence[Rows], names: set[str]) -> dict[str, list[str]]:
    """These columns of all tables together, and a column `folder`. A last row that is being written is left out."""
    columns: dict[str, list[str]] = {name: [] for name in (*names, "folder")}
    for table in tables:
        header = next(rows := table.read(), [])
        places = {name: header.index(name) for name in names if name in header}
        for row in (row for row in rows if len(row) == len(header)):
            for name, column in columns.items():
                column.append(str(table.folder) if name == "folder" else row[places[name]] if name in places else "")
    return columns


def _column(name: str, cells: list[str], has_units: bool) -> _Column:
    """Numbers stay in their unit if all have the same one. Total masses, as in 12M, convert to no other."""
    quantities = {cell: split_quantity(as_written(cell)) for cell in dict.fromkeys(cells) if cell}
    numbers = {cell: found for cell, found in quantities.items() if found and found[1].lower() in ("", "m", *_UNITS)}
    units = {unit for _, unit in numbers.values()}
    if len(numbers) < len(quantities) or name == "folder" or ("M" in units and len(units) > 1):
        values = {cell: float(index) for index, cell in enumerate(quantities)}
        label, names = literal(name), [literal(as_written(cell))[:40] for cell in quantities]
    else:
        sizes = _UNITS if len(units) > 1 else {}
        values = {cell: number * sizes.get(unit.lower(), 1) for cell, (number, unit) in numbers.items()}
        is_given = len(units) == 1 and any(units)
        label = with_unit(name, has_units) if _PLAIN.fullmatch(name) else literal(name)
        label, names = f"{label.partition(' (')[0]} ({units.pop()})" if is_given else label, []
    return _Column(label, np.array([values.get(cell, math.nan) for cell in cells]), names)


def _find(name: str, header: list[str]) -> str:
    known = {squash(column): column for column in header}
    if found := name if name in header else known.get(squash(name)) or known.get(squash(f"input_{name}")):
        return found
    nearest = difflib.get_close_matches(name, header, n=3, cutoff=0.5)
    advice = f"Did you mean {' or '.join(nearest)}?" if nearest else "Its first line names them."
    raise InputError(f"The table has no column {name!r}. {advice}")


def _draw_points(axes: Any, across: _Column, upward: _Column, colour: _Column | None) -> Any:
    """Returns what a colour bar should describe, if one is needed."""
    many = len(across.values) > 5000
    style = {"s": 4 if many else 18, "linewidths": 0, "rasterized": many}
    if colour is None:
        axes.scatter(across.values, upward.values, **style)
        return None
    bare = np.isnan(colour.values)
    axes.scatter(across.values[bare], upward.values[bare], color="0.7", **style)
    if len(levels := colour.levels) > (_MOST_NAMES if colour.names else _FEW):
        return axes.scatter(across.values, upward.values, c=colour.values, vmin=levels[0], vmax=levels[-1], **style)
    shades = colormaps["tab10"](range(_FEW)) if len(levels) <= _FEW else colormaps["turbo"](levels / levels[-1])
    for level, shade in zip(levels, shades, strict=False):
        chosen = colour.values == level
        label = f"{colour.label} = {colour.names[int(level)] if colour.names else f'{level:.6g}'}"
        axes.scatter(across.values[chosen], upward.values[chosen], color=shade, label=label, **style)
    return None


def _draw_failures(axes: Any, across: _Column, upward: _Column, statuses: Any) -> None:
    """Where they lie if both columns are inputs, and else along the bottom."""
    for height, (status, marker) in enumerate(_FAILURES.items(), 1):
        if (chosen := (statuses == status) & np.isfinite(across.values)).any():
            style = {"marker": marker, "linestyle": "", "color": "k", "fillstyle": "none"}
            style["label"] = f"{status} ({chosen.sum()})"
            if np.isfinite(upward.values[chosen]).any():
                axes.plot(across.values[chosen], upward.values[chosen], **style)
            else:
                axes.margins(y=0.15)
                heights = np.full(chosen.sum(), 0.025 * height)
                axes.plot(across.values[chosen], heights, transform=axes.get_xaxis_transform(), **style)


def _describe(axes: Any, across: _Column, upward: _Column) -> None:
    axes.set(xlabel=across.label, ylabel=upward.label)
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.25)
    for axis, column, rotation in ((axes.xaxis, across, 90 if len(across.names) > 4 else 0), (axes.yaxis, upward, 0)):
        if column.names:
            step = math.ceil(len(column.names) / _MOST_NAMES)
            axis.set_ticks(range(0, len(column.names), step), column.names[::step], rotation=rotation)


def _figure(across: _Column, upward: list[_Column], colour: _Column | None, statuses: Any) -> Figure:
    figure = new_figure(3 + 3.5 * len(upward), 4.8)
    panels = figure.subplots(1, len(upward), squeeze=False)[0]
    for axes, column in zip(panels, upward, strict=True):
        shaded = _draw_points(axes, across, column, colour)
        _draw_failures(axes, across, column, statuses)
        _describe(axes, across, column)
    if shaded and colour:
        figure.colorbar(shaded, ax=panels, label=colour.label)
    if (entries := panels[0].get_legend_handles_labels())[0]:
        figure.legend(*entries, loc="outside lower center", ncols=1 + len(upward), frameon=False)
    return figure


def _varying_results(columns: dict[str, _Column], across: str) -> list[str]:
    """The first few that differ from case to case; if none does, the first few that are there."""
    known = {
        name: columns[name].levels
        for name in _UPWARD
        if len(columns[name].levels) and name != across.removeprefix("input_")
    }
    varying = [name for name, levels in known.items() if np.ptp(levels) > _CONSTANT * abs(levels).max()]
    return (varying or list(known) or [_UPWARD[0]])[:_PANELS]


def draw_columns(tables: Sequence[Rows], across: str | None, upward: Sequence[str], colour: str | None) -> Figure:
    """By default the input with most values goes across, and the folder or the next input gives the colour."""
    header = list(dict.fromkeys(itertools.chain(*(next(table.read(), []) for table in tables))))
    across, colour = (name and _find(name, header) for name in (across, colour))
    upward = [_find(name, header) for name in upward]
    inputs = [name for name in header if name.startswith("input_") and name.removeprefix("input_") in KEYS]
    cells = _cells(tables, {*inputs, *upward, *_UPWARD, *filter(None, (across, colour)), "status", "separation_km"})
    columns = {name: _column(name, column, any(cells["separation_km"])) for name, column in cells.items()}
    varying = [name for name in inputs if len(columns[name].levels) > 1]
    varying.sort(
        key=lambda name: (
            bool(columns[name].names),
            -len(columns[name].levels),
            name.removeprefix("input_") not in ORBIT,
        )
    )
    across = across or next(iter(varying), "separation")
    upward = upward or _varying_results(columns, across)
    for name in (across, *upward):
        if not len(columns[name].levels):
            raise InputError(
                f"No case has a value of {name} yet. Choose other columns, with {option('x')} and {option('y')}."
            )
    others = [name for name in varying if not {name, name.removeprefix("input_")} & {across, *upward}]
    others.sort(key=lambda name: not columns[name].names)
    colour = colour or ("folder" if len(tables) > 1 else next(iter(others), None))
    shades = columns[colour] if colour and len(columns[colour].levels) else None
    return _figure(columns[across], [columns[name] for name in upward], shades, np.array(cells["status"]))
