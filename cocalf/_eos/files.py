"""From a file, a folder or arrays to an equation of state. Formats are told apart by their content."""

import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import CocalfWarning, InputError, finite, one_of, positive, shown
from .._base.files.text import MOST_ROWS, blocks, unpacked
from .._base.naming import option
from .._base.units import DYN_PER_CM2, G_PER_CM3, MEV_PER_FM3
from . import sheets
from .barotrope import Barotrope, Piece
from .formats import arrays, athtab, cocal, compose, compose_files, fuka
from .tables.baryon_mass import LORENE, in_chosen_mass
from .tables.columns import parse_columns
from .tables.cube import Cube
from .tables.slices import sliced
from .tables.table import Reading, Rows, is_baryon_mass, numbered
from .tables.tabulate import tabulate

_SYSTEMS = {"geometric": (1.0, 1.0), "cgs": (G_PER_CM3, DYN_PER_CM2), "nuclear": (MEV_PER_FM3, MEV_PER_FM3)}
_HDF5_MARK = b"\x89HDF"

Matter = Rows | Cube | tuple[Piece, ...]


def _finished(name: str, rows: Rows, surface_density: float | None, reading: Reading) -> Barotrope:
    try:
        with np.errstate(all="raise", under="ignore"):
            table = tabulate(rows, surface_density, reading)
    except FloatingPointError:
        raise InputError(f"The numbers in {rows.source} span more than any matter does. Check their units.") from None
    for message in reading.warnings:
        warnings.warn(f"{name}: {message}", CocalfWarning, stacklevel=4)
    return Barotrope(name, None, True, (), table, reading)


def _baryon_mass(name: str, value: Any) -> float | str:
    if isinstance(value, str):
        if value.strip().lower() != LORENE:
            raise InputError(f"The {name} is a number in MeV, or {LORENE}; not {shown(value)}.")
        return LORENE
    if not is_baryon_mass(mass := positive(name, value)):
        raise InputError(f"The {name} is in MeV, such as 931.494 or 939.565; it cannot be {mass:g}.")
    return mass


def _checked(options: dict[str, Any]) -> dict[str, Any]:
    checks = {"surface_density": positive, "baryon_mass": _baryon_mass, "temperature": finite}
    options = options | {key: checks[key](key.replace("_", " "), options[key]) for key in options.keys() & checks}
    if "columns" in options:
        parse_columns(options["columns"])
    if (density := options.get("surface_density", 0)) > 1e-2:
        raise InputError(f"A surface density of {density:g} is beyond any star's. In cgs, write 1e8g/cm3.")
    return options


def _refuse_options(path: Path, options: dict[str, Any]) -> None:
    if options:
        raise InputError(f"{path} is no table of rows, so it takes no {next(iter(options)).replace('_', ' ')}.")


def _known_as(format: str, path: Path, reading: Reading) -> None:
    reading.format = format
    if "columns" in reading.options:
        raise InputError(f"{path} is in the format of {format}, whose columns are known. Leave their names out.")


def _barotrope(path: Path, name: str, matter: Matter, reading: Reading) -> Barotrope:
    if isinstance(matter, Cube):
        rows, surface_density = sliced(matter, reading)
    elif isinstance(matter, Rows):
        rows, surface_density = in_chosen_mass(matter, reading), reading.options.get("surface_density")
        if "temperature" in reading.options:
            raise InputError(f"{path} has no temperatures to choose from. Leave {option('temperature')} out.")
    else:
        _refuse_options(path, reading.options)
        return Barotrope(name, None, True, matter, None, reading)
    if "baryon_mass" in reading.options and not reading.baryon_mass:
        raise InputError(f"{path} has no number density for a baryon mass to apply to. Leave that mass out.")
    return _finished(name, rows, surface_density, reading)


def _of_solution(path: Path) -> Barotrope:
    from .._base.files.solution_tree import solution_tree
    from .codec import decode_barotrope

    with solution_tree(path) as tree:
        if "eos" in tree and "eos2" not in tree:
            return decode_barotrope(tree["eos"])
    held = "two kinds of matter" if "eos2" in tree else "two black holes, and no equation of state"
    raise InputError(f"{path} holds {held}. Name a solution with one.")


