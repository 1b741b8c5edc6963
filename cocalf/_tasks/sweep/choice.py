"""What the table [cases] of a plan asks of its file: which columns mean what, and which rows to take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.errors import InputError, one_of
from ..._request.options import Options
from .axes import checked_count, checked_seed
from .keys import advice_on, find_key, squash

SKIP = "skip"  # in place of an option, for a column to pass over
_FORMATS = ("csv", "bilby")
_ENTRIES = ("file", "labels", "columns", "format", "count", "seed")


@dataclass(frozen=True)
class Choice:
    format: str
    labels: Sequence[str]
    columns: dict[str, str]  # from the file's names to options
    count: int | None
    seed: int

    def option_for(self, *spellings: str) -> str | None:
        wanted = set(map(squash, spellings))
        return next((key for name, key in self.columns.items() if squash(name) in wanted), None)

    def require_in(self, source: str, names: Sequence[str]) -> None:
        present = set(map(squash, names))
        if missing := [name for name in (*self.columns, *self.labels) if squash(name) not in present]:
            raise InputError(
                f"{source} has no column {' or '.join(map(repr, missing))}, which [cases] lists among its labels or "
                "its columns."
            )

    def rows(self, source: str, held: int) -> Sequence[int]:
        """All, or a draw without repeats, in the order of the file."""
        if self.count is None:
            return range(held)
        if self.count > held:
            raise InputError(f"[cases] draws {self.count:,} rows, but {source} has only {held:,}. Lower the count.")
        return np.sort(np.random.RandomState(self.seed).permutation(held)[: self.count]).tolist()  # as in `Sampler`


def _renames(columns: object) -> dict[str, str]:
    if not isinstance(columns, Mapping) or not all(isinstance(word, str) for pair in columns.items() for word in pair):
        raise InputError('The columns must be a table from the names in the file to options, such as {m1 = "mass1"}.')
    if unknown := [key for key in columns.values() if key != SKIP and not find_key(key)]:
        raise InputError(f"The columns lead to {', '.join(map(repr, unknown))}: no option. {advice_on(unknown[0])}")
    return {name: find_key(key) or SKIP for name, key in columns.items()}


def choice_of(table: Options) -> Choice:
    if "file" not in table or table.keys() - set(_ENTRIES):
        raise InputError(f'It takes file = "cases.csv", perhaps {", ".join(_ENTRIES[1:])}, and nothing else.')
    labels = table.get("labels", [])
    if not isinstance(labels, list | tuple) or not all(isinstance(label, str) for label in labels):
        raise InputError('The labels must be a list of the names of columns, such as ["event"].')
    one_of("format", format := table.get("format", "csv"), _FORMATS)
    if ("count" in table) != ("seed" in table):
        raise InputError("To draw rows it needs a count and a seed, as in count = 100 and seed = 1.")
    count = checked_count("count", table["count"]) if "count" in table else None
    return Choice(format, labels, _renames(table.get("columns", {})), count, checked_seed(table.get("seed", 0)))
