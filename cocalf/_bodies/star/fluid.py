"""The matter of one star in a given metric: the first integral, its constant, and the flow. It is written for h - 1."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Indices
from ..._base.kernels import kernels
from ..._eos.barotrope import Barotrope
from ..._spacetime.parts import Motion
from ..._spectral.angles import SCALAR, SOURCES, VELOCITY, survives
from .flow import Flow
from .interior import Interior

CLOSED, LEAKING, UNBOUNDED = 0, 1, 2  # how a ray ends, as in fortran/fluid/surface_fit.f90
_MOST_TRIES, _LARGEST_STEP = 40, 0.5  # in the search for C; the step is in ln(h - 1) at the centre
_COLLAPSED = 10  # times the lone star's h - 1 at the centre, beyond which no C will do
_LINEAR = 0.01  # the miss of the rest mass from which one linear step meets it, to within what the iteration mends


class LostMatter(ArithmeticError):
    """No constant of the first integral gives the star its rest mass."""


class Target(NamedTuple):
    """What a star is held to: its rest mass if that is given, else its central enthalpy, which is otherwise a guess."""

    rest_mass: float | None
    central_enthalpy_excess: float


class RayEnds(NamedTuple):
    """Where each ray of the grid leaves the star, and how."""

    radii: Array
    endings: Indices


@dataclass
class Frame:
    """What the fluid sees of the metric and the orbit, at the points of the interior."""

    scale: float  # the separation, which is the grid's unit of length
    psi: Array
    lapse: Array
    helical: Array  # omega^i, the corotating shift
    spin: Array  # s_i

    @cached_property
    def psi4(self) -> Array:
        return np.square(self.psi**2)


@dataclass
class Matter:
    """At the points of the interior: scalars as [point], and vectors as [3, point]."""

    frame: Frame
    constant: float  # C
    residual_force: Array  # g, the gradient at the centre that was taken out of h to keep the star in place
    enthalpy_excess: Array
    density: Array  # projected: a quadrature weight, like the pressure
    pressure: Array
    current: Array  # h u_i
    lorentz: Array  # W = alpha u^t
    surface: RayEnds
    potential: Array = field(default_factory=lambda: np.zeros(0))  # [term], of the Phi in `current`

    @cached_property
    def rest_mass_density(self) -> Array:
        """Per unit of coordinate volume, in the grid's units."""
        return self.density * self.lorentz * self.frame.psi4 * self.frame.psi**2 * self.frame.scale**2

    @property
    def velocity(self) -> Array:
        """V^i, the coordinate velocity in the corotating frame."""
        frame = self.frame
        return kernels.corotating_velocity(
            frame.psi, frame.lapse, frame.helical, self.enthalpy_excess, self.lorentz, self.current
        )