def _of_hdf5(path: Path, name: str, reading: Reading) -> Barotrope:
    from .formats import hdf5, pycompose, reprimand, stellar_collapse

    with hdf5.opened(path) as opened, np.errstate(all="ignore"):
        file = hdf5.Group(str(path), opened)
        if stellar_collapse.recognises(file):
            _known_as("StellarCollapse", path, reading)
            return _barotrope(path, name, stellar_collapse.read(file), reading)
        if pycompose.recognises(file):
            _known_as("PyCompOSE", path, reading)
            return _barotrope(path, name, pycompose.read(file, reading), reading)
        if reprimand.recognises(file):
            _known_as("RePrimAnd", path, reading)
            return _barotrope(path, name, reprimand.read(file, reading), reading)
        if not file.text("format").startswith("cocalf"):
            raise InputError(
                f"{path} is an HDF5 file, but not a cocalf solution, nor a table of StellarCollapse, PyCompOSE or "
                "RePrimAnd. Save its columns as text."
            )
    _refuse_options(path, reading.options)
    return _of_solution(path)


def _of_text(path: Path, reading: Reading) -> Matter:
    start: list[str] = []
    if not path.is_dir():
        with closing(blocks(path, compose.LARGEST)) as lines:
            start = [*next(lines), *next(lines, [])][:1000]
    if path.is_dir() or compose_files.recognises(start):
        _known_as("CompOSE", path, reading)
        return compose.read(compose_files.find_parts(path, start), reading)
    if fuka.recognises(start):
        reading.format = "FUKA polytrope"
        return fuka.read(path)
    if cocal.recognises(start):
        reading.format = "COCAL polytrope"
        return cocal.read_eos(path).pieces
    return sheets.of_text(path, start, reading)


def _first_bytes(path: Path) -> bytes:
    """Empty for a folder, and where the reader of texts will find the fault."""
    try:
        if path.is_file():
            with path.open("rb") as file:
                return file.read(16)
    except OSError:
        pass
    return b""


def from_file(path: Path, name: str, options: dict[str, Any]) -> Barotrope:
    """The options are those of `load_eos` that were given."""
    reading, mark = Reading("columns as named", _checked(options)), _first_bytes(path)
    if mark.startswith(_HDF5_MARK):
        return _of_hdf5(path, name, reading)
    if mark.startswith((arrays.MARK, arrays.ARCHIVE_MARK)):
        return _barotrope(path, name, sheets.of_arrays(path, reading), reading)
    if mark.startswith(athtab.MARK):
        _known_as("AthenaK", path, reading)
        with unpacked(path) as file, np.errstate(all="ignore"):
            return _barotrope(path, name, athtab.read(path, file, reading), reading)
    return _barotrope(path, name, _of_text(path, reading), reading)


def from_arrays(name: str, units: str, given_columns: dict[str, Any]) -> Barotrope:
    one_of("system of units", units, _SYSTEMS)
    if not isinstance(name, str) or not name.isprintable() or not 0 < len(name) < 1000:
        raise InputError(f"The name of an equation of state must be a line of text, not {shown(name)}.")
    density, pressure = _SYSTEMS[units]
    sizes = {"pressure": pressure, "energy_density": density, "density": density, "electron_fraction": 1.0}
    columns: dict[str, Any] = dict.fromkeys(sizes)
    for key, size in sizes.items():
        if given_columns[key] is None and key in ("density", "electron_fraction"):
            continue
        try:
            given = np.asarray(given_columns[key])
        except ValueError:
            given = np.empty(())
        if given.dtype.kind not in "iuf" or given.ndim != 1 or len(given) > MOST_ROWS:
            raise InputError(f"The {key} must be an array of real numbers, of one axis and at most {MOST_ROWS} long.")
        columns[key] = given.astype(float) * size
    if len(lengths := {len(column) for column in columns.values() if column is not None}) > 1:
        raise InputError(f"The arrays must be of one length, not of {' and '.join(map(str, sorted(lengths)))}.")
    count = lengths.pop()
    rows = Rows(name, numbered(count), *columns.values())
    return _finished(name, rows, None, Reading("arrays"))
