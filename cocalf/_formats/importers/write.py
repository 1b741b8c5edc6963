"""The sources of an importer, with those of the reader beside them."""

from pathlib import Path

from ..._base.files.inputs import note_input
from ..._base.files.whole_folder import whole_folder
from ..._base.files.writing import PathName, as_path
from ..reader_library import c_sources

_FILES = {
    "elliptica": ("elliptica_id_reader_lib.h", "elliptica_id_reader.c", "Makefile"),
    "fuka": ("kadath_export.hpp", "kadath_export.cpp", "Makefile"),
}


def write_importer(code: str, name: PathName, overwrite: bool) -> None:
    contents = c_sources()
    for file in _FILES[code]:
        note_input(path := Path(__file__).parent / code / file, "a source of cocalf itself")
        contents[file] = path.read_bytes()
    with whole_folder(as_path(name), overwrite, contents) as folder:
        for file, content in contents.items():
            (folder / file).write_bytes(content)
