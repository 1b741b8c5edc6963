"""From rows to one thermodynamically consistent barotrope.

The curve e(p) through the rows is sampled, and thinned to the nodes that a polygon rho(h) needs to follow it.
h and rho = (e + p)/h come from that curve. The nodes serve rho(h) alone: what belongs to a row is taken at that row.
"""

from collections.abc import Callable

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.units import DYN_PER_CM2
from .audit import require_matter_kept, warn_if_density_lost
from .curve import Curve, warn_if_coarse
from .first_law import enthalpy_excesses, obeys_first_law
from .joints import find_joints
from .repair import levelled, reaches_vacuum, repaired
from .shaping import shaped_curve
from .surface import skin
from .table import CHECK_UNITS, Reading, Rows, Table, allowed_miss, core_probes, in_cgs

_MOST_NODES = 4000  # each is a piece that the kernels search, and a step of the TOV equations
_FRACTION_MISS = 1e-5  # in Y_e, for a table that is thinned


def _halved(kept: np.ndarray, coarseness: Callable[[np.ndarray], Array]) -> np.ndarray:
    """These indices, and more between them until no stretch has a coarseness above 1.

    The worst go first, so that if the noise in a table's last digits uses up the nodes, no part is left without.
    """
    while len(kept) < _MOST_NODES and (found := coarseness(kept) * (np.diff(kept) > 1)).max() > 1:
        kept = np.sort(np.r_[kept, (kept[1:] + kept[:-1])[found > max(found.max() / 8, 1)] // 2])
    return kept


def _strays(x: Array, y: Array, allowed: Array | float, kept: np.ndarray) -> Array:
    """How far each stretch of the polygon through the kept points misses the others, over what is allowed."""
    miss = abs(np.interp(x, x[kept], y[kept]) - y) / allowed
    miss[kept] = 0
    return np.maximum.reduceat(miss, kept[:-1])


def _thinned(enthalpy_excess: Array, density: Array) -> np.ndarray:
    """The samples to keep.

    Where rho(h) is straight, as for Gamma = 2 or c_s = 1, two would do. The speed of sound, the joints and the pictures
    are read off the nodes too, so no stretch is wider than the same miss allows a strongly curved one: 2% in the core.
    """
    floor, share = np.maximum(density, 1e-99), allowed_miss(density)
    allowed = floor * share

    def coarseness(kept: np.ndarray) -> Array:
        as_if_curved = (np.diff(np.log(floor[kept])) / 6) ** 2 / share[kept[1:]]
        return np.maximum(_strays(enthalpy_excess, density, allowed, kept), as_if_curved)

    jumps = np.flatnonzero(np.diff(enthalpy_excess) == 0)
    jumps = jumps[np.argsort(-(np.diff(density)[jumps] / allowed[jumps]), kind="stable")[: _MOST_NODES // 8]]
    return _halved(np.unique(np.r_[0, jumps, jumps + 1, len(enthalpy_excess) - 1]), coarseness)


def _sound(energy: Array, pressure: Array, nodes: Array) -> Array:
    """dp/de between the rows that enclose each stretch of nodes; a cubic would overshoot it at a kink."""
    below = np.clip(np.searchsorted(energy + pressure, nodes[:-1] * (1 + 1e-13)) - 1, 0, len(energy) - 2)
    above = np.clip(np.searchsorted(energy + pressure, nodes[1:] * (1 - 1e-13)), below + 1, len(energy) - 1)
    # Rows of equal e are rounded, not incompressible.
    return (pressure[above] - pressure[below]) / np.maximum(energy[above] - energy[below], 1e-4 * energy[below])


def _density_ratio(rows: Rows, derived: Array, reading: Reading) -> float:
    """The table's rest-mass density over ours. It is fixed in the core, where the mass is."""
    if rows.density is None:
        reading.notes.append("The table has no baryon density, so rest masses are those of h = 1 at the surface.")
        return 1.0
    ratio = float(np.median(np.interp(core_probes(derived), derived, rows.density / derived)))
    if not 0.7 < ratio < 1.4:
        raise InputError(f"In {rows.source}, the baryon density is {ratio:.3g} times what e and p imply. {CHECK_UNITS}")
    reading.notes.append(
        f"For h = 1 at the surface, the baryon mass was rescaled by {1 / ratio:.6f} inside the solver. "
        "All densities and rest masses that go in or out are in the table's own baryon mass."
    )
    return ratio


def _fractions(density: Array, rows: Rows) -> Array:
    """Y_e against rho: at every row of the file, or of a long table at those that a polygon in ln rho needs."""
    if rows.fraction is None:
        return np.empty((2, 0))
    own = np.r_[True, np.diff(rows.places[1:, 0]) != 0, True]  # rows within a cell have the place of its end
    density, distinct = np.unique(density[own], return_index=True)
    x, y = np.log(density), rows.fraction[own][distinct]
    if len(x) <= _MOST_NODES:
        return np.array([density, y])
    return np.array([density, y])[:, _halved(np.array([0, len(x) - 1]), lambda at: _strays(x, y, _FRACTION_MISS, at))]


def _with_skin(curve: Curve, below: tuple[Array, Array]) -> tuple[Array, Array, Array]:
    """e and p from the surface up, and the rest-mass density that the first law gives each row along them."""
    energy, pressure = np.r_[below[0], curve.energy], np.r_[below[1], curve.pressure]
    density = (energy + pressure) / (1 + enthalpy_excesses(energy, pressure))
    return energy, pressure, density[len(below[0]) + curve.rows]


def _table(rows: Rows, energy: Array, pressure: Array, derived: Array, ratio: float) -> Table:
    assert rows.energy is not None
    enthalpy_excess = enthalpy_excesses(energy, pressure)
    kept = _thinned(enthalpy_excess, (energy + pressure) / (1 + enthalpy_excess))
    energy, pressure = energy[kept], pressure[kept]
    enthalpy_excess = enthalpy_excesses(energy, pressure)
    density = np.maximum.accumulate((energy + pressure) / (1 + enthalpy_excess))
    sound, fractions = _sound(rows.energy, rows.pressure, energy + pressure), _fractions(ratio * derived, rows)
    return Table(enthalpy_excess, density, pressure, sound, find_joints(enthalpy_excess, density), fractions, ratio)


def _warn_of_transitions(table: Table, reading: Reading) -> None:
    energy = table.density * (1 + table.enthalpy_excess) - table.pressure
    for node in table.transitions[:3]:
        reading.warnings.append(
            f"At p = {table.pressure[node] / DYN_PER_CM2:.4g} dyn/cm2 the energy density jumps from "
            f"{in_cgs(energy[node])} to {in_cgs(energy[node + 1])}. It is kept as a first-order phase transition."
        )


def tabulate(rows: Rows, surface_density: float | None, reading: Reading) -> Table:
    """The barotrope of these rows. What is done to them is added to the reading."""
    reading.rows = reading.rows or len(rows.pressure)
    has_enthalpy = rows.energy is not None and rows.density is not None
    to_vacuum = reaches_vacuum(rows)
    rows = repaired(rows, surface_density, reading)
    lawful = not has_enthalpy or obeys_first_law(rows, reading)
    rows = levelled(rows, reading)
    assert rows.energy is not None
    curve = shaped_curve(rows, reading)
    if not has_enthalpy:
        warn_if_coarse(curve, reading)
    energy, pressure, derived = _with_skin(curve, skin(rows, surface_density, to_vacuum, reading))
    table = _table(rows, energy, pressure, derived, _density_ratio(rows, derived, reading))
    require_matter_kept(table, rows, derived, reading)
    if lawful:
        warn_if_density_lost(rows, table.density_ratio * derived, reading)
    _warn_of_transitions(table, reading)
    return table
