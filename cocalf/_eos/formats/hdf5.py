"""Other people's HDF5 files. Whatever is read is first held to the limits, by the size that it has unpacked."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..._base.arrays import Array
from ..._base.errors import CocalfWarning, InputError
from ..._base.files.inputs import note_input
from ..._base.files.text import MOST_ROWS

_LARGEST_CHUNK = 2**28  # bytes; the library unpacks a chunk whole


@contextlib.contextmanager
def opened(path: Path) -> Iterator[h5py.File]:
    """Whatever fails while it is open is reported as damage."""
    note_input(path)
    try:
        with path.open("rb") as handle, h5py.File(handle) as file:  # a handle takes no lock
            yield file
    except (InputError, CocalfWarning):  # a user's filter may raise the warning
        raise
    except Exception as error:  # h5py turns the library's complaints into a dozen kinds of exception
        raise InputError(f"{path} is damaged: it is cut short or garbled. Restore it.") from error


class Group:
    """The members of a group that are stored in the file itself."""

    def __init__(self, source: str, group: h5py.Group) -> None:
        self.source, self._group = source, group

    def __contains__(self, name: str) -> bool:
        return isinstance(self._group.get(name, getlink=True), h5py.HardLink)

    def _member(self, name: str) -> Any:
        if name not in self:
            raise InputError(f"{self.source} lacks {name!r}. Get the whole table.")
        return self._group[name]

    def group(self, *names: str) -> "Group":
        return Group(self.source, self._member(names[0])).group(*names[1:]) if names else self

    def text(self, attribute: str) -> str:
        value = self._group.attrs.get(attribute, "")
        return value.decode(errors="replace") if isinstance(value, bytes) else str(value)

    def number(self, attribute: str) -> float:
        return float(np.asarray(self._group.attrs[attribute]).item())

    def dataset(self, name: str) -> h5py.Dataset:
        found = self._member(name)
        if not isinstance(found, h5py.Dataset) or found.dtype.kind not in "iuf" or found.external or found.is_virtual:
            raise InputError(f"In {self.source}, {name!r} is not an array of numbers that the file itself holds.")
        if math.prod(found.chunks or ()) * found.dtype.itemsize > _LARGEST_CHUNK:
            raise InputError(
                f"In {self.source}, {name!r} is packed in chunks of over {_LARGEST_CHUNK >> 20} MB, which is the "
                "limit. Repack it with h5repack."
            )
        return found

    def values(self, name: str) -> Array:
        """An axis, a column or one number, as a flat array."""
        found = self.dataset(name)
        if not 0 < found.size <= MOST_ROWS:
            raise InputError(f"In {self.source}, {name!r} has {found.size} values. The limit is {MOST_ROWS:,}.")
        return np.asarray(found[()], dtype=float).ravel()

    def plane(self, name: str, shape: tuple[int, ...], axis: int, place: int) -> Array:
        """The part of a field at one place on one of its three axes. An axis of one point may be left out."""
        found = self.dataset(name)
        if found.shape == shape:
            return np.asarray(found[(slice(None),) * axis + (place,)], dtype=float)
        long = [index for index, size in enumerate(shape) if size > 1]
        if found.shape != tuple(shape[index] for index in long):
            raise InputError(f"In {self.source}, {name!r} has the shape {found.shape}, and its axes call for {shape}.")
        part = found[tuple(place if index == axis else slice(None) for index in long)]
        return np.asarray(part, dtype=float).reshape(shape[:axis] + shape[axis + 1 :])
