"""Text in fixed columns, as Fortran formats read and write it. Lines and columns count from 1."""

import math
import os
import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from .text import read_text

_REAL = re.compile(r"(?P<digits>[-+]?(?:\d+\.?\d*|\.\d+))(?P<exponent>[ed][-+]?\d+|[-+]\d+)?", re.I | re.A)


class Field(NamedTuple):
    """A place in a file, and the rest of its line from there."""

    path: Path
    line: int
    start: int
    width: int
    name: str
    rest: str

    def refusal(self, complaint: str) -> InputError:
        return InputError(f"{self}: {complaint}")

    def __str__(self) -> str:
        columns = f"columns {self.start}-{self.start + self.width - 1}" if self.width > 1 else f"column {self.start}"
        return f"{self.path}, line {self.line}, field {self.name} ({columns})"

    @property
    def text(self) -> str:
        return self.rest[: self.width].strip(" ")

    def _misplaced(self, wanted: str) -> InputError:
        found = f"it holds {self.text!r}" if self.text else "it is empty"
        advice = "Use spaces, not tabs." if "\t" in self.text else "Each value must stay within its columns."
        return self.refusal(f"{found}, where {wanted} belongs. {advice}")

    def _refuse_overrun(self) -> None:
        """Fields may touch, so only digits that no further field accounts for show a value that was cut short."""
        if re.match(r"\d\d(?:\s|$)", self.rest[self.width - 1 :]):
            cut = self.rest[: self.width + 1].strip()
            raise self.refusal(f"{cut!r} runs past these columns, and would be read as {self.text!r}. Move it left.")

    def integer(self, least: int, most: int = 99_999) -> int:
        if not re.fullmatch(r"[-+]?\d+", self.text, re.A):
            raise self._misplaced("a whole number")
        self._refuse_overrun()
        if not least <= int(self.text) <= most:
            allowed = least if least == most else f"from {least} to {most}"
            raise self.refusal(f"it is {self.text}, and must be {allowed}.")
        return int(self.text)

    def real(self, *, scaled: bool = True) -> float:
        """A scaled field is read with the factor 1P, which divides a number with no exponent by ten."""
        match = _REAL.fullmatch(self.text)
        if not match:
            raise self._misplaced("a number")
        if not re.fullmatch(r"[ed]?[-+]\d\d", match["exponent"] or "", re.I):
            self._refuse_overrun()
        value = float(f"{match['digits']}e{(match['exponent'] or '0').lstrip('edED')}")
        if not abs(value) < 1e99:
            raise self.refusal(f"{self.text} is too large.")
        if value and ("." not in self.text or (scaled and not match["exponent"])):
            fault = (
                "exponent, so COCAL would read it ten times" if "." in self.text else "point, so COCAL would read it"
            )
            raise self.refusal(f"{self.text!r} has no {fault} too small. Write {spell(value, self.width).strip()}.")
        return value

    def positive(self, most: float = math.inf, *, scaled: bool = True) -> float:
        value = self.real(scaled=scaled)
        if not 0 < value <= most:
            raise self.refusal(
                f"it is {self.text}, and must be positive{f' and at most {most:g}' * (most < math.inf)}."
            )
        return value

    def word(self, choices: Collection[str]) -> str:
        if self.text not in choices:
            raise self._misplaced(" or ".join(choices))
        return self.text


class ColumnFile:
    """The lines of one file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not os.path.lexists(path):
            raise InputError(f"Cannot read {path}: there is no such file, and COCAL's set needs it.")
        text = read_text(path).replace("\N{NO-BREAK SPACE}", " ")
        self.lines = text.rstrip("\n").split("\n") if text else []

    def field(self, line: int, start: int, width: int, name: str) -> Field:
        field = Field(self.path, line, start, width, name, "")
        if line > len(self.lines):
            raise field.refusal(f"the file ends after {len(self.lines)} lines. Restore the rest.")
        return field._replace(rest=self.lines[line - 1][start - 1 :])

    def row(self, line: int, width: int, *names: str) -> list[Field]:
        """Fields of one width, from the first column on."""
        return [self.field(line, 1 + place * width, width, name) for place, name in enumerate(names)]


def spell(value: float, width: int, *, blanks: int = 1) -> str:
    """A real with a point and an exponent, in the usual form if that is exact and else with all the digits that fit."""
    room = width - blanks
    usual = f"{value + 0.0:.{min(width - 8 + (width == 10), 15)}E}"
    if len(usual) > room or float(usual) != value:
        spellings = (f"{value:.{digits}E}".partition("E") for digits in range(15, 0, -1))
        usual = next(text for head, _, power in spellings if len(text := f"{head}E{int(power)}") <= room)
    return usual.rjust(width)
