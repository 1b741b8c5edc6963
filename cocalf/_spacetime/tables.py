"""A spacetime as the two flat arrays that the evaluation kernel reads. See fortran/reader/layout.f90."""

from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Indices
from .._base.errors import InputError
from .._base.kernels import kernels
from .fields import DENSITY, RATES, VALUES


class Section(NamedTuple):
    """A named stretch of both arrays."""

    name: str
    integers: Indices
    reals: Array


class Tables:
    def __init__(self, sections: list[Section], *, has_fractions: bool) -> None:
        self.has_fractions = has_fractions
        self.integers = np.concatenate([section.integers for section in sections])
        self.reals = np.concatenate([section.reals for section in sections])
        self._counts = [(section.name, len(section.integers), len(section.reals)) for section in sections]

    @property
    def sections(self) -> list[Section]:
        names, integers, reals = zip(*self._counts, strict=True)
        stretches = np.split(self.integers, np.cumsum(integers)), np.split(self.reals, np.cumsum(reals))
        return list(map(Section, names, *stretches))

    def evaluate(self, points: Array) -> Array:
        """The values [..., value] that fields.py numbers, at finite points [..., 3]."""
        flat = np.ascontiguousarray(points.reshape(-1, 3))
        if not len(flat):
            return np.empty((*points.shape[:-1], VALUES + self.has_fractions))
        values, sound = kernels.evaluate(self.integers, self.reals, flat)
        if not sound:
            raise InputError("This solution's grid is larger than the evaluation allows.")
        if self.has_fractions:
            values = np.c_[values, kernels.electron_fractions(self.integers, self.reals, values[:, DENSITY].copy())]
        return values.reshape(*points.shape[:-1], -1)

    def gauge_rates(self, points: Array) -> Array:
        """d_t alpha and d_t beta^i as [..., 4], at finite points [..., 3]."""
        flat = np.ascontiguousarray(points.reshape(-1, 3))
        rates = kernels.gauge_rates(self.integers, self.reals, flat) if len(flat) else np.empty((0, RATES))
        return rates.reshape(*points.shape[:-1], RATES)
