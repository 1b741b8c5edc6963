"""The calls of fortran/bindings/fluid.f90.

Unless a shape is given, scalars at points are [point] and vectors [3, point]. The pieces are [piece, 4], as
fortran/fluid/eos.f90 describes them. The names stand for

    enthalpy_excess = h - 1,    helical = beta^i + xi^i,    spin = s_i,    current = h u_i,    lorentz = W,

and the constant is C of the first integral. The residual force [3] is the gradient g of h at the star's centre.
The terms b of the velocity potential are given by t[interval, node] = r/R, degrees[b], and their gradients
on_sphere[b, 3, ray].
"""

from typing import Protocol

from ..arrays import Array, Indices


class FluidRoutines(Protocol):
    """The equation of state, the isolated star, and the matter and flow of a star in a binary."""

    def thermodynamics(self, pieces: Array, enthalpy_excess: Array, /) -> tuple[Array, Array, Array]:
        """rho, p and d rho/dh, each [point]."""

    def integrate_star(
        self, pieces: Array, central_enthalpy_excess: float, tolerance: float, most_steps: int, /
    ) -> tuple[Array, int]:
        """Rows [most_steps, 7] of h - 1, r, m, rest mass, proper mass, ln psi, tide; the count used, 0 on failure."""

    def project_matter(
        self, pieces: Array, joints: Array, edges: Array, enthalpy_excess: Array, /
    ) -> tuple[Array, Array, Indices]:
        """From h - 1 as [interval, ray, node]: weights [3, ...] for rho, p, d rho/dh; surface[ray]; ending[ray]."""

    def find_surface(self, edges: Array, enthalpy_excess: Array, /) -> tuple[Array, Array, Indices, Array]:
        """From h - 1 as [interval, ray, node]: the radius, dh/dr, kind of ending and h - 1 where each ray ends."""

    def fluid_frame(
        self, fields: Array, x: Array, omega: float, velocity: Array, spin_rate: Array, exponent: float, /
    ) -> tuple[Array, Array, Array, Array]:
        """psi, lapse, helical and spin, from the first fields [5, point], the centre's velocity[3] and spin_rate[3]."""

    def corotating_enthalpy(self, constant: float, psi: Array, lapse: Array, helical: Array, /) -> tuple[Array, Array]:
        """h - 1 and dh/dC of a corotating star, each [point]."""

    def flowing_enthalpy(
        self, constant: float, psi: Array, lapse: Array, helical: Array, spin: Array, gradient: Array, /
    ) -> tuple[Array, Array]:
        """h - 1 and dh/dC, each [point], of a star whose velocity potential has the given gradient."""

    def lorentz_factor(self, psi: Array, enthalpy_excess: Array, current: Array, /) -> Array:
        """W = alpha u^t, as [point]."""

    def hold_in_place(
        self,
        x: Array,
        volume: Array,
        psi: Array,
        current: Array,
        residual_force: Array,
        force_slope: Array,
        enthalpy_excess: Array,
        slope: Array,
        /,
    ) -> Array:
        """Take g.x from enthalpy_excess and (dg/dC).x from slope = dh/dC, in place. Gives W psi^6 dV as [point]."""

    def move_constant(self, change: float, slope: Array, enthalpy_excess: Array, matter: Array, /) -> None:
        """Follow a small change of C in place: in enthalpy_excess, and in rho and p of matter[3, point]."""

    def corotating_velocity(
        self, psi: Array, lapse: Array, helical: Array, enthalpy_excess: Array, lorentz: Array, current: Array, /
    ) -> Array:
        """The fluid's velocity V^i in the corotating frame, as [3, point]."""

    def balance_terms(
        self,
        x: Array,
        psi: Array,
        lapse: Array,
        spin: Array,
        enthalpy_excess: Array,
        lorentz: Array,
        current: Array,
        residual_force: Array,
        /,
    ) -> Array:
        """k x and k (g_y y + g_z z) as [2, point], with k = (1 + s^j h u_j/(h W)^2)/u^t."""

    def current_step(
        self,
        volume: Array,
        survives: Array,
        psi: Array,
        lapse: Array,
        helical: Array,
        density: Array,
        enthalpy_excess: Array,
        lorentz: Array,
        current: Array,
        /,
    ) -> tuple[Array, Array]:
        """The weight[point] of the continuity equation's least squares, and a damped step[3, point] of the current."""

    def potential_gradient(self, t: Array, degrees: Indices, on_sphere: Array, coefficients: Array, /) -> Array:
        """The gradient [3, interval, ray, node] of the potential with the given coefficients[b]."""

    def project_on_gradients(
        self, t: Array, degrees: Indices, on_sphere: Array, weight: Array, vector: Array, /
    ) -> Array:
        """The sums [b] of weight[interval, ray, node] times vector[3, interval, ray, node] . grad b."""

    def gradient_overlaps(self, t: Array, degrees: Indices, on_sphere: Array, weight: Array, /) -> Array:
        """The sums [a, b] of weight[interval, ray, node] times grad a . grad b. The degrees must not fall."""
