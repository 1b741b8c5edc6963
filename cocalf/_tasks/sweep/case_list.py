"""A list of cases in a CSV file, as spreadsheets and people save it."""

import csv
import io
import itertools
import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path

from ..._base.errors import CocalfWarning, InputError
from ..._base.files.text import plain, read_rows
from ..._request.options import PAIR
from .axes import Axis, Numbers, refuse_too_many
from .bilby import looks_like_samples
from .cells import NumberStyle, tidy
from .choice import SKIP, Choice
from .keys import KEYS, NUMBER_KEYS, advice_on, find_key, nearest_key, split_quantity, squash
from .reading import Reading, has_sample_spins, has_tilts

LARGEST = 500 * 2**20  # bytes
_DELIMITERS = ";\t,| "  # with one column, the first of these: a comma is then a decimal mark
_HEADER_WITHIN = 50  # rows
_UNIT = re.compile(r"(.*?)\s*[(\[]\s*(.*?)\s*[)\]]", re.S)
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A|#+$)")  # but #DIV/0! and #### are a spreadsheet's cells
_NOT_S0 = {"spin1": "sample_spin1", "spin2": "sample_spin2"}  # in samples these are magnitudes of chi
_SAMPLES = (
    "The file looks like posterior samples, whose mass_1 and chirp_mass are in the detector's frame. "
    'With format = "bilby" in [cases], those of the source are taken, and the spins.'
)


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Line numbers and cells."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        yield reader.line_num, [cell.strip() for cell in cells]


def _name_and_unit(cell: str) -> tuple[str, str]:
    cell = plain(cell)
    return (match[1], match[2]) if (match := _UNIT.fullmatch(cell)) else (cell, "")


def _key(cell: str, choice: Choice) -> str | None:
    name = _name_and_unit(cell)[0]
    return choice.option_for(cell, name) or find_key(name)


def _find_header(path: Path, text: str, choice: Choice) -> tuple[str, int]:
    """The delimiter and the line with which most cells are options. Titles may stand above it."""
    scores = {
        (delimiter, line): sum(_key(cell, choice) in KEYS for cell in cells)
        for delimiter in _DELIMITERS
        for line, cells in itertools.islice(_rows(text[:100_000], delimiter), _HEADER_WITHIN)
    }
    if not any(scores.values()):
        hint = f" {_SAMPLES}" * looks_like_samples(re.findall(r"\w+", text[:10_000]))
        raise InputError(
            f"{path} has no header that names options. Begin it with a line such as mass1,mass2, or give [cases] "
            f'its names, as in columns = {{m1 = "mass1"}}.{hint}'
        )
    return max(scores, key=scores.__getitem__)


def _keys(path: Path, header: list[str], choice: Choice) -> list[str]:
    """One for each column: an option, else the heading itself."""
    keys = [_key(cell, choice) or cell for cell in header]
    if looks_like_samples(header) or has_tilts(header):
        keys = [
            key if choice.option_for(cell) else _NOT_S0.get(key, key) for cell, key in zip(header, keys, strict=True)
        ]
    if repeated := [key for key, count in Counter(keys).items() if key not in ("", SKIP) and count > 1]:
        raise InputError(f"{path} has two columns for {', '.join(repeated)}. Remove one.")
    return keys


def _may_be_option(key: str, cells: Iterator[str]) -> bool:
    is_near = nearest_key(_name_and_unit(key)[0]) in KEYS
    return is_near or any(split_quantity(tidy(cell).replace(",", ".")) for cell in cells)


def _reading(path: Path, header: list[str], keys: list[str], choice: Choice) -> Reading | None:
    """Of the spins, if the list holds posterior samples under names that the plan has explained."""
    meant = {cell: key for cell, key in zip(header, keys, strict=True) if key in KEYS or key == SKIP}
    if has_sample_spins([cell for cell in header if cell not in meant], meant.values()) or (
        looks_like_samples(header) and (choice.columns or set(_NOT_S0.values()) & set(keys))
    ):
        return Reading(path, header, meant, with_masses=False)
    return None


