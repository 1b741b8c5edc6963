"""A folder of files that is written whole or not at all."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from .._errors import InputError
from .writing import writing_to


def _refuse_used(path: Path, overwrite: bool, draft: Path | None = None) -> None:
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} exists and is not a folder. Choose another name.")
    if path.exists() and not overwrite and any(entry != draft for entry in path.iterdir()):
        raise InputError(f"{path} already exists. Choose another name, or use --overwrite to replace its export.")


@contextlib.contextmanager
def whole_folder(path: Path, overwrite: bool, ours: Iterable[str]) -> Iterator[Path]:
    """A draft to fill. Its files then replace all those with our names; whatever else is in the folder stays."""
    with writing_to(path):
        _refuse_used(path, overwrite)
        target = Path(os.path.realpath(path))
        names = sorted(ours)
        for name in names:
            if (target / name).is_dir():
                raise InputError(f"{path / name} exists and is not a plain file. Choose another folder.")
        name = f".cocalf-{secrets.token_hex(6)}.part"
        draft = (target if target.exists() else target.parent) / name
        draft.mkdir()
        try:
            yield draft
            for file in draft.iterdir():
                with file.open("rb") as handle:
                    os.fsync(handle.fileno())
            _refuse_used(path, overwrite, path / name)
            if not target.exists():
                draft.rename(target)
                return
            for name in names:  # first, so that an interruption cannot leave a mix of two binaries
                (target / name).unlink(missing_ok=True)
            for file in list(draft.iterdir()):
                file.replace(target / file.name)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
