"""Everything that one iteration hands to the next, as named views of one vector, so that it can be mixed as a whole."""

from collections.abc import Sequence

import numpy as np

from .._base.arrays import Array
from .._base.parts import Parts, Shapes
from .._bodies.protocol import OwnState
from .._spacetime.parts import Orbit
from .._spectral.gravity import Sources, source_shapes
from .._spectral.grid import Grid

ORBIT_PARTS = ("accelerations", "axis_offset", "boost", "separation")


def state_shapes(grid: Grid, of_bodies: Sequence[Shapes]) -> Shapes:
    """A body's own parts have its index before their names, as in "0.spin_rate"."""
    sources = source_shapes(grid)
    shapes: Shapes = {"far_source": sources.far}
    for index, own in enumerate(of_bodies):
        shapes |= {f"source{index}": sources.bodies[index], f"multipoles{index}": sources.multipoles}
        shapes |= {f"{index}.{name}": shape for name, shape in own.items()}
    return shapes | {"accelerations": (len(of_bodies),), "axis_offset": (1,), "boost": (3,), "separation": (1,)}


class State(Parts):
    """The sources of the metric, each body's own state, and the orbit, whose parts `Orbit` describes."""

    def __init__(self, shapes: Shapes, vector: Array | None = None) -> None:
        super().__init__(shapes, vector)
        self.accelerations, self.axis_offset = self.parts["accelerations"], self.parts["axis_offset"]
        self.boost = self.parts["boost"]
        indices = range(len(self.accelerations))
        self.sources = Sources(
            bodies=[self.parts[f"source{index}"] for index in indices],
            multipoles=[self.parts[f"multipoles{index}"] for index in indices],
            far=self.parts["far_source"],
        )
        self.of_body: list[OwnState] = [{} for _ in indices]
        for name, part in self.parts.items():
            if "." in name:
                index, own_name = name.split(".")
                self.of_body[int(index)][own_name] = part

    def without_sources(self) -> "State":
        """A copy whose sources, nearly all of its size, are still to be set."""
        copy = State(self.shapes, np.empty_like(self.vector))
        for name, part in self.parts.items():
            if "source" not in name:
                copy.parts[name][...] = part
        return copy

    @property
    def separation(self) -> float:
        """In G = c = Msun = 1. It is the unit of length and time of all the rest."""
        return abs(float(self.parts["separation"][0]))

    @separation.setter
    def separation(self, separation: float) -> None:
        self.parts["separation"][0] = separation

    @property
    def orbit(self) -> Orbit:
        return Orbit(self.separation, self.accelerations, float(self.axis_offset[0]), self.boost)
