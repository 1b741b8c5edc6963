"""The folder of a sweep. docs/sweeps.md describes it.

The journal, an SQLite database, is the record: its transactions survive a kill or a full disk, and its lock keeps a
second sweep out; on a file system without locks, a claim does. The table is a copy for people. It grows with the
journal, and is made anew from it when a call begins and ends, so nothing that happens to it can lose a result.
"""

import contextlib
import csv
import json
import os
import re
import sqlite3
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from types import TracebackType
from typing import Any, NamedTuple, Self

from .._base.errors import CocalfWarning, InputError
from .._base.files.claims import claimed, has_locks, in_use, refuse_claimed
from .._base.files.csv_table import csv_line
from .._base.files.inputs import refuse_input
from .._base.files.text import read_text
from .._base.files.writing import PathName, as_path, is_there, real, whole_file, writing_to
from .._base.version import RELEASE
from .._request.options import DISTANCES
from .._spacetime.results import flatten

JOURNAL, TABLE, SOLUTIONS = "sweep.sqlite", "results.csv", "solutions"
VERSION = 1
_INTERPOLATION = "3"  # of tables. It must rise with any change there, since that changes the identity of a plan
_CONVENTIONS = "2"  # it rises when an option comes to name another binary. A journal without it has the first
_CHANGED = ("eccentricity", "orbits", "time_to_merger", "spin_period", "spin_period1", "spin_period2")  # since those
_APPLICATION = int.from_bytes(b"cocS")
_DRAFT = ".sweep.part"  # one name, so that what a kill leaves behind is used up by the next call
_GO_ON = "Make room, and run the same command to go on: what is finished is kept."

RowCheck = Callable[[Iterator[dict[str, str]]], bool]  # whether rows from another interpolation belong to this plan


class CaseRow(NamedTuple):
    number: int
    status: str
    cells: dict[str, Any]
    solution: bytes | None


def _result_columns() -> list[str]:
    """In this version: how the solve went; then of the binary and of each star, its numbers before its vectors."""
    first = ["converged", "iterations", "residual", "seconds", "scheme", "resolution"]

    def place(column: str) -> tuple[bool, str, bool]:
        quantity = re.sub(r"_[xyz]$", "", column)
        return column.endswith("_error"), quantity[-1] if quantity[-1] in "12" else "", quantity != column

    return first + sorted((column for column in flatten({}) if column not in first), key=place)


def is_sweep(folder: Path) -> bool:
    return (folder / JOURNAL).exists() or (folder / TABLE).exists()


@contextlib.contextmanager
def _using(folder: Path) -> Iterator[None]:
    """Put SQLite's failures into words."""
    try:
        yield
    except sqlite3.Error as error:
        code, journal = getattr(error, "sqlite_errorcode", 0) & 0xFF, folder / JOURNAL
        if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise in_use(folder) from None
        if getattr(error, "sqlite_errorname", "").endswith("LOCK"):
            raise InputError(f"The file system of {folder} failed to lock {JOURNAL}. Choose a local disk.") from None
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            raise InputError(f"Cannot write {journal}: {error}. {_GO_ON}") from None
        if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
            raise InputError(f"Cannot write {journal}: {error}. Check the folder's permissions and room.") from None
        raise InputError(f"{journal} is damaged: {error}. Restore it, or choose another folder.") from None


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[sqlite3.Connection]:
    """The journal, inside a transaction. No other sweep can open it until it is closed, or this process ends."""
    with contextlib.ExitStack() as stack:
        if locks := has_locks(folder):
            with writing_to(folder):
                refuse_claimed(folder)  # another machine may mount the folder without locks
        else:
            stack.enter_context(claimed(folder))
        address = real(folder / JOURNAL).as_uri() + ("" if locks else "?vfs=unix-none")
        journal = sqlite3.connect(address, timeout=1, isolation_level=None, uri=True)
        stack.callback(journal.close)
        journal.execute("PRAGMA locking_mode = EXCLUSIVE")
        journal.execute("PRAGMA page_size = 16384")  # the default, 4096, would hold one row and be half empty
        journal.execute("PRAGMA cache_size = 8")  # rows are written once, and would only fill the driver's memory
        journal.execute("BEGIN EXCLUSIVE")
        yield journal


