"""A spinning star alone, by the binary's own equations and spin law, at a given central enthalpy.

It turns about the polar axis x of one patch, and has no velocity potential. Its polar radius is the unit of length. As
in the method of Komatsu, Eriguchi and Hachisu, each iteration finds that unit anew from h alpha = C on the axis:

    k = ln h_centre/ln(alpha_pole/alpha_centre),     unit^2 -> k unit^2,     psi -> psi^k,     alpha -> alpha^k.

So the iteration does not care whether the star is stable.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from ..._base.arrays import NODES, Array
from ..._base.mixing import Anderson
from ..._base.parts import Parts
from ..._eos.barotrope import Barotrope
from ..._isolated.sphere import Sphere
from ..._spacetime.parts import Motion
from ..._spectral.angles import MIRROR_Y, SOURCES, angles
from ..._spectral.grid import BodyGrid
from ..._spectral.patch import CHI, VECTOR, Patch, resample
from . import integrals
from .fluid import Fluid, Matter, Target
from .interior import Interior
from .surface import surface_on

_MOST_ITERATIONS, _LARGEST_STEP = 80, 0.2
_SLOW = 0.05  # w times the polar radius, below which the shift's residual counts against the shift itself
_POLE_AND_EQUATOR = np.array([[1.0, 0, 0], [0, 1, 0]])


@dataclass(frozen=True)
class LoneGrid:
    """The edges are in polar radii."""

    fluid_edges: tuple[float, ...]
    outer_ratio: float  # of the edges beyond those
    outer_intervals: int
    l_max: int
    tolerance: float

    @cached_property
    def body(self) -> BodyGrid:
        outer = self.fluid_edges[-1] * self.outer_ratio ** np.arange(1, self.outer_intervals + 1)
        edges = (*self.fluid_edges, *outer.tolist())
        return BodyGrid(edges, len(self.fluid_edges) - 1, len(edges) - 1, radius=1.0, degree=1)

    @cached_property
    def patch(self) -> Patch:
        return Patch(self.body.edges, angles(self.l_max, 3, MIRROR_Y))


FINE = LoneGrid(
    (0, 0.3, 0.55, 0.72, 0.85, 0.94, 1.0, 1.06, 1.13, 1.21, 1.3, 1.4, 1.52, 1.66, 1.85, 2.1, 2.5), 1.8, 9, 25, 1e-9
)
COARSE = LoneGrid((0, 0.7, 1.0, 1.3, 1.9), 4.0, 2, 7, 2e-5)  # the moment of inertia is good to 1e-4


@dataclass(frozen=True, eq=False)
class SpinningStar:
    """In G = c = Msun = 1, and in the baryon mass that has h = 1 at the surface."""

    central_enthalpy_excess: float
    mass: float  # ADM
    rest_mass: float
    proper_mass: float
    spin: float  # S
    spin_rate: float  # w
    angular_velocity: float
    radius_pole: float
    fluid: Fluid
    matter: Matter
    source: Array
    grid: LoneGrid

    @property
    def radius_equator(self) -> float:
        return surface_on(self.fluid, self.matter, _POLE_AND_EQUATOR)[1].radius * self.radius_pole

    @property
    def shedding(self) -> float:
        pole, equator = surface_on(self.fluid, self.matter, _POLE_AND_EQUATOR)
        return 0.0 if equator.ending or self.matter.surface.endings.any() else equator.slope / pole.slope

    def scalars(self, radii: Array, cosines: Array) -> tuple[Array, Array, Array]:
        """psi, alpha and h - 1 as [interval, ray, node], at radii [interval, node] on rays at angles to the spin."""
        harmonics, matter, parities = self.grid.patch.angles, self.matter, SOURCES[:1] * 3
        modes = harmonics.analyse(parities, np.array([matter.frame.psi, matter.frame.lapse, matter.enthalpy_excess]))
        within = np.minimum(radii / self.radius_pole, 0.999 * self.grid.fluid_edges[-1])
        rays = np.c_[cosines, np.sqrt(np.maximum(1 - cosines**2, 0)), np.zeros_like(cosines)]
        psi, lapse, enthalpy_excess = harmonics.along(parities, resample(modes, self.grid.fluid_edges, within), rays)
        return psi, lapse, enthalpy_excess


class SpinTarget(Protocol):
    def __call__(self, star: SpinningStar) -> float:
        """The factor by which the star's spin falls short."""


def _of_sphere(sphere: Sphere, fluid: Fluid) -> Array:
    """psi - 1, alpha psi - 1 and beta at the nodes."""
    radii = np.linalg.norm(fluid.interior.position, axis=0) * sphere.isotropic_radius
    half, is_inside = sphere.mass / (2 * radii), radii < sphere.isotropic_radius
    psi, excess = (np.interp(radii**2, sphere.radii**2, values) for values in (sphere.psi, sphere.enthalpy_excess))
    scalars = np.where(is_inside, [psi - 1, psi * sphere.surface_lapse / (1 + excess) - 1], [half, -half])
    return np.vstack([scalars, np.zeros((3, len(radii)))])


def _settled(fluid: Fluid, fields: Array, unit: float, rate: float) -> Matter:
    """The rate is w times the unit."""
    frame = fluid.frame(fields, Motion(unit, 0.0, 0.0, np.zeros(3)), np.array([rate, 0, 0]))
    constant = (1 + fluid.target.central_enthalpy_excess) * fluid.interior.at_centre(frame.lapse)
    return fluid.settle(frame, constant, np.zeros(len(fluid.flow.terms) if fluid.flow else 0), None)


