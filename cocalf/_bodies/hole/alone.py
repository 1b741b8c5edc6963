"""A conformally flat hole alone, of mass 1 and with its spin along x. It seeds a binary, and gives its Komar excess.

Without spin it is a stationary maximal slice of Schwarzschild: with the areal radius R and C = (2/3)(sqrt 13 - 1),

    alpha^2 = 1 - 2/R + C^2/R^4,    d ln r = dR/(alpha R),    psi^2 = R/r,    beta^r = C r/R^3.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import NotConverged
from ..._base.mixing import Anderson
from ..._base.parts import Parts
from ..._spectral.angles import SOURCES, angles
from ..._spectral.patch import CHI, VECTOR, Patch
from .horizon import INSIDE, Horizon, HorizonFields, LostHorizon

STILL_RADIUS = 0.859499770506  # of the horizon without spin
_C = 2 / 3 * (math.sqrt(13) - 1)
_EDGES = (0.0, *(INSIDE * np.r_[1.4 ** np.arange(5), 1.4**4 * 2.2 ** np.arange(1, 11)]).tolist())  # in horizon radii
_L_MAX, _TOLERANCE, _MOST_ITERATIONS = 11, 1e-7, 120
_SPEED, _ROUGH = 0.02, 1e-5  # at which the response to motion is found, and how well
_STAGES = (0.5, 0.75, 0.85, 0.9, 0.93, 0.95)  # a hole starts from the fastest of these that is slower


class LoneSolution(NamedTuple):
    """The source is in units of the horizon's radius, and the rest in those of the mass."""

    chi: float
    source: Array  # [interval, potential, k, l, node] on `lone_patch`
    radius: float
    turning_rate: float
    adm_mass: float
    komar_mass: float


@cache
def lone_patch() -> Patch:
    """The Cartesian components of an axisymmetric shear have orders up to 2."""
    return Patch(_EDGES, angles(_L_MAX, 3, 0))


def _areal_radii(radii: Array) -> Array:
    """At isotropic radii, which may lie a little inside the horizon. ln r is integrated outward and inward from it."""
    x, weights = np.polynomial.legendre.leggauss(40)

    def lapse(areal: Array) -> Array:
        return np.sqrt(1 - 2 / areal + _C**2 / areal**4)

    logarithm = np.log((radii + 1.14) / 2)
    for _ in range(8):  # Newton's method, for ln(R/2)
        integral = logarithm * (1 / lapse(2 * np.exp(logarithm[..., None] * (1 + x) / 2)) @ weights) / 2
        logarithm -= (integral - np.log(radii / STILL_RADIUS)) * lapse(2 * np.exp(logarithm))
    return 2 * np.exp(logarithm)


@cache
def _schwarzschild_source() -> Array:
    """With a first interval that gives psi, alpha psi and beta about their values on the horizon."""
    patch = lone_patch()
    r, n = patch.radii[1:, None] * STILL_RADIUS, patch.angles.direction[:, None, :, None]
    areal = _areal_radii(r)
    psi, lapse = np.sqrt(areal / r), np.sqrt(1 - 2 / areal + _C**2 / areal**4)
    square = 6 * _C**2 / areal**6 * psi**5 / 8  # psi^5 K_ij K^ij/8
    log_slope = (1 / areal - 2 * _C**2 / areal**4) / lapse - 3 * (lapse - 1)  # r d ln(alpha/psi^6)/dr
    along_n = log_slope / r * (-4 * lapse * _C / areal**3)
    nodes = np.array([-square + 0 * n[0], 7 * lapse * square + 0 * n[0], *(along_n * n)]) * STILL_RADIUS**2
    source = np.zeros(patch.shape)
    source[1:, :CHI] = patch.angles.analyse(SOURCES, nodes)
    patch.complete_source(source)
    horizon, on_horizon = Horizon(patch), 2 / STILL_RADIUS
    wanted = math.sqrt(on_horizon), math.sqrt(on_horizon) * _C / 4, _C / (4 * on_horizon) * patch.angles.direction
    at = horizon.fields(1.0, patch.volume_integral(source))
    missing = np.vstack([wanted[0] - at.psi, wanted[1] - at.lapse_psi, wanted[2] - at.shift])
    source[0, :CHI] = horizon.source_of(patch.angles.modes_on_sphere(SOURCES, missing), 1.0)
    patch.complete_source(source)
    return source


def _step(old: Parts, chi: float, speed: float) -> tuple[Parts, Array, HorizonFields]:
    """The next source and turning rate, and their residual. The horizon's radius is 1, and the mass follows."""
    patch, new, (source, rate) = lone_patch(), Parts(old.shapes), old.parts.values()
    horizon, potentials = Horizon(patch), patch.volume_integral(source)
    turning = np.cross([rate[0], 0, 0], patch.angles.direction, axis=0) + np.array([[speed], [0], [0]])
    change = horizon.step(horizon.fields(1.0, potentials), turning)
    horizon.add(added := horizon.source_of(change, 1.0), potentials)
    at = horizon.fields(1.0, potentials)
    patch.field_source(potentials, None, new.parts["source"])
    new.parts["source"][0, :CHI] = source[0, :CHI] + added
    patch.complete_source(new.parts["source"])
    miss = chi - at.spin[0] / at.mass**2
    new.parts["rate"][0] = rate[0] + miss / (6 * at.mass)
    outside = patch.volume_integral(new.parts["source"] - source).value[1:4, :CHI]
    return new, np.r_[miss, outside.ravel() / 10], at


def _converge(chi: float, source: Array, rate: float, speed: float = 0.0) -> LoneSolution | None:
    state, mixer = Parts({"source": source.shape, "rate": (1,)}, np.r_[source.ravel(), rate]), Anderson(depth=30)
    for _ in range(_MOST_ITERATIONS):
        try:
            new, residual, at = _step(state, chi, speed)
        except LostHorizon:
            return None
        if np.linalg.norm(residual) < (_ROUGH if speed else _TOLERANCE):
            source, rate = state.parts["source"], float(state.parts["rate"][0])
            adm, komar = (mass / at.mass for mass in lone_patch().masses(source))
            return LoneSolution(chi, source, 1 / at.mass, rate * at.mass, adm, komar)
        state = new.with_vector(mixer(new, residual))
    return None


@lru_cache(maxsize=64)
def lone_solution(chi: float) -> LoneSolution:
    slower = max((stage for stage in _STAGES if stage < chi), default=None)
    if slower is None:
        found = _converge(chi, _schwarzschild_source(), chi / 4 * STILL_RADIUS)
    else:
        start = lone_solution(slower)
        found = _converge(chi, start.source, start.turning_rate * start.radius)
    if found is None:
        raise NotConverged(
            f"A conformally flat black hole with chi = {chi:g} does not converge, even alone; "
            f"chi = {slower or 0:g} does. Choose a slower spin."
        )
    return found


@cache
def response_to_motion() -> Array:
    """The change of the source of a hole without spin, per unit of its speed along x."""
    moving = _converge(0.0, _schwarzschild_source(), 0.0, _SPEED)
    assert moving, "it does not depend on any request"
    response = np.zeros_like(moving.source)  # it has the degrees that the hole at rest lacks
    response[:, :VECTOR, :, 1] = moving.source[:, :VECTOR, :, 1]
    response[:, VECTOR:, :, 0:3:2] = moving.source[:, VECTOR:, :, 0:3:2]
    return response / _SPEED
