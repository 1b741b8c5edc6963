"""The calls of fortran/bindings/gravity.f90.

u and slope are the modes of the 6 potentials and of their radial derivatives. fortran/common/kinds.f90 lists those,
their 5 sources and the 16 fields. The other arrays that recur are

    edges[interval + 1]      r[interval, node]          cosine[theta]             orders[field, k] or orders[column]
    polar[m, theta, l]       projector[m, l, theta]     synthesis[field, phi, k]  analysis[field, k, phi]

and partner and factors, which come from `coupling_tables`.
"""

from typing import Protocol

from ..arrays import Array, Indices


class GravityRoutines(Protocol):
    """The Green's-function integrals, the transforms and the sources of the spectral scheme."""

    def green_tables(self, edges: Array, n_degrees: int, /) -> tuple[Array, Array]:
        """The weights of `volume_integral`: at_nodes[interval, l, 2, 9, node] and at_exit[interval, 2, 9, l]."""

    def volume_integral(
        self, edges: Array, at_nodes: Array, at_exit: Array, source: Array, from_outside: Array, nj: int, /
    ) -> tuple[Array, Array]:
        """The u with Lap u = source on the first nj intervals, and its slope; all [interval, column, l, node].

        from_outside[column, l] is what other sources, beyond the last edge, give on that edge.
        """

    def surface_integral(
        self,
        edges: Array,
        orders: Indices,
        u: Array,
        slope: Array,
        centre: float,
        radius: float,
        from_inside: bool,
        cosine: Array,
        projector: Array,
        /,
    ) -> Array:
        """The coefficients [column, l] of what crosses a sphere about x = centre, from u[interval, column, l, node]."""

    def add_harmonic(
        self, edges: Array, radius: float, from_inside: bool, coefficients: Array, u: Array, slope: Array, /
    ) -> None:
        """Add the harmonic function of coefficients[column, l] to u and slope [interval, column, l, node], in place."""

    def coupling_tables(self, orders: Indices, n_degrees: int, m_max: int, /) -> tuple[Indices, Array]:
        """partner[parity, axis, k, 2] and factors[2, parity, axis, k, 2, l] of x_i/r, from orders[parity, k]."""

    def derive_fields(self, partner: Indices, factors: Array, r: Array, u: Array, slope: Array, /) -> Array:
        """The modes [interval, 16, k, l, node] of the fields."""

    def complete_source(self, partner: Indices, factors: Array, r: Array, source: Array, /) -> None:
        """Set the source of chi in source[interval, 6, k, l, node], in place."""

    def axial_derivative(
        self, partner: Indices, factors: Array, parities: Indices, r: Array, f: Array, slope: Array, /
    ) -> Array:
        """The modes of d_x f, from those of f and of its radial slope; all [interval, field, k, l, node]."""

    def synthesize(self, orders: Indices, polar: Array, synthesis: Array, modes: Array, /) -> Array:
        """From modes[interval, field, k, l, node] to nodes[field, interval, phi, theta, node]."""

    def analyse(self, orders: Indices, projector: Array, analysis: Array, nodes: Array, /) -> Array:
        """From nodes[field, interval, phi, theta, node] to modes[interval, field, k, l, node]."""

    def field_source(
        self,
        partner: Indices,
        factors: Array,
        orders: Indices,
        polar: Array,
        projector: Array,
        synthesis: Array,
        analysis: Array,
        series: Array,
        excision_radius: float,
        r: Array,
        cosine: Array,
        intervals: Indices,
        u: Array,
        slope: Array,
        source: Array,
        kept_intervals: int,
        kept_fields: int,
        /,
    ) -> Array:
        """Set source on the intervals, but for chi's, with the companion's series[2, 16, k, l]. Gives kept nodes."""

    def own_multipoles(
        self,
        partner: Indices,
        factors: Array,
        r: Array,
        excision_radius: float,
        weights: Array,
        source: Array,
        matter: Array,
        /,
    ) -> Array:
        """A star's multipoles [6, k, l], from weights[interval, l, node] and the modes of its two kinds of source."""

    def fill_excision(
        self,
        orders: Indices,
        signs: Array,
        r: Array,
        cosine: Array,
        projector: Array,
        edges: Array,
        companion: Array,
        source: Array,
        /,
    ) -> None:
        """Add the companion's faded source, on its own axes and edges, to source; both [interval, column, l, node]."""

    def gravity_source(self, weight: Array, fields: Array, /) -> Array:
        """The field's own sources [5, point], from fields[16, point]. weight[point] is 0 where they mean nothing."""

    def matter_source(
        self,
        scale: float,
        psi: Array,
        lapse: Array,
        density: Array,
        pressure: Array,
        enthalpy_excess: Array,
        lorentz: Array,
        current: Array,
        /,
    ) -> Array:
        """The matter's sources [5, point], from scalars [point] and current[3, point]; scale is the unit of length."""
