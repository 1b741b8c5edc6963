"""The folders for other codes: an importer's sources with those of the reader, and all that one run needs."""

from pathlib import Path

from ..._base.files.inputs import note_input
from ..._base.files.whole_folder import whole_folder
from ..._base.files.writing import PathName, as_path, writing_to
from ..reader_library import c_sources

# The folder with each importer's own files, and the place in it of the reader's
_SOURCES = {
    "athenak": ("athenak/generator", ""),
    "einstein-toolkit": ("einstein_toolkit/thorn", "src/"),
    "elliptica": ("elliptica", ""),
    "fuka": ("fuka", ""),
}


def write_folder(name: PathName, contents: dict[str, bytes], overwrite: bool) -> None:
    with whole_folder(as_path(name), overwrite, contents) as folder:
        for file, content in contents.items():
            (folder / file).parent.mkdir(exist_ok=True)
            (folder / file).write_bytes(content)


def write_importer(code: str, name: PathName, overwrite: bool) -> None:
    own, readers_place = _SOURCES[code]
    contents = {readers_place + file: content for file, content in c_sources().items()}
    for path in sorted((home := Path(__file__).parent / own).rglob("*")):
        if path.is_file():
            note_input(path, "a source of cocalf itself")
            contents[path.relative_to(home).as_posix()] = path.read_bytes()
    with writing_to(folder := as_path(name)):  # such as a new arrangement of Cactus
        folder.parent.mkdir(parents=True, exist_ok=True)
    write_folder(folder, contents, overwrite)
