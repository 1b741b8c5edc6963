"""The factors of a plan: lists, ranges and samples. The plan is their product."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError, counted, finite, one_of
from ..._request.options import ALL_MATTER
from .keys import NUMBER_KEYS, plain_value, split_quantity

MOST_CASES = 1_000_000
METHODS = ("latin-hypercube", "random")


def refuse_too_many(count: float) -> None:
    if count > MOST_CASES:
        raise InputError(f"That makes {count:,.0f} cases, and a sweep takes {MOST_CASES:,} at most. Split the plan.")


@dataclass(frozen=True)
class Numbers:
    """The values of a range, with its suffix. Twelve digits read well, and are the same on every machine."""

    values: Array
    suffix: str

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: int) -> float | str:
        text = f"{self.values[index] + 0.0:.12g}"
        return text + self.suffix if self.suffix else float(text)

    def __iter__(self) -> Iterator[float | str]:
        return map(self.__getitem__, range(len(self)))


Column = Sequence[Any] | Numbers


@dataclass(frozen=True)
class Axis:
    """Columns of one length, whose values go together. None stands for an option that is not given."""

    source: str  # the plan's table, or the file
    columns: dict[str, Column]
    lines: Sequence[int] = ()  # of the file
    are_samples: bool = False  # of a posterior, whose masses are those of the spinning bodies

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def entry(self, index: int) -> dict[str, Any]:
        return {key: column[index] for key, column in self.columns.items()}


class Range:
    """{from = A, to = B}, evenly spaced or, with spacing = "log", evenly in the logarithm."""

    def __init__(self, key: str, table: Mapping[str, Any], extras: tuple[str, ...]) -> None:
        allowed = ("from", "to", *extras, "spacing")
        if key not in NUMBER_KEYS and key not in ALL_MATTER:
            raise InputError("A range needs a numeric option. Give a list.")
        if unknown := [name for name in table if name not in allowed]:
            raise InputError(f"A range here takes {', '.join(allowed)}; not {unknown[0]!r}.")
        if "from" not in table or "to" not in table:
            raise InputError("A range needs both ends, as in {from = 1.2, to = 1.6}.")
        one_of("spacing", spacing := table.get("spacing", "linear"), ("linear", "log"))
        self.logarithmic = spacing == "log"
        given = {name: self._quantity(name, table[name]) for name in ("from", "to", "step") if name in table}
        suffixes = {suffix.lower(): suffix for number, suffix in given.values() if number or suffix}
        if len(suffixes) > 1:
            raise InputError("The numbers of a range must have one unit. Give each the same suffix, or none.")
        self.suffix = next(iter(suffixes.values()), "")
        self.first, self.last = given["from"][0], given["to"][0]
        self.step = given["step"][0] if "step" in given else None
        if self.logarithmic and not self.first * self.last > 0:
            raise InputError("A logarithmic range cannot reach or cross 0. Move its ends, or space it evenly.")

    @staticmethod
    def _quantity(name: str, value: Any) -> tuple[float, str]:
        if not (quantity := split_quantity(plain_value(name, value))):
            raise InputError(f"The range's `{name}` must be a number, not {value!r}.")
        return finite(f"range's `{name}`", quantity[0]), quantity[1]

    def at(self, shares: Array) -> Numbers:
        """0 is the first end and 1 the last."""
        if self.logarithmic:
            return Numbers(self.first * (self.last / self.first) ** shares, self.suffix)
        values = self.first + (self.last - self.first) * shares
        return Numbers(np.where(abs(values) < 1e-13 * abs(self.last - self.first), 0, values), self.suffix)

    def grid(self, points: Any) -> Numbers:
        if (points is None) == (self.step is None):
            raise InputError("A range needs either points or a step, as in {from = 1.2, to = 1.6, points = 5}.")
        if self.step is None:
            return self.at(np.linspace(0, 1, checked_count("number of points", points)))
        if self.logarithmic or not self.step:
            raise InputError("A step must be other than 0, and needs even spacing. Give points instead.")
        steps = abs((self.last - self.first) / self.step)
        refuse_too_many(steps)
        return self.at(np.arange(math.floor(steps + 1e-9) + 1) / (steps or 1))


def checked_count(name: str, value: Any) -> int:
    value = plain_value(name, value)
    if isinstance(value, int | float):
        refuse_too_many(finite(name, value))
    return counted(name, int(value) if isinstance(value, float) and value.is_integer() else value, MOST_CASES)


def checked_seed(value: Any) -> int:
    seed = plain_value("seed", value)
    if isinstance(seed, bool) or not isinstance(seed, int) or not 0 <= seed < 2**32:
        raise InputError(f"The seed must be a whole number from 0 to {2**32 - 1}, not {seed!r}.")
    return seed


def _listed(key: str, values: Any) -> list[Any]:
    values = values.tolist() if hasattr(values, "tolist") else values
    if not isinstance(values, list | tuple | range):
        raise InputError(f"It needs a list or a range, not {values!r}. A single value goes under [fixed].")
    if not values:
        raise InputError("The list is empty. Give it a value, or leave it out.")
    if isinstance(values, range) and values[MOST_CASES:]:  # it may be too long for len
        raise InputError(f"A sweep takes {MOST_CASES:,} cases at most. Split the plan.")
    refuse_too_many(len(values))
    return [plain_value(key, value) for value in values]


def varied(key: str, values: Any) -> Column:
    """An entry of [vary]."""
    if isinstance(values, Mapping):
        return Range(key, values, ("points", "step")).grid(values.get("points"))
    return _listed(key, values)


class Sampler:
    """Draws the entries of [sample]. In a Latin hypercube each key has one value in each of `count` equal strata."""

    def __init__(self, method: Any, count: Any, seed: Any) -> None:
        one_of("method", method, METHODS)
        if count is None or seed is None:
            raise InputError("It needs a count and a seed, as in count = 100 and seed = 1.")
        self.method, self.count, self.seed = method, checked_count("count", count), checked_seed(seed)

    def column(self, key: str, values: Any) -> Column:
        # Of numpy's generators only this one promises the same numbers in every release, which a resumed sweep needs.
        # Each key has a stream of its own, so that adding a key leaves the others as they were.
        generator = np.random.RandomState([self.seed, *key.encode()])
        shares = generator.random_sample(self.count)
        if self.method == "latin-hypercube":
            shares = (generator.permutation(self.count) + shares) / self.count
        if isinstance(values, Mapping):
            return Range(key, values, ()).at(shares)
        choices = _listed(key, values)
        return [choices[min(int(share * len(choices)), len(choices) - 1)] for share in shares]
