"""A table in density, Y_e and temperature, whatever its format, and its plane at one temperature."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.files.text import MOST_ROWS
from ..._base.naming import option
from .table import Reading, first_of

MOST_POINTS = 100_000_000  # of one field


class Plane(NamedTuple):
    """One temperature of a table, as [density, Y_e], in G = c = Msun = 1."""

    pressure: Array
    energy: Array
    potential: Array | None = None  # mu_e + mu_p - mu_n, in any unit
    fraction: Array | None = None  # Y_e, of a table that is in beta equilibrium already


class Cube(NamedTuple):
    """The axes of a table, and the way to read only the temperatures that are needed."""

    source: str
    density: Array
    fractions: Array
    temperatures: Array  # in MeV; none if the table does not tell
    plane: Callable[[int], Plane]
    places: Array | None = None  # of each density in a text, as `Rows` has them


def require_size(source: str, densities: int, fractions: int, temperatures: int) -> None:
    """Before anything is read, so that a packed or sparse file counts with its true size."""
    plane = densities * fractions
    if not (0 < plane <= MOST_ROWS and 0 < temperatures <= MOST_ROWS and plane * temperatures <= MOST_POINTS):
        raise InputError(
            f"{source} has {densities} x {fractions} x {temperatures} points in density, Y_e and temperature. The "
            f"limit is {MOST_POINTS:,} in all, and {MOST_ROWS:,} at one temperature."
        )


def order_of(source: str, axis: Array, name: str) -> np.ndarray:
    order = np.argsort(axis)
    if not (np.all((axis >= 0) & (axis < 1e30)) and np.all(np.diff(axis[order]) > 1e-9 * axis[order[1:]])):
        raise InputError(f"The {name} of {source} must be finite and not negative, and hold no value twice.")
    return order


def bracket(source: str, temperatures: Array, asked: float | None) -> tuple[list[int], float]:
    """The places of the one or two temperatures that are needed, and the share of the second."""
    if not len(temperatures):
        if asked is not None:
            raise InputError(f"{source} has no temperatures to choose from. Leave {option('temperature')} out.")
        return [0], 0.0
    order = order_of(source, temperatures, "temperatures")
    rising = temperatures[order]
    if (place := 0 if asked is None else first_of(np.isclose(rising, asked, rtol=1e-5, atol=0))) is not None:
        return [int(order[place])], 0.0
    assert asked is not None
    if not rising[0] < asked < rising[-1]:
        held = f"from {rising[0]:.6g} to {rising[-1]:.6g}" if len(rising) > 1 else f"only {rising[0]:.6g}"
        raise InputError(f"The temperature {asked:g} MeV is not in {source}, which has {held} MeV.")
    above = int(np.searchsorted(rising, asked))
    low, high = rising[above - 1 : above + 1]
    share = math.log(asked / low) / math.log(high / low) if low else asked / high
    return order[above - 1 : above + 1].tolist(), share


def linear(first: Array, second: Array, share: Any) -> Array:
    return np.where(share == 0, first, np.where(share == 1, second, first + share * (second - first)))


def logarithmic(first: Array, second: Array, share: Any) -> Array:
    return np.where((first > 0) & (second > 0), first * (second / first) ** share, linear(first, second, share))


def plane_at(cube: Cube, asked: float | None, reading: Reading) -> Plane:
    places, share = bracket(cube.source, cube.temperatures, asked)
    if len(cube.temperatures):
        reading.temperature = asked if share else float(cube.temperatures[places[0]])
    if len(cube.temperatures) > 1:
        how = "the lowest was taken," if asked is None else "the table was cut at"
        reading.notes.append(f"Of {len(cube.temperatures)} temperatures {how} {reading.temperature:g} MeV.")
    cold = cube.plane(places[0])
    if not share:
        return cold
    warm = cube.plane(places[1])

    def between(low: Array | None, high: Array | None) -> Array | None:
        return None if low is None or high is None else linear(low, high, share)

    return Plane(
        logarithmic(cold.pressure, warm.pressure, share),
        linear(cold.energy, warm.energy, share),
        between(cold.potential, warm.potential),
        between(cold.fraction, warm.fraction),
    )
