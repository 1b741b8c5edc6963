"""Keeping a second sweep out of a folder whose file system has no locks.

A sweep puts down a file with its own mark, and only then looks for those of others. Of two that start together, at
least one sees the other.
"""

import contextlib
import errno
import fcntl
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError
from .owners import own_mark, owner_lives
from .writing import writing_to

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP)


def has_locks(folder: Path) -> bool:
    """Tried on a file of its own, since closing the journal would drop any lock that this process has on it."""
    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in _NO_LOCKS  # any other cause is met, and named, when the journal is opened
    return True


def in_use(folder: Path) -> InputError:
    return InputError(f"Another sweep is using {folder}. Wait for it to end, or choose another folder.")


def refuse_claimed(folder: Path, own: Path | None = None) -> None:
    """The claims of processes that have ended are removed."""
    for claim in set(folder.glob(".sweep-*.claim")) - {own}:
        if lives := owner_lives(claim.name):
            raise in_use(folder)
        if lives is None:
            raise InputError(
                f"The file system of {folder} has no locks, so cocalf cannot tell whether the sweep that another "
                f"machine began there still runs. If it has ended, remove {claim} and run this command again."
            )
        claim.unlink(missing_ok=True)


@contextlib.contextmanager
def claimed(folder: Path) -> Iterator[None]:
    claim = folder / f".sweep-{own_mark()}.claim"
    try:
        with writing_to(folder):
            claim.write_bytes(os.fsencode(f"Process {os.getpid()} on {os.uname().nodename}\n"))
            refuse_claimed(folder, claim)
        yield
    finally:
        with contextlib.suppress(OSError):
            claim.unlink()
