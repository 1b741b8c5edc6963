"""Headers that number their columns over several lines, as those of the Einstein Toolkit do."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

_CARPET = re.compile(r"(?i)^\W*(?:column format|data columns)\s*:")
_NUMBERED = re.compile(r"(\d+):([^\s,;\"]+)")
_ONE_COLUMN = re.compile(r"(?i)^\W*col(?:umn|\.)?\s*(\d+)\s*[:=]\s*([a-z_]\w*)(.*)")
_OF_BODY = re.compile(r"(.*?)([xyz])\[(\d+)\]")
_WEIGHTED = ("centerofmass", "centeroflapse")  # VolumeIntegrals: the weight times x, y and z, and then the weight


class Layout(NamedTuple):
    names: dict[int, str]  # by column, from 0
    bodies: list[list[int]]  # for each body that is tracked, its columns of x, y and perhaps z
    weights: dict[int, int]  # for a column that has to be divided by another, that other one


def _carpet_names(head: list[str]) -> dict[int, str]:
    """Its x, y and z are those of a grid point, and no position of a body."""
    lines = [line for line in head if _CARPET.match(line)] or [line for line in head[-5:] if re.search(r"x\[\d", line)]
    lines += [line for line in head if lines and "1:iteration" in line]
    names = {int(place) - 1: name.lower() for line in reversed(lines) for place, name in _NUMBERED.findall(line)}
    for line in filter(re.compile("(?i)data columns").search, lines):
        names |= {int(place) - 1: name.lower() for place, name in _NUMBERED.findall(line)}
    return {column: f"grid_{name}" if name in ("x", "y", "z") else name for column, name in names.items()}


def _indexed_bodies(names: dict[int, str], varies: Callable[[int], bool]) -> list[list[int]]:
    """From names such as pt_loc_x[0]. Trackers that are not in use stay where they are."""
    axes: dict[tuple[str, int], dict[str, int]] = defaultdict(dict)
    for column, name in names.items():
        if (match := _OF_BODY.fullmatch(name)) and "vel" not in match[1]:
            axes[match[1], int(match[3])][match[2]] = column
    bodies = [[found[axis] for axis in "xyz" if axis in found] for found in axes.values() if found.keys() >= {"x", "y"}]
    return [body for body in bodies if any(map(varies, body[:2]))]


def _of_single_lines(head: list[str], width: int) -> Layout:
    """VolumeIntegrals and AHFinderDirect. An integral over the whole grid is no body's."""
    layout = Layout({}, [], {})
    for match in filter(None, map(_ONE_COLUMN.match, head)):
        column, name = int(match[1]) - 1, match[2].lower()
        layout.names[column] = name
        if name in _WEIGHTED and 0 < column < width - 3 and "full grid" not in match[3].lower():
            layout.bodies.append([column, column + 1, column + 2])
            layout.weights.update(dict.fromkeys(layout.bodies[-1], column + 3))
    return layout


def layout_of(head: list[str], width: int, varies: Callable[[int], bool]) -> Layout:
    names = {column: name for column, name in _carpet_names(head).items() if 0 <= column < width}
    return Layout(names, _indexed_bodies(names, varies), {}) if names else _of_single_lines(head, width)
