"""Posterior samples in text, as bilby and PESummary save them. The file is streamed, and few of its cells are kept."""

import csv
import itertools
from collections.abc import Collection, Iterator
from pathlib import Path

from ..._base.errors import InputError
from ..._base.files.text import COMMENT, blocks
from . import bilby
from .axes import Axis, Column, Numbers, refuse_too_many
from .choice import SKIP, Choice
from .keys import KEYS, squash
from .reading import Reading, numbers_in

LARGEST = 4 * 2**30  # bytes, after unpacking
_HEADER_WITHIN = 50  # lines


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    return enumerate(itertools.chain.from_iterable(blocks(path, LARGEST)), 1)


def _split(line: str, mark: str) -> list[str]:
    if '"' in line:
        return next(csv.reader([line], delimiter=mark, skipinitialspace=mark != " "))
    return line.split(mark)


class _Samples:
    def __init__(self, path: Path, choice: Choice) -> None:
        self.path = path
        for place, header in itertools.islice(_lines(path), _HEADER_WITHIN):
            self._start, self._header, line = place, header, header.lstrip("# ")
            self._mark = max("\t,;", key=line.count) if any(mark in line for mark in "\t,;") else " "
            names = line.split() if self._mark == " " else _split(line, self._mark)
            self.names = [name.strip(" \"'").lower() for name in names]
            known = (name in ("chirp_mass", "total_mass") or choice.option_for(name) for name in self.names)
            if len(names) > 1 and (bilby.looks_like_samples(self.names) or any(known)):
                return
        raise InputError(f"{path} has no header with bilby's names, such as mass_1_source. Save the samples as text.")

    def rows(self) -> Iterator[tuple[int, str]]:
        for place, line in itertools.islice(_lines(self.path), self._start, None):
            if line.strip(' \t,;"') and not COMMENT.match(line) and line != self._header:
                yield place, line

    def cells(self, place: int, line: str) -> list[str]:
        """pandas writes nothing for a missing number, so single blanks count before runs of them do."""
        found = _split(line, self._mark)
        if len(found) != len(self.names) and len(words := line.split()) == len(self.names) and self._mark in " \t":
            return words
        if len(found) < len(self.names) or any(map(str.strip, found[len(self.names) :])):
            raise InputError(
                f"Line {place} of {self.path} has {len(found)} cells, and the header {len(self.names)}. Mend the row."
            )
        return found

    def columns(self, names: Collection[str], rows: Collection[int]) -> tuple[list[int], dict[str, list[str]]]:
        """The lines of these rows, and their cells."""
        if twice := [name for name in names if self.names.count(name) > 1]:
            raise InputError(f"{self.path} has two columns for {', '.join(twice)}. Remove one.")
        places = {name: self.names.index(name) for name in names}
        lines: list[int] = []
        kept: dict[str, list[str]] = {name: [] for name in names}
        for row, (place, line) in enumerate(self.rows()):
            if row in rows:
                found = self.cells(place, line)
                lines.append(place)
                for name, column in kept.items():
                    column.append(found[places[name]].strip())
        return lines, kept


def read_samples(path: Path, choice: Choice) -> Axis:
    try:
        samples = _Samples(path, choice)
        choice.require_in(str(path), samples.names)
        renamed = {name: key for name in samples.names if (key := choice.option_for(name))}
        copied = [name for name in samples.names if squash(name) in map(squash, choice.labels)]
        given = {name: key for name, key in renamed.items() if key != SKIP}
        reading = Reading(path, samples.names, renamed, with_masses=True)
        if not (held := sum(1 for _ in samples.rows())):
            raise InputError(f"{path} has no samples under its header.")
        refuse_too_many(len(rows := choice.rows(str(path), held)))
        lines, cells = samples.columns({*given, *reading.needs, *copied}, set(rows))
    except csv.Error as error:
        raise InputError(f"{path} is not CSV: {error}. Look for a quotation mark that is not closed.") from None
    values = numbers_in(path, lines, {name: cells[name] for name in given})
    options = [*((key, values[name]) for name, key in given.items()), *reading.options(lines, cells).items()]
    columns: dict[str, Column] = {key: Numbers(column, "") for key, column in options}
    if len(columns) < len(options):
        raise InputError(f"Two columns of {path} lead to the same option. Skip one of them.")
    labels = {f"sample_{name}" if name in KEYS else name: cells[name] for name in copied}  # such as its chirp_mass
    return Axis(str(path), {"sample": [row + 1 for row in rows]} | columns | labels, lines, are_samples=True)
