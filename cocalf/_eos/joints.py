"""Where the quadrature along a ray should split for a table: at the few places where rho(h) is far from smooth."""

import itertools

import numpy as np

from .._kernels import Array
from .table import NUCLEAR

_MOST = 16
_ROUGH = 4e-5  # the integral of a polynomial's miss, over that of rho in a star that reaches so deep
_JUMP = 1e-4  # over the density of such a star
_LIGHT_STAR = 0.15  # h - 1 at its centre
_POINTS = np.polynomial.chebyshev.chebpts1(48)
_BASIS = np.polynomial.chebyshev.chebvander(_POINTS, 7)
_FIT = np.linalg.pinv(_BASIS)


def _roughest(heat: Array, density: Array, scale: Array, low: float, high: float) -> tuple[float, float]:
    """How far a polynomial misses rho between two heats, and at which node the fault lies."""
    inside = slice(np.searchsorted(heat, low, "right"), np.searchsorted(heat, high, "left"))
    if not len(heat[inside]):
        return 0.0, low
    fit = _FIT @ np.interp(low + (high - low) * (_POINTS + 1) / 2, heat, density)
    x = 2 * (heat[inside] - low) / (high - low) - 1
    miss = abs(np.polynomial.chebyshev.chebval(x, fit) - density[inside]) / scale[inside]
    depth = np.maximum(heat[inside], min(_LIGHT_STAR, heat[-1] / 3))
    # Next to an end, the miss is that of the fault there, which already has its joint.
    return float(np.trapezoid(miss / depth, heat[inside])), float(heat[inside][np.argmax(miss * np.sqrt(1 - x**2))])


def find_joints(heat: Array, density: Array) -> Array:
    """The jumps, and then the worst kinks; falling to the surface."""
    scale = np.maximum(density, min(NUCLEAR, density[-1] / 3))  # the crust weighs little in any star
    sizes = np.where(np.diff(heat) == 0, np.diff(density) / scale[1:], 0)
    largest = np.argsort(-sizes, kind="stable")[:_MOST]
    top = min(heat[-1], 1.5)  # no stable star is hotter
    edges = sorted({0.0, top, *(jump for jump in heat[largest[sizes[largest] > _JUMP]].tolist() if jump < top)})
    found: dict[tuple[float, float], tuple[float, float]] = {}
    while len(edges) < _MOST:
        spans = itertools.pairwise(edges)
        found = {span: found.get(span) or _roughest(heat, density, scale, *span) for span in spans}
        miss, place = max(found.values())
        if miss < _ROUGH:
            break
        edges = sorted([*edges, place])
    return np.array(edges[-2::-1])
