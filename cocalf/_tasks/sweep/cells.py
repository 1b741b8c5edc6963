"""The cells of a list of cases, whose numbers are spelled as a spreadsheet or a person spells them."""

import re
from collections.abc import Iterator

from ..._base.errors import InputError
from ..._base.files.text import plain, ungrouped
from .keys import VECTOR_KEYS, split_quantity

_DECIMAL = re.compile(r"[-+]?(\d*)([.,])(\d+)(e[-+]?\d+)?[^.,]*", re.I)


def _may_be_thousands(match: re.Match[str]) -> bool:
    return 1 <= len(match[1]) <= 3 and not match[1].startswith("0") and len(match[3]) == 3 and not match[4]


class NumberStyle:
    """Whether a file has decimal commas. 1,800 and 1.800 are read only if nothing else in it suggests thousands."""

    def __init__(self, cells: Iterator[str], semicolons: bool) -> None:
        matches = filter(None, map(_DECIMAL.fullmatch, cells))
        self.marks = {match[2] for match in matches if not _may_be_thousands(match)}
        self.likely = "," if semicolons else "."
        self.seen: set[str] = set()

    def read(self, where: str, key: str, cell: str, unit: str) -> str:
        if match := _DECIMAL.fullmatch(cell):
            if _may_be_thousands(match):
                self.seen.add(match[2])
                if (self.marks or {".", self.likely}) & {match[2]} != self.marks | self.seen:
                    raise InputError(
                        f"{where}: the {key} {cell!r} may have a decimal mark or a thousands separator. "
                        "Save the numbers with decimal points and without separators."
                    )
            cell = cell.replace(",", ".")
        if not unit:
            return cell
        parts = cell.split(",") if key in VECTOR_KEYS else [cell]
        return ",".join(part + unit if (found := split_quantity(part)) and not found[1] else part for part in parts)


def tidy(cell: str) -> str:
    """Without a spreadsheet's marks for text, and with a keyboard's signs and blanks."""
    cell = plain(cell).replace("\N{EN DASH}", "-")
    return ungrouped(re.sub(r'^="(.*)"$', r"\1", cell).removeprefix("'").strip())
