"""CompOSE: eos.thermo has a row for each triple of indices (T, n, Yq), with p = n Q1 and e = n m_n (1 + Q7).

The file is streamed, and only the rows of the lowest temperature are kept. If they have several Yq, matter is put in
beta equilibrium, where Q5 = mu_lepton/m_n is zero.
"""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.files.text import MOST_ROWS, blocks, cells, number, shown, too_long, whole
from ..._base.naming import option
from ..._base.units import MEV_PER_FM3
from ..tables.cubic import monotone_cubic
from ..tables.table import Reading, Rows, in_cgs
from .compose_files import masses_in, read_axis

LARGEST = 4 * 2**30
_LONGEST_SLICE = 2**28  # characters in the rows of one temperature
_HBAR_C = 197.3269804  # MeV fm
_N, _YQ, _Q1, _Q5, _Q6, _Q7, _ROW, _LINE = 1, 2, 3, 7, 8, 9, 10, 11


class _Slice(NamedTuple):
    masses: list[float]
    rows: list[tuple[int, int, str]]  # the number of the row, that of its line, and its text
    temperatures: int


def _coldest(path: Path, sign: int) -> _Slice:
    """The rows whose temperature index, times the sign, is the least."""
    masses, least, line, row, size = None, math.inf, 0, 0, 0
    kept: list[tuple[int, int, str]] = []
    indices: dict[str, int] = {}  # by their spelling, which spares most lines any parsing
    for block in blocks(path, LARGEST):
        for text in block:
            line += 1
            if not (words := text.split(None, 1)):
                continue
            if (index := indices.get(words[0])) is None:
                if not (found := cells(text)):
                    continue
                if masses is None or masses_in(text) == masses:
                    masses = masses_in(text)
                    continue
                if (index := whole(found[0])) is None or len(indices) > 100_000:
                    raise InputError(f"Line {line} of {path} starts with {shown(found[0])}, not an index. Mend it.")
                indices[found[0]] = index
            row += 1
            if sign * index < least:
                least, kept, size = sign * index, [], 0
            if sign * index == least:
                kept.append((row, line, text))
                size += len(text)
        if len(kept) > MOST_ROWS or size > _LONGEST_SLICE:
            raise too_long(path)
    if masses is None or not kept:
        raise InputError(f"{path} must start with m_n, m_p in MeV and a flag, and go on with the rows of the table.")
    return _Slice(masses, kept, len(set(indices.values())))


def _numbers(path: Path, rows: list[tuple[int, int, str]]) -> Array:
    """[row, (three indices, Q1 to Q7, row, line)], without repeats, by n and then by Yq."""
    values = np.empty((len(rows), 12))
    for place, (row, line, text) in enumerate(rows):
        found = [number(cell) for cell in cells(text)[:11]]
        used = [found[index] if len(found) > 10 else None for index in (_N, _YQ, _Q1, _Q7)]
        if not all(value is not None and abs(value) < 1e30 for value in used):
            raise InputError(
                f"Data row {row} (line {line}) of {path} does not hold three indices, Q1 to Q7 and a count. Mend it."
            )
        values[place] = [*(math.nan if value is None else value for value in found[:10]), row, line]
    return values[np.unique(values[:, [_N, _YQ, _Q1, _Q7]], axis=0, return_index=True)[1]]


def _on_axis(path: Path, values: Array, column: int, axis: Path, reading: Reading) -> Array:
    """The values of an axis, which the indices in this column must cover."""
    first, last, points = read_axis(axis)
    outside = ~np.isin(values[:, column], first + np.arange(len(points)))
    if outside.any():
        row = values[np.argmax(outside)]
        raise InputError(
            f"Data row {row[_ROW]:.0f} (line {row[_LINE]:.0f}) of {path} has the index {row[column]:g}, but "
            f"{axis.name} has {len(points)} values from index {first}. Take both files from one table."
        )
    if len(missing := np.setdiff1d(first + np.arange(len(points)), values[:, column])):
        raise InputError(f"{path} has no row for index {missing[0]} of {axis.name}. Is it cut short?")
    if last - first + 1 != len(points):
        reading.notes.append(f"{axis.name} promises {last - first + 1} values and holds {len(points)}; all were read.")
    return points


def _beta_equilibrium(fractions: Array, rows: Array) -> tuple[Array, float]:
    """The row at one density where Q5 vanishes, and its Yq. Of several, that of the least free energy."""
    potential = rows[:, _Q5]
    crossings = np.flatnonzero(potential[:-1] * potential[1:] <= 0)
    if not len(crossings):
        end = 0 if abs(potential[0]) < abs(potential[-1]) else -1
        return rows[end], float(fractions[end])
    index = crossings[np.argmin(np.nan_to_num(rows[crossings, _Q6]))]
    t, interval = np.linspace(0, 1, 65), np.full(65, index)
    along = monotone_cubic(fractions, potential, interval, t) * (1 if potential[index + 1] > potential[index] else -1)
    share = np.interp([0.0], along, t)
    row = rows[index].copy()
    for column in (_Q1, _Q7):
        row[column] = monotone_cubic(fractions, rows[:, column], interval[:1], share)[0]
    return row, float(fractions[index] + share[0] * (fractions[index + 1] - fractions[index]))


