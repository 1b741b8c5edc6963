"""Users' text files, however they were saved: their text, their lines, and the cells and numbers in a line."""

import bz2
import codecs
import csv
import gzip
import io
import lzma
import math
import re
import unicodedata
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ..errors import InputError
from ..memory import require_memory
from .inputs import note_input

LARGEST, MOST_ROWS = 50 * 2**20, 1_000_000
_BLOCK = 2**18
_BYTES_A_CHARACTER, _BYTES_A_CELL, _BYTES_A_LINE = 3.2, 70, 400  # of memory, measured on tracks of 2 to 30 columns
_BETWEEN_CELLS = str.maketrans(",;|", "   ")
_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
COMMENT = re.compile(r"#(?!(?:DIV/0|VALUE|REF|NUM)!|NAME\?|N/A)|(?<!\S)(?:%|!|//)")  # but #N/A is a spreadsheet's cell
_UNUSUAL = re.compile(r"""[#%!/,;|"']""")
_FORTRAN = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))[dDqQ]([-+]?\d+)|([-+]?\d*\.\d+)([-+]\d{2,3})")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([,.' ])\d{3})(?:\1\d{3})*(?!\1)([.,]\d+(?:[eE][-+]?\d+)?)")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = str.maketrans({"\N{MINUS SIGN}": "-", "\N{ZERO WIDTH NO-BREAK SPACE}": "", "\N{ZERO WIDTH SPACE}": ""})


@contextmanager
def unpacked(path: Path) -> Iterator[IO[bytes]]:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a plain file. Save its content to one.")
        with path.open("rb") as file:
            note_input(path)
            start = file.peek(8)
            if start.startswith(b"PK\3\4"):
                raise InputError(f"{path} is a zip archive or a workbook. Unpack it, or save the sheet as CSV.")
            unpack = next((opener for mark, opener in _PACKED.items() if start.startswith(mark)), None)
            yield unpack(file) if unpack else file
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        reason = getattr(error, "strerror", None) or "it is damaged or cut short"
        raise InputError(f"Cannot read {path}: {reason}.") from None


def _encoding(start: bytes) -> str:
    if marked := next((name for mark, name in _MARKS.items() if start.startswith(mark)), None):
        return marked
    even, odd = start[:400:2].count(0), start[1:400:2].count(0)
    return "utf-8" if 4 * max(even, odd) <= len(start[:400]) else "utf-16-le" if odd > even else "utf-16-be"


def too_large(path: Path, largest: int) -> InputError:
    return InputError(f"{path} is larger than {largest >> 20} MB when unpacked, which is the limit. Thin it out.")


def _binary(path: Path) -> InputError:
    return InputError(f"{path} is not text: it holds binary data. Save it as plain text, or a spreadsheet as CSV.")


def plain(text: str) -> str:
    """With a keyboard's signs, blanks and digits."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_PLAIN)


def read_text(path: Path, largest: int = LARGEST) -> str:
    """All of it, with plain ends of lines. Bytes that are not Unicode are taken for Windows' Western code page."""
    with unpacked(path) as file:
        content = bytearray()  # read piece by piece, since one read would first reserve the whole limit
        while path.stat().st_size <= largest and len(content) <= largest and (block := file.read(_BLOCK)):
            content += block
        if max(path.stat().st_size, len(content)) > largest:
            raise too_large(path, largest)
    encoding = _encoding(bytes(content[:400]))
    try:
        text = content.decode(encoding, "strict" if encoding == "utf-8" else "replace")
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    text = text.removeprefix("\N{ZERO WIDTH NO-BREAK SPACE}").rstrip("\0\x1a")
    if "\0" in text:
        raise _binary(path)
    return re.sub(r"\r*\n|\r", "\n", text) if "\r" in text else text


def blocks(path: Path, largest: int = LARGEST) -> Generator[list[str], None, None]:
    """The lines of a file, a few thousand at a time."""
    with unpacked(path) as file:
        if path.stat().st_size > largest:
            raise too_large(path, largest)
        content, size, rest = file.read(_BLOCK), 0, ""
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(_encoding(content))("replace"), True)
        while content:
            if (size := size + len(content)) > largest:
                raise too_large(path, largest)
            text, content = plain(decoder.decode(content)), file.read(_BLOCK)
            *lines, rest = (rest + text).split("\n")
            if "\0" in text.rstrip("\0"):
                raise _binary(path)
            if len(rest) > _BLOCK:
                raise InputError(f"{path} is not a text table: it has lines without end. Give each row its own line.")
            yield lines
        yield [rest.rstrip("\0\x1a")]


