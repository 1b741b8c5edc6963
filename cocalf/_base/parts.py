"""Named arrays that are views of one vector, so that an iteration can mix them as a whole."""

import math
from typing import Self

import numpy as np

from .arrays import Array

Shapes = dict[str, tuple[int, ...]]


class Parts:
    def __init__(self, shapes: Shapes, vector: Array | None = None) -> None:
        sizes = [math.prod(shape) for shape in shapes.values()]
        self.shapes = shapes
        self.vector = np.zeros(sum(sizes)) if vector is None else vector
        self.parts: dict[str, Array] = {}
        start = 0
        for (name, shape), size in zip(shapes.items(), sizes, strict=True):
            self.parts[name] = self.vector[start : start + size].reshape(shape)
            start += size

    def with_vector(self, vector: Array) -> Self:
        return type(self)(self.shapes, vector)
