"""Files that are written whole or not at all."""

import contextlib
import itertools
import os
import secrets
from collections.abc import Iterator
from pathlib import Path

from .._errors import InputError

PathName = str | os.PathLike[str]
_ELSEWHERE = "Choose another place."


def as_path(name: PathName) -> Path:
    if not isinstance(name, str | os.PathLike) or not os.fspath(name) or "\0" in str(name):
        raise InputError(f"{name!r} is not the name of a file.")
    return Path(name)


def unused_name(stem: str, ending: str = "") -> str:
    """The name, with a number added if something in the working directory has it already."""
    numbered = (f"{stem}-{number}{ending}" for number in itertools.count(2))
    return next(name for name in itertools.chain([stem + ending], numbered) if not os.path.lexists(name))


@contextlib.contextmanager
def writing_to(path: Path, advice: str = _ELSEWHERE) -> Iterator[None]:
    """Report a failure of the system as one to write this path."""
    try:
        yield
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"Cannot write {path}: {reason}. {advice}") from None


def _refuse_existing(path: Path, overwrite: bool) -> None:
    if path.exists() and not path.is_file():
        raise InputError(f"{path} exists and is not a plain file. Choose another name.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or use --overwrite to replace it.")


def _draft_beside(path: Path) -> Path:
    draft = path.with_name(f".cocalf-{secrets.token_hex(6)}.part")
    draft.touch(exist_ok=False)
    return draft


def check_writable(name: PathName, overwrite: bool) -> None:
    """Find out before the work starts whether its result could be written."""
    path = as_path(name)
    with writing_to(path):
        _refuse_existing(path, overwrite)
        _draft_beside(Path(os.path.realpath(path))).unlink()


@contextlib.contextmanager
def whole_file(name: PathName, overwrite: bool, *, draft_name: str = "", advice: str = _ELSEWHERE) -> Iterator[Path]:
    """A draft to write to, which takes the given name once it is complete. Name it only under a lock on the folder."""
    path = as_path(name)
    with writing_to(path, advice):
        _refuse_existing(path, overwrite)
        target = Path(os.path.realpath(path))  # write through a symbolic link, not over it
        draft = target.with_name(draft_name) if draft_name else _draft_beside(target)
        try:
            yield draft
            with draft.open("rb") as file:
                os.fsync(file.fileno())
            _refuse_existing(path, overwrite)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write_bytes(name: PathName, content: bytes, overwrite: bool) -> None:
    with whole_file(name, overwrite) as draft:
        draft.write_bytes(content)
