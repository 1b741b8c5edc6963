"""The calls of fortran/bindings/orbit.f90."""

from typing import Protocol

from ..arrays import Array


class OrbitRoutines(Protocol):
    """The effective-one-body inspiral."""

    def follow_inspiral(
        self,
        shares: Array,
        chi: Array,
        spin_square: float,
        tidal_deformability: Array,
        step: float,
        potentials: Array,
        /,
    ) -> tuple[Array, int]:
        """j, Omega and dr/dt as [point, 3], from potentials [point, 8]; and the points reached."""
