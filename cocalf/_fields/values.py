"""The fields at a set of points, by name."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._kernels import Array

_TENSOR = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])


@dataclass(frozen=True, eq=False)
class Fields:
    """The fields at points of shape (..., 3), in G = c = Msun = 1, with Cartesian components.

    Attributes
    ----------
    lapse, psi
        (...). The spatial metric is psi^4 times the flat one.
    shift
        (..., 3): beta^i in the inertial frame, 0 at infinity.
    metric, extrinsic_curvature
        (..., 3, 3): gamma_ij and K_ij, with d_t gamma_ij = -2 alpha K_ij + D_i beta_j + D_j beta_i.
    density, specific_internal_energy, pressure
        (...), in the fluid's frame; exactly zero outside the stars.
    velocity
        (..., 3): v^i = (u^i/u^t + beta^i)/alpha, as the normal observer sees it; exactly zero outside the stars.
    electron_fraction
        (...), zero outside the stars; None unless the equation of state has it.
    """

    lapse: Array
    psi: Array
    shift: Array
    metric: Array
    extrinsic_curvature: Array
    density: Array
    specific_internal_energy: Array
    pressure: Array
    velocity: Array
    electron_fraction: Array | None = None


def name_fields(values: Array) -> Fields:
    """From the kernel's [..., 23], or [..., 24] with Y_e."""
    metric = 0, 22, [1, 2, 3], 4 + _TENSOR, 10 + _TENSOR
    places: list[Any] = [*metric, 16, 17, 18, [19, 20, 21], *range(23, values.shape[-1])]
    return Fields(*(np.asarray(np.take(values, place, axis=-1)) for place in places))
