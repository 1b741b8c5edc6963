"""From a table in density, Y_e and temperature to the rows of one temperature, in beta equilibrium.

Evolution codes look up ln p as linear in ln rho, Y_e and ln T. The rows follow that rule, and their energy follows
from the first law, so that a code with the same table finds our pressure at our density.
"""

import math

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.naming import option
from ..._base.units import MEV_PER_FM3
from .baryon_mass import in_chosen_mass
from .cube import Cube, Plane, logarithmic, order_of, plane_at
from .first_law import integrated_energy
from .table import HBAR_C, ROUNDING, Reading, Rows, core_probes, in_cgs, numbered

_ROWS_IN_A_CELL = 4
_KEPT_MISS, _TOLD_MISS = 1e-4, 1e-3  # of e in the core


def _bent(fractions: Array, potential: Array, onward: Array) -> Array:
    """The way to the zero in each cell, corrected from a straight line to a parabola, unless a kink is near."""
    if len(fractions) < 3:
        return onward
    steps = np.diff(fractions)
    slopes = np.diff(potential) / steps
    bends = np.pad(np.diff(slopes) / (steps[1:] + steps[:-1]), ((0, 0), (1, 1)), "edge")
    bend = np.median([bends[:, :-1], bends[:, 1:], 0 * onward], axis=0)
    return np.where(onward > 0, np.clip(onward + bend * onward * (steps - onward) / slopes, 0, steps), 0)


def _equilibrium(fractions: Array, potential: Array) -> Array:
    """At each density, the Y_e of least free energy, whose derivative is the potential: a zero of that, or an end."""
    below, above, steps = potential[:, :-1], potential[:, 1:], np.diff(fractions)
    at_nodes = np.cumsum(np.c_[np.zeros(len(potential)), (below + above) / 2 * steps], axis=1)
    onward = np.where((below < 0) & (above > 0), below / (below - above), 0) * steps
    free_energy = np.c_[at_nodes[:, :-1] + below * onward / 2, at_nodes[:, -1]]
    candidates = np.c_[fractions[:-1] + _bent(fractions, potential, onward), np.full(len(potential), fractions[-1])]
    return candidates[np.arange(len(potential)), np.argmin(free_energy, axis=1)]


def _cells(axis: Array, values: Array) -> tuple[np.ndarray, np.ndarray, Array]:
    """The nodes below and above each value, and its share of the way between them."""
    place = np.interp(values, axis, np.arange(len(axis)))
    below = place.astype(int)
    return below, np.where(place > below, below + 1, below), place - below


def _looked_up(cube: Cube, plane: Plane, density: Array, fraction: Array) -> tuple[Array, Array]:
    """p and e, as an evolution code finds them."""
    thin, dense, share = _cells(np.log(cube.density), np.log(density))
    poor, rich, portion = _cells(cube.fractions, fraction)

    def at(field: Array) -> Array:
        ends = (logarithmic(field[row, poor], field[row, rich], portion) for row in (thin, dense))
        return logarithmic(next(ends), next(ends), share)

    return at(plane.pressure), at(plane.energy)


def _nodes(cube: Cube, plane: Plane, places: Array, reading: Reading) -> Rows:
    """One row for each density of the table."""
    if len(cube.fractions) == 1:
        own = None if plane.fraction is None else plane.fraction[:, 0]
        if own is None and cube.fractions[0] > 0:
            own = np.full(len(places), cube.fractions[0])
        return Rows(cube.source, places, plane.pressure[:, 0], plane.energy[:, 0], cube.density, own)
    if plane.potential is None or not np.all(np.isfinite(plane.potential)) or not plane.potential.any():
        raise InputError(
            f"{cube.source} has several Y_e, but no finite chemical potential of the leptons with which to find beta "
            "equilibrium. Take the version with electrons."
        )
    fraction = _equilibrium(cube.fractions, plane.potential)
    reading.notes.append("Matter is in beta equilibrium, and its electron fraction is exported with the other fields.")
    return Rows(cube.source, places, *_looked_up(cube, plane, cube.density, fraction), cube.density, fraction)


