"""The calls of fortran/bindings/reader.f90.

fortran/reader/layout.f90 describes the integers and the reals of a solved binary, and the 23 values at a point.
"""

from typing import Protocol

from ..arrays import Array, Indices


class ReaderRoutines(Protocol):
    """The evaluation of a solved binary, and the check of what comes out of it."""

    def evaluate(self, integers: Indices, reals: Array, points: Array, /) -> tuple[Array, int]:
        """The values [point, 23] at points[point, 3], and a flag. If that is 0, the layout is bad and none is set."""

    def gauge_rates(self, integers: Indices, reals: Array, points: Array, /) -> Array:
        """d_t alpha and d_t beta^i as [point, 4], at points[point, 3]."""

    def electron_fractions(self, integers: Indices, reals: Array, density: Array, /) -> Array:
        """Y_e as [point], at density[point]; 0 in vacuum, and where the equation of state has none."""

    def constraints(self, step: float, fields: Array, /) -> tuple[Array, Array, Indices]:
        """H, |M| and the region, each [x - 4, y - 4, z - 4], from fields[x, y, z, 23 or more] on a uniform grid."""

    def constraints_at(self, step: float, lines: Array, /) -> Array:
        """H and |M| as [2, point], from the fields on lines[point, axis, 5 offsets, 23] through each."""
