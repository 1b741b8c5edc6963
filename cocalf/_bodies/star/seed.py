"""Where a star's iteration starts without a neighbour: the isolated star, moving and turning to first order."""

from dataclasses import replace

import numpy as np

from ..._base.arrays import Array
from ..._base.kernels import kernels
from ..._isolated.keh import keh_sphere
from ..._isolated.slow_motion import RadialParts, SlowMotion
from ..._spectral.angles import VELOCITY
from ..._spectral.patch import Patch
from .fluid import Fluid, Frame, Matter
from .placed import PlacedStar


def by_keh(star: PlacedStar) -> PlacedStar:
    """The same star, with its profiles from the one-dimensional KEH method."""
    sphere = keh_sphere(star.model.eos, star.model.central_enthalpy_excess)
    model = replace(star.model, sphere=sphere, slow_motion=SlowMotion(sphere, star.model.eos))
    place = replace(star.place, lone_radius=model.radius, mass=model.mass / star.place.separation)
    return replace(star, model=model, place=place)


class StarSeed:
    """In the companion's potential, which is taken as uniform."""

    def __init__(self, star: PlacedStar, fluid: Fluid, patch: Patch) -> None:
        self.star, self.fluid, self.angles, place = star, fluid, fluid.interior.angles, star.place
        self.radii = patch.radii[: fluid.interior.grid.inner_intervals]
        self.stretch = star.model.radius / place.radius
        spin = star.spin_rate * place.companion_lapse * star.own_rate * place.separation
        self.turning = spin if fluid.flow else np.array([0, 0, place.omega])

    def _profile(self, values: Array, intervals: int) -> Array:
        """[interval, 1, node]"""
        return np.interp(self.radii[:intervals, None] * self.stretch, self.star.model.slow_motion.radii, values)

    def _vector(self, motion: RadialParts, rotation: Array, intervals: int) -> Array:
        n = self.angles.direction[:, None, :, None]
        velocity = self.star.place.heading.reshape(3, 1, 1, 1) * self.star.place.drift
        radial = n * np.sum(n * velocity, axis=0)
        across = velocity - radial
        around = np.cross(self.turning, n, axis=0) * self.radii[:intervals, None]
        parts = zip((*motion, rotation), (radial, across, around), strict=True)
        return np.sum([self._profile(values, intervals) * shape for values, shape in parts], axis=0).reshape(3, -1)

    def _kept_lorentz(self, psi: Array, enthalpy_excess: Array) -> Array | float:
        """The part of W that the lone star's rest mass already counts."""
        if not self.star.model.spinning:
            return 1.0
        spin = np.cross(self.star.spin_rate, self.fluid.interior.position, axis=0) * psi ** (
            4 + self.fluid.spin_exponent
        )
        return kernels.lorentz_factor(psi, enthalpy_excess, spin)

    def matter(self) -> Matter:
        model, place, shape = self.star.model, self.star.place, self.fluid.interior.shape
        slow, outer_psi, outer_lapse = model.slow_motion, place.companion_psi, place.companion_lapse
        psi, lapse, enthalpy_excess = (
            np.broadcast_to(self._profile(values, shape[0]), shape).ravel()
            for values in (slow.psi, slow.lapse, slow.enthalpy_excess)
        )
        current = self._vector(slow.motion[0], model.rotation.twist, shape[0]) * outer_psi**4 / outer_lapse
        if model.spinning:
            cosines = self.turning @ self.angles.direction / np.linalg.norm(self.turning)
            psi, lapse, enthalpy_excess = map(
                np.ravel, model.spinning.scalars(self.radii[: shape[0]] * self.stretch, cosines)
            )
        (density, pressure, _), surface = self.fluid.project(enthalpy_excess)
        frame = Frame(place.separation, psi * outer_psi, lapse * outer_lapse, current, current)
        lorentz = kernels.lorentz_factor(frame.psi, enthalpy_excess, current)
        density /= lorentz / self._kept_lorentz(frame.psi, enthalpy_excess)
        return Matter(
            frame, self.star.constant, np.zeros(3), enthalpy_excess, density, pressure, current, lorentz, surface
        )

    def field_source(self) -> Array:
        """The modes of F's own part, within the excised sphere."""
        model = self.star.model
        nodes = self._vector(model.slow_motion.motion[1], model.rotation.source, len(self.radii))
        return self.angles.analyse(VELOCITY, nodes * self.stretch**2)
