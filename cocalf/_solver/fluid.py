"""The matter of one star in a given metric: the first integral, its constant, and the flow. Heat is h - 1."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._eos.barotrope import Barotrope
from .._kernels import Array, Indices, kernels
from .angles import SCALAR, SOURCES, VELOCITY
from .flow import Flow
from .interior import Interior

CLOSED, LEAKING, UNBOUNDED = 0, 1, 2  # how a ray ends, as in fortran/fluid/surface_fit.f90


class LostMatter(Exception):
    """No constant of the first integral gives the star its rest mass."""


class Target(NamedTuple):
    """What a star is held to: its rest mass if that is given, else its central heat, which is otherwise a guess."""

    rest_mass: float | None
    central_heat: float


class Motion(NamedTuple):
    """On the axes of a star's patch, in the grid's units."""

    omega: float
    expansion: float
    axis: Array  # where the orbit's axis meets z = 0
    spin_rate: Array


class Rays(NamedTuple):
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
    frame: Frame
    constant: float  # C
    tilt: Array  # g, the gradient at the centre that was taken out of h to keep the star in place
    heat: Array
    density: Array  # projected: a quadrature weight, like the pressure
    pressure: Array
    current: Array  # h u_i
    lorentz: Array  # W = alpha u^t
    surface: Rays

    @cached_property
    def rest_mass_density(self) -> Array:
        """Per unit of coordinate volume, in the grid's units."""
        return self.density * self.lorentz * self.frame.psi4 * self.frame.psi**2 * self.frame.scale**2

    @property
    def velocity(self) -> Array:
        """V^i, the coordinate velocity in the corotating frame."""
        inertia = self.frame.psi4 * np.maximum(1 + self.heat, 0.1) * self.lorentz / self.frame.lapse
        return self.current / inertia - self.frame.helical


