"""The calls of fortran/bindings/shells.f90. Values at the nodes are [field, interval, ray, node].

fortran/shells/shell_fields.f90 names the eight parts of a map, and the three arrays of a jet.
"""

from typing import Protocol

from ..arrays import Array


class ShellRoutines(Protocol):
    """The field equations on shells that follow a star's enthalpy."""

    def at_radii(self, edges: Array, known: Array, r: Array, /) -> Array:
        """Fields that are known at the nodes between the edges, at the radii r[interval, ray, node]."""

    def shell_fields(
        self, xi: Array, triads: Array, maps: Array, plain: Array, theta: Array, phi: Array, /
    ) -> tuple[Array, Array, Array]:
        """The 16 fields with the shear left unset, d beta/d xi, and sigma without sources."""

    def shell_shear(self, triads: Array, maps: Array, slope: Array, theta: Array, phi: Array, fields: Array, /) -> None:
        """Set the shear among the fields, from the derivatives of beta."""

    def add_shell_sources(
        self, triads: Array, maps: Array, reach: float, fields: Array, companion: Array, given: Array, sigma: Array, /
    ) -> None:
        """Add to sigma the given source, and for r < reach that of the fields and the companion's together."""
