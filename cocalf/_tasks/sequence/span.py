"""Which option a sequence varies, and over which values."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import InputError, counted, finite, listed, shown
from ..._base.naming import option
from ..._base.units import multiple_of_mass
from ..._bodies.kinds import lone_bodies
from ..._request.binary import Binary, total_mass_of
from ..._request.matter_options import has_units, loaded_matter
from ..._request.options import ALL_MATTER, DEFAULT_POINTS, FEWEST_POINTS, MOST_POINTS, NUMERIC, Options, read_value
from ..._request.variation import requested, with_option
from .separations import End, find_end, first_separation, separations


class Span(NamedTuple):
    """The values are as the user gave them: numbers, or text with units."""

    vary: str
    first: Any
    last: Any
    points: int | None
    at: list[Any] | None

    def require_ends(self) -> None:
        if self.at is None and self.vary != "separation" and (self.first is None or self.last is None):
            raise InputError(
                f"A sequence in {option(self.vary)} needs {option('first')} and {option('last')}, or {option('at')}."
            )

    def _read(self, value: Any, name: str, binary: Binary | None, units: bool) -> Any:
        """Before there is a binary, a separation in M stays text."""
        if self.vary == "separation" and (count := multiple_of_mass(value)) is not None:
            return count * total_mass_of(binary) if binary else value
        return read_value(self.vary, value, units, name)

    def _end(self, name: str, binary: Binary) -> float | None:
        value = self._read(getattr(self, name), name, binary, binary.eos.has_units)
        return None if value is None else finite(f"value of {option(name)}", value)

    def values(self, binary: Binary, threads: int | None) -> tuple[list[Any], End | None]:
        points = self.points or DEFAULT_POINTS
        if self.at is not None:
            return [self._read(value, "at", binary, binary.eos.has_units) for value in self.at], None
        first, last = self._end("first", binary), self._end("last", binary)
        first = first_separation(binary) if first is None else first
        if last is None:
            with_option(binary, "separation", first)  # which refuses a bad one
            end = find_end(binary, first, threads)
            return separations(first, end.separation, points), end
        return np.linspace(first, last, points).tolist(), None

    def binaries(self, binary: Binary, threads: int | None) -> tuple[list[Binary], End | None]:
        """Every binary, checked as far as it can be without solving it; and the end, if sought."""
        span = self._replace(first=requested(binary, self.vary)) if self.first is None and self.at is None else self
        span.require_ends()
        values, end = span.values(binary, threads)
        binaries = list(dict.fromkeys(with_option(binary, self.vary, value) for value in values))
        for one in binaries:
            lone_bodies(one)
        return binaries, end

    def binary_from(self, options: Options) -> Binary:
        """From options that leave out the varied one, and must not contradict it."""
        if options.get(self.vary) is not None:
            raise InputError(
                f"{option(self.vary)} contradicts a sequence that varies it. "
                f"Give {option('first')} and {option('last')}, or {option('at')}."
            )
        self.require_ends()
        matter = loaded_matter(options)
        given, called = (self.first, "first") if self.at is None else (self.at[0], "at")
        first = self._read(given, called, None, has_units(matter))
        others = {name: value for name, value in options.items() if name not in ALL_MATTER}
        # Any separation shows what contradicts one.
        binary = Binary.from_options(**others | matter | {self.vary: 1.0 if first is None else first})
        return replace(binary, separation=None) if first is None else binary


def span_of(vary: object, first: Any, last: Any, points: object, at: Any) -> Span:
    """From a user's arguments."""
    name = vary.lower().lstrip("-").replace("-", "_") if isinstance(vary, str) else ""
    if name not in NUMERIC:
        names = ", ".join(option(one).lstrip("-") for one in NUMERIC if one[-1] not in "12")
        raise InputError(
            f"{option('vary')} takes one of {names}, or a form for one star such as mass2; not {shown(vary)}."
        )
    if at is None:
        count = None if points is None else counted("number of points", points, MOST_POINTS, at_least=FEWEST_POINTS)
        return Span(name, first, last, count, None)
    if not (first is None and last is None and points is None):
        raise InputError(
            f"{option('at')} contradicts {option('first')}, {option('last')} and {option('points')}. "
            "Give the values in one of the two ways."
        )
    values = at.split(",") if isinstance(at, str) else listed(at, MOST_POINTS) or []
    if not 0 < len(values) <= MOST_POINTS or any(value is None for value in values):
        raise InputError(f"{option('at')} takes a list of 1 to {MOST_POINTS} values, not {shown(at)}.")
    return Span(name, None, None, None, values)
