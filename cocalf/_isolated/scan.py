"""Which stars to compute, so that a few dozen show every turn of the mass."""

import contextlib
import math
from collections.abc import Iterable, Iterator

import numpy as np

from .._base.arrays import Array
from .._base.errors import NoEquilibrium
from .._eos.barotrope import Barotrope
from .._eos.tables.table import NUCLEAR
from .mass_curve import Row
from .tov import Tov

COLDEST, HOTTEST = 1e-10, 1e3  # the range of h - 1 at a centre

# Places and steps are in ln(h - 1) at the centre.
_TOP = 2.0  # above the heaviest star of any matter but the nearly incompressible
_DEPTH = 6.0  # below the top, of the compact stars
_SWOLLEN = math.log(6)  # a radius so far above that of the heaviest star is on its way to the dwarfs
_PAST_SOFTENING = (0.0, 0.004, 0.015, 0.04, 0.08, 0.14)  # the mass may turn soon after it, and soon turn again
_SOFT = 1.5  # d ln rho/d ln(h - 1) across a joint; it is 1 for Gamma = 2


def _softenings(matter: Barotrope) -> Array:
    """The joints in the core at which the density jumps, or next to which it rises steeply."""
    joints = matter.joints[matter.joints > 0]
    below, above = (matter.state(joints * math.exp(step))[0] for step in (-0.01, 0.01))
    return np.log(joints[(above > below * math.exp(0.02 * _SOFT)) & (above > NUCLEAR / 2)])


def _rows(tov: Tov, places: Iterable[float]) -> Iterator[Row]:
    tolerance = 1e-7 if tov.eos.table else 1e-6  # steps stride over a table's kinks, and need the margin
    for log_excess in places:
        with contextlib.suppress(NoEquilibrium):  # between the dwarfs and the neutron stars, some have no surface
            yield {"log_excess": float(log_excess)} | tov.logarithms(log_excess, tolerance)


def compact_rows(tov: Tov) -> list[Row]:
    """Thinnest first: from where stars swell toward the dwarfs, to past the heaviest or to the end of a table."""
    matter = tov.eos
    if len(matter.pieces) == 1:  # its one maximum lies at any low density, as Gamma nears 4/3
        return _past_the_maximum(tov, list(_rows(tov, np.arange(_TOP, -16.0, -0.75)))[::-1])
    top, step = (min(math.log(matter.table.enthalpy_excess[-1]), _TOP), 0.1) if matter.table else (_TOP, 0.2)
    softenings = _softenings(matter)[:, None] + _PAST_SOFTENING
    places = np.r_[np.arange(top, top - _DEPTH, -step), softenings[(softenings < top) & (softenings > top - _DEPTH)]]
    if matter.table:
        places = np.r_[places, top - 1e-3]  # to tell whether the mass still rises at its end
    rows: list[Row] = []
    for row in _rows(tov, sorted(set(places.tolist()), reverse=True)):
        rows.append(row)
        # A swollen star may be the heaviest of all, so it is held against those before it.
        if len(rows) > 3 and row["radius"] > max(rows[:-1], key=lambda one: one["mass"])["radius"] + _SWOLLEN:
            break
    return rows[::-1] if matter.table else _past_the_maximum(tov, rows[::-1])


def _past_the_maximum(tov: Tov, rows: list[Row]) -> list[Row]:
    """Polytropes have no end, so go on while the densest star is the heaviest."""
    for row in _rows(tov, np.arange(_TOP + 0.5, math.log(HOTTEST), 0.5) if _ends_heaviest(rows) else ()):
        rows.append(row)
        if not _ends_heaviest(rows):
            break
    return rows


def _ends_heaviest(rows: list[Row]) -> bool:
    return rows[-1] is max(rows, key=lambda row: row["mass"])


def dwarf_rows(tov: Tov, below: float) -> list[Row]:
    """Thinnest first. The mass turns three times just below the lightest neutron star, so the steps start small."""
    near = below - 0.04 * np.arange(1, 26)
    places = np.r_[near, np.arange(near[-1] - 0.2, math.log(COLDEST), -0.2)]
    return list(_rows(tov, np.r_[places[places > math.log(COLDEST)], math.log(COLDEST)]))[::-1]
