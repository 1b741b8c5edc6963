"""A folder of files that is written whole or not at all."""

import contextlib
import os
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..errors import InputError
from .drafts import clear_left_drafts, draft_in, inherit_access, status_of
from .inputs import refuse_input
from .writing import already_exists, is_there, real, writing_to


def _refuse_used(path: Path, overwrite: bool, draft: Path | None = None) -> None:
    target = real(path)
    if is_there(target) and not target.is_dir():
        raise InputError(f"{path} exists and is not a folder. Choose another name.")
    if target.exists() and not overwrite and any(entry != draft for entry in target.iterdir()):
        raise already_exists(path, "its export")


def _check_folder(path: Path, overwrite: bool, ours: Iterable[str]) -> None:
    with writing_to(path):
        refuse_input(path)
        target = real(path)
        for folder in (target, target.parent):
            clear_left_drafts(folder)
        for name in ours:
            refuse_input(path / name)
            if (target / name).is_dir():
                raise InputError(f"{path / name} exists and is not a plain file. Choose another folder.")
            if (target / name).parent.is_file():
                raise InputError(f"{(path / name).parent} exists and is not a folder. Choose another name.")
        _refuse_used(path, overwrite)


@contextlib.contextmanager
def whole_folder(path: Path, overwrite: bool, ours: Iterable[str]) -> Iterator[Path]:
    """A draft to fill. Its files then replace all those with our names; whatever else is in the folder stays."""
    _check_folder(path, overwrite, names := sorted(ours))
    with writing_to(path):
        target = real(path)
        draft = draft_in(target if target.exists() else target.parent)
        try:
            draft.mkdir(0o700 if target.exists() else 0o777)  # its files may replace private ones
            yield draft
            files = [file.relative_to(draft) for file in draft.rglob("*") if file.is_file()]
            for file in files:
                with (draft / file).open("rb") as handle:
                    os.fsync(handle.fileno())
                inherit_access(draft / file, status_of(target / file))
            _refuse_used(path, overwrite, draft)
            if not target.exists():
                draft.rename(target)
                return
            for name in names:  # first, so that an interruption cannot leave a mix of two binaries
                (target / name).unlink(missing_ok=True)
            for file in files:
                (target / file).parent.mkdir(exist_ok=True)
                (draft / file).replace(target / file)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
