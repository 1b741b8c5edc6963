"""Where the quadrature along a ray should split for a table: at the few places where rho(h) is far from smooth."""

import itertools

import numpy as np

from ..._base.arrays import Array
from .table import NUCLEAR

_MOST = 16  # joints, each of which splits the quadrature on every ray
_ROUGH = 4e-5  # the integral of a polynomial's miss, over that of rho in a star that reaches so deep
_JUMP = 1e-4  # over the density of such a star
_LIGHT_STAR = 0.15  # h - 1 at its centre
_POINTS = np.polynomial.chebyshev.chebpts1(48)
_BASIS = np.polynomial.chebyshev.chebvander(_POINTS, 7)
_FIT = np.linalg.pinv(_BASIS)


def _roughest(enthalpy_excess: Array, density: Array, scale: Array, low: float, high: float) -> tuple[float, float]:
    """How far a polynomial misses rho between two enthalpies, and at which node the fault lies."""
    inside = slice(np.searchsorted(enthalpy_excess, low, "right"), np.searchsorted(enthalpy_excess, high, "left"))
    if not len(enthalpy_excess[inside]):
        return 0.0, low
    samples = np.interp(low + (high - low) * (_POINTS + 1) / 2, enthalpy_excess, density)
    fit = np.sum(_FIT * samples, axis=1)  # on Apple's processors `@` raises false flags, which would refuse the table
    x = 2 * (enthalpy_excess[inside] - low) / (high - low) - 1
    miss = abs(np.polynomial.chebyshev.chebval(x, fit) - density[inside]) / scale[inside]
    depth = np.maximum(enthalpy_excess[inside], min(_LIGHT_STAR, enthalpy_excess[-1] / 3))
    # Next to an end, the miss is that of the fault there, which already has its joint.
    worst = np.argmax(miss * np.sqrt(1 - x**2))
    return float(np.trapezoid(miss / depth, enthalpy_excess[inside])), float(enthalpy_excess[inside][worst])


def find_joints(enthalpy_excess: Array, density: Array) -> Array:
    """The jumps, and then the worst kinks; falling to the surface."""
    scale = np.maximum(density, min(NUCLEAR, density[-1] / 3))  # the crust weighs little in any star
    sizes = np.where(np.diff(enthalpy_excess) == 0, np.diff(density) / scale[1:], 0)
    largest = np.argsort(-sizes, kind="stable")[:_MOST]
    top = min(enthalpy_excess[-1], 1.5)  # no stable star has more at its centre
    edges = sorted(
        {0.0, top, *(jump for jump in enthalpy_excess[largest[sizes[largest] > _JUMP]].tolist() if jump < top)}
    )
    found: dict[tuple[float, float], tuple[float, float]] = {}
    while len(edges) < _MOST:
        spans = itertools.pairwise(edges)
        found = {span: found.get(span) or _roughest(enthalpy_excess, density, scale, *span) for span in spans}
        miss, place = max(found.values())
        if miss < _ROUGH:
            break
        edges = sorted([*edges, place])
    return np.array(edges[-2::-1])
