"""AthenaK's .athtab: a header of text, the axes, and then CompOSE's quantities with the last axis running fastest."""

import math
import re
from pathlib import Path
from typing import IO

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.files.text import number, whole
from ..tables.cube import Cube, require_size
from ..tables.table import Reading
from .compose_fields import cube_of

MARK = b"<metadatabegin>"
_AXES = ("nb", "yq", "t")
_ORDERS, _SIZES = {"little": "<", "big": ">"}, {"double": "f8", "single": "f4"}
_LONGEST_HEADER, _MOST_FIELDS = 2**16, 200
_BLOCK = 2**18  # numbers that are read at once


class _Table:
    def __init__(self, path: Path, file: IO[bytes]) -> None:
        self.path, self._file = path, file
        if not (header := re.match(rb"(?s).*?<fieldsend>\r?\n", file.read(_LONGEST_HEADER))):
            raise self.fault("no <fieldsend> to end its header")
        self._text, self._start = header[0].decode(errors="replace"), header.end()
        about = self.entries("metadata")
        if about.get("endianness") not in _ORDERS or about.get("precision") not in _SIZES:
            raise self.fault("no endianness or no precision that is known")
        self._kind = np.dtype(_ORDERS[about["endianness"]] + _SIZES[about["precision"]])
        self.points = {name: whole(count) or 0 for name, count in self.entries("points").items()}
        self._fields = self._lines("fields")
        if "nb" not in self.points or self.points.keys() - set(_AXES) or min(self.points.values()) < 1:
            raise self.fault("other axes than nb, and perhaps yq and t")
        if len(self._fields) > _MOST_FIELDS:
            raise self.fault(f"more than {_MOST_FIELDS} fields")
        require_size(str(path), *(self.points.get(name, 1) for name in _AXES))

    def fault(self, held: str) -> InputError:
        return InputError(f"{self.path} is a table of AthenaK's, but has {held}. Restore it.")

    def _lines(self, section: str) -> list[str]:
        body = self._text.partition(f"<{section}begin>")[2].partition(f"<{section}end>")[0]
        return [line.strip() for line in body.splitlines() if line.strip()]

    def entries(self, section: str) -> dict[str, str]:
        pairs = (line.partition("=") for line in self._lines(section))
        return {name.strip(): value.strip() for name, _, value in pairs}

    def _read(self, first: int, count: int) -> Array:
        self._file.seek(self._start + first * self._kind.itemsize)
        if len(content := self._file.read(count * self._kind.itemsize)) < count * self._kind.itemsize:
            raise self.fault("fewer numbers than its header calls for")
        return np.frombuffer(content, self._kind)

    def axis(self, name: str) -> Array:
        before = list(self.points.values())[: list(self.points).index(name)]
        return self._read(sum(before), self.points[name]).astype(float)

    def _first_of(self, field: int) -> int:
        return sum(self.points.values()) + field * math.prod(self.points.values())

    def require_length(self) -> None:
        """Too many numbers show a wrong header, with which all would be read from the wrong places."""
        self._read(self._first_of(len(self._fields)) - 1, 1)
        if self._file.read(8).strip():
            raise self.fault("more numbers than its header calls for")

    def field(self, name: str, place: int) -> Array | None:
        if name not in self._fields:
            return None
        sizes = list(self.points.values())
        stride = {axis: math.prod(sizes[index + 1 :]) for index, axis in enumerate(self.points)}
        along_n, along_y = (np.arange(self.points.get(axis, 1)) * stride.get(axis, 0) for axis in _AXES[:2])
        wanted = along_n[:, None] + along_y + place * stride.get("t", 0)
        values, blocks = np.empty(wanted.shape), wanted // _BLOCK
        for block in np.unique(blocks).tolist():
            within = wanted[blocks == block] - block * _BLOCK
            first = self._first_of(self._fields.index(name)) + block * _BLOCK
            values[blocks == block] = self._read(first, int(within.max()) + 1)[within]
        return values


def read(path: Path, file: IO[bytes], reading: Reading) -> Cube:
    table = _Table(path, file)
    table.require_length()
    if (neutron_mass := number(table.entries("scalars").get("mn", ""))) is None:
        raise table.fault("no neutron mass mn")
    fractions = table.axis("yq") if "yq" in table.points else np.zeros(1)
    temperatures = table.axis("t") if "t" in table.points else np.empty(0)
    return cube_of(str(path), (table.axis("nb"), fractions, temperatures), neutron_mass, table.field, reading)