def _add_matter(grid: LoneGrid, source: Array, fluid: Fluid, matter: Matter) -> None:
    source[: grid.body.fluid_intervals, :CHI] += fluid.source(matter, matter.current)
    grid.patch.complete_source(source)


def _step(grid: LoneGrid, old: Parts, fluid: Fluid, target: SpinTarget) -> tuple[Parts, Array, SpinningStar]:
    patch, interior, new = grid.patch, fluid.interior, Parts(old.shapes)
    source, (log_unit, rate) = old.parts["source"], old.parts["unit and rate"]
    potentials = patch.volume_integral(source)
    fields = patch.field_source(potentials, None, new.parts["source"], (grid.body.fluid_intervals, len(SOURCES)))
    fields = fields.reshape(len(SOURCES), -1)
    on_sphere = (
        patch.on_sphere(1.0, grid.fluid_edges.index(1.0), potentials).value[None, :VECTOR, ..., None].repeat(NODES, -1)
    )
    psi, lapse_psi = 1 + patch.angles.along(SOURCES[:VECTOR], on_sphere, _POLE_AND_EQUATOR[:1])[:, 0, 0, 0]
    rise = lapse_psi / psi / interior.at_centre((1 + fields[1]) / (1 + fields[0]))
    power = np.log1p(fluid.target.central_enthalpy_excess) / np.log(rise)
    fields[:VECTOR] = np.expm1(power * np.log1p(fields[:VECTOR]))
    unit = float(np.exp(log_unit) * np.sqrt(power))

    matter = _settled(fluid, fields, unit, rate)
    _add_matter(grid, new.parts["source"], fluid, matter)
    star = SpinningStar(
        central_enthalpy_excess=fluid.target.central_enthalpy_excess,
        mass=patch.masses(new.parts["source"])[0] * unit,
        rest_mass=integrals.rest_mass(interior, matter) * unit,
        proper_mass=integrals.proper_mass(interior, matter) * unit,
        spin=float(integrals.spin(interior, matter)[0]) * unit**2,
        spin_rate=float(rate) / unit,
        angular_velocity=float(integrals.angular_velocity(interior, matter, 0.0)[0]) / unit,
        radius_pole=unit,
        fluid=fluid,
        matter=matter,
        source=new.parts["source"],
        grid=grid,
    )
    miss = np.log(target(star)) / 2  # half, since the star swells as it spins up
    new.parts["unit and rate"][...] = np.log(unit), rate * np.exp(miss)
    change = patch.volume_integral(new.parts["source"] - source).value[: grid.body.fluid_intervals, :CHI, :, :10]
    change[:, VECTOR:] *= max(_SLOW / abs(rate), 1)
    return new, np.r_[power - 1, miss, change.ravel() * unit / (30 * star.mass)], star


def _toward_rest_mass(rest_mass: float, star: SpinningStar, thickening: float, new: Parts) -> float:
    """Set the new state's thickening, the change of ln(h - 1) at the centre. Gives the miss of the rest mass."""
    miss, excess = np.log(rest_mass / star.rest_mass), star.central_enthalpy_excess
    step = np.clip(miss, -_LARGEST_STEP, _LARGEST_STEP)  # too short near the maximum mass, which the mixing mends
    new.parts["thickening"][0] = thickening + step
    # The potential has to deepen with ln h, or the next step would take the whole change for a larger unit.
    new.parts["source"] *= np.log1p(excess * np.exp(step)) / np.log1p(excess)
    return float(miss)


def spinning_star(
    eos: Barotrope,
    exponent: float,
    enthalpy_excess: float,
    target: SpinTarget,
    start: SpinningStar | Sphere,
    rate: float,
    *,
    grid: LoneGrid = FINE,
    rest_mass: float | None = None,
) -> SpinningStar | None:
    """From a star like it, and a guess of w. None if the iteration fails, or the surface does not close.

    With a rest mass, the central enthalpy is only a first guess.
    """
    fluid = Fluid(eos, Interior(grid.body, grid.patch.angles), Target(None, enthalpy_excess), exponent, 1)
    state, mixer = Parts({"source": grid.patch.shape, "unit and rate": (2,), "thickening": (1,)}), Anderson()
    unit = start.isotropic_radius if isinstance(start, Sphere) else start.radius_pole
    state.parts["source"][...] = 0 if isinstance(start, Sphere) else start.source
    state.parts["unit and rate"][...] = math.log(unit), rate * unit
    if isinstance(start, Sphere):
        _add_matter(grid, state.parts["source"], fluid, _settled(fluid, _of_sphere(start, fluid), unit, rate * unit))
    for _ in range(_MOST_ITERATIONS):
        try:
            with np.errstate(all="ignore"):  # a diverging iteration overflows, and its residual says so
                fluid.target = Target(None, enthalpy_excess * math.exp(thickening := state.parts["thickening"][0]))
                new, residual, star = _step(grid, state, fluid, target)
                if rest_mass:
                    residual = np.r_[residual, _toward_rest_mass(rest_mass, star, thickening, new)]
                if not np.isfinite(residual).all():
                    break
                if np.linalg.norm(residual) < grid.tolerance:
                    return star if star.shedding > 0 else None
                state = new.with_vector(mixer(new, residual))
        except (ArithmeticError, np.linalg.LinAlgError):
            break
    return None
