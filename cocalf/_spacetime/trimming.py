"""Tables without the modes that are too small to matter, which are most. The evaluation then passes over them.

Each order m keeps its degrees l up to the last that exceeds a share of the field's largest mode at that radius.
"""

from typing import NamedTuple, Self

import numpy as np

from .._base.arrays import Array, Mask
from .._spectral.angles import Angles
from .._spectral.patch import CHI, VECTOR
from .shells.series import at_ends, with_ends

# For the two scalars, which the constraints differentiate twice, for the shift, and for the shear.
_SHARES = (np.s_[:VECTOR], 1e-9), (np.s_[VECTOR:CHI], 1e-7), (np.s_[CHI:], 1e-7)
_AT_L_MAX = 21  # that of medium resolution, whose own error is over ten times what is left out


def _up_to_last(chosen: Mask) -> Mask:
    """Along the last axis, which is that of l."""
    return np.logical_or.accumulate(chosen[..., ::-1], axis=-1)[..., ::-1]


class Trimming(NamedTuple):
    strength: float  # a factor on the shares; 0 keeps every mode

    @classmethod
    def for_degree(cls, l_max: int) -> Self:
        """It follows the solver's error."""
        return cls((_AT_L_MAX / l_max) ** 4)

    def _needed(self, sizes: Array) -> Mask:
        """Of modes [interval, field, k, l]."""
        limits = np.empty((*sizes.shape[:2], 1, 1))
        for fields, share in _SHARES:
            limits[:, fields] = self.strength * share * sizes[:, fields].max(axis=(1, 2, 3), keepdims=True)
        return _up_to_last(sizes > limits)

    def of_patch(self, edges: Array, table: Array) -> Array:
        """[interval, field, k, l, coefficient]. A mode fades out smoothly in the last interval that keeps it."""
        kept = self._needed(abs(table).sum(axis=-1))
        on_both_sides = kept[:-1] & kept[1:]
        on_edges = np.concatenate([kept[:1], on_both_sides, kept[-1:]])
        on_ends = np.stack([on_edges[:-1], on_edges[1:]], axis=-1)
        values, slopes = at_ends(edges, table)
        return with_ends(edges, table, values * on_ends, slopes * on_ends) * kept[..., None]

    def of_shells(self, table: Array, outside: Mask) -> Array:
        """Some are too thin to fade in. So all keep the same modes, and those [field, k, l] that go on outside."""
        sizes = abs(table).sum(axis=-1).max(axis=0, keepdims=True)
        return table * (self._needed(sizes) | _up_to_last(outside))[..., None]

    def of_series(self, coefficients: Array) -> Array:
        """A and B of an exterior series, [2, field, k, l]."""
        return coefficients * self._needed(abs(coefficients).sum(axis=0, keepdims=True))


def last_degrees(angles: Angles, parities: tuple[int, ...], table: Array) -> Array:
    """The last l that is not zero in [any, field, k, l, coefficient], or -1; as [any, field, m from -m_max]."""
    by_place = _up_to_last(np.count_nonzero(table, axis=-1) > 0).sum(axis=-1) - 1
    degrees = np.full((len(table), len(parities), 2 * angles.m_max + 1), -1.0)
    for field, orders in enumerate(angles.orders[list(parities)]):
        exist = abs(orders) <= angles.m_max
        degrees[:, field, orders[exist] + angles.m_max] = by_place[:, field, exist]
    return degrees