class Fluid:
    def __init__(
        self, eos: Barotrope, interior: Interior, target: Target, spin_exponent: float, flow_l_max: int
    ) -> None:
        self.eos, self.interior, self.target, self.spin_exponent = eos, interior, target, spin_exponent
        self.flow_l_max = min(flow_l_max, interior.grid.degree)
        self.flow = Flow(interior, flow_l_max) if interior.grid.degree else None

    def frame(self, fields: Array, scale: float, motion: Motion) -> Frame:
        """The star's surroundings, from psi - 1, alpha psi - 1 and beta."""
        return Frame(
            scale, *kernels.fluid_frame(fields.reshape(5, -1), self.interior.position, *motion, self.spin_exponent)
        )

    def settle(self, frame: Frame, constant: float, potential: Array, blend: tuple[float, Array] | None) -> Matter:
        """The matter that the first integral gives, with C moved from its last value until the target is met.

        A blend (xi, earlier heat) takes only that share of the change in h.
        """
        if self.flow:
            gradient = self.flow.gradient(potential)
            heat, slope = kernels.flowing_heat(constant, frame.psi, frame.lapse, frame.helical, frame.spin, gradient)
            current = np.add(gradient, frame.spin, out=gradient)
        else:
            heat, slope = kernels.corotating_heat(constant, frame.psi, frame.lapse, frame.helical)
            current = frame.psi4 * constant * slope**2 * frame.helical
        tilt, tilt_slope = self.interior.gradient_at_centre(heat), self.interior.gradient_at_centre(slope)
        heat -= tilt @ self.interior.position
        slope -= tilt_slope @ self.interior.position
        if blend:
            heat = blend[0] * heat + (1 - blend[0]) * blend[1]
        lorentz = kernels.lorentz_factor(frame.psi, heat, current)
        measure = lorentz * frame.psi4 * frame.psi**2 * self.interior.volume * frame.scale**3
        change, density, pressure, surface = self._meet_target(heat, slope, measure)
        heat += change * slope
        if not self.flow:
            current *= 1 + change / constant
        lorentz = kernels.lorentz_factor(frame.psi, heat, current)
        return Matter(
            frame, constant + change, tilt + change * tilt_slope, heat, density, pressure, current, lorentz, surface
        )

    def project(self, heat: Array) -> tuple[Array, Rays]:
        """rho, p and d rho/dh as quadrature weights, and how each ray ends."""
        shaped = heat.reshape(self.interior.shape)
        matter, radii, endings = kernels.project_matter(self.eos.table, self.eos.joints, self.interior.edges, shaped)
        return matter.reshape(3, -1), Rays(radii, endings)

    def bound(self, matter: Matter) -> Array:
        """The modes [k, l] of a radius just outside the surface, on every ray."""
        interior, angles, radii = self.interior, self.interior.angles, matter.surface.radii
        modes = angles.analyse(SCALAR, np.repeat(radii, 8))
        tip = interior.surface(matter.heat, [(1.0, 0.0)])[0].radius / angles.along(modes[:, 0], 1.0, 0.0)[0, 0]
        shortfall = max(np.max(radii / angles.synthesize(SCALAR, modes)[..., 0].ravel()), tip) - 1
        return modes[0, 0, ..., 0] * (1.01 + 2 * max(shortfall, 0))

    def _meet_target(self, heat: Array, slope: Array, measure: Array) -> tuple[float, Array, Array, Rays]:
        """The change of C, and the matter after it. Over such a change h is linear in C, and at convergence it is 0."""
        at_start, central_slope = self.interior.at_centre(heat), self.interior.at_centre(slope)
        rest_mass, central = self.target
        if rest_mass and 0.5 < at_start / central < 1.5:
            central = at_start
        for _ in range(40):
            change = (central - at_start) / central_slope
            (density, pressure, response), surface = self.project(heat + change * slope)
            if not rest_mass:
                return change, density, pressure, surface
            response *= slope
            mass, mass_slope = density @ measure, response @ measure
            if not (mass > 0 and mass_slope > 0 and central < 10 * self.target.central_heat):
                break
            if abs(mass / rest_mass - 1) < 0.01:  # the last step is linear, which saves a projection
                last = (rest_mass - mass) / mass_slope
                return change + last, density + last * response, pressure + last * slope * density, surface
            exponent = central * mass_slope / (central_slope * mass)  # the mass goes as a power of the central heat
            central *= np.exp(np.clip(np.log(rest_mass / mass) / exponent, -0.5, 0.5))
        raise LostMatter

    def current_step(self, matter: Matter, current: Array) -> tuple[Array, Array]:
        """The weight of the least-squares problem, and a damped step from the current toward psi^4 h u^t omega.

        A current drives a shift that opposes it, with a gain near G, the mean of psi^4 h u^t, for a uniform change, and
        less for any other. A full step would oscillate and grow, so its mean counts 1/G, and the rest 1/sqrt(G).
        """
        frame = matter.frame
        weight, inertia, mismatch = kernels.flow_mismatch(
            frame.psi, frame.lapse, frame.helical, matter.density, matter.heat, matter.lorentz, current
        )
        total = weight @ self.interior.volume
        share = max(inertia * weight @ self.interior.volume / total, 1.0) ** -0.5
        mismatch += (share - 1) * (self.interior.integrate(VELOCITY, mismatch, weight) / total)[:, None]
        return weight, share * mismatch

    def source(self, matter: Matter, current: Array) -> Array:
        """The modes of the matter's source in the field equations, with the given h u_i in the momentum density."""
        frame = matter.frame
        nodes = kernels.matter_source(
            frame.scale, frame.psi, frame.lapse, matter.density, matter.pressure, matter.heat, matter.lorentz, current
        )
        return self.interior.angles.analyse(SOURCES, nodes)

    def balancing_tilt(self, matter: Matter) -> float:
        """The g_x at which Euler's equation holds in the mean over a spinning star.

        The first integral drops the term Lie_V s_i, whose net force the tilt has to bear. Tilting h by -g.x at fixed
        h u_i changes the first integral's constant by -k g.x, with k = (1 + s^j h u_j/(h W)^2)/u^t. So

            <d_x(k g.x)> = <s_j d_x V^j>,      with means weighted by rest mass.

        A tilted spin leaves a g_y and a g_z, which push along x too where k varies.
        """
        frame, position = matter.frame, self.interior.position
        energy = frame.psi**2 * np.maximum(1 + matter.heat, 0.1) * matter.lorentz
        k = frame.lapse / matter.lorentz * (1 + np.einsum("jn,jn->n", frame.spin, matter.current) / energy**2)
        values = np.vstack([matter.velocity, k * position[0], k * (matter.tilt[1:] @ position[1:])])
        slopes = self.interior.axial_derivative(VELOCITY + SCALAR * 2, values)
        force = np.einsum("jn,jn->n", frame.spin, slopes[:3]) - slopes[4]
        measure = matter.rest_mass_density * self.interior.volume
        return float(force @ measure / (slopes[3] @ measure))
