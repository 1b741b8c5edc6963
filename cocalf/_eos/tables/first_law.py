"""The first law of cold matter, d ln h = dp/(e + p) with h = (e + p)/rho, as far as the rows alone can tell."""

import numpy as np

from ..._base.arrays import Array
from .table import Reading, Rows, in_core

MISMATCH = 5e-3  # of rho across the core, from which on a user is told
_SOFTEST = 4 / 3  # Gamma of a relativistic gas


def rises(energy: Array, pressure: Array) -> Array:
    """Of ln h from each sample to the next, such that dp = rho dh holds exactly for a rho that is linear in h.

    With w = e + p, the relative rise d of h solves  w_0 d^2 + (w_0 + w_1 - 2 dp) d = 2 dp.
    """
    enthalpy, twice = energy + pressure, 2 * np.diff(pressure)
    linear = enthalpy[1:] + enthalpy[:-1] - twice
    return np.log1p(2 * twice / (linear + np.sqrt(linear**2 + 4 * enthalpy[:-1] * twice)))


def enthalpy_excesses(energy: Array, pressure: Array) -> Array:
    """h - 1 at the samples, from 0."""
    return np.expm1(np.r_[0, np.cumsum(rises(energy, pressure))])


def integrated_energy(density: Array, pressure: Array) -> Array:
    """e = rho (1 + eps) with d eps = (p/rho) d ln rho, and a power law between rows.

    The first row has the eps of a polytrope that starts in vacuum. Matter that is softer there was not so further out.
    """
    q, steps = pressure / density, np.diff(np.log(density))
    with np.errstate(all="ignore"):
        growth = np.diff(np.log(q))
        mean = np.where(np.isfinite(growth) & (abs(growth) > 1e-6), np.diff(q) / growth, (q[1:] + q[:-1]) / 2)
        first = max(q[0], 0) / np.fmax(growth[0] / steps[0], _SOFTEST - 1)
    return density * (1 + first + np.r_[0, np.cumsum(mean * steps)])


def trapezoid_misses(energy: Array, pressure: Array, density: Array) -> Array:
    """[form, interval]: by how much ln rho misses the trapezoid rule, for each common form of the first law."""

    def integral(integrand: Array, variable: Array) -> Array:
        return (integrand[1:] + integrand[:-1]) / 2 * np.diff(variable)

    w, log_density = energy + pressure, np.log(density)
    h, per_baryon = w / density, energy / density
    return abs(
        np.array(
            [
                (np.diff(energy) - integral(h, density)) / w[1:],
                (np.diff(per_baryon) - integral(pressure / density**2, density)) / h[1:],
                (np.diff(per_baryon) - integral(pressure / density, log_density)) / h[1:],
                np.diff(log_density) - integral(1 / w, energy),
                np.diff(log_density) - integral(energy / w, np.log(energy)),
                np.diff(np.log(h)) - integral(1 / w, pressure),
            ]
        )
    )


def _breach(energy: Array, pressure: Array, density: Array) -> tuple[float, int]:
    """The most by which ln rho between any two rows is out of reach of all matter through the rows, and where.

    d ln rho = de/(e + p) is largest if p keeps its lower value all the way to the next row, and least for its higher.
    """
    ends = np.sort([pressure[:-1], pressure[1:]], axis=0)
    most, least = np.log((energy[1:] + ends) / (energy[:-1] + ends))
    steps = np.diff(np.log(density))
    totals = np.cumsum(np.c_[np.zeros(2), [steps - most, least - steps]], axis=1)
    excess = np.max(totals - np.minimum.accumulate(totals, axis=1), axis=0)
    return float(excess.max()), int(np.argmax(excess))


def obeys_first_law(rows: Rows, reading: Reading) -> bool:
    """Warn if the core does not. No interpolation enters, so the verdict is on the table and not on us."""
    assert rows.energy is not None
    core = rows.take(in_core(rows.energy))
    assert core.energy is not None and core.density is not None
    breach, worst = _breach(core.energy, core.pressure, core.density)
    if breach > MISMATCH:
        reading.warnings.append(
            f"The columns break the first law by at least {100 * breach:.2g}% across the core, up to "
            f"{core.place(worst)}. The stars follow e and p, so their rest-mass density departs from the table's."
        )
    return breach <= MISMATCH
