"""Finding what is wrong with a plan before any work, without building each of a million cases.

A request is refused for one value that is out of range, or for kinds of values that do not go together: a suffix and
K = 1, a spin and corotation. So every value is tried once, and then every combination of kinds. What needs the stars
themselves, such as a density that lacks its suffix, is tried at the ends of each key's values.
"""

import contextlib
import itertools
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..._base.errors import InputError, NoEquilibrium
from ..._paper.request import memory_needed, paper_request
from ..._request.binary import distance_of
from ..._request.options import ALL_MATTER, Options
from ..._request.settings import Settings
from ..._solver.first_guess import FirstGuess
from .axes import Axis, Numbers
from .keys import KEYS, NUMBER_KEYS, VECTOR_KEYS, request_from, split_quantity
from .plan import Plan, options_in

_DRAWS = 2000  # of a range; the others lie between its ends
_SIZING = ("scheme", "grid", "resolution", "mixing")  # the keys that decide the memory


def _kind(key: str, value: Any) -> Hashable:
    if key in NUMBER_KEYS and (quantity := split_quantity(value)):
        return quantity[1].lower(), (quantity[0] > 0) - (quantity[0] < 0)
    if key in VECTOR_KEYS and isinstance(value, str):
        return tuple(_kind("mass", part) for part in value.split(","))
    return value if key in KEYS else None


def _ends(axis: Axis) -> set[int]:
    """Where a key has its least and its greatest value, in each unit."""
    ends: set[int] = set()
    for key in NUMBER_KEYS & axis.columns.keys():
        if isinstance(column := axis.columns[key], Numbers):
            ends |= {int(column.values.argmin()), int(column.values.argmax())}
            continue
        by_unit: dict[str, list[tuple[float, int]]] = {}
        for index, value in enumerate(column):
            if quantity := split_quantity(value):
                by_unit.setdefault(quantity[1], []).append((quantity[0], index))
        ends |= {end(values)[1] for values in by_unit.values() for end in (min, max)}
    return ends


def _distinct(axis: Axis) -> Iterable[int]:
    """Every row of a file, every value of a list, and the first values of a range."""
    if axis.lines:
        return range(len(axis))
    lists = [column for column in axis.columns.values() if not isinstance(column, Numbers)]
    places = (index for column in lists for index in {value: at for at, value in enumerate(column)}.values())
    return {*range(min(len(axis), _DRAWS)), *places}


def _fault(plan: Plan, options: Options, with_stars: bool) -> str | None:
    try:
        binary, settings = request_from(options, plan.eos(options))
        distance_of(binary)
        if settings.scheme == "paper":
            paper_request(binary)
        if with_stars:
            if any(axis.are_samples for axis in plan.axes):  # stars at rest show the same faults, and far sooner
                binary = replace(binary, mass_convention="static")
            with contextlib.suppress(NoEquilibrium):  # that is a result, and gets its row
                guess = FirstGuess(binary)
                guess.in_orbit(guess.separation)
    except InputError as error:
        return str(error)
    return None


def _culprits(plan: Plan, options: Options, with_stars: bool, fault: str) -> list[str]:
    """The keys without which the fault goes away, or else becomes another."""
    try:
        plan.eos(options)
    except InputError:
        return [key for key in ALL_MATTER if key in options]
    without = {
        key: _fault(plan, {other: value for other, value in options.items() if other != key}, with_stars)
        for key in options
        if key not in ALL_MATTER
    }
    curing = [key for key, other in without.items() if other is None]
    return curing or [key for key, other in without.items() if other != fault]


def _try(plan: Plan, indices: Sequence[int], with_stars: bool = False) -> None:
    options = options_in(plan.entries(indices))
    if not (fault := _fault(plan, options, with_stars)):
        return
    culprits, places = _culprits(plan, options, with_stars, fault), []
    for axis, index in zip(plan.axes, indices, strict=True):
        named = ", ".join(f"{key} = {options[key]!r}" for key in axis.columns if key in culprits)
        if axis.lines and (named or not culprits):
            places.append(f"line {axis.lines[index]} of {axis.source}" + (f", {named}" if named else ""))
        elif named:
            places.append(f"{axis.source} {named}")
    raise InputError(f"{', '.join([plan.name, *places])}: {fault}")


def heaviest_settings(plan: Plan) -> Settings | None:
    """Those that need most memory among the cases of the paper scheme, in a plan that has been checked."""

    def one_of_each_kind(axis: Axis) -> Iterable[int]:
        columns = [axis.columns[key] for key in _SIZING if key in axis.columns]
        return {kind: index for index, kind in enumerate(zip(*columns, strict=True))}.values() or [0]

    cases = (options_in(plan.entries(indices)) for indices in itertools.product(*map(one_of_each_kind, plan.axes)))
    settings = (request_from(options, plan.eos(options))[1] for options in cases)
    return max((one for one in settings if one.scheme == "paper"), key=memory_needed, default=None)


def check(plan: Plan) -> None:
    """Raise an InputError that names the key or the row at fault. It also loads every equation of state."""

    def alone(number: int, index: int) -> tuple[int, ...]:
        return tuple(index if other == number else 0 for other in range(len(plan.axes)))

    ends = [_ends(axis) for axis in plan.axes]
    kinds: list[dict[Hashable, int]] = [{} for _ in plan.axes]
    for number, axis in enumerate(plan.axes):
        for index in sorted({*_distinct(axis), *ends[number]}):
            _try(plan, alone(number, index))
            kinds[number].setdefault(tuple(itertools.starmap(_kind, axis.entry(index).items())), index)
    for indices in itertools.product(*(found.values() for found in kinds)):
        _try(plan, indices)
    for indices in sorted({alone(number, index) for number, found in enumerate(ends) for index in found}):
        _try(plan, indices, with_stars=True)
