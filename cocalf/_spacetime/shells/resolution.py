"""How fine a star's shells are, from how fast the modes of its surface fall.

The fields get more harmonics than the map, since they hold its products with itself.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._spectral.angles import Angles, angles

_TOLERANCE, _AT_L_MAX = 1e-6, 21  # that of medium resolution, and its degree; it goes as the inverse fourth power
_MOST_L, _MOST_M = 37, 31  # of the map and of the fields: fortran/reader/layout.f90 allows l = 63 and m = 31
_DOUBLE_AT = 55  # the fields have l (1 + l/55) degrees for a map of l: near a cusp its products fall slowly
_NEAR_CUSP = 31  # a map of more degrees has products that fall slowly in m too
_SLOWEST_FALL = 0.5  # from one group of modes to the next. A spectrum that is flatter has reached its noise


class Resolution(NamedTuple):
    angles: Angles  # of the fields
    map_l_max: int
    map_m_max: int
    tolerance: float  # of the sources, over their central value


def _spectrum(modes: Array, groups: Array, count: int) -> Array:
    """The sizes of the groups of modes, continued geometrically to so many.

    The matter may have been solved on fewer harmonics than its patch has, which does not make the others small.
    """
    sizes = np.trim_zeros(np.sqrt(np.bincount(groups.ravel(), modes.ravel() ** 2)), "b")
    fall = min(sizes[-1] / max(sizes[-2:][0], 1e-300), _SLOWEST_FALL)
    return np.r_[sizes, sizes[-1] * fall ** np.arange(1, count)][:count]


def _needed(sizes: Array, limit: float) -> int:
    """How many groups there are up to the last that exceeds the limit."""
    return int(np.flatnonzero(sizes > limit)[-1]) + 1


def resolution_of(own: Angles, surface: Array) -> Resolution:
    """From the solver's harmonics, and the modes [k, l] of the surface on them."""
    tolerance, modes = _TOLERANCE * (_AT_L_MAX / own.l_max) ** 4, surface / surface[0, 0]
    m, l = np.meshgrid(np.minimum(abs(own.orders[0]), own.m_max), np.arange(own.l_max + 1), indexing="ij")
    by_degree, by_order = _spectrum(modes, l // 2, _MOST_L // 2 + 1), _spectrum(modes, m // 2, _MOST_M // 2 + 1)
    map_l_max = 2 * _needed(by_degree, 1.5 * tolerance) - 1
    map_m_max = 2 * _needed(by_order, 4 * tolerance) - 1
    # An order that is left out costs the source about m^2/10 of its size.
    m_max = 2 * _needed(by_order * np.maximum(2 * np.arange(len(by_order)), 1) ** 2 / 10, 3 * tolerance) - 1
    m_max = max(m_max, map_m_max, own.m_max)
    for_products = 1 + map_l_max / _DOUBLE_AT
    if map_l_max > _NEAR_CUSP:
        odd = 2 * int(map_m_max * for_products / 2) + 1
        m_max = max(m_max, min(odd, _MOST_M))
    l_max = max(math.ceil(map_l_max * for_products), own.l_max, m_max + 4)
    return Resolution(angles(l_max, m_max, own.mirrors), map_l_max, map_m_max, tolerance)
