"""A star's surface on any ray from its centre, and how near that surface is to opening."""

import numpy as np

from ..._base.arrays import NODES, Array
from ..._base.kernels import kernels
from ..._spectral.angles import SCALAR, SOURCES, VELOCITY
from ..._spectral.patch import interval
from ..protocol import Outline
from .fluid import UNBOUNDED, Fluid, Matter
from .interior import Interior, Surface

# Toward the companion, away from it, along +z, and along -y, where the star is heading
AXES = np.array([[1.0, 0, 0], [-1, 0, 0], [0, 0, 1], [0, -1, 0]])
TOWARD, AWAY, POLE, SIDE = range(4)


# Gravity at two thirds of the radius is at least two thirds of that at the surface, as in a uniform star. Much less
# means that the polynomials of Phi, which nothing holds outside the matter, have walled off a surface that is open.
_SHELF = 0.55


def _enthalpy_excess_on(fluid: Fluid, matter: Matter, directions: Array) -> Array:
    """h - 1 as [interval, ray, node], on rays [ray, 3], from the first integral as the exported fields have it.

    Only the metric is interpolated. Far outside the star Phi is wild, and h would carry that from ray to ray.
    """
    interior, frame = fluid.interior, matter.frame
    parities, smooth = SOURCES + VELOCITY, np.vstack([frame.psi, frame.lapse, frame.helical, frame.spin])
    fields = interior.angles.along(parities, interior.angles.analyse(parities, smooth), directions)
    psi, lapse, helical, spin = np.split(fields.reshape(len(parities), -1), (1, 2, 5))
    position = (directions.T[:, None, :, None] * interior.radii[:, None]).reshape(3, -1)
    if fluid.flow:
        gradient = fluid.flow.gradient(matter.potential, directions)
        enthalpy_excess = kernels.flowing_enthalpy(matter.constant, psi[0], lapse[0], helical, spin, gradient)[0]
    else:
        enthalpy_excess = kernels.corotating_enthalpy(matter.constant, psi[0], lapse[0], helical)[0]
    return (enthalpy_excess - matter.residual_force @ position).reshape(fields.shape[1:])


def surface_on(fluid: Fluid, matter: Matter, directions: Array) -> list[Surface]:
    return fluid.interior.surface(_enthalpy_excess_on(fluid, matter, directions))


def axes(fluid: Fluid, matter: Matter) -> list[Surface]:
    return surface_on(fluid, matter, AXES)


def _shelf(interior: Interior, matter: Matter) -> float:
    """The least -dh/dr in the outer third of a ray, over the last: near 1 unless something walls the ray off."""
    slopes = (
        -matter.enthalpy_excess.reshape(interior.shape)
        @ interval().derivative
        * 2
        / np.diff(interior.edges)[:, None, None]
    )
    slopes = slopes.transpose(1, 0, 2).reshape(interior.shape[1], -1)
    depth = interior.radii.ravel() / matter.surface.radii[:, None]
    last = slopes[np.arange(len(slopes)), np.sum(depth < 1, axis=1) - 1]
    least = np.min(slopes, axis=1, where=(depth > 2 / 3) & (depth < 1), initial=np.inf)
    return float(np.min(least / last))


def outline(fluid: Fluid, matter: Matter, spin_rate: Array) -> Outline:
    """From the grid's rays, and from the axes, on which no node lies but where the surface opens first.

    The pole is on the orbit's axis or on the spin's, wherever gravity is stronger.
    """
    interior = fluid.interior
    spin_axis = spin_rate / np.linalg.norm(spin_rate) if spin_rate.any() else AXES[POLE]
    poles = AXES[POLE], -AXES[POLE], spin_axis, -spin_axis
    directions = np.vstack([*poles, AXES[TOWARD], AXES[AWAY], AXES[SIDE], -AXES[SIDE]])
    enthalpy_excess = np.concatenate(
        [_enthalpy_excess_on(fluid, matter, directions), matter.enthalpy_excess.reshape(interior.shape)], axis=1
    )
    _, slopes, endings, levels = kernels.find_surface(interior.edges, enthalpy_excess)
    shedding = 0.0 if endings.any() else float(slopes.max() / slopes[: len(poles)].min())
    return Outline(
        shedding=shedding,
        is_open=not shedding > 0 or _shelf(interior, matter) < _SHELF,
        leak=float(np.max(levels, where=endings > 0, initial=0)) / interior.at_centre(matter.enthalpy_excess),
        hit_grid_edge=UNBOUNDED in endings and interior.grid.fluid_intervals < interior.grid.inner_intervals,
    )


def bound(interior: Interior, matter: Matter, toward: float) -> Array:
    """The modes [k, l] of a radius just outside the surface, on every ray and at the tip that faces the companion."""
    angles, radii = interior.angles, matter.surface.radii
    modes = angles.analyse(SCALAR, np.repeat(radii, NODES))
    tip = toward / angles.along(SCALAR, modes, AXES[:1])[0, 0, 0, 0]
    shortfall = max(np.max(radii / angles.synthesize(SCALAR, modes)[..., 0].ravel()), tip) - 1
    return modes[0, 0, ..., 0] * (1.01 + 2 * max(shortfall, 0))