def _clear_of_radiation(rows: Rows, reading: Reading) -> float | None:
    """The density above which photons and pairs, at most 11/4 of the photons alone, give under 1% of the pressure."""
    assert rows.density is not None
    temperature = reading.temperature or 0.0
    radiation = 11 / 4 * math.pi**2 * temperature**4 / (45 * HBAR_C**3) * MEV_PER_FM3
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


def _lawful_energy(nodes: Rows, density: Array, pressure: Array, reading: Reading) -> Array:
    """From the first law. It starts as the table's, unless that would make it miss the table's in the core."""
    assert nodes.density is not None and nodes.energy is not None
    per_mass = integrated_energy(density, pressure) / density
    misses = np.interp(nodes.density, density, per_mass) - nodes.energy / nodes.density
    in_core = np.interp(core_probes(nodes.density), nodes.density, misses)
    offset = np.clip(misses[0], np.median(in_core) - _KEPT_MISS, np.median(in_core) + _KEPT_MISS)
    if (worst := abs(in_core - offset).max()) > _TOLD_MISS:
        reading.warnings.append(
            f"The slice is too warm or too coarse for the first law of cold matter. Its p(rho) is kept, so the "
            f"stars' epsilon differs from the table's by up to {worst:.1e} in the core."
        )
    return density * (per_mass - offset)


def _as_looked_up(cube: Cube, plane: Plane, nodes: Rows, surface: float, reading: Reading) -> Rows:
    """Rows within each cell too, from the last node that is not above the surface."""
    nodes = nodes.take(slice(max(np.searchsorted(cube.density, surface * (1 + ROUNDING)) - 1, 0), None))
    assert nodes.density is not None and nodes.energy is not None
    count = len(nodes.density)
    if count < 4 or not np.all((nodes.pressure > 0) & np.isfinite(nodes.pressure + nodes.energy)):
        return nodes  # self-bound or faulty, which the treatment of any table sees to
    steps = np.linspace(0, count - 1, (count - 1) * _ROWS_IN_A_CELL + 1)
    density = np.exp(np.interp(steps, np.arange(count), np.log(nodes.density)))
    fraction = None if nodes.fraction is None else np.interp(steps, np.arange(count), nodes.fraction)
    pressure, _ = _looked_up(cube, plane, density, 0 * density if fraction is None else fraction)
    energy = _lawful_energy(nodes, density, pressure, reading)
    return Rows(cube.source, nodes.places[np.ceil(steps).astype(int)], pressure, energy, density, fraction)


def sliced(cube: Cube, reading: Reading) -> tuple[Rows, float | None]:
    """The rows, and the density at which they should end."""
    with np.errstate(all="ignore"):  # what is not finite is refused later, with its row
        plane = plane_at(cube, reading.options.get("temperature"), reading)
        by_density = order_of(cube.source, cube.density, "densities")
        by_fraction = order_of(cube.source, cube.fractions, "electron fractions")
        cube = cube._replace(density=cube.density[by_density], fractions=cube.fractions[by_fraction])
        plane = Plane(*(None if field is None else field[np.ix_(by_density, by_fraction)] for field in plane))  # type: ignore[arg-type]
        places = numbered(len(by_density)) if cube.places is None else cube.places
        nodes = in_chosen_mass(_nodes(cube, plane, places[by_density], reading), reading)
        assert nodes.density is not None
        cube = cube._replace(density=nodes.density)
        surface = reading.options.get("surface_density") or _clear_of_radiation(nodes, reading)
        reading.rows = len(cube.density)
        if len(cube.fractions) == 1 and len(cube.temperatures) <= 1:
            return nodes, surface
        reading.format += ", 3-D" if len(cube.fractions) > 1 else ", 2-D"
        return _as_looked_up(cube, plane, nodes, surface or 0.0, reading), surface
