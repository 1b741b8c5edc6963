"""The fields at a set of points, by name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from .._base.arrays import Array
from .._base.errors import InputError
from .._base.threads import kernel_threads

# Places among the values of the evaluation kernel, as fortran/reader/cocalf_reader.h numbers them
LAPSE, SHIFT, METRIC, CURVATURE = 0, slice(1, 4), slice(4, 10), slice(10, 16)
DENSITY, INTERNAL_ENERGY, PRESSURE, VELOCITY = 16, 17, 18, slice(19, 22)
PSI, ELECTRON_FRACTION = 22, 23  # the last only for a table that has it
VALUES = 23  # without that
DT_LAPSE, DT_SHIFT, RATES = 0, slice(1, 4), 4  # among the gauge's rates, which have a kernel of their own

PAIRS = ("xx", "xy", "xz", "yy", "yz", "zz")  # the order of a symmetric tensor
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

    # The rates cost twice as much as all the rest, so they wait until they are asked for. A slot keeps what finds them
    # out of `vars`, which holds only arrays.
    __slots__ = ("__dict__", "__weakref__", "_find_rates")

    @property
    def lorentz_factor(self) -> Array:
        """(...): W = (1 - gamma_ij v^i v^j)^(-1/2), which is 1 outside the stars."""
        return 1 / np.sqrt(1 - self.metric[..., 0, 0] * np.sum(self.velocity**2, axis=-1))

    @property
    def dt_lapse(self) -> Array:
        """(...): d_t alpha = -Omega d_phi alpha, from the helical symmetry. Infall is left out."""
        return np.array(self._rates()[..., DT_LAPSE])

    @property
    def dt_shift(self) -> Array:
        """(..., 3): d_t beta = -Omega (d_phi beta - z x beta), likewise."""
        return np.array(self._rates()[..., DT_SHIFT])

    def _rates(self) -> Array:
        if (find := getattr(self, "_find_rates", None)) is None:
            raise InputError("These fields are a copy, and have no time derivatives. Evaluate the solution again.")
        with kernel_threads(None):
            return find()

    def __getstate__(self) -> dict[str, Any]:
        """A copy does not carry the whole solution along."""
        return self.__dict__


def name_fields(values: Array, find_rates: Callable[[], Array]) -> Fields:
    """From the kernel's [..., value]."""

    def part(place: int | slice) -> Array:
        return np.array(values[..., place])

    fields = Fields(
        lapse=part(LAPSE),
        psi=part(PSI),
        shift=part(SHIFT),
        metric=np.take(values, METRIC.start + _TENSOR, axis=-1),
        extrinsic_curvature=np.take(values, CURVATURE.start + _TENSOR, axis=-1),
        density=part(DENSITY),
        specific_internal_energy=part(INTERNAL_ENERGY),
        pressure=part(PRESSURE),
        velocity=part(VELOCITY),
        electron_fraction=part(ELECTRON_FRACTION) if values.shape[-1] > VALUES else None,
    )
    object.__setattr__(fields, "_find_rates", cache(find_rates))
    return fields
