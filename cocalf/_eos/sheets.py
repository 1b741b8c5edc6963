"""From a block of numbers, in a text or in NumPy's arrays, to the matter in it."""

from pathlib import Path

from .._base.errors import InputError
from .._base.files.text import shown
from .formats import SHEETS, arrays, compose_table, foreign, headings
from .tables.baryon_mass import given_mass
from .tables.columns import example, matter_of, parse_columns
from .tables.cube import Cube
from .tables.sheet import Sheet, read_sheet
from .tables.table import Reading, Rows


def _recognise(sheet: Sheet, reading: Reading) -> str:
    for name, recognise in SHEETS.items():
        if columns := recognise(sheet):
            reading.format = name
            return columns
    if compose_table.recognises(sheet):
        raise compose_table.refusal(sheet)
    raise InputError(
        f"{sheet.source} has {sheet.width} columns of numbers, in no format that cocalf knows, and units are never "
        f"guessed. If it is a table of matter, name its columns, {example()}."
    )


def _check_count(sheet: Sheet, reading: Reading) -> None:
    promised = sheet.count(commented="LAL, 9" in reading.format)
    if promised and promised != len(sheet.values) and reading.format.startswith(("LORENE", "RNS", "LAL, 9")):
        told = reading.warnings if promised > len(sheet.values) else reading.notes  # it may have been cut short
        told.append(f"The file promises {promised} rows and holds {len(sheet.values)}; all were read.")


def _check_unread(sheet: Sheet, columns: str, reading: Reading) -> None:
    """For columns that the user did not name. Any density that is left out may be the one that the stars need."""
    has_energy = bool(parse_columns(columns).keys() & {"e", "eps"})
    for place, heading in headings.unread_densities(sheet, columns).items():
        column = f"Column {place + 1}, {shown(heading)},"
        if not has_energy:
            raise InputError(
                f"{column} of {sheet.source} may be its energy density, but cocalf does not know that name. "
                f"Name the columns, {example()}."
            )
        reading.warnings.append(f"{column} has a unit of density and was not read. The columns were read as {columns}.")


def _matter(sheet: Sheet, columns: str, reading: Reading) -> Rows | Cube:
    reading.notes.append(f"The columns were read as {columns}.")
    baryon_mass = given_mass(reading)
    if baryon_mass is None and "eps" in parse_columns(columns) and compose_table.recognises(sheet):
        baryon_mass = compose_table.NEUTRON_MASS
        reading.notes.append("As in CompOSE's eos.table, eps was taken to count from the neutron mass.")
    matter = matter_of(sheet, columns, baryon_mass, reading)
    if "columns" not in reading.options:
        _check_unread(sheet, columns, reading)
    return matter


def of_text(path: Path, start: list[str], reading: Reading) -> Rows | Cube:
    try:
        sheet = read_sheet(path)
        if (columns := reading.options.get("columns")) is None:
            columns = _recognise(sheet, reading)
            _check_count(sheet, reading)
    except InputError:
        if solver := foreign.solver_of(start):
            raise InputError(
                f"{path} looks like a parameter file of {solver}, and not a table of matter. "
                "docs/other-solvers.md gives cocalf's option for each of its settings."
            ) from None
        raise
    return _matter(sheet, columns, reading)


def _by_name(columns: str, names: list[str]) -> str:
    """The same columns in the order of the arrays, if each names just one of them."""
    words = columns.split(",")
    places = {
        words[index]: [place for place, name in enumerate(names) if quantity in headings.may_be(name)]
        for quantity, (index, _) in parse_columns(columns).items()
    }
    chosen = {found[0]: word for word, found in places.items() if len(found) == 1}
    return ",".join(chosen.get(place, "skip") for place in range(len(names))) if len(chosen) == len(places) else columns


def of_arrays(path: Path, reading: Reading) -> Rows | Cube:
    sheet, names = arrays.read_arrays(path)
    reading.format, given = "NumPy", reading.options.get("columns")
    if columns := headings.columns(sheet) if given is None else _by_name(given, names):
        return _matter(sheet, columns, reading)
    held = f"the arrays {', '.join(names)}" if all(names) else f"{len(names)} columns"
    raise InputError(f"{path} holds {held}, and units are never guessed. Name the columns, {example()}.")
