"""A solution on COCAL's patches: on their axes, in units of R0, and with phi slowest and r fastest."""

from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.naming import option
from ..._request.paper_grid import PaperGrid
from ..._spacetime.fields import Fields
from ..._spacetime.results import StarResults, largest_radius, only_stars
from ..._spacetime.spacetime import Spacetime
from ..._spectral.angles import HALF_TURN
from ..._spectral.polynomials import flow_terms, term_degrees, term_gradients

_OFF_CENTRE = 0.02  # how far a star may be from the centre of its patch, in its own half lengths
_VACUUM = 1e-14  # q at the surface, over the central q


def directions(grid: PaperGrid) -> Array:
    """[phi, theta, 3], with the polar axis along z. Rays that repeat are exactly alike."""
    theta = np.linspace(0, np.pi, grid.Ntheta + 1)
    phi = np.linspace(0, 2 * np.pi, grid.Nphi + 1)[:, None]
    rays = np.stack(np.broadcast_arrays(np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)), -1)
    rays[-1] = rays[0]
    return np.where(abs(rays) < 1e-15, 0, rays)


def _surface(spacetime: Spacetime, number: int, origin: Array, rays: Array) -> Array:
    """How far each ray from a point inside star 0 or 1 runs in its matter, by bisection."""
    largest = largest_radius(spacetime.results.stars[number])
    low = np.zeros(rays.shape[:-1])
    step = min(1.5 * largest, abs(origin[0]))
    for _ in range(44):
        step /= 2
        low += step * (spacetime.evaluate(origin + (low + step)[..., None] * rays).density > 0)
    return low


class Placement(NamedTuple):
    """Where the patches and the surfaces are, in the solution's units."""

    distance: float  # from each patch's centre to the orbit's axis
    surfaces: list[Array]  # [phi, theta] for each star, or for one of two alike, on its patch's axes

    @property
    def ratio(self) -> float:
        """The largest d/r_s with sigma <= 1."""
        return self.distance / max(float(surface.max()) for surface in self.surfaces)


def place(spacetime: Spacetime, rays: Array) -> Placement:
    """COCAL centres a patch on the midpoint of its star's x diameter, and has both at one distance from the axis."""
    stars, axis = spacetime.results.stars, np.array([[1.0, 0, 0], [-1.0, 0, 0]])
    distances, lengths = [], []
    for number, star in enumerate(stars):
        toward, away = _surface(spacetime, number, np.array(star.centre), axis * HALF_TURN**number)
        distances.append(abs(star.centre[0]) - (toward - away) / 2)
        lengths.append((toward + away) / 2)
    if abs(distances[0] - distances[1]) / 2 > _OFF_CENTRE * min(lengths):
        raise InputError(
            f"COCAL's files have both stars at one distance from the orbit's axis, but these unequal stars are at "
            f"{distances[0]:.4g} and {distances[1]:.4g}. Use {option('format', 'reader')}."
        )
    distance = float(np.mean(distances))
    turns = [HALF_TURN**number for number in range(len(spacetime.grid.bodies))]
    return Placement(
        distance, [_surface(spacetime, n, -distance * axis[0] * turn, rays * turn) for n, turn in enumerate(turns)]
    )


class PatchView(NamedTuple):
    """One patch: 0 or 1 of a star, or 2, the asymptotic one."""

    spacetime: Spacetime
    number: int
    distance: float  # d
    scale: float  # R0

    @property
    def turn(self) -> Array:
        return HALF_TURN**self.number

    @property
    def star(self) -> StarResults:
        return only_stars(self.spacetime.results.stars)[self.number]

    @property
    def omega(self) -> float:
        return self.spacetime.results.omega * self.scale

    @property
    def constant(self) -> float:
        """C of the fields that are kept, which after the paper's scheme is not quite the one that is reported."""
        return self.spacetime.stars[self.number].constant

    @property
    def spin(self) -> Array:
        return np.array(self.star.spin_rate) * self.turn * self.scale

    @property
    def spin_exponent(self) -> float:
        return self.spacetime.stars[self.number].spin_exponent

    def _arm(self, points: Array) -> Array:
        return points - [self.distance * (self.number < 2), 0, 0]

    def _evaluate(self, points: Array) -> Fields:
        return self.spacetime.evaluate(self._arm(points) * self.turn * self.scale)

    def metric(self, points: Array) -> tuple[Array, Array]:
        """psi, alpha and beta^i; and R0 K_ij/psi^4."""
        fields = self._evaluate(points)
        row, column = np.triu_indices(3)
        curvature = fields.extrinsic_curvature[..., row, column] * (self.turn[row] * self.turn[column] * self.scale)
        potentials = np.concatenate([fields.psi[..., None], fields.lapse[..., None], fields.shift * self.turn], -1)
        return potentials, curvature / fields.psi[..., None] ** 4

    def _from_centre(self, points: Array) -> Array:
        """From the density maximum, about which cocalf has Phi and the spin."""
        return self._arm(points) - np.array(self.star.centre) * self.turn / self.scale

    def _potential(self, points: Array) -> tuple[Array, Array]:
        """Phi/R0, up to a constant, and grad Phi. Euler's theorem gives each homogeneous term from its gradient."""
        spacetime, grid = self.spacetime, self.spacetime.grid
        radius = grid.bodies[self.number].radius * spacetime.orbit.separation / self.scale
        terms = flow_terms(grid.bodies[self.number].degree, grid.m_max, grid.mirrors)
        coefficients, x = spacetime.stars[self.number].potential, self._from_centre(points)
        gradients = term_gradients(terms, x.reshape(-1, 3).T / radius)
        gradient, weighted = (
            np.tensordot(weights, gradients, 1).T.reshape(x.shape)
            for weights in (coefficients, coefficients / term_degrees(terms))
        )
        return np.sum(weighted * x, -1), gradient

    def fluid(self, points: Array, flow: str) -> tuple[Array, Array, float]:
        """On rays [..., node, 3] from the centre to the surface: the columns of the fluid's file, and grad Phi.

        Last comes the largest error of the velocity that a reader forms from them, over the largest velocity.
        """
        fields = self._evaluate(points)
        matter = fields.density > 0
        q = np.divide(fields.pressure, fields.density, out=np.zeros(matter.shape), where=matter)
        q[..., -1] = 0
        q = np.maximum(q, _VACUUM * q[..., :1])
        lapse, psi = fields.lapse[..., None], fields.psi[..., None]
        helical = fields.shift * self.turn + np.cross([0, 0, self.omega], self._arm(points))
        if flow == "CO":
            columns, gradient, velocity = q[..., None], np.zeros_like(points), helical / lapse
        else:
            potential, gradient = self._potential(points)
            spin = np.cross(self.spin, self._from_centre(points))
            columns = np.stack([q, potential - potential[..., :1]], -1)
            if flow == "SP":
                columns = np.concatenate([columns, spin], -1)
            spin = spin * psi**self.spin_exponent
            shifted = self.constant + np.sum(helical * gradient, -1, keepdims=True)
            product = np.sum(spin * (gradient + psi**4 * spin), -1, keepdims=True)
            energy = (shifted + np.sqrt(shifted**2 + 4 * lapse**2 * product)) / (2 * lapse)
            velocity = (gradient / psi**4 + spin) / energy
        miss = abs(velocity - fields.velocity * self.turn)[matter].max() / abs(fields.velocity).max()
        return columns, gradient, float(miss)
