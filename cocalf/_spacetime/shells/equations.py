"""The field equations on a star's shells, for its matter as the mesh has it. fortran/shells has the formulas.

Of each potential, the part that is harmonic inside the last shell stays the solver's. With the density held, a compact
star's equation for psi would be singular. So the rest mass is held, and all lengths stretch, by about 1e-6.
"""

from typing import NamedTuple

import numpy as np

from ..._base.arrays import NODES, Array
from ..._base.kernels import kernels
from ..._base.mixing import Anderson
from ..._base.parts import Parts
from ..._spectral.angles import POTENTIALS, SCALAR, SOURCES, VELOCITY
from ..._spectral.patch import VECTOR, Patch, Potentials, interval
from .failure import NoShells
from .mesh import Mesh
from .surroundings import SolvedStar, Surroundings

_MOST_ITERATIONS = 40
_SHIFT = slice(VECTOR, VECTOR + 3)


class ShellFields(NamedTuple):
    """Without the companion's series, and before the stretch."""

    potentials: Potentials
    at_nodes: Array  # all the fields
    shift_slope: Array  # at the nodes too
    stretch: float
    enthalpy_error: float  # the rms miss of the first integral, over h - 1 at the centre


def _harmonic_part(star: SolvedStar, radius: float) -> Array:
    """c_lm as [potential, k, l], of the part c_lm (r/radius)^l that sources beyond the radius give the potentials."""
    (value, slope), l = star.on_sphere(radius), np.arange(star.patch.angles.l_max + 1)
    return ((l + 1) * value + radius * slope) / (2 * l + 1)


class ShellEquations:
    def __init__(self, around: Surroundings, mesh: Mesh) -> None:
        self.around, self.mesh, self.angles = around, mesh, mesh.angles
        self.patch = Patch(mesh.edges.tolist(), mesh.angles)
        self._on_sphere = -(np.arange(mesh.angles.l_max + 1) * np.arange(1, mesh.angles.l_max + 2))[:, None]
        self._maps = self._map_at_nodes()
        radii, slopes = self._maps[:2]
        self._matter = matter = slice(len(mesh.enthalpy_excess))
        self._companion, self._beyond = around.companion_at(radii), around.source_beyond(radii)
        self._positions, self._flow = around.positions(radii[matter]), around.flow_gradient(radii[matter])
        self._enthalpy_excess = mesh.values(mesh.enthalpy_excess).ravel()
        self._density, self._pressure, _ = around.star.record.eos.state(self._enthalpy_excess)
        weights = np.diff(mesh.edges)[:, None, None] / 2 * interval().weights * mesh.angles.solid_angle[:, None]
        self._masses = self._density * (weights * radii**2 * slopes)[matter].ravel()
        self._harmonic = mesh.angles.padded(_harmonic_part(around.star, mesh.edges[-1])[..., None])[..., 0]

    def _by_ray(self, nodes: Array, *fields: int) -> Array:
        return nodes.reshape(*fields, len(self.patch.radii), -1, NODES)

    def _jet(self, parities: tuple[int, ...], value: Array, slope: Array) -> tuple[Array, Array, Array]:
        modes = np.concatenate([value, slope], axis=1)
        plain = self.angles.synthesize(parities * 3, np.concatenate([modes, self._on_sphere * value], axis=1))
        theta, phi = self.angles.across(parities * 2, modes)
        count = len(parities)
        return self._by_ray(plain, 3, count), self._by_ray(theta, 2, count), self._by_ray(phi, 2, count)

    def _map_at_nodes(self) -> Array:
        value, slope, curvature = (self.mesh.at_nodes(self.mesh.radius, derivative) for derivative in range(3))
        plain, theta, phi = self._jet(SCALAR, value, slope)
        return np.concatenate([plain, self._by_ray(self.angles.synthesize(SCALAR, curvature), 1, 1), theta, phi])[:, 0]

    def first_potentials(self) -> Potentials:
        """The solver's."""
        value, slope = np.split(self.around.potentials_at(self._maps[0]), 2)
        return Potentials(*(self.angles.analyse(POTENTIALS, nodes) for nodes in (value, slope * self._maps[1])))

    def potentials(self, sigma: Array) -> Potentials:
        potentials = self.patch.volume_integral(sigma)
        self.patch.add_harmonic(potentials, self._harmonic, self.mesh.edges[-1], from_inside=False)
        return potentials

    def _matter_source(self, fields: Array) -> tuple[Array, float, float]:
        """With the stretch that keeps the rest mass, and the miss of the first integral."""
        star = self.around.star
        metric = fields[: len(SOURCES), self._matter] + self._companion[: len(SOURCES), self._matter]
        psi, lapse, integral, current = self.around.fluid_in(metric, self._positions, self._flow)
        if not star.grid.degree:  # corotation has h u_i = h u^t omega_i
            current *= (1 + self._enthalpy_excess) / (1 + integral)
        lorentz = kernels.lorentz_factor(psi, self._enthalpy_excess, current)
        rest_mass = float(self._masses @ (lorentz * np.square(psi * psi * psi))) * star.motion.separation**3
        stretch = (star.rest_mass / rest_mass) ** (1 / 3)
        state = self._density, self._pressure, self._enthalpy_excess, lorentz, current
        source = kernels.matter_source(stretch * star.motion.separation, psi, lapse, *state)
        miss = np.sqrt(np.mean((integral - self._enthalpy_excess) ** 2)) / self._enthalpy_excess[0]
        return source.reshape(metric.shape), stretch, float(miss)

    def step(self, potentials: Potentials) -> tuple[Array, ShellFields]:
        """The next sigma, and the fields of these potentials."""
        triads, maps = self.angles.triads, self._maps
        fields, slope, new = kernels.shell_fields(self.patch.radii, triads, maps, *self._jet(POTENTIALS, *potentials))
        theta, phi = self.angles.across(VELOCITY, self.angles.analyse(VELOCITY, fields[_SHIFT]))
        kernels.shell_shear(triads, maps, slope, self._by_ray(theta, 3), self._by_ray(phi, 3), fields)
        of_matter, stretch, miss = self._matter_source(fields)
        given = self._beyond.copy()
        given[:, self._matter] += of_matter
        reach = self.around.star.grid.excision_radius
        kernels.add_shell_sources(triads, maps, reach, fields, self._companion, given, new)
        return self.angles.analyse(POTENTIALS, new), ShellFields(potentials, fields, slope, stretch, miss)


def solve_shells(around: Surroundings, mesh: Mesh, tolerance: float) -> ShellFields:
    """Until sigma changes by less than the tolerance, in the rms on each interval and over its central value."""
    equations, mixer = ShellEquations(around, mesh), Anderson(depth=8)
    sigma = equations.step(equations.first_potentials())[0]
    central = abs(sigma[0, 0, 0, 0]).max()
    for _ in range(_MOST_ITERATIONS):
        new, found = equations.step(equations.potentials(sigma))
        residual = (new - sigma) / central
        change = np.sqrt(np.einsum("ifkln,ifkln->i", residual, residual).max() / NODES)
        if change < tolerance:
            return found
        if not np.isfinite(change):
            break
        sigma = mixer(Parts({"sigma": new.shape}, new.ravel()), residual.ravel()).reshape(new.shape)
    raise NoShells("the iteration did not converge")
