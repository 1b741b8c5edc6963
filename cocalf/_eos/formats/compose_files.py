"""The files of a CompOSE table: how to know one, and how to find the others."""

import itertools
import re
from pathlib import Path

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.files.text import cells, number, numbered_lines, shown, whole
from ..tables.table import is_baryon_mass

_NAME = re.compile(
    r"(.*?)\.?(?<![a-z0-9])(thermo|nb|t|yq)(\.ns)?(?:\.txt|\.dat|\.csv)?(?:\.gz|\.bz2|\.xz)?", re.I | re.S
)


def masses_in(line: str) -> list[float] | None:
    """m_n, m_p and the flag for leptons, if this is the first line of eos.thermo."""
    values = [value for value in map(number, cells(line)) if value is not None]
    return values if len(values) == 3 and all(map(is_baryon_mass, values[:2])) else None


def _part(start: list[str]) -> str | None:
    """Which kind of file begins with these lines."""
    rows = [(line, found) for line in start[:200] if (found := cells(line)) and number(found[0]) is not None]
    if any(masses_in(line) and len(after) >= 10 for (line, _), (_, after) in itertools.pairwise(rows[:4])):
        return "thermo"
    lone = len(rows) > 2 and all(number(",".join(found)) is not None for _, found in rows)
    return "nb" if lone and all(len(found) == 1 and whole(found[0]) is not None for _, found in rows[:2]) else None


def recognises(start: list[str]) -> bool:
    return _part(start) is not None


def _named_parts(folder: Path) -> dict[tuple[str, bool], dict[str, Path]]:
    """By their stem, and by whether they end in .ns."""
    tables: dict[tuple[str, bool], dict[str, Path]] = {}
    try:
        for path in sorted(folder.iterdir()):
            if match := _NAME.fullmatch(path.name):
                tables.setdefault((match[1].lower(), bool(match[3])), {}).setdefault(match[2].lower(), path)
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}.") from None
    return tables


def find_parts(path: Path, start: list[str]) -> dict[str, Path]:
    """The table that this folder holds, or that this file belongs to."""
    if path.is_dir():
        tables = {key: parts for key, parts in _named_parts(path).items() if "thermo" in parts}
        found = [parts for (stem, cold), parts in tables.items() if not (cold and (stem, False) in tables)]
        if len(found) != 1:
            raise InputError(f"{path} is a folder with {len(found)} CompOSE tables (eos.thermo, eos.nb). Name a file.")
        parts = found[0]
    elif match := _NAME.fullmatch(path.name):
        parts = _named_parts(path.parent).get((match[1].lower(), bool(match[3])), {}) | {match[2].lower(): path}
    else:
        parts = _named_parts(path.parent).get((path.name.split(".")[0].lower(), False), {}) | {_part(start) or "": path}
    for name in ("thermo", "nb"):
        if name not in parts:
            raise InputError(
                f"{path} looks like a part of a CompOSE table, but there is no .{name} file of the same name. "
                "Keep eos.thermo and eos.nb in one folder."
            )
    return parts


def read_axis(path: Path) -> tuple[int, int, Array]:
    """The first index, the last one that the file promises, and the values."""
    values: list[float] = []
    for line, text in numbered_lines(path):
        found = cells(text)
        value = number(",".join(found))
        if value is not None and abs(value) < 1e9:
            values.append(value)
        elif found and values:
            raise InputError(f"Line {line} of {path} holds {shown(text.strip())}, and not one number. Mend it.")
    if len(values) < 3 or not (values[0].is_integer() and values[1].is_integer()):
        raise InputError(f"{path} must hold the first index, the last index, and then one value a line.")
    return int(values[0]), int(values[1]), np.array(values[2:])