def _about(journal: sqlite3.Connection, folder: Path) -> dict[str, str] | None:
    """What the journal says of its sweep; None if that has not begun."""
    if not journal.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        return None
    if journal.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
        raise InputError(f"{folder / JOURNAL} is not the journal of a cocalf sweep. Choose another folder.")
    if (version := journal.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
        raise InputError(f"{folder} has format version {version}, and this cocalf reads {VERSION}. Upgrade cocalf.")
    return dict(journal.execute("SELECT key, value FROM about"))


def _changed_meaning(row: dict[str, str]) -> str | None:
    """What a row of the first conventions was asked for, and would mean something else today."""
    if name := next((name for name in _CHANGED if row.get(f"input_{name}")), None):
        return name
    has_hole = "black_hole" in (row.get("kind1"), row.get("kind2"))
    return "default separation" if has_hole and not any(row.get(f"input_{name}") for name in DISTANCES) else None


def _refuse_other_conventions(journal: sqlite3.Connection, folder: Path, about: dict[str, str]) -> None:
    if about.get("conventions") == _CONVENTIONS:
        return
    if changed := next(filter(None, map(_changed_meaning, csv.DictReader(_lines(journal)))), None):
        raise InputError(
            f"An earlier cocalf began {folder}, and its {changed} gave another binary than today's: see the changelog. "
            "Its rows still load. Run the plan again in another folder."
        )


def _about_plan(
    journal: sqlite3.Connection, folder: Path, identity: str, rows_hold: RowCheck | None
) -> dict[str, str] | None:
    """As `_about`, but a journal of another plan is refused."""
    if not (about := _about(journal, folder)):
        return None
    is_earlier = about.get("interpolation") != _INTERPOLATION
    if about.get("plan") == identity or (is_earlier and rows_hold and rows_hold(csv.DictReader(_lines(journal)))):
        _refuse_other_conventions(journal, folder, about)
        return about
    doubt = ", or the earlier cocalf that began it misread a table or samples" * (
        is_earlier or "conventions" not in about
    )
    raise InputError(
        f"{folder} belongs to another plan: its cases, settings or tables of matter differ{doubt}. "
        "Choose another folder."
    )


def _refuse_foreign(folder: Path) -> None:
    target = real(folder)
    if is_there(target) and not target.is_dir():
        raise InputError(f"{folder} exists and is not a folder. Choose another name.")
    kept = (f"{SOLUTIONS}/{file.name}" for file in (target / SOLUTIONS).glob("binary-*.h5"))
    for name in (TABLE, JOURNAL, _DRAFT, *kept):
        refuse_input(folder / name)
    if not (target / JOURNAL).exists():
        for name in (TABLE, SOLUTIONS, "sequence.csv"):
            if os.path.lexists(target / name):
                raise InputError(f"{folder} holds {name}, but no sweep to go on with. Choose another folder.")


def finished_cases(name: PathName, identity: str, rows_hold: RowCheck) -> Iterator[int]:
    """The cases of this plan that a folder has. It is refused as by a sweep, but nothing is made."""
    folder = as_path(name)
    with writing_to(folder):
        _refuse_foreign(folder)
        if not (folder / JOURNAL).exists():
            return
    with _using(folder), _locked(folder) as journal:
        if _about_plan(journal, folder, identity, rows_hold):
            yield from (number for (number,) in journal.execute("SELECT number FROM cases"))


def _lines(journal: sqlite3.Connection) -> Iterator[str]:
    """Those of the table, in the order of the cases. A row that is older than the last columns gets empty cells."""
    (text,) = journal.execute("SELECT value FROM about WHERE key = 'columns'").fetchone()
    yield csv_line(columns := json.loads(text))
    for width, line in journal.execute("SELECT width, line FROM cases ORDER BY number"):
        yield line + "," * (len(columns) - width)


def read_lines(folder: Path) -> list[str]:
    """The table, from the journal; or from its copy, while a sweep holds the journal or if only that was kept."""
    if (folder / JOURNAL).exists():
        address = real(folder / JOURNAL).as_uri() + "?mode=ro"
        try:
            with contextlib.closing(sqlite3.connect(address, timeout=0.2, uri=True)) as journal:
                if not _about(journal, folder):
                    raise InputError(f"The sweep in {folder} has not begun. Run it first.")
                return list(_lines(journal))
        except sqlite3.Error:
            if not (folder / TABLE).exists():
                with _using(folder):
                    raise
    return read_text(folder / TABLE, largest=1 << 40).split("\n")


class SweepFolder:
    """Open for one sweep, within a `with` block."""

    def __init__(
        self, name: PathName, identity: str, keys: Sequence[str], count: int, rows_hold: RowCheck | None = None
    ) -> None:
        self._rows_hold = rows_hold
        self.path, self._identity, self._digits = as_path(name), identity, len(str(count))
        inputs = [f"input_{key}" for key in keys]
        self._columns = ["case", *inputs, "status", *_result_columns(), "cause", "warnings", "file"]

    def __enter__(self) -> Self:
        with writing_to(self.path):
            _refuse_foreign(self.path)
            self.path.mkdir(parents=True, exist_ok=True)
        with _using(self.path), contextlib.ExitStack() as on_failure:
            self._journal = on_failure.enter_context(_locked(self.path))
            self._begin()
            self._write_table()
            with contextlib.suppress(OSError):
                (self.path / SOLUTIONS / _DRAFT).unlink()  # this call may keep no solutions
            self._lock = on_failure.pop_all()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        # A second failure must not hide the first: on a full disk the table stays as it grew.
        hidden = (InputError,) if error else ()
        with self._lock, contextlib.suppress(*hidden), _using(self.path):
            self._journal.rollback()
            self._write_table()

    def _begin(self) -> None:
        plan = {"plan": self._identity, "interpolation": _INTERPOLATION}
        if about := _about_plan(self._journal, self.path, self._identity, self._rows_hold):
            if about["plan"] != self._identity:
                message = "An earlier cocalf began this sweep, and interpolated its tables otherwise. Its stars agree "
                warnings.warn(f"{message}with them to 0.5%, and are kept.", CocalfWarning, stacklevel=2)
                self._journal.executemany("INSERT OR REPLACE INTO about VALUES (?, ?)", plan.items())
            if about["cocalf"] != RELEASE:
                message = f"cocalf {about['cocalf']} began this sweep, and {RELEASE} goes on with it."
                warnings.warn(message, CocalfWarning, stacklevel=2)
        else:
            for statement in (
                f"PRAGMA application_id = {_APPLICATION}",
                f"PRAGMA user_version = {VERSION}",
                "CREATE TABLE about (key TEXT PRIMARY KEY, value TEXT)",
                "CREATE TABLE cases (number INTEGER PRIMARY KEY, status TEXT, kept INTEGER, width INTEGER, line TEXT)",
            ):
                self._journal.execute(statement)
            about = plan | {"cocalf": RELEASE, "conventions": _CONVENTIONS, "columns": json.dumps(self._columns)}
            self._journal.executemany("INSERT INTO about VALUES (?, ?)", about.items())
        self._journal.commit()

    def _write_table(self) -> None:
        (columns,) = self._journal.execute("SELECT value FROM about WHERE key = 'columns'").fetchone()
        self._columns = json.loads(columns)
        with whole_file(self.path / TABLE, True, draft_name=_DRAFT, advice=_GO_ON) as draft, draft.open("wb") as file:
            file.writelines(f"{line}\n".encode() for line in _lines(self._journal))

    def _append(self, lines: list[str]) -> None:
        with writing_to(self.path / TABLE, _GO_ON), (self.path / TABLE).open("ab", buffering=0) as file:
            size, rest = file.tell(), "".join(f"{line}\n" for line in lines).encode()
            try:
                while rest:
                    rest = rest[file.write(rest) :]
            except OSError:
                file.truncate(size)  # a full disk takes a part of the row
                raise

    def _keep(self, row: CaseRow) -> str | None:
        if row.solution is None:
            return None
        name = f"{SOLUTIONS}/binary-{row.number:0{self._digits}d}.h5"
        with writing_to(self.path / SOLUTIONS, _GO_ON):
            (self.path / SOLUTIONS).mkdir(exist_ok=True)
        with whole_file(self.path / name, True, draft_name=_DRAFT, advice=_GO_ON) as draft:
            draft.write_bytes(row.solution)
        return name

    def add(self, rows: list[CaseRow]) -> None:
        """Solutions first, then the journal, then the table: whatever a row names is there before it."""
        if not rows:
            return
        known = len(self._columns)
        self._columns = list(dict.fromkeys([*self._columns, *(key for row in rows for key in row.cells)]))
        records = []
        for row in rows:
            cells = row.cells | {"case": row.number, "status": row.status, "file": self._keep(row)}
            line = csv_line(map(cells.get, self._columns))
            records.append((row.number, row.status, row.solution is not None, len(self._columns), line))
        with _using(self.path):
            self._journal.execute("BEGIN")
            self._journal.executemany("INSERT INTO cases VALUES (?, ?, ?, ?, ?)", records)
            if widened := len(self._columns) > known:
                self._journal.execute("UPDATE about SET value = ? WHERE key = 'columns'", [json.dumps(self._columns)])
            self._journal.commit()
            if widened or not (self.path / TABLE).exists():
                self._write_table()
            else:
                self._append([line for *_, line in records])

    def finished(self) -> Iterator[int]:
        with _using(self.path):
            yield from (number for (number,) in self._journal.execute("SELECT number FROM cases"))

    def statuses(self) -> dict[str, int]:
        with _using(self.path):
            return dict(self._journal.execute("SELECT status, count(*) FROM cases GROUP BY status"))

    def solved_without_files(self) -> int:
        with _using(self.path):
            bare = self._journal.execute("SELECT count(*) FROM cases WHERE status = 'solved' AND NOT kept")
            return bare.fetchone()[0]
