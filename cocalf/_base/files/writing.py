"""Files that are written whole or not at all, and never over an input or over each other."""

import contextlib
import errno
import itertools
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..errors import InputError, shown, switch
from ..naming import option
from .drafts import draft_in, inherit_access, status_of
from .inputs import refuse_input

PathName = str | os.PathLike[str]
_ELSEWHERE = "Choose another place."


def as_path(name: PathName) -> Path:
    text = os.fspath(name) if isinstance(name, str | os.PathLike) else None
    with contextlib.suppress(UnicodeError):
        if isinstance(text, str) and text and b"\0" not in os.fsencode(text):
            return Path(text)
    raise InputError(f"{shown(name)} is not the name of a file.")


def _as_file(name: PathName) -> Path:
    """Path would drop the slash of newdir/, and so make it the name of a file."""
    path = as_path(name)
    if os.fspath(name).endswith(("/", "/.", "/..")):
        raise InputError(f"{name} names a folder, and is not a plain file. Add a file's name to it.")
    return path


def real(path: Path) -> Path:
    """Where a write lands: through symbolic links, and past a folder that is not there in missing/../name."""
    return Path(os.path.realpath(path))


def is_there(path: Path) -> bool:
    """From Python 3.14 on, Path.exists also denies a name that is too long, or lies in a forbidden folder."""
    try:
        path.stat()
    except OSError as error:
        if error.errno in (errno.ENOENT, errno.ENOTDIR, errno.ELOOP):
            return False
        raise
    return True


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


def already_exists(path: Path, what: str) -> InputError:
    overwrite = option("overwrite", True)
    return InputError(f"{path} already exists. Choose another name, or use {overwrite} to replace {what}.")


def _refuse_existing(path: Path, overwrite: bool) -> None:
    if not (found := next((one for one in (path, real(path)) if is_there(one)), None)):
        return
    if not found.is_file():
        raise InputError(f"{path} exists and is not a plain file. Choose another name.")
    refuse_input(path)
    if not overwrite:
        raise already_exists(path, "it")


def check_writable(name: PathName, overwrite: bool) -> None:
    """Find out whether a result could be written: once the inputs are read, and before the work starts."""
    path = _as_file(name)
    with writing_to(path):
        _refuse_existing(path, overwrite)
        draft = draft_in(real(path).parent)
        draft.touch(exist_ok=False)
        draft.unlink()


def check_outputs(names: Iterable[PathName | None], overwrite: bool) -> None:
    """The same for all the outputs that are asked for, of which no two may be one file."""
    given = [name for name in names if name is not None]
    places: dict[object, PathName] = {}
    for name in given:
        with writing_to(path := _as_file(name)):
            status = status_of(target := real(path))
        if (place := (status.st_dev, status.st_ino) if status else target) in places:
            raise InputError(f"The outputs {places[place]} and {name} are the same file. Give each its own name.")
        places[place] = name
    for name in given:
        check_writable(name, overwrite)


@contextlib.contextmanager
def whole_file(name: PathName, overwrite: bool, *, draft_name: str = "", advice: str = _ELSEWHERE) -> Iterator[Path]:
    """A draft to write to, which takes the given name once it is complete. Name it only under a lock on the folder."""
    path, overwrite = _as_file(name), switch("overwrite", overwrite)
    with writing_to(path, advice):
        _refuse_existing(path, overwrite)
        target = real(path)
        draft = target.with_name(draft_name) if draft_name else draft_in(target.parent)
        try:
            draft.unlink(missing_ok=True)
            draft.touch(exist_ok=False)
            inherit_access(draft, status_of(target), also=0o600)  # what is private is so while it is written, too
            yield draft
            with draft.open("rb") as file:
                os.fsync(file.fileno())
            _refuse_existing(path, overwrite)
            inherit_access(draft, status_of(target))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write_bytes(name: PathName, content: bytes, overwrite: bool) -> None:
    with whole_file(name, overwrite) as draft:
        draft.write_bytes(content)
