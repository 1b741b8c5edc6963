"""The container of a solution file: HDF5 with a name, a version and a checksum.

It lies this low because an equation of state can be taken from a solution too.
"""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import h5py

from ..errors import CocalfWarning, InputError
from .tree import Tree, checksum, from_hdf5, read_attribute, to_hdf5

FORMAT = "cocalf solution"
VERSION = 4  # the newest that is read


def sealed(tree: Tree) -> bytes:
    return to_hdf5(tree | {"checksum": checksum(tree)})


def _read_tree(path: Path) -> Tree:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Name a solution, such as one in a sequence's folder.")
        handle = path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    with handle:
        if handle.read(8) != b"\x89HDF\r\n\x1a\n":
            raise InputError(f"{path} is not a cocalf solution, or is damaged: it does not start as HDF5 does.")
        with h5py.File(handle) as file:
            if read_attribute(file, "format") != FORMAT:
                raise InputError(f"{path} is an HDF5 file, but not a cocalf solution.")
            if (version := read_attribute(file, "format_version")) > VERSION:
                raise InputError(
                    f"{path} has format version {version}, which is newer than the {VERSION} that this cocalf reads. "
                    "Upgrade cocalf."
                )
            return from_hdf5(file)


@contextlib.contextmanager
def solution_tree(path: Path) -> Iterator[Tree]:
    """The checked content of a file. Whatever fails while it is decoded is reported as damage."""
    try:
        tree = _read_tree(path)
        if tree.pop("checksum") != checksum(tree):
            raise ValueError("its content does not match its checksum")
        yield tree
    except (InputError, CocalfWarning):  # a user's filter may raise the warning
        raise
    except Exception as error:  # h5py turns the library's complaints into a dozen kinds of exception
        reason = str(error) if type(error) is ValueError else "it is cut short or garbled"
        raise InputError(f"{path} is damaged: {reason}. Restore it, or solve the binary again.") from error
