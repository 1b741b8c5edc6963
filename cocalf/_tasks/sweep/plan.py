"""A plan: which binaries a sweep solves, and in which order. docs/sweeps.md describes it."""

import contextlib
import hashlib
import itertools
import json
import math
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.files.inputs import note_matter
from ..._base.files.text import read_text
from ..._base.files.writing import PathName, as_path
from ..._request.equation_of_state import EquationOfState, barotrope_of, eos_from
from ..._request.matter_options import LoadedMatter, loaded_matter
from ..._request.options import MATTER, SPINS, Options
from .axes import Axis, Column, Sampler, refuse_too_many, varied
from .case_list import read_cases
from .choice import choice_of
from .keys import KEYS, advice_on, find_key, option_of, plain_value
from .samples import read_samples

TABLES = ("fixed", "cases", "sample", "vary")  # the last varies fastest
_DEEPEST = 20


@contextlib.contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


class Plan:
    """The product of its axes. A case is found from its number, which counts from 1, so none is kept in memory."""

    def __init__(self, name: str, home: Path, axes: list[Axis]) -> None:
        self.name, self.axes, self._home = name, axes, home
        self.keys = [key for axis in axes for key in axis.columns]
        self.count = math.prod(map(len, axes))
        self._matter: dict[tuple[Any, ...], EquationOfState] = {}

    def entries(self, indices: Sequence[int]) -> dict[str, Any]:
        """The inputs, as they were written, that have these places on the axes."""
        return {
            key: value for axis, at in zip(self.axes, indices, strict=True) for key, value in axis.entry(at).items()
        }

    def inputs(self, number: int) -> dict[str, Any]:
        rest, indices = number - 1, []
        for axis in reversed(self.axes):
            rest, index = divmod(rest, len(axis))
            indices.append(index)
        return self.entries(indices[::-1])

    def eos(self, options: Options) -> LoadedMatter:
        return loaded_matter(options, self._load)

    def _load(self, options: Options) -> EquationOfState:
        """Each is loaded once, as by a command that runs in the plan's folder."""
        if (given := tuple(map(options.get, MATTER))) not in self._matter:
            note_matter(options.get("eos"), self._home)
            self._matter[given] = eos_from(options, self._home)
        return self._matter[given]

    @property
    def has_tables(self) -> bool:
        """Among the matter that the checks have loaded."""
        return any(barotrope_of(eos).table for eos in self._matter.values())

    def identity(self) -> str:
        """A hash of the cases and of the matter, which the checks have loaded. Layout and threads do not count."""
        digest = hashlib.sha256()
        fixed = [axis for axis in self.axes if axis.source == "[fixed]"]
        for axis in [*sorted(fixed, key=lambda axis: list(axis.columns)), *self.axes[len(fixed) :]]:
            if not (axis.source == "[fixed]" and "threads" in axis.columns):
                columns = {key: [str(value) for value in axis.columns[key]] for key in sorted(axis.columns)}
                digest.update(json.dumps(columns).encode())
        digest.update(json.dumps(sorted(set(map(_fingerprint, self._matter.values())))).encode())
        return digest.hexdigest()


def _fingerprint(matter: EquationOfState) -> str:
    """Rounded, so that a sweep can go on where the last digits of a power differ, as on another machine."""
    eos = barotrope_of(matter)
    if table := eos.table:
        enthalpy_excesses = table.enthalpy_excess[-1] * np.geomspace(1e-6, 1, 400)
        numbers = [
            table.density_ratio,
            table.enthalpy_excess[-1],
            *np.interp(enthalpy_excesses, table.enthalpy_excess, table.pressure),
        ]
        return " ".join(f"{number:.7g}" for number in numbers)
    return " ".join(f"{part:.8g}" for piece in eos.pieces for part in piece)


def options_in(inputs: Options) -> dict[str, Any]:
    """Without labels and empty cells."""
    return {key: value for key, value in inputs.items() if key in KEYS and value is not None}


def _columns(name: str, title: str, table: Options, read: Callable[[str, Any], Column]) -> Iterator[tuple[str, Column]]:
    for written, values in table.items():
        with _at(f"{name}, [{title}] {written}"):
            if not (key := find_key(str(written))):
                raise InputError(f"There is no such key. {advice_on(str(written))}")
            column = read(key, values)
        yield key, column