def _in_equilibrium(parts: dict[str, Path], values: Array, count: int, reading: Reading) -> tuple[Array, Array]:
    path = parts["thermo"]
    same = np.flatnonzero(np.all(np.diff(values[:, [_N, _YQ]], axis=0) == 0, axis=1))
    if len(same):
        lines = sorted(values[same[0] : same[0] + 2, _LINE])
        raise InputError(
            f"Lines {lines[0]:.0f} and {lines[1]:.0f} of {path} differ but have the same indices. Keep one."
        )
    if "yq" not in parts:
        raise InputError(f"{path} has several Yq at each density, but no .yq file beside it. Put eos.yq there.")
    fractions = _on_axis(path, values, _YQ, parts["yq"], reading)
    if len(values) != count * len(fractions):
        raise InputError(
            f"{path} has {len(values)} rows at its lowest temperature, and its axes call for {count * len(fractions)}. "
            "Is it cut short?"
        )
    if (bad := ~(abs(values[:, _Q5]) < 1e30)).any():
        raise InputError(f"In line {values[np.argmax(bad), _LINE]:.0f} of {path}, Q5 is not a number. Mend it.")
    order = np.argsort(fractions)
    if not np.all(np.diff(fractions[order]) > 1e-9):
        raise InputError(f"{parts['yq']} holds one value twice. Mend it.")
    found = [_beta_equilibrium(fractions[order], rows[order]) for rows in values.reshape(count, -1, 12)]
    reading.notes.append("Matter is in beta equilibrium, and its electron fraction is exported with the other fields.")
    return np.array([row for row, _ in found]), np.array([fraction for _, fraction in found])


def _clear_of_radiation(rows: Rows, temperature: float, reading: Reading) -> float | None:
    """The density above which photons and pairs, at most 11/4 of the photons alone, give under 1% of the pressure."""
    assert rows.density is not None
    radiation = 11 / 4 * math.pi**2 * temperature**4 / (45 * _HBAR_C**3) * MEV_PER_FM3
    hot = rows.take(rows.pressure < 100 * radiation)
    assert hot.density is not None
    if not len(hot.density) or hot.density.max() == rows.density.max():
        return None
    if hot.pressure[np.argmax(hot.density)] <= 0:  # self-bound matter, which ends at p = 0 and not at a row
        return None
    surface = float(rows.density[rows.density > hot.density.max()].min())
    reading.warnings.append(
        f"At {temperature:g} MeV, radiation counts in the thinnest rows, so stars end at {in_cgs(surface)}. "
        f"{option('surface_density')} chooses another end; at a lower one, radiation swells the stars."
    )
    return surface


def read(
    parts: dict[str, Path], surface_density: float | None, baryon_mass: float | None, reading: Reading
) -> tuple[Rows, float | None]:
    """The rows, and the density at which they should end."""
    path = parts["thermo"]
    temperatures = read_axis(parts["t"])[2] if "t" in parts else np.zeros(1)
    masses, kept, count = _coldest(path, 1 if temperatures[0] <= temperatures[-1] else -1)
    if masses[2] != 1:
        raise InputError(
            f"{path} has no leptons: the flag in its first line is {masses[2]:g}. Take the version with electrons."
        )
    if count != len(temperatures) and max(count, len(temperatures)) > 1:
        listed = f"{parts['t'].name} has {len(temperatures)}" if "t" in parts else "there is no .t file beside it"
        raise InputError(f"{path} has rows at {count} temperatures, but {listed}. Get the whole table.")
    if count > 1:
        reading.notes.append(f"Of {count} temperatures the lowest was taken, {temperatures.min():g} MeV.")
    values, fraction = _numbers(path, kept), None
    baryons = _on_axis(path, values, _N, parts["nb"], reading)
    if len(values) > len(baryons):
        reading.format = "CompOSE, 3-D"
        values, fraction = _in_equilibrium(parts, values, len(baryons), reading)
    reading.baryon_mass = baryon_mass or masses[0]
    n = baryons * MEV_PER_FM3
    energy = n * masses[0] * (1 + values[:, _Q7])
    rows = Rows(str(path), values[:, _ROW:], n * values[:, _Q1], energy, n * reading.baryon_mass, fraction)
    return rows, surface_density or _clear_of_radiation(rows, float(temperatures.min()), reading)
