"""Anderson mixing: the next state is the combination of earlier results whose residuals cancel best."""

import numpy as np

from .._kernels import Array, kernels


class Anderson:
    def __init__(self, depth: int = 20) -> None:
        self.depth = depth
        self._last: tuple[Array, Array] | None = None
        self._count = 0
        self._results = np.empty((0, 0), np.float32)  # differences of neighbouring sweeps, in a ring
        self._residuals = np.empty((0, 0))
        self._overlaps = np.empty((depth, depth))

    def forget(self) -> None:
        self._last, self._count = None, 0

    def __call__(self, result: Array, residual: Array) -> Array:
        last, self._last = self._last, (result, residual)
        if last is None:
            return result
        if not self._results.size:
            self._results = np.empty((self.depth, len(result)), np.float32)
            self._residuals = np.empty((self.depth, len(residual)))
        place, self._count = self._count % self.depth, self._count + 1
        used = min(self._count, self.depth)
        np.subtract(residual, last[1], out=self._residuals[place])
        self._overlaps[place, :used] = self._overlaps[:used, place] = self._residuals[:used] @ self._residuals[place]
        # The differences shrink as the iteration goes on. At unit length their normal equations are well enough posed.
        lengths = np.sqrt(self._overlaps.diagonal()[:used]) + 1e-150
        matrix = self._overlaps[:used, :used] / np.outer(lengths, lengths) + 1e-13 * np.eye(used)
        weights = np.linalg.solve(matrix, self._residuals[:used] @ residual / lengths) / lengths
        mixed: Array = kernels.mix(result, last[0], place, weights, self._results)
        return mixed
