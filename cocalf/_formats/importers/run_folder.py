"""The folder from which an evolution code starts: the reader file, and a parameter file that evolves it.

A folder may be exported to again after it has run. So its runs are numbered, and from the second on the names of a
run's outputs end in its number. No run then resumes, adds to or replaces what another has written.
"""

import hashlib
import itertools
import re
from collections.abc import Callable
from pathlib import Path

from ..._base.files.writing import PathName, as_path, real, writing_to
from ..._spacetime.spacetime import Spacetime
from ..reader_file import reader_bytes, scalars
from .evolution import READER_FILE, Evolution, evolution_of, needs_of
from .write import write_folder

_RUNS_FILE = "cocalf-runs.txt"
_RUNS_HEADER = "# cocalf runs 1: the code, the number of its run, and a digest of that run's data and grid\n"

Runs = dict[tuple[str, int], str]  # the digest, by the code and the number


def _digest(evolution: Evolution) -> str:
    """The grid counts too, since a checkpoint would bring its own back. Rounding lets another machine agree."""
    grid = {"spacing": evolution.spacing, "outer_radius": evolution.outer_radius}
    text = " ".join(f"{name}={value:.10g}" for name, value in (scalars(evolution.spacetime) | grid).items())
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _read_runs(folder: Path) -> Runs:
    """A run whose line is lost is nobody's, so none resumes it."""
    text = (folder / _RUNS_FILE).read_text(errors="replace") if (folder / _RUNS_FILE).is_file() else ""
    lines = re.findall(r"(?m)^(\S+) (\d{1,9}) (\w+)$", text)
    return {(code, int(number)): digest for code, number, digest in lines}


def _runs_bytes(runs: Runs) -> bytes:
    return (_RUNS_HEADER + "".join(f"{code} {number} {digest}\n" for (code, number), digest in runs.items())).encode()


def _suffix(number: int) -> str:
    return f"-{number}" if number > 1 else ""


def _first_unused(folder: Path, outputs: Callable[[str], list[str]]) -> int:
    def has_run(number: int) -> bool:
        return any(any(folder.glob(pattern)) for pattern in outputs(_suffix(number)))

    return next(itertools.filterfalse(has_run, itertools.count(1)))


def write_run(
    spacetime: Spacetime, code: str, name: PathName, points_across: int, extent: float | None, overwrite: bool
) -> str:
    """Gives what the run needs, and what else its user must know."""
    if code == "athenak":
        from .athenak.parameters import outputs, setup
    else:
        from .einstein_toolkit.parameters import outputs, setup

    evolution = evolution_of(spacetime, points_across, extent)
    with writing_to(folder := as_path(name)):
        runs, digest = _read_runs(real(folder)), _digest(evolution)
        earlier = (number for (of_code, number), its in runs.items() if (of_code, its) == (code, digest))
        number = next(earlier, None) or _first_unused(real(folder), outputs)
    files, cells, memory, notes = setup(evolution._replace(suffix=_suffix(number)))
    record = _runs_bytes(runs | {(code, number): digest})
    write_folder(name, files | {READER_FILE: reader_bytes(spacetime), _RUNS_FILE: record}, overwrite)
    if number > 1:
        track = folder / outputs(_suffix(number))[0]
        notes = [*notes, f"This is run {number} of the folder; what the others wrote stays. Its track is {track}."]
    return "\n".join([f"with {', '.join(files)} and {READER_FILE}. {needs_of(cells, memory)}", *notes])
