"""What one iteration of the paper scheme hands to the next, and what its outer loop holds fixed meanwhile."""

from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.parts import Parts, Shapes
from .gravity import Patches


class Held(NamedTuple):
    """The controls of the outer loop."""

    central_enthalpy_excess: float  # at the patch's centre, which is the middle of the star's x diameter
    ratio: float  # d_s/r_s
    spin_rate: float  # w R0, along z


class Constants(NamedTuple):
    omega: float  # Omega R0
    euler: float  # C
    scale: float  # R0


class PaperState(Parts):
    def __init__(self, shapes: Shapes, vector: Array | None = None) -> None:
        super().__init__(shapes, vector)
        self.fields = Patches(self.parts["near"], self.parts["far"])
        self.enthalpy_excess = self.parts["enthalpy_excess"]  # at the nodes round the star; negative beyond its surface
        self.flow = self.parts["flow"]  # there too: [Phi/R0], or the three h u_i of a corotating star

    @property
    def constants(self) -> Constants:
        return Constants(*self.parts["constants"].tolist())

    @constants.setter
    def constants(self, constants: Constants) -> None:
        self.parts["constants"][...] = constants


def rescale(fields: Array, power: float) -> None:
    """Raise psi and alpha psi to a power, (R0_new/R0_old)^2. Deep in the excised sphere the values mean nothing."""
    fields[:2] = np.expm1(power * np.log1p(np.maximum(fields[:2], -0.99)))
