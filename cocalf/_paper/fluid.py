"""The star in the paper scheme: the three constants, the first integral, and the matter on the fitted grid."""

import math
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.kernels import kernels
from .._bodies.star.fluid import CLOSED, UNBOUNDED, Frame, LostMatter, Matter, RayEnds
from .._bodies.star.interior import Surface
from .._bodies.star.measure import StarSample
from .._bodies.star.model import StarModel
from .._bodies.star.surface import POLE
from .._request.paper_grid import PaperGrid
from .._request.settings import Iteration
from .fitted import Fitted
from .gravity import PaperGravity
from .mesh import Mesh
from .potential import Potential
from .state import Constants, Held, PaperState, rescale

MARGIN = 4  # nodes beyond r_s, for the stencils


class Peak(NamedTuple):
    """The density maximum, on the x axis."""

    place: float
    enthalpy_excess: float


class PaperFluid:
    def __init__(self, grid: PaperGrid, gravity: PaperGravity, held: Held, model: StarModel) -> None:
        self.held, self.model, self.eos, self.spin_exponent = held, model, model.eos, model.request.spin_exponent
        self.intervals, self.middle = grid.Nrf, gravity.middle
        self.mesh = Mesh(gravity.near.radii[: grid.Nrf + MARGIN + 1], grid.Ntheta, grid.Nphi, grid.L)
        self.potential = None if model.corotating else Potential(self.mesh, self.eos, self.spin_exponent)
        self.position = self.mesh.nodes.position.reshape(3, -1)
        ends = [(0, -1, 0), (0, -1, grid.Nrf), (-1, -1, grid.Nrf)]
        self._three = np.arange(self.position.shape[1]).reshape(self.mesh.nodes.shape)[tuple(np.transpose(ends))]

    def nearby(self, fields: Array) -> Array:
        """A copy of the patch's fields at the nodes round the star."""
        return fields[..., : len(self.mesh.radii)].copy()

    def peak(self, enthalpy_excess: Array) -> Peak:
        """By a fit over half the star. Differences at the centre would turn the grid's error into a wrong curvature."""
        half = self.intervals // 2
        line = np.r_[enthalpy_excess[-1, -1, half:0:-1], enthalpy_excess[0, -1, : half + 1]]
        x = np.linspace(-1, 1, len(line))
        fit = np.polynomial.Polynomial(np.polynomial.polynomial.polyfit(x, line, min(8, half)))
        slope, curvature, place = fit.deriv(), fit.deriv(2), 0.0
        for _ in range(5):
            place = min(max(place - slope(place) / curvature(place), -1), 1)
        return Peak(float(place * self.mesh.radii[half]), float(fit(place)))

    def frame(self, fields: Array, position: Array, constants: Constants, centre: float) -> Frame:
        """What the fluid sees at some points, for a spin about x = centre."""
        psi, (x, y, _) = 1 + fields[0], position
        helical = fields[2:] + constants.omega * np.array([-y, x - self.middle, 0 * x])
        spin = self.held.spin_rate * abs(psi) ** (4 + self.spin_exponent) * np.array([-y, x - centre, 0 * x])
        return Frame(constants.scale, psi, (1 + fields[1]) / psi, helical, spin)

    def first_integral(self, frame: Frame, euler: float, gradient: Array | None) -> tuple[Array, Array]:
        """h - 1 and h u_i."""
        if gradient is None:
            enthalpy_excess, slope = kernels.corotating_enthalpy(euler, frame.psi, frame.lapse, frame.helical)
            return enthalpy_excess, frame.psi4 * euler * slope**2 * frame.helical
        enthalpy_excess, _ = kernels.flowing_enthalpy(
            euler, frame.psi, frame.lapse, frame.helical, frame.spin, gradient
        )
        return enthalpy_excess, gradient + frame.spin

    def find_constants(self, fields: Array, gradient: Array | None, old: Constants, centre: float) -> Constants:
        """Omega, C and R0 by Newton's method, from the first integral at the centre and both ends of the x diameter."""
        fields, position = fields.reshape(5, -1)[:, self._three], self.position[:, self._three]
        gradient = None if gradient is None else np.ascontiguousarray(gradient[:, self._three])

        def excess(logs: Array) -> Array:
            trial, scaled = Constants(*np.exp(logs) * old), fields.copy()
            rescale(scaled, math.exp(2 * logs[2]))
            enthalpy_excess = self.first_integral(self.frame(scaled, position, trial, centre), trial.euler, gradient)[0]
            return enthalpy_excess - [self.held.central_enthalpy_excess, 0, 0]

        logs = np.zeros(3)
        for _ in range(12):
            value = excess(logs)
            jacobian = np.array([excess(logs + 1e-5 * change) - value for change in np.eye(3)]).T / 1e-5
            step = np.linalg.solve(jacobian, value)
            logs -= step / max(1, 5 * abs(step).max())
            if abs(step).max() < 1e-6:
                return Constants(*(np.exp(logs) * old).tolist())
        raise LostMatter

    def step(self, state: PaperState, fields: Array, iteration: Iteration) -> None:
        """New constants, then a relaxed step of h and of the flow. The nearby fields follow R0."""
        centre, old = self.peak(state.enthalpy_excess).place, state.constants
        gradient = self.potential.gradient(state.flow[0]) if self.potential else None
        state.constants = new = self.find_constants(fields, gradient, old, centre)
        rescale(fields, (new.scale / old.scale) ** 2)
        frame = self.frame(fields.reshape(5, -1), self.position, new, centre)
        enthalpy_excess, flow = self.first_integral(frame, new.euler, gradient)
        state.enthalpy_excess += iteration.relax_matter * (
            enthalpy_excess.reshape(state.enthalpy_excess.shape) - state.enthalpy_excess
        )
        if self.potential and gradient is not None:
            fitted = Fitted(self.mesh, state.enthalpy_excess, self.intervals)
            flow = self.potential.solve(frame, fitted, state.enthalpy_excess, state.flow[0], gradient)
        state.flow += iteration.relax_potential * (flow.reshape(state.flow.shape) - state.flow)

    def current(self, state: PaperState) -> Array:
        """h u_i without the spin, at the nodes."""
        return (
            self.potential.gradient(state.flow[0]).reshape(3, *state.enthalpy_excess.shape)
            if self.potential
            else state.flow
        )

    def sample(self, state: PaperState) -> tuple[StarSample, Fitted]:
        """The star in the cells of the fitted grid, with the separation as the unit of length."""
        peak, constants = self.peak(state.enthalpy_excess), state.constants
        fitted, unit = Fitted(self.mesh, state.enthalpy_excess, self.intervals), 2 * (self.middle - peak.place)
        nodes = np.concatenate([self.nearby(state.fields.near), self.current(state), state.enthalpy_excess[None]])
        values = fitted.at(fitted.cells, self.mesh.across_rays(nodes)).reshape(9, -1)
        frame = self.frame(values[:5], fitted.points(0, 1).position, constants, peak.place)
        frame.scale *= unit
        current, enthalpy_excess = values[5:8] + frame.spin, values[8]
        density, pressure, _ = self.eos.state(enthalpy_excess)
        surface = RayEnds(fitted.radii[:, 0] / unit, np.where(fitted.closed, CLOSED, UNBOUNDED).astype(np.int32))
        lorentz = kernels.lorentz_factor(frame.psi, enthalpy_excess, current)
        matter = Matter(
            frame, constants.euler, np.zeros(3), enthalpy_excess, density, pressure, current, lorentz, surface
        )
        axes = self._axes(state.enthalpy_excess, peak.place, unit)
        spin_rate = np.array([0, 0, self.held.spin_rate * unit])
        shedding = max(end.slope for end in axes) / axes[POLE].slope
        points, axis = fitted.points(peak.place, unit), np.array([0.5, 0, 0])
        return StarSample(self.model, points, matter, peak.enthalpy_excess, axes, shedding, axis, spin_rate), fitted

    def _axes(self, enthalpy_excess: Array, centre: float, unit: float) -> list[Surface]:
        """The surface from the density maximum: toward the companion, away from it, along z and along y."""
        radii = self.mesh.radii
        across = np.array([[0, 0], [0, 1], [1, 0]])[..., None] * radii + np.array([centre, 0, 0])[:, None, None]
        lines = np.vstack(
            [enthalpy_excess[[0, -1], -1], self.mesh.nodes.interpolate((0,), enthalpy_excess[None], across)[0]]
        )
        roots, slopes = kernels.first_roots(radii, lines)
        roots[:2] += [-centre, centre]
        return [
            Surface(float(root / unit), float(slope * unit), CLOSED if slope < 0 else UNBOUNDED)
            for root, slope in zip(roots, slopes, strict=True)
        ]

    def source(self, matter: Matter, fitted: Fitted, scale: float) -> Array:
        """The matter's source in the first cells of the patch."""
        frame = matter.frame
        source = kernels.matter_source(
            scale,
            frame.psi,
            frame.lapse,
            matter.density,
            matter.pressure,
            matter.enthalpy_excess,
            matter.lorentz,
            matter.current,
        )
        return fitted.confined(source.reshape(5, -1, self.intervals))
