"""The hidden files and folders in which outputs grow, and the removal of those that a killed process left."""

import contextlib
import os
import re
import shutil
import stat
import time
from pathlib import Path

from .owners import own_mark, owner_lives

_DRAFT = re.compile(r"\.cocalf-[0-9a-f]{12}(-\d+-[0-9a-f]{8})?\.part")
_PATIENCE = 7 * 86400  # seconds without a change, after which the draft of another machine counts as left


def draft_in(folder: Path) -> Path:
    """A name that nothing has yet."""
    clear_left_drafts(folder)
    return folder / f".cocalf-{own_mark()}.part"


def _is_left(draft: Path) -> bool:
    if (lives := owner_lives(draft.name)) is not None:
        return not lives
    parts = [draft, *(draft.iterdir() if draft.is_dir() else ())]
    return time.time() - max(part.lstat().st_mtime for part in parts) > _PATIENCE


def clear_left_drafts(folder: Path) -> None:
    """Those that cannot be seen or removed, such as another user's, stay and do no harm."""
    with contextlib.suppress(OSError):
        for name in filter(_DRAFT.fullmatch, os.listdir(folder)):  # noqa: PTH208 (a path for each entry is slow)
            with contextlib.suppress(OSError):
                if _is_left(draft := folder / name):
                    (shutil.rmtree if draft.is_dir() else Path.unlink)(draft)


def status_of(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except OSError:
        return None


def inherit_access(path: Path, replaced: os.stat_result | None, also: int = 0) -> None:
    """Give a file the owner, group and mode of the one that it replaces, as far as the system allows."""
    if replaced is None:
        return
    for owner, group in ((-1, replaced.st_gid), (replaced.st_uid, -1)):
        with contextlib.suppress(OSError):
            os.chown(path, owner, group)
    with contextlib.suppress(OSError):
        path.chmod(stat.S_IMODE(replaced.st_mode) & 0o777 | also)
