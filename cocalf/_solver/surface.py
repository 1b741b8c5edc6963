"""A star's surface on any ray from its centre, and how near that surface is to opening."""

from typing import NamedTuple

import numpy as np

from .._kernels import Array, kernels
from .angles import SCALAR, SOURCES, VELOCITY
from .fluid import UNBOUNDED, Fluid, Matter
from .interior import Interior, Surface
from .patch import interval

# Toward the companion, away from it, along +z, and along -y, where the star is heading
AXES = np.array([[1.0, 0, 0], [-1, 0, 0], [0, 0, 1], [0, -1, 0]])


class Outline(NamedTuple):
    """What the whole surface says of mass shedding."""

    shedding: float  # the weakest -dh/dr on the surface over that at the pole: 1 for a sphere, and 0 at a cusp
    leak: float  # the largest h - 1 at which a ray ends, over that at the centre: 0 if the surface closes
    at_edge: bool  # some ray is still in matter where the grid has room for no more
    shelf: float  # the least -dh/dr in the outer third of a ray, over the last: near 1 unless something walls it off


def _heat_on(fluid: Fluid, matter: Matter, directions: Array) -> Array:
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
        heat = kernels.flowing_heat(matter.constant, psi[0], lapse[0], helical, spin, gradient)[0]
    else:
        heat = kernels.corotating_heat(matter.constant, psi[0], lapse[0], helical)[0]
    return (heat - matter.tilt @ position).reshape(fields.shape[1:])


def surface_on(fluid: Fluid, matter: Matter, directions: Array) -> list[Surface]:
    return fluid.interior.surface(_heat_on(fluid, matter, directions))


def axes(fluid: Fluid, matter: Matter) -> list[Surface]:
    return surface_on(fluid, matter, AXES)


def _shelf(interior: Interior, matter: Matter) -> float:
    slopes = -matter.heat.reshape(interior.shape) @ interval().derivative * 2 / np.diff(interior.edges)[:, None, None]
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
    spin_axis = spin_rate / np.linalg.norm(spin_rate) if spin_rate.any() else AXES[2]
    directions = np.vstack([AXES[2], -AXES[2], spin_axis, -spin_axis, AXES[:2], AXES[3], -AXES[3]])
    heat = np.concatenate([_heat_on(fluid, matter, directions), matter.heat.reshape(interior.shape)], axis=1)
    _, slopes, endings, levels = kernels.find_surface(interior.edges, heat)
    return Outline(
        shedding=0.0 if endings.any() else float(slopes.max() / slopes[:4].min()),
        leak=float(np.max(levels, where=endings > 0, initial=0)) / interior.at_centre(matter.heat),
        at_edge=UNBOUNDED in endings and interior.grid.fluid_intervals < interior.grid.inner_intervals,
        shelf=_shelf(interior, matter),
    )


def bound(fluid: Fluid, matter: Matter) -> Array:
    """The modes [k, l] of a radius just outside the surface, on every ray."""
    angles, radii = fluid.interior.angles, matter.surface.radii
    modes = angles.analyse(SCALAR, np.repeat(radii, 8))
    tip = axes(fluid, matter)[0].radius / angles.along(SCALAR, modes, AXES[:1])[0, 0, 0, 0]
    shortfall = max(np.max(radii / angles.synthesize(SCALAR, modes)[..., 0].ravel()), tip) - 1
    return modes[0, 0, ..., 0] * (1.01 + 2 * max(shortfall, 0))