def _check_labels(
    path: Path, header: list[str], keys: list[str], rows: Collection[list[str]], choice: Choice, read: Collection[str]
) -> None:
    """A column that is no option and is not read is only copied. One that may be meant as an option needs leave."""
    choice.require_in(str(path), [*header, *keys, *(_name_and_unit(cell)[0] for cell in header)])
    settled = {"", SKIP, *map(squash, [*choice.labels, *read])}
    others = {
        index: key
        for index, key in enumerate(keys)
        if not find_key(key) and not {squash(key), squash(header[index])} & settled
    }
    are_samples = looks_like_samples(header) and not choice.columns
    doubtful = [
        key for index, key in others.items() if _may_be_option(key, (row[index] for row in rows if len(row) > index))
    ]
    if doubtful and not choice.columns:
        named = f"a column {doubtful[0]!r}, which is no option"
        named = f"columns that are no options: {', '.join(map(repr, doubtful))}" if doubtful[1:] else named
        copy = f"To copy to the results, add labels = {doubtful!r} to [cases]; `columns` there names options."
        advice = _SAMPLES if are_samples else f"{copy} {advice_on(_name_and_unit(doubtful[0])[0])}"
        raise InputError(f"{path} has {named}. {advice}")
    if are_samples and any(key in PAIR or key.rstrip("12") == "mass" for key in keys):
        warnings.warn(f"The masses in {path} are taken as they stand. {_SAMPLES}", CocalfWarning, stacklevel=2)
    if others:
        names = ", ".join(map(repr, others.values()))
        message = f"In {path}, a column that is no option is only copied to the results: {names}."
        warnings.warn(message, CocalfWarning, stacklevel=2)


def _is_case(cells: list[str], header: list[str], keys: list[str]) -> bool:
    if not any(cells) or cells == header:
        return False
    return not (_COMMENT.match(cells[0]) and (keys[0] in KEYS or not any(cells[1:]) or len(cells) != len(keys)))


def _check_row(where: str, cells: list[str], keys: list[str]) -> None:
    pairs = list(itertools.zip_longest(keys, cells))
    if stray := next((cell for key, cell in pairs if cell and not key), None):
        raise InputError(
            f"{where}: {stray!r} stands under no heading. Name its column, or put a cell that holds commas in quotes."
        )
    if absent := next((key for key, cell in pairs if cell is None and key in KEYS), None):
        raise InputError(f"{where}: the row ends before its {absent}. Complete it; an empty cell means the default.")
    if not any(cell for key, cell in pairs if key in KEYS) or cells[0].lower().rstrip(":") in ("total", "sum"):
        raise InputError(f"{where}: the row is no case. Remove it, or begin it with # to make it a comment.")


def _spins(
    path: Path, header: list[str], cases: dict[int, list[str]], reading: Reading, style: NumberStyle
) -> dict[str, Numbers]:
    def column(name: str) -> list[str]:
        index = header.index(name)
        return [style.read(f"{path}, line {line}", name, tidy(cells[index]), "") for line, cells in cases.items()]

    options = reading.options(list(cases), {name: column(name) for name in reading.needs})
    return {key: Numbers(values, "") for key, values in options.items()}


def read_cases(path: Path, choice: Choice) -> Axis:
    """The header names options, with a unit in brackets if the cells have none. An empty cell gives the default."""
    text = read_rows(path, LARGEST)
    try:
        delimiter, header_line = _find_header(path, text, choice)
        rows = itertools.dropwhile(lambda row: row[0] < header_line, _rows(text, delimiter))
        header = next(rows)[1]
        if delimiter == " " and header[0] == "#":  # a header that is written as a comment
            del header[0]
        keys = _keys(path, header, choice)
        cases = {line: cells for line, cells in rows if _is_case(cells, header, keys)}
    except csv.Error as error:
        raise InputError(f"{path} is not CSV: {error}. Look for a quotation mark that is not closed.") from None
    if not cases:
        raise InputError(f"{path} has no cases. Put one row for each under its header.")
    lines = list(cases)
    cases = {lines[row]: cases[lines[row]] for row in choice.rows(str(path), len(lines))}
    refuse_too_many(len(cases))
    reading = _reading(path, header, keys, choice)
    _check_labels(path, header, keys, cases.values(), choice, reading.needs if reading else ())
    for line, cells in cases.items():
        _check_row(f"{path}, line {line}", cells, keys)
        cells[:] = [
            tidy(cell) if key in KEYS else cell for key, cell in zip(keys, cells + [""] * len(keys), strict=False)
        ]
    numeric = [index for index, key in enumerate(keys) if key in NUMBER_KEYS]
    telling = [*numeric, *map(header.index, reading.needs if reading else ())]
    semicolons = delimiter == ";" and len(header) > 1
    style = NumberStyle((cells[index] for cells in cases.values() for index in telling), semicolons)
    for index in numeric:
        unit = _name_and_unit(header[index])[1]
        for line, cells in cases.items():
            cells[index] = style.read(f"{path}, line {line}", keys[index], cells[index], unit)
    columns = {
        key: [cells[index] or None for cells in cases.values()]
        for index, key in enumerate(keys)
        if key not in ("", SKIP)
    }
    if not reading:
        return Axis(str(path), dict(columns), list(cases))
    return Axis(str(path), {**columns, **_spins(path, header, cases, reading, style)}, list(cases), are_samples=True)