def read_rows(path: Path, largest: int) -> str:
    """The text of a file whose cells will all be kept. A pass that keeps nothing first finds whether they can be."""
    needed = 0.0
    for block in blocks(path, largest):
        text = "\n".join(block)
        count = len(text.translate(_BETWEEN_CELLS).split())
        needed += _BYTES_A_CHARACTER * len(text) + _BYTES_A_CELL * count + _BYTES_A_LINE * len(block)
    require_memory(f"Reading {path}", needed, "Thin it out, or keep only the columns that are used.")
    return read_text(path, largest)


def numbered_lines(path: Path) -> list[tuple[int, str]]:
    """The lines that are not blank. The limits are checked first, in a pass that keeps nothing."""
    count = 0
    for block in blocks(path):
        if (count := count + sum(map(bool, map(str.strip, block)))) > MOST_ROWS + 10_000:
            raise too_long(path)
    lines = (line for block in blocks(path) for line in block)
    return [(number, line) for number, line in enumerate(lines, 1) if line.strip()]


def too_long(path: Path) -> InputError:
    return InputError(f"{path} has more than {MOST_ROWS} rows, which is the limit. Thin it out.")


def cells(line: str) -> list[str]:
    """The cells of a line, less its comment. Beside semicolons, tabs or blanks, a comma is a decimal point."""
    if not _UNUSUAL.search(line):
        return line.split()
    line = "" if line.lstrip(" \t\"'").startswith("#") and COMMENT.search(line) else line
    line = COMMENT.split(line, maxsplit=1)[0].strip()
    bare = re.sub(r'"[^"]*"', "0", line)
    words = bare.split()
    decimal = len(words) > 1 and all(word.count(",") < 2 and word == word.strip(",") for word in words)
    mark = next((mark for mark in ";|" if mark in bare), "," if "," in bare and not decimal else None)
    if mark is None:
        found = words if bare == line else re.findall(r'"[^"]*"|\S+', line)
    else:
        found = line.split(mark) if bare == line else _quoted(line, mark)
    found = [cell.strip().strip("\"'").strip() for cell in found]
    while found and not found[-1]:
        found.pop()
    return found[0].split() if len(found) == 1 else found  # a spreadsheet may have kept the whole line in one cell


def _quoted(line: str, mark: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    except csv.Error:
        return line.split(mark)


def ungrouped(cell: str) -> str:
    """Without the marks between thousands, if a decimal mark shows which they are."""
    return cell.replace(grouped[1], "") if (grouped := _GROUPED.fullmatch(cell)) else cell


def number(cell: str) -> float | None:
    """With a decimal point or comma, a Fortran exponent, or thousands that cannot be taken for decimals."""
    try:
        return None if "_" in cell else float(cell)
    except ValueError:
        if len(cell) > 100:
            return None
    cell = ungrouped(cell).replace(",", ".")
    if fortran := _FORTRAN.fullmatch(cell):
        cell = "e".join(filter(None, fortran.groups()))
    try:
        return float(cell)
    except ValueError:
        return None


def whole(cell: str) -> int | None:
    value = number(cell)
    return int(value) if value is not None and math.isfinite(value) and value == int(value) else None


def shown(cell: str) -> str:
    return repr(cell if len(cell) < 40 else cell[:37] + "...")


class DecimalMarks:
    """Decimal points and commas in one file: then 1,234 and 1.234 could each be a thousand times too small."""

    def __init__(self) -> None:
        self.seen: set[str] = set()
        self.doubtful: dict[str, tuple[int, str]] = {}

    def watch(self, line: int, found: list[str], values: list[float | None]) -> None:
        for cell, value in zip(found, values, strict=True):
            if value is not None and ("," in cell or "." in cell):
                mark = "," if cell.rfind(",") > cell.rfind(".") else "."
                if len(cell) < 9 and _THOUSANDS.fullmatch(cell):
                    self.doubtful.setdefault(mark, (line, cell))
                else:
                    self.seen.add(mark)

    def check(self, path: Path) -> None:
        for mark, (line, cell) in self.doubtful.items():
            if (self.seen | self.doubtful.keys()) - {mark} and (mark == "," or "." not in self.seen):
                raise InputError(
                    f"In line {line} of {path}, {shown(cell)} is ambiguous, since the file has both decimal points and "
                    "commas. Write all numbers in one way, with no marks between thousands."
                )
