"""The folder of a sequence: its solutions, their table and their picture."""

import os
import re
from pathlib import Path

from ..._base.errors import InputError
from ..._base.files.csv_table import to_csv
from ..._base.files.drafts import clear_left_drafts, inherit_access, status_of
from ..._base.files.inputs import refuse_input
from ..._base.files.writing import (
    PathName,
    already_exists,
    as_path,
    check_writable,
    is_there,
    real,
    unused_name,
    write_bytes,
    writing_to,
)
from ..._solution.solution import Solution, load_solution, spacetime_of

TABLE, PICTURE = "sequence.csv", "sequence.png"
SOLUTION = re.compile(r"binary-\d+\.h5")


def fresh_name(words: list[str]) -> str:
    """A name from the inputs that nothing in the working directory has yet."""
    stem = re.sub(r"[^a-z0-9.+-]+", "-", "-".join(["sequence", *words]).lower())[:100].rstrip("-.")
    return unused_name(stem)


def load_sequence(folder: Path) -> list[Solution]:
    files = sorted(file for file in folder.glob("*.h5") if SOLUTION.fullmatch(file.name))
    if not files:
        raise InputError(f"{folder} holds no sequence. Name a folder that cocalf sequence wrote, or a solution file.")
    return [load_solution(file) for file in files]


class SequenceFolder:
    """Nothing on disk changes until the first solution comes, and the table is right after each one."""

    def __init__(self, name: PathName, overwrite: bool) -> None:
        self.path = as_path(name)
        self.solutions: list[Solution] = []
        self._overwrite = overwrite
        self._replaced: dict[str, os.stat_result | None] = {}
        with writing_to(self.path):
            self._refuse_used()
            nearest = next(folder for folder in (self.path, *self.path.absolute().parents) if is_there(folder))
            if not nearest.is_dir():
                raise InputError(f"Cannot write {self.path}: {nearest} is not a folder. Choose another name.")
        check_writable(nearest / TABLE, overwrite=True)

    def _earlier_files(self) -> list[Path]:
        """Those of an earlier sequence. Whatever else is there stays."""
        names = [file.name for file in real(self.path).glob("*")]
        return [self.path / name for name in names if name in (TABLE, PICTURE) or SOLUTION.fullmatch(name)]

    def _refuse_used(self) -> None:
        clear_left_drafts(folder := real(self.path))
        for file in self._earlier_files():
            refuse_input(file)
            if real(file).is_dir():
                raise InputError(f"{file} exists and is not a plain file. Choose another folder.")
        if folder.is_dir() and any(folder.iterdir()) and not self._overwrite:
            raise already_exists(self.path, "its sequence")

    def _begin(self) -> None:
        with writing_to(self.path):
            self._refuse_used()
            self.path.mkdir(parents=True, exist_ok=True)
            for file in self._earlier_files():
                self._replaced[file.name] = status_of(file)
                file.unlink()

    def _restore_access(self, name: str) -> None:
        """Give a new file the mode that the earlier sequence's had."""
        inherit_access(self.path / name, self._replaced.pop(name, None))

    @staticmethod
    def _file_name(number: int) -> str:
        return f"binary-{number:03d}.h5"

    def add(self, solution: Solution) -> None:
        if not self.solutions:
            self._begin()
        name = self._file_name(len(self.solutions) + 1)
        solution.save(self.path / name)
        self._restore_access(name)
        self.solutions.append(solution)
        self._write_table()

    def _write_table(self) -> None:
        rows = [solution.row() | {"file": self._file_name(number)} for number, solution in enumerate(self.solutions, 1)]
        write_bytes(self.path / TABLE, to_csv(rows), overwrite=True)
        self._restore_access(TABLE)

    def finish(self) -> None:
        from ..._pictures.saving import save_picture
        from ..._pictures.sequences import draw_sequences

        self._write_table()  # again, in case an interrupt fell between a solution and its row
        save_picture(draw_sequences([list(map(spacetime_of, self.solutions))]), self.path / PICTURE, overwrite=True)
        self._restore_access(PICTURE)
