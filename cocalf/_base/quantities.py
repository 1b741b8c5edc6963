"""How a result is declared: as a field of a frozen dataclass, with its dimension and its label.

The JSON, the columns of a table, the printed rows, the reader's scalars and the rescaling all follow from that. A
field's name is its key in all of them, and so is public, and never changes.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import field, fields, replace
from typing import Any, NamedTuple, TypeVar

from .units import DYN_PER_CM2, G_PER_CM3, HZ, KM, MS

Vector = tuple[float, float, float]
R = TypeVar("R", bound=Any)


class Dimension(NamedTuple):
    """With G = c = 1, a power of length; and the unit that is printed beside a value, if any is."""

    power: int
    unit: str = ""
    size: float = 1.0


NUMBER, MASS, MOMENTUM, ANGULAR_MOMENTUM, PER_LENGTH = (Dimension(power) for power in (0, 1, 1, 2, -1))
LENGTH = Dimension(1, "km", KM)
TIME = Dimension(1, "ms", MS)
RATE = Dimension(-1, "rad/s", HZ)
DENSITY = Dimension(-2, "g/cm3", G_PER_CM3)
PRESSURE = Dimension(-2, "dyn/cm2", DYN_PER_CM2)

# When a quantity is printed
ALWAYS, NEVER, WITH_SPIN, OFF_BALANCE = "always", "never", "with spin", "off balance"


class Quantity(NamedTuple):
    dimension: Dimension
    label: str  # empty where the name says it
    printed: str
    is_vector: bool = False
    conversion: Callable[[Any], float | None] | None = None  # from the other fields, for one in physical units


def quantity(dimension: Dimension, label: str = "", printed: str = ALWAYS) -> Any:
    return field(metadata={Quantity: Quantity(dimension, label, printed)})


def vector(dimension: Dimension, label: str = "", printed: str = ALWAYS) -> Any:
    return field(metadata={Quantity: Quantity(dimension, label, printed, is_vector=True)})


def absent(dimension: Dimension, label: str = "") -> Any:
    """A quantity that only a record of another kind has. It keeps its place among the keys and the rows."""
    return field(default=None, metadata={Quantity: Quantity(dimension, label, ALWAYS)})


def in_units(conversion: Callable[[Any], float | None], label: str = "", printed: str = ALWAYS) -> Any:
    """A quantity in physical units. It is None until `with_units` fills it in, as it stays for a K of 1."""
    return field(default=None, metadata={Quantity: Quantity(NUMBER, label, printed, conversion=conversion)})


def as_vector(values: Iterable[float]) -> Vector:
    x, y, z = (float(value) + 0.0 for value in values)  # which turns -0.0 into 0.0
    return x, y, z


def quantities(record: Any) -> Iterator[tuple[str, Quantity]]:
    """Those of a class, or of one of its instances."""
    return ((one.name, one.metadata[Quantity]) for one in fields(record) if Quantity in one.metadata)


def with_units(record: R) -> R:
    return replace(record, **{name: one.conversion(record) for name, one in quantities(record) if one.conversion})


def scaled(record: R, length: float) -> R:
    """With all lengths, times and masses larger by this factor."""

    def value_of(name: str, power: int) -> Any:
        value = getattr(record, name)
        if isinstance(value, tuple):
            return tuple(part * length**power for part in value)
        return value and value * length**power

    return replace(record, **{name: value_of(name, one.dimension.power) for name, one in quantities(record)})


def as_json(record: Any) -> dict[str, Any]:
    values = {name: getattr(record, name) for name, _ in quantities(record)}
    return {name: list(value) if isinstance(value, tuple) else value for name, value in values.items()}


def from_json(kind: type, values: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments for a class. What an earlier release did not measure is None."""
    known = {name: values.get(name) for name, _ in quantities(kind)}
    return {name: tuple(value) if isinstance(value, list) else value for name, value in known.items()}


def as_columns(kind: type, values: Mapping[str, Any], ending: str = "") -> dict[str, Any]:
    """From the JSON, with each key given this ending, and a vector's then its axis."""
    columns: dict[str, Any] = {}
    for name, one in quantities(kind):
        if one.is_vector:
            parts = zip("xyz", values.get(name) or [None] * 3, strict=True)
            columns |= {f"{name}{ending}_{axis}": part for axis, part in parts}
        else:
            columns[name + ending] = values.get(name)
    return columns


def _cell(value: Any, dimension: Dimension, has_units: bool) -> str:
    if value is None:
        return "-"
    if isinstance(value, tuple):
        return f"({', '.join(f'{part:.6g}' for part in value)})"
    if dimension.unit and has_units:
        return f"{value:.7g} = {value / dimension.size:.6g} {dimension.unit}"
    return f"{value:.7g}"


def printed_rows(
    records: Sequence[Any], has_units: bool, also: Sequence[str] = (), kind: type | None = None
) -> dict[str, list[str]]:
    """By name: the label, and a cell for each record. A row without any value is left out."""
    rows = {}
    for name, one in quantities(kind or records[0]):
        values = [getattr(record, name) for record in records]
        if one.printed in (ALWAYS, *also) and any(value is not None for value in values):
            cells = (_cell(value, one.dimension, has_units) for value in values)
            rows[name] = [one.label or name.replace("_", " "), *cells]
    return rows
