"""The folders for other codes: an importer's sources with those of the reader, and all that one run needs."""

from pathlib import Path

from ..._base.files.inputs import note_input
from ..._base.files.whole_folder import whole_folder
from ..._base.files.writing import PathName, as_path, writing_to
from ..._request.options import EVOLUTION_CODES
from ..reader_library import c_sources

# The folder with each importer's own files, and the place in it of the reader's
_SOURCES = {
    "athenak": ("athenak/generator", ""),
    "einstein-toolkit": ("einstein_toolkit/thorn", "src/"),
    "elliptica": ("elliptica", ""),
    "fuka": ("fuka", ""),
}
_TRACK = Path(__file__).parent / "cocalf_track.h"


def write_folder(name: PathName, contents: dict[str, bytes], overwrite: bool) -> None:
    with whole_folder(as_path(name), overwrite, contents) as folder:
        for file, content in contents.items():
            (folder / file).parent.mkdir(exist_ok=True)
            (folder / file).write_bytes(content)


def write_importer(code: str, name: PathName, overwrite: bool) -> None:
    own, readers_place = _SOURCES[code]
    contents = {readers_place + file: content for file, content in c_sources().items()}
    home = Path(__file__).parent / own
    paths = {path.relative_to(home).as_posix(): path for path in sorted(home.rglob("*")) if path.is_file()}
    if code in EVOLUTION_CODES:
        paths[readers_place + _TRACK.name] = _TRACK
    for file, path in paths.items():
        note_input(path, "a source of cocalf itself")
        contents[file] = path.read_bytes()
    with writing_to(folder := as_path(name)):  # such as a new arrangement of Cactus
        folder.parent.mkdir(parents=True, exist_ok=True)
    write_folder(folder, contents, overwrite)
