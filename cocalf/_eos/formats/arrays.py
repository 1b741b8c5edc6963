"""NumPy's .npy and .npz, as a block of columns. Only plain numbers are read: nothing is ever unpickled."""

import math
import warnings
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ..._base.errors import InputError
from ..._base.files.inputs import note_input
from ..._base.files.text import LARGEST, MOST_ROWS, too_large, too_long
from ..tables.sheet import MOST_COLUMNS, Sheet

MARK, ARCHIVE_MARK = npy.MAGIC_PREFIX, b"PK\3\4"


def _array(path: Path, file: IO[bytes]) -> NDArray[Any]:
    """Empty if it holds objects. The header is held to the limit before any memory is taken."""
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, transposed, kind = read_header(file)
    if kind.hasobject or min(shape, default=0) < 1:
        return np.empty(0)
    if (size := math.prod(shape) * kind.itemsize) > LARGEST:
        raise too_large(path, LARGEST)
    return np.frombuffer(file.read(size), kind).reshape(shape, order="F" if transposed else "C")


def _members(path: Path) -> dict[str, NDArray[Any]]:
    with path.open("rb") as file:
        if file.peek(8).startswith(MARK):
            return {"": _array(path, file)}
        with zipfile.ZipFile(file) as archive:
            members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
            if not members:
                raise InputError(f"{path} is a zip archive or a workbook. Unpack it, or save the sheet as CSV.")
            if sum(member.file_size for member in members) > LARGEST:
                raise too_large(path, LARGEST)
            return {one.filename.removesuffix(".npy"): _array(path, archive.open(one)) for one in members}


def _columns(name: str, array: NDArray[Any]) -> list[tuple[str, NDArray[Any]]]:
    """A block has its columns along the shorter axis, and no names for them."""
    if array.dtype.names:
        return [column for field in array.dtype.names for column in _columns(field, array[field])]
    array = array.squeeze()
    if array.dtype.kind not in "iuf" or array.size < 2 or array.ndim > 2:
        return []
    if array.ndim == 1:
        return [(name, array)]
    return [("", column) for column in (array.T if array.shape[0] >= array.shape[1] else array)]


def read_arrays(path: Path) -> tuple[Sheet, list[str]]:
    """The columns in the order of the file, and their names."""
    note_input(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of headers that an old Python wrote
            members = _members(path)
    except InputError:
        raise
    except Exception as error:  # zipfile, its codecs and numpy's parser each have their own
        raise InputError(f"{path} is damaged: it is cut short or garbled. Restore it.") from error
    columns = [column for name, array in members.items() for column in _columns(name, array)][:MOST_COLUMNS]
    lengths = {len(column) for _, column in columns}
    if len(columns) < 2 or len(lengths) > 1:
        held = ", ".join(f"{name or 'a column'} of {len(column)}" for name, column in columns[:10]) or "none"
        raise InputError(
            f"{path} must hold two or more columns of plain numbers, of one length, and has {held}. Pickled objects "
            "are never read."
        )
    if (count := lengths.pop()) > MOST_ROWS:
        raise too_long(path)
    with np.errstate(all="ignore"):
        values = np.column_stack([column.astype(float) for _, column in columns])
    names = [name for name, _ in columns]
    return Sheet(str(path), [",".join(names).lower()], values, np.zeros(count), {}, 0), names
