"""The paper's outer loop: whole solves, with the central h, d_s/r_s and the spin rate moved to meet the request."""

import math

import numpy as np

from .._base.arrays import Array
from .._bodies.star.model import StarModel
from .._bodies.star.spin import PAPER_SEPARATION
from .._isolated.family import family
from .._request.binary import Binary, distance_of
from .._request.bodies import has_spin
from .._solver.first_guess import target_omega
from .._spacetime.results import Measurements, only_stars
from .state import Held

_LARGEST_STEP = 0.05  # in ln h and ln(d_s/r_s), so that each solve starts near its end


def misses(binary: Binary, model: StarModel, results: Measurements) -> Array:
    """How far the results are from the request: in the size of the stars, in their distance, and in their spin."""
    star, request = only_stars(results.stars)[0], model.request
    size = "central_density" if request.central_density else "rest_mass"
    name, value = distance_of(binary)
    if name.startswith("separation"):
        wider = getattr(results, name) / value
    else:
        wider = ((target_omega(binary, 2 * (star.mass or math.nan)) or math.nan) / results.omega) ** (2 / 3)
    if request.chi is not None and star.chi:
        spin = star.chi[2] - np.array(request.chi)[2]
    elif request.spin_period:
        spin = star.spin_angular_momentum[2] / math.copysign(model.of_period.spin, request.spin_period) - 1
    elif has_spin(request):
        rate = PAPER_SEPARATION * (request.spin or 0) / results.separation or np.array(request.spin_rate)[2]
        spin = star.spin_rate[2] / rate - 1
    else:
        spin = 0.0
    return np.array(
        [math.log(getattr(star, size) / model.eos.density_ratio / getattr(model.sphere, size)), math.log(wider), spin]
    )


class OuterLoop:
    """Newton's method with Broyden's updates, in ln h, ln(d_s/r_s) and w R0. The first slopes are a lone star's."""

    def __init__(self, binary: Binary, model: StarModel, held: Held, scale: float) -> None:
        self.held = held
        self._last: tuple[Array, Array] | None = None
        low, high = (family(model.eos).sphere(math.log(held.central_enthalpy_excess) + step) for step in (-0.01, 0.0))

        def slope(quantity: str) -> float:
            return math.log(getattr(high, quantity) / getattr(low, quantity)) / 0.01

        name, request = distance_of(binary)[0], model.request
        of_mass = {"separation": 0.0, "m_omega": 1.0}.get(name, 1 / 3)
        widening = 0.0 if name == "separation_ratio" else slope("isotropic_radius") - of_mass * slope("mass")
        per_rate = model.rotation.angular_momentum / (model.mass**2 * scale) if request.chi is not None else 0
        size = slope("central_density" if request.central_density else "rest_mass")
        self._slopes = np.array([[size, 0, 0], [widening, 1, 0], [0, 0, per_rate or 1 / (held.spin_rate or 1)]])

    def advance(self, miss: Array) -> None:
        if self._last:
            step, before = self._last
            units = np.array([1, 1, self._slopes[2, 2] ** 2])
            surprise = miss - before - self._slopes @ step
            self._slopes += np.outer(surprise, step * units) / (step * units @ step)
        step = -np.linalg.solve(self._slopes, miss)
        step /= max(1, abs(step[:2]).max() / _LARGEST_STEP)
        self._last = step, miss
        enthalpy_excess, ratio, rate = self.held
        self.held = Held(enthalpy_excess * math.exp(step[0]), ratio * math.exp(step[1]), rate + float(step[2]))
