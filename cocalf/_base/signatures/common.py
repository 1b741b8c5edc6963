"""The calls of fortran/bindings/common.f90."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array


class CommonRoutines(Protocol):
    """Quadrature, Legendre functions, mixing and threads."""

    def gauss_nodes(self, n: int, /) -> tuple[Array, Array]:
        """The rising nodes [n] of Gauss and Legendre on -1 < x < 1, and their weights [n]."""

    def node_monomials(self) -> Array:
        """The matrix [power, node] that takes the values at an interval's nodes to their polynomial's coefficients."""

    def legendre_table(self, cosine: Array, l_max: int, m_max: int, /) -> Array:
        """The normalised P_lm as [m, l, point], at cosine[point]; zero for l < m."""

    def legendre_recurrence(self, l_max: int, m_max: int, /) -> tuple[Array, Array]:
        """The factors rise[m, l] and fall[m, l] in P_lm = rise cos(theta) P_l-1,m - fall P_l-2,m."""

    def mix(self, result: Array, last: Array, place: int, weights: Array, differences: NDArray[np.float32], /) -> Array:
        """Set differences[place] = result - last in place, and give result - weights @ differences[:len(weights)]."""

    def thread_count(self) -> int:
        """The number of threads that a kernel would use."""

    def use_threads(self, n: int, /) -> None:
        """Set the number of threads for the kernels that this thread calls."""

    def release_threads(self) -> int:
        """End OpenMP's idle threads. Gives 0 if that worked."""
