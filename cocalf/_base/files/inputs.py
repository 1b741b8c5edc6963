"""The files that a request has read, which none of its outputs may replace.

Readers note what they open, and writers ask before they replace or remove anything, so no command has to know which
files a table or a set of parameters is made of. A file is known by its inode, whatever link or spelling names it.
A command and a sweep each keep a record of their own. Other calls from Python share that of the process.
"""

import contextlib
import os
import re
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

from ..errors import InputError

_Identity = tuple[int, int, int, int]
_OF_PROCESS: dict[_Identity, str] = {}
_RECORD: ContextVar[dict[_Identity, str]] = ContextVar("inputs", default=_OF_PROCESS)
_COMPOSE_PART = re.compile(r".*\b(thermo|nb|t|yq|compo|micro|mr|init)(\.ns)?(\.(gz|bz2|xz))?", re.I | re.S)


def _identity(file: Path | int) -> _Identity | None:
    """With the size and the time, since a new file may get the inode of one that was removed."""
    try:
        status = os.stat(file)  # noqa: PTH116 (it may be a descriptor)
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


@contextlib.contextmanager
def one_request() -> Iterator[None]:
    token = _RECORD.set({})
    try:
        yield
    finally:
        _RECORD.reset(token)


@contextlib.contextmanager
def guarding(path: Path | None, called: str) -> Iterator[None]:
    """Count one more file as an input, for a while."""
    token = _RECORD.set(dict(_RECORD.get()))
    try:
        if path:
            note_input(path, called)
        yield
    finally:
        _RECORD.reset(token)


def note_input(path: Path, called: str = "an input") -> None:
    if identity := _identity(path):
        _RECORD.get().setdefault(identity, f"{path}, {called}")


def note_matter(name: object, home: Path = Path()) -> None:
    """What an equation of state's name stands for, be it no text, or with parts that are not read."""
    if not isinstance(name, str | os.PathLike):
        return
    path = home / os.path.expanduser(name)  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    note_input(path)
    with contextlib.suppress(OSError, ValueError):
        if path.is_dir() or _COMPOSE_PART.fullmatch(path.name):
            for part in (path if path.is_dir() else path.parent).iterdir():
                if _COMPOSE_PART.fullmatch(part.name):
                    note_input(part, "a part of the table of matter")


def note_stdout() -> None:
    """If it goes to a file, an output of that name would take its place."""
    if (identity := _identity(1)) and Path("/dev/stdout").is_file():
        _RECORD.get()[identity] = "the file that stdout goes to"


def release(path: Path) -> None:
    """Let an input be replaced, on purpose."""
    if identity := _identity(path):
        _RECORD.get().pop(identity, None)


def refuse_input(path: Path) -> None:
    """For a file that is about to be replaced or removed."""
    identity = _identity(Path(os.path.realpath(path)))
    if identity and (called := _RECORD.get().get(identity)):
        raise InputError(f"{path} exists, and writing it would replace {called}. Choose another name for the output.")
