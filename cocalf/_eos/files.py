"""From a file, a folder or arrays to an equation of state."""

import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import CocalfWarning, InputError, one_of, positive, shown
from .._base.files.text import MOST_ROWS, blocks
from .._base.units import DYN_PER_CM2, G_PER_CM3, MEV_PER_FM3
from .barotrope import Barotrope
from .formats import SHEETS, compose, compose_files, fuka
from .tables.columns import example, parse_columns, rows_of
from .tables.sheet import Sheet, read_sheet
from .tables.table import Reading, Rows
from .tables.tabulate import tabulate

_SYSTEMS = {"geometric": (1.0, 1.0), "cgs": (G_PER_CM3, DYN_PER_CM2), "nuclear": (MEV_PER_FM3, MEV_PER_FM3)}


def _finished(name: str, rows: Rows, surface_density: float | None, reading: Reading) -> Barotrope:
    try:
        with np.errstate(all="raise", under="ignore"):
            table = tabulate(rows, surface_density, reading)
    except FloatingPointError:
        raise InputError(f"The numbers in {rows.source} span more than any matter does. Check their units.") from None
    for message in reading.warnings:
        warnings.warn(f"{name}: {message}", CocalfWarning, stacklevel=4)
    return Barotrope(name, None, True, (), table, reading)


def _recognise(sheet: Sheet) -> tuple[str, str]:
    for name, recognise in SHEETS.items():
        if columns := recognise(sheet):
            return name, columns
    raise InputError(
        f"{sheet.source} has {sheet.width} columns of numbers, in no format that cocalf knows, and units are never "
        f"guessed. If it is a table of matter, name its columns, {example()}."
    )


def _sheet_rows(path: Path, columns: str | None, baryon_mass: float | None, reading: Reading) -> Rows:
    sheet = read_sheet(path)
    if columns is None:
        reading.format, columns = _recognise(sheet)
        promised = sheet.count(commented="LAL, 9" in reading.format)
        if promised and promised != len(sheet.values) and reading.format.startswith(("LORENE", "RNS", "LAL, 9")):
            told = reading.warnings if promised > len(sheet.values) else reading.notes  # it may have been cut short
            told.append(f"The file promises {promised} rows and holds {len(sheet.values)}; all were read.")
    reading.notes.append(f"The columns were read as {columns}.")
    rows = rows_of(sheet, columns, baryon_mass, reading)
    if baryon_mass and not reading.baryon_mass:
        raise InputError(f"{path} has no number density for a baryon mass to apply to. Leave that mass out.")
    return rows


def _is_hdf5(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) == b"\x89HDF"
    except OSError:
        return False


def _of_solution(path: Path) -> Barotrope:
    from .._base.files.solution_tree import solution_tree
    from .codec import decode_barotrope

    try:
        with solution_tree(path) as tree:
            if "eos" in tree and "eos2" not in tree:
                return decode_barotrope(tree["eos"])
    except InputError as error:
        raise InputError(f"{error} Of other HDF5 tables, take the CompOSE text files.") from None
    held = "two kinds of matter" if "eos2" in tree else "two black holes, and no equation of state"
    raise InputError(f"{path} holds {held}. Name a solution with one.")


def from_file(path: Path, name: str, options: dict[str, Any]) -> Barotrope:
    """The options are those of `load_eos` that were given."""
    options = {
        key: value if key == "columns" else positive(key.replace("_", " "), value) for key, value in options.items()
    }
    columns, surface_density, baryon_mass = map(options.get, ("columns", "surface_density", "baryon_mass"))
    if columns is not None:
        parse_columns(columns)
    if surface_density is not None and surface_density > 1e-2:
        raise InputError(f"A surface density of {surface_density:g} is beyond any star's. In cgs, write 1e8g/cm3.")
    if baryon_mass is not None and not 900 < baryon_mass < 980:
        raise InputError(f"The baryon mass is in MeV, such as 931.494 or 939.565; it cannot be {baryon_mass:g}.")
    start: list[str] = []
    if not path.is_dir() and not (stored := path.is_file() and _is_hdf5(path)):
        with closing(blocks(path, compose.LARGEST)) as lines:
            start = [*next(lines), *next(lines, [])][:1000]
    if not path.is_dir() and (stored or fuka.recognises(start)):
        if options:
            raise InputError(f"{path} is no table of rows, so it takes no {next(iter(options)).replace('_', ' ')}.")
        if stored:
            return _of_solution(path)
        return Barotrope(name, None, True, fuka.read(path), None, Reading("FUKA polytrope"))
    reading = Reading("columns as named", options)
    if path.is_dir() or compose_files.recognises(start):
        if columns is not None:
            raise InputError(f"{path} is a CompOSE table, whose columns are known. Leave their names out.")
        reading.format = "CompOSE"
        parts = compose_files.find_parts(path, start)
        rows, surface_density = compose.read(parts, surface_density, baryon_mass, reading)
    else:
        rows = _sheet_rows(path, columns, baryon_mass, reading)
    return _finished(name, rows, surface_density, reading)


def from_arrays(name: str, units: str, arrays: dict[str, Any]) -> Barotrope:
    one_of("system of units", units, _SYSTEMS)
    if not isinstance(name, str) or not name.isprintable() or not 0 < len(name) < 1000:
        raise InputError(f"The name of an equation of state must be a line of text, not {shown(name)}.")
    density, pressure = _SYSTEMS[units]
    sizes = {"pressure": pressure, "energy_density": density, "density": density, "electron_fraction": 1.0}
    columns: dict[str, Any] = dict.fromkeys(sizes)
    for key, size in sizes.items():
        if arrays[key] is None and key in ("density", "electron_fraction"):
            continue
        try:
            given = np.asarray(arrays[key])
        except ValueError:
            given = np.empty(())
        if given.dtype.kind not in "iuf" or given.ndim != 1 or len(given) > MOST_ROWS:
            raise InputError(f"The {key} must be an array of real numbers, of one axis and at most {MOST_ROWS} long.")
        columns[key] = given.astype(float) * size
    if len(lengths := {len(column) for column in columns.values() if column is not None}) > 1:
        raise InputError(f"The arrays must be of one length, not of {' and '.join(map(str, sorted(lengths)))}.")
    count = lengths.pop()
    rows = Rows(name, np.c_[np.arange(count) + 1, np.zeros(count)], *columns.values())
    return _finished(name, rows, None, Reading("arrays"))
