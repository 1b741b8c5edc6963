"""Where the installed C and Fortran reader is, and its sources."""

from importlib.resources import files
from pathlib import Path

from .._base.files.inputs import note_input
from .._base.files.writing import as_path, check_outputs, write_bytes, writing_to

# The modules of the kernel, in the order in which they build
_KERNEL = (
    *("kinds", "eos", "first_integral", "layout"),
    *("point_modes", "point_shells", "point_metric", "point_matter", "evaluation", "gauge_rates"),
)
_IN_C, _FORTRAN_MODULE = ("cocalf_reader.h", "cocalf_reader.c"), "cocalf_reader_module.f90"


def _installed(name: str) -> Path:
    """Asked for one by one, since an editable install keeps built files apart from sources."""
    return Path(str(files("cocalf") / "reader" / name)).resolve()


def _source(name: str) -> bytes:
    note_input(path := _installed(name), "a source of cocalf itself")
    return path.read_bytes()


def library_folder() -> Path:
    """It has the header, the Fortran module and its source, and the files for pkg-config and CMake too."""
    return _installed("libcocalf_reader.a").parent


def compiler_flags() -> list[str]:
    return [f"-I{library_folder()}"]


def linker_flags() -> list[str]:
    """Those that the build wrote for pkg-config, since only it knows what its compiler needs."""
    lines = _installed("cocalf-reader.pc").read_text().splitlines()
    _, *flags = next(line for line in lines if line.startswith("Libs:")).split()
    return [flag.replace("${prefix}", str(library_folder())) for flag in flags]


def c_sources() -> dict[str, bytes]:
    """All that a caller in C needs. The kernel's modules go into one file, so that no build has to know their order."""
    kernel = b"\n".join(_source(f"{module}.f90") for module in _KERNEL)
    return {name: _source(name) for name in _IN_C} | {"cocalf_kernel.f90": kernel}


def write_sources(name: str, overwrite: bool) -> list[Path]:
    folder, sources = as_path(name), c_sources() | {_FORTRAN_MODULE: _source(_FORTRAN_MODULE)}
    contents = {folder / source: content for source, content in sources.items()}
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
    check_outputs(contents, overwrite)
    for path, content in contents.items():
        write_bytes(path, content, overwrite)
    return list(contents)
