"""Anderson mixing: the next state is the combination of earlier results whose residuals cancel best."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from .arrays import Array
from .kernels import kernels
from .parts import Parts

_KEPT_RUNS = 3
DEPTH = 20  # earlier iterations that are mixed


class _Differences:
    """Those between the results of neighbouring iterations, and between their residuals, in a ring."""

    def __init__(self, depth: int, state: Parts, residual: Array) -> None:
        self.shapes, self.sizes = state.shapes, np.array([np.linalg.norm(part) for part in state.parts.values()])
        self.results = np.empty((depth, len(state.vector)), np.float32)
        self.residuals = np.empty((depth, len(residual)))
        self.count = 0
        self._overlaps = np.empty((depth, depth))

    def add_residual(self, difference: Array) -> int:
        """Gives its place, where the difference of the results belongs too."""
        place, self.count = self.count % len(self.residuals), self.count + 1
        self.residuals[place] = difference
        self._overlaps[place, : self.count] = self._overlaps[: self.count, place] = (
            self.residuals[: self.count] @ difference
        )
        return place

    def weights(self, residual: Array, damping: float, ignored: int = 0) -> Array:
        """The differences shrink as the iteration goes on. At unit length their normal equations are well posed."""
        overlaps, fitted = self._overlaps[: self.count, : self.count], self.residuals[: self.count, ignored:]
        if ignored:
            overlaps = fitted @ fitted.T
        lengths = np.sqrt(overlaps.diagonal()) + 1e-150
        matrix = overlaps / np.outer(lengths, lengths) + damping * np.eye(len(lengths))
        return np.linalg.solve(matrix, fitted @ residual[ignored:] / lengths) / lengths

    def combined(self, weights: Array) -> Array:
        return (weights.astype(np.float32) @ self.results[: self.count]).astype(float)

    def fits(self, other: "_Differences") -> bool:
        return self.count > 0 and (self.shapes, self.residuals.shape) == (other.shapes, other.residuals.shape)


class Anderson:
    """A run spends most of its iterations on learning a few slow modes, and a neighbouring binary has nearly the same.

    So what this run's differences leave of the residual is met with those of earlier runs on a grid of the same shape.
    """

    def __init__(self, depth: int = DEPTH, earlier: Sequence[_Differences] = ()) -> None:
        self.depth = depth
        self.own: _Differences | None = None
        self._earlier = list(earlier)
        self._last: tuple[Array, Array] | None = None

    def forget(self) -> None:
        self.own, self._earlier, self._last = None, [], None

    def interrupt(self) -> None:
        """The map changes a little. What was learnt still serves, but a difference across the change would not."""
        self._last = None

    def __call__(self, result: Parts, residual: Array, ignored: int = 0) -> Array:
        """The first entries of the residual may be left out of the fit. They are remembered all the same."""
        last, self._last = self._last, (result.vector, residual)
        if not self.own:
            self.own = _Differences(self.depth, result, residual)
            self._earlier = [run for run in self._earlier if run.fits(self.own)]
            return self._borrow(self.own, result.with_vector(result.vector.copy()), residual)
        if last:
            place = self.own.add_residual(residual - last[1])
            weights = self.own.weights(residual, 1e-13, ignored)
            mixed: Array = kernels.mix(result.vector, last[0], place, weights, self.own.results)
        else:
            weights = self.own.weights(residual, 1e-13, ignored)
            mixed = result.vector - self.own.combined(weights)
        if not self._earlier:
            return mixed
        return self._borrow(
            self.own, result.with_vector(mixed), residual - weights @ self.own.residuals[: len(weights)]
        )

    def _borrow(self, own: _Differences, mixed: Parts, residual: Array) -> Array:
        for run in self._earlier:
            weights = run.weights(residual, 1e-6)
            residual = residual - weights @ run.residuals[: run.count]
            step = mixed.with_vector(run.combined(weights))
            growth = np.divide(own.sizes, run.sizes, out=np.ones_like(own.sizes), where=run.sizes > 0)
            for part, change, factor in zip(mixed.parts.values(), step.parts.values(), growth, strict=True):
                part -= factor * change
        return mixed.vector


class Memory:
    """The mixing of the last few binaries of a sequence."""

    def __init__(self) -> None:
        self._mixers: deque[Anderson] = deque(maxlen=_KEPT_RUNS)

    def next_mixer(self, depth: int = DEPTH) -> Anderson:
        self._mixers.appendleft(Anderson(depth, earlier=[mixer.own for mixer in self._mixers if mixer.own]))
        return self._mixers[0]

    def forget(self) -> None:
        self._mixers.clear()