class Fluid:
    """The equations of a star's matter, on its nodes. A corotating star has no `flow`."""

    def __init__(
        self, eos: Barotrope, interior: Interior, target: Target, spin_exponent: float, flow_l_max: int
    ) -> None:
        self.eos, self.interior, self.target, self.spin_exponent = eos, interior, target, spin_exponent
        self.flow_l_max = min(flow_l_max, interior.grid.degree)
        self.flow = Flow(interior, flow_l_max) if interior.grid.degree else None

    def frame(self, fields: Array, motion: Motion, spin_rate: Array) -> Frame:
        """The star's surroundings, from psi - 1, alpha psi - 1 and beta."""
        orbit, spin = (motion.omega, motion.velocity), (spin_rate, self.spin_exponent)
        surroundings = kernels.fluid_frame(fields.reshape(len(SOURCES), -1), self.interior.position, *orbit, *spin)
        return Frame(motion.separation, *surroundings)

    def _first_integral(self, frame: Frame, constant: float, potential: Array) -> tuple[Array, Array, Array]:
        """h - 1, its derivative by C, and h u_i."""
        metric = frame.psi, frame.lapse, frame.helical
        if not self.flow:
            enthalpy_excess, slope = kernels.corotating_enthalpy(constant, *metric)
            return enthalpy_excess, slope, frame.psi4 * constant * slope**2 * frame.helical
        gradient = self.flow.gradient(potential)
        enthalpy_excess, slope = kernels.flowing_enthalpy(constant, *metric, frame.spin, gradient)
        return enthalpy_excess, slope, np.add(gradient, frame.spin, out=gradient)

    def settle(self, frame: Frame, constant: float, potential: Array, blend: tuple[float, Array] | None) -> Matter:
        """The matter that the first integral gives, with C moved from its last value until the target is met.

        A blend (xi, earlier h - 1) takes only that share of the change in h.
        """
        enthalpy_excess, slope, current = self._first_integral(frame, constant, potential)
        force, force_slope = map(self.interior.gradient_at_centre, (enthalpy_excess, slope))
        points = self.interior.position, self.interior.volume
        measure = kernels.hold_in_place(*points, frame.psi, current, force, force_slope, enthalpy_excess, slope)
        if blend:
            enthalpy_excess = blend[0] * enthalpy_excess + (1 - blend[0]) * blend[1]
        change, (density, pressure, _), surface = self._meet_target(enthalpy_excess, slope, measure, frame.scale)
        if not self.flow:
            current *= 1 + change / constant
        return Matter(
            frame=frame,
            constant=constant + change,
            residual_force=force + change * force_slope,
            enthalpy_excess=enthalpy_excess,
            density=density,
            pressure=pressure,
            current=current,
            lorentz=kernels.lorentz_factor(frame.psi, enthalpy_excess, current),
            surface=surface,
            potential=potential.copy(),
        )

    def project(self, enthalpy_excess: Array) -> tuple[Array, RayEnds]:
        """rho, p and d rho/dh as quadrature weights, and how each ray ends."""
        shaped = enthalpy_excess.reshape(self.interior.shape)
        matter, radii, endings = kernels.project_matter(
            self.eos.kernel_pieces, self.eos.joints, self.interior.edges, shaped
        )
        return matter.reshape(3, -1), RayEnds(radii, endings)

    def _meet_target(
        self, enthalpy_excess: Array, slope: Array, measure: Array, scale: float
    ) -> tuple[float, Array, RayEnds]:
        """Change C, and the enthalpy with it. Over such a change h is linear in C, and at convergence it is 0."""
        central, central_slope = self.interior.at_centre(enthalpy_excess), self.interior.at_centre(slope)
        rest_mass, wanted = self.target
        if rest_mass and 0.5 < central / wanted < 1.5:  # further off, the last C is a worse start than the lone star
            wanted = central
        change = 0.0
        for _ in range(_MOST_TRIES):
            if step := (wanted - central) / central_slope:
                enthalpy_excess += step * slope
                change, central = change + step, wanted
            matter, surface = self.project(enthalpy_excess)
            if not rest_mass:
                return change, matter, surface
            mass, mass_slope = scale**3 * (matter[0] @ measure), scale**3 * (matter[2] * slope @ measure)
            if not (mass > 0 and mass_slope > 0 and central < _COLLAPSED * self.target.central_enthalpy_excess):
                break
            if abs(mass / rest_mass - 1) < _LINEAR:  # which saves a projection
                kernels.move_constant(step := (rest_mass - mass) / mass_slope, slope, enthalpy_excess, matter)
                return change + step, matter, surface
            exponent = central * mass_slope / (central_slope * mass)  # the mass goes as a power of the central enthalpy
            wanted *= np.exp(np.clip(np.log(rest_mass / mass) / exponent, -_LARGEST_STEP, _LARGEST_STEP))
        raise LostMatter

    def current_step(self, matter: Matter, current: Array) -> tuple[Array, Array]:
        """The weight of the least-squares problem, and a damped step from the current toward psi^4 h u^t omega."""
        frame, points = matter.frame, (self.interior.volume, survives(VELOCITY, self.interior.mirrors))
        weight, step = kernels.current_step(
            *points,
            frame.psi,
            frame.lapse,
            frame.helical,
            matter.density,
            matter.enthalpy_excess,
            matter.lorentz,
            current,
        )
        return weight, step

    def source(self, matter: Matter, current: Array) -> Array:
        """The modes of the matter's source in the field equations, with the given h u_i in the momentum density."""
        frame = matter.frame
        nodes = kernels.matter_source(
            frame.scale,
            frame.psi,
            frame.lapse,
            matter.density,
            matter.pressure,
            matter.enthalpy_excess,
            matter.lorentz,
            current,
        )
        return self.interior.angles.analyse(SOURCES, nodes)

    def balancing_force(self, matter: Matter) -> float:
        """The g_x at which Euler's equation holds in the mean over a spinning star.

        The first integral drops the term Lie_V s_i, whose net force g has to bear. Changing h by -g.x at fixed
        h u_i changes the first integral's constant by -k g.x, with k = (1 + s^j h u_j/(h W)^2)/u^t. So

            <d_x(k g.x)> = <s_j d_x V^j>,      with means weighted by rest mass.

        A tilted spin leaves a g_y and a g_z, which push along x too where k varies.
        """
        frame, state = matter.frame, (matter.enthalpy_excess, matter.lorentz, matter.current, matter.residual_force)
        terms = kernels.balance_terms(self.interior.position, frame.psi, frame.lapse, frame.spin, *state)
        measure = matter.rest_mass_density * self.interior.volume
        slopes = self.interior.axial_derivative(SCALAR * 2 + VELOCITY, np.concatenate([terms, matter.velocity]))
        along, across = slopes[:2] @ measure
        force = np.einsum("jn,jn->n", frame.spin, slopes[2:]) @ measure
        return float((force - across) / along)
