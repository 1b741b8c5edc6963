"""The folder from which an evolution code starts: the reader file, and a parameter file that evolves it."""

from ..._base.files.writing import PathName
from ..._spacetime.spacetime import Spacetime
from ..reader_file import reader_bytes
from .evolution import READER_FILE, evolution_of, needs_of
from .write import write_folder


def write_run(
    spacetime: Spacetime, code: str, name: PathName, points_across: int, extent: float | None, overwrite: bool
) -> str:
    """Gives what the run needs, and what else its user must know."""
    if code == "athenak":
        from .athenak.parameters import setup
    else:
        from .einstein_toolkit.parameters import setup

    files, cells, memory, notes = setup(evolution_of(spacetime, points_across, extent))
    write_folder(name, files | {READER_FILE: reader_bytes(spacetime)}, overwrite)
    return "\n".join([f"with {', '.join(files)} and {READER_FILE}. {needs_of(cells, memory)}", *notes])
