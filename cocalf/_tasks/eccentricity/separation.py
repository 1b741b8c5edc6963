"""The separation against time, from one file of it, one file of both stars' positions, or one file for each star."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.units import KM, MS, SECOND
from .marks import Mark
from .tracks import TrackFile, choose_columns, read_table, samples, unit_in_header

_ONE_FILE = [
    ["t", "x1", "y1", "z1", "x2", "y2", "z2"],
    ["t", "x1", "y1", "x2", "y2"],
    ["t", "d"],
]
_EACH_STAR = [["t", "x", "y", "z"], ["t", "x", "y"]]
_PLAIN = dict.fromkeys(("msun", "m_sun", "msol", "code", "code_units"), 1.0)
_TIMES, _LENGTHS = _PLAIN | {"ms": MS, "s": SECOND}, _PLAIN | {"km": KM}


class Separation(NamedTuple):
    time: Array
    distance: Array


class Evidence(NamedTuple):
    """What else a track shows of the binary that it belongs to."""

    marks: tuple[Mark, ...] = ()
    apart: Array | None = None  # [axis, row], from one body to the other. Without it the distance may be a proper one


def _in_our_units(table: TrackFile, columns: list[int]) -> Array:
    values = samples(table, columns)
    for row, column in enumerate(columns):
        unit, known = unit_in_header(table, column), _LENGTHS if row else _TIMES
        if unit is not None and unit not in known:
            raise InputError(
                f"Column {column + 1} of {table.path} is in {unit!r}, which is unknown or ambiguous. "
                "Use G = c = Msun = 1, or ms and km."
            )
        values[row] *= known[unit] if unit else 1
    return values


def read_separation(paths: list[Path], columns: str | None) -> tuple[Separation, Evidence]:
    tables = [read_table(path) for path in paths]
    forms = _ONE_FILE if len(paths) == 1 else _EACH_STAR
    first, *others = (_in_our_units(table, choose_columns(table, columns, forms)) for table in tables)
    marks = tuple(mark for table in tables for mark in table.marks)
    if len(first) == 2:
        return Separation(first[0], first[1]), Evidence(marks)
    if not others:
        half = (len(first) + 1) // 2
        apart = first[1:half] - first[half:]
        return Separation(first[0], np.linalg.norm(apart, axis=0)), Evidence(marks, apart)
    from scipy.interpolate import CubicSpline

    second = others[0][:, np.isfinite(others[0]).all(axis=0)]
    if second.shape[1] < 4 or len(second) != len(first):
        raise InputError(f"{paths[1]} must hold a track with the same coordinates as {paths[0]}.")
    first = first[:, (first[0] >= second[0, 0]) & (first[0] <= second[0, -1])]
    apart = first[1:] - CubicSpline(second[0], second[1:], axis=1)(first[0])
    return Separation(first[0], np.linalg.norm(apart, axis=0)), Evidence(marks, apart)


def given_separation(times: ArrayLike, separations: ArrayLike) -> Separation:
    """From a user's arrays."""
    try:
        time, distance = np.asarray(times), np.asarray(separations)
    except ValueError:
        time = distance = np.empty(())
    if time.ndim != 1 or time.shape != distance.shape or not {time.dtype.kind, distance.dtype.kind} <= set("iuf"):
        raise InputError(
            "The times and the separations must be two arrays of real numbers, of one axis and one length."
        )
    if np.ma.is_masked(times) or np.ma.is_masked(separations):
        raise InputError("The times and the separations must have no masked rows. Take those out.")
    time, distance = time.astype(float), distance.astype(float)
    if not (np.isfinite(time).all() and np.all(np.diff(time) > 0)):
        raise InputError("The times must be finite, and rise. Take out the rows that a restart has repeated.")
    return Separation(time, distance)
