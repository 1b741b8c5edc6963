"""Where the installed C and Fortran reader is, and its sources."""

from importlib.resources import files
from pathlib import Path

from .._base.files.inputs import note_input
from .._base.files.writing import as_path, check_outputs, write_bytes, writing_to

_KERNEL = ("kinds", "eos", "first_integral", "layout", "point_metric", "point_matter", "evaluation")  # in build order
_AS_THEY_ARE = ("cocalf_reader.h", "cocalf_reader.c", "cocalf_reader_module.f90")


def _installed(name: str) -> Path:
    """Asked for one by one, since an editable install keeps built files apart from sources."""
    return Path(str(files("cocalf") / "reader" / name)).resolve()


def _source(name: str) -> bytes:
    note_input(path := _installed(name), "a source of cocalf itself")
    return path.read_bytes()


def compiler_flags() -> list[str]:
    folders = dict.fromkeys(_installed(name).parent for name in ("cocalf_reader.h", "cocalf_reader.mod"))
    return [f"-I{folder}" for folder in folders]


def linker_flags() -> list[str]:
    return [f"-L{_installed('libcocalf_reader.a').parent}", "-lcocalf_reader", "-lm"]


def write_sources(name: str, overwrite: bool) -> list[Path]:
    """The kernel's modules go into one file, so that no build has to know their order."""
    folder = as_path(name)
    contents = {folder / source: _source(source) for source in _AS_THEY_ARE}
    contents[folder / "cocalf_kernel.f90"] = b"\n".join(_source(f"{module}.f90") for module in _KERNEL)
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
    check_outputs(contents, overwrite)
    for path, content in contents.items():
        write_bytes(path, content, overwrite)
    return list(contents)