def _sample(name: str, table: Options) -> list[Axis]:
    entries = dict(table)
    with _at(f"{name}, [sample]"):
        sampler = Sampler(
            entries.pop("method", "latin-hypercube"), entries.pop("count", None), entries.pop("seed", None)
        )
        if not entries:
            raise InputError("It has nothing to draw. Add a key, such as mass1 = {from = 1.2, to = 1.6}.")
    columns = list(_columns(name, "sample", entries, sampler.column))
    _refuse_repeats(name, [(key, "[sample]") for key, _ in columns])
    return [Axis("[sample]", dict(columns))]


def _cases(name: str, home: Path, table: Options) -> list[Axis]:
    with _at(f"{name}, [cases]"):
        choice = choice_of(table)
        path = home / as_path(table["file"])
    return [read_samples(path, choice) if choice.format == "bilby" else read_cases(path, choice)]


def _axes(name: str, home: Path, title: str, table: Options) -> list[Axis]:
    if title == "cases":
        return _cases(name, home, table)
    if title == "sample":
        return _sample(name, table)
    read = varied if title == "vary" else lambda key, value: [plain_value(key, value)]
    return [Axis(f"[{title}]", {key: column}) for key, column in _columns(name, title, table, read)]


def _implied(axes: list[Axis]) -> list[Axis]:
    """A posterior's masses include the energy of spin. The paper's S0 has no such mass."""
    given = {key for axis in axes for key in axis.columns}
    spins = {option_of(key) for key in given} & set(SPINS)
    if any(axis.are_samples for axis in axes) and spins and "spin" not in spins and "mass_convention" not in given:
        return [Axis("[fixed]", {"mass_convention": ["spinning"]})]
    return []


def _refuse_repeats(name: str, places: list[tuple[str, str]]) -> None:
    first: dict[str, str] = {}
    for key, source in places:
        if key in first:
            raise InputError(f"{name} gives {key} twice, in {first[key]} and in {source}. Keep one.")
        first[key] = source


def _huge_integer(name: str) -> InputError:
    return InputError(f"{name} has an integer of more than 100 digits, which no key takes. Correct it.")


def _refuse_monsters(name: str, value: object, depth: int = 0) -> None:
    """Values that could not even be spelled in a message about them."""
    if isinstance(value, int) and abs(value) >= 10**100:
        raise _huge_integer(name)
    if isinstance(value, Mapping | list | tuple):
        if depth > _DEEPEST:
            raise InputError(f"{name} nests its tables or lists too deeply. A key takes a value, a list or a range.")
        for part in itertools.chain(*value.items()) if isinstance(value, Mapping) else value:
            _refuse_monsters(name, part, depth + 1)


def _read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        advice = 'Text, and a number with a unit, go in straight quotes, as in separation = "45km".'
        if path.suffix.lower() == ".csv":
            advice = f'A list of cases needs a plan that has [cases] and file = "{path.name}".'
        raise InputError(f"{path} is not TOML: {error}. {advice}") from None
    except ValueError:  # Python does not read an integer of thousands of digits
        raise _huge_integer(str(path)) from None


def read_plan(source: PathName | Options) -> Plan:
    """From a TOML file, or from the same tables as a mapping. `check` finds what is wrong with its values."""
    if isinstance(source, Mapping):
        name, home, tables = "The plan", Path(), source
    else:
        path = as_path(source)
        name, home, tables = str(path), path.parent, _read_toml(path)
    _refuse_monsters(name, tables)
    for title, table in tables.items():
        if title not in TABLES or not isinstance(table, Mapping):
            raise InputError(
                f"{name} has {title!r} at its top. Put each key under [fixed], [vary], [sample] or [cases]."
            )
    axes = [axis for title in TABLES if title in tables for axis in _axes(name, home, title, tables[title])]
    _refuse_repeats(name, [(key, axis.source) for axis in axes for key in axis.columns])
    plan = Plan(name, home, _implied(axes) + axes)
    with _at(name):
        refuse_too_many(min(plan.count, 10**100))
    return plan
