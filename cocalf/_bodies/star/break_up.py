"""The lone stars of one size, spun up as far as they go: the fastest of them, and those that come near it.

They are told apart by their flatness: 0 for a sphere, and 1 at the end of the sequence. Unlike a spin, it can be
asked for without knowing where that end lies. Most stars end with a cusp on the equator. One that turns much faster
inside than outside may instead flatten until it fills its grid.
"""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cached_property

import numpy as np

from ..._base.errors import AboveMaximumMass, MassShedding, NotConverged
from ..._base.units import MS
from ..._eos.barotrope import Barotrope
from ..._isolated.family import family
from ..._isolated.slow_motion import SlowMotion
from ..._isolated.sphere import Sphere
from ..._request.bodies import Star
from .alone import SpinningStar, SpinTarget, spinning_star

_CUSP, _FLATTEST = 0.02, 0.405  # the shedding measure, and the polar over the equatorial radius, at the two ends
_OPEN = 1.1  # the flatness of a surface that does not close, which turns the iteration back
_ON_THE_WAY = (0.5, 0.85)  # flatnesses
_GAIN = 1.14  # of the rest mass at a given central density, from rest to the first of them
_MOST_FAILURES = 3  # each halves the step toward the end
_ROUGH, _CLOSE, _EXACT = 5e-2, 1e-3, 1e-9  # the miss of a star's size: on the way, for the limit, and in a result
_LONGEST_STEP = 0.4  # in ln(h - 1) at the centre
_COMING_APART = 0.45  # the shedding measure below which a star that cannot be spun up further is at break-up


def _flatness(star: SpinningStar) -> float:
    if (shedding := star.shedding) <= 0:
        return _OPEN
    by_radii = (1 - star.radius_pole / star.radius_equator) / (1 - _FLATTEST)
    return max((1 - shedding) / (1 - _CUSP), by_radii, 1e-3)


def _as_flat_as(flatness: float) -> SpinTarget:
    return lambda star: math.sqrt(flatness / _flatness(star))  # it goes as the square of the spin


def _spin_in_words(request: Star, share: float, has_units: bool) -> str:
    """This share of the request's spin, rounded toward a slower one, so that a star with that figure exists."""

    def rounded(value: float, digits: int, rounding: str) -> str:
        return f"{float(Context(digits, rounding).create_decimal(value)):g}"

    for name, vector, digits in (("chi", request.chi, 4), ("spin rate", request.spin_rate, 3)):
        if isinstance(vector, tuple):
            return f"a {name} of {rounded(share * math.hypot(*vector), digits, ROUND_FLOOR)}"
    period = abs(request.spin_period or 0.0) / share / (MS if has_units else 1)
    return f"a spin period of {rounded(period, 3, ROUND_CEILING)}{' ms' * has_units}"


class SpinUp:
    """The stars with one `mass` or `rest_mass`; or, without a size, with the central density of the sphere."""

    def __init__(
        self, eos: Barotrope, request: Star, shortfall: SpinTarget, sphere: Sphere, size: tuple[str, float] | None
    ) -> None:
        """The sphere is that of this size, or the heaviest. Spin lowers the density, so no star is denser."""
        self._eos, self._request, self._shortfall, self._size = eos, request, shortfall, size
        self._densest = math.log(sphere.enthalpy_excess[0])
        scale = size[1] / getattr(sphere, size[0]) if size else 1.0
        self._needs_spin = scale > 1 + _CLOSE
        if size:
            sphere = family(eos).nearest_on_branch(sphere.enthalpy_excess[0], scale * sphere.rest_mass / _GAIN)
        self._sphere = sphere  # from which the first star starts
        self._slope = 0.9  # d ln(size)/d ln(h - 1), as last seen
        self._stars: dict[float, SpinningStar] = {}  # by flatness

    def _miss(self, star: SpinningStar) -> float:
        return math.log(getattr(star, self._size[0]) / self._size[1]) if self._size else 0.0

    def _corrected(self, star: SpinningStar) -> float:
        """ln(h - 1) at the centre of a star like this one, but of the right size."""
        step = float(np.clip(-self._miss(star) / self._slope, -_LONGEST_STEP, _LONGEST_STEP))
        return min(math.log(star.central_enthalpy_excess) + step, self._densest)

    def _solve(self, target: SpinTarget, log_excess: float, start: SpinningStar | None) -> SpinningStar | None:
        excess, exponent, sphere = math.exp(log_excess), self._request.spin_exponent, self._sphere
        if start:  # w R goes as the square root of the potential
            rate = start.spin_rate * math.sqrt(excess / start.central_enthalpy_excess)
        else:
            slow = SlowMotion(sphere, self._eos).rotation(exponent)
            rate = 0.5 * math.sqrt(sphere.mass / sphere.radius**3) / slow.angular_velocity
        return spinning_star(self._eos, exponent, excess, target, start or sphere, rate)

    def _of_size(self, target: SpinTarget, star: SpinningStar | None, tolerance: float) -> SpinningStar | None:
        """From a star that meets the target, by the secant method in ln(h - 1) at the centre."""
        for _ in range(12):
            if not star or abs(self._miss(star)) < tolerance:
                return star
            if not (step := self._corrected(star) - math.log(star.central_enthalpy_excess)):
                break  # it takes more spin to hold up so much
            before, star = star, self._solve(target, self._corrected(star), star)
            if star:
                self._slope = max((self._miss(star) - self._miss(before)) / step, 0.02)
        return None

    def _nearest(self, flatness: float) -> tuple[float, SpinningStar | None]:
        """A guess of ln(h - 1) at the centre, along the line through the two nearest stars; and the nearer."""
        if not self._stars:
            return math.log(self._sphere.enthalpy_excess[0]), None
        centres = {0.0: self._densest} | {known: self._corrected(star) for known, star in self._stars.items()}
        near, far = sorted(centres, key=lambda known: abs(known - flatness))[:2]
        guess = centres[near] + (centres[far] - centres[near]) * (flatness - near) / (far - near)
        return min(guess, self._densest), self._stars[near or far]

    def _add(self, flatness: float, tolerance: float) -> bool:
        target = _as_flat_as(flatness)
        first = self._stars.get(flatness) or self._solve(target, *self._nearest(flatness))
        if star := self._of_size(target, first, tolerance):
            self._stars[flatness] = star
        return star is not None

    def _share(self, flatness: float) -> float:
        """Of the request's spin."""
        return 1 / self._shortfall(self._stars[flatness])

    def _reach_end(self) -> None:
        for flatness in _ON_THE_WAY:
            self._add(flatness, _ROUGH)
        flatness, failures = 1.0, 0
        while failures < _MOST_FAILURES and 1.0 not in self._stars:
            if self._add(flatness, _CLOSE):
                flatness = 1.0
            else:
                flatness, failures = (flatness + max(self._stars, default=0)) / 2, failures + 1
        if not self._stars and self._needs_spin:
            raise AboveMaximumMass(f"No spin was found that holds up so heavy a star of {self._eos}. Make it lighter.")
        if not self._stars or not self._add(max(self._stars), _CLOSE):
            raise NotConverged("No stable star of this size and spin was found. Give its central density.")

    @cached_property
    def _fastest(self) -> float:
        """A star that has no cusp may swell so much that it turns more slowly before the end."""
        self._reach_end()
        end = max(self._stars)
        if self._stars[end].shedding < 3 * _CUSP or (self._request.chi and self._size):
            return end
        last = [end, *(flatness for flatness in (0.92 * end, 0.85 * end) if self._add(flatness, _CLOSE))]
        if len(last) == 3:
            bend, slope, _ = np.polyfit(last, list(map(self._share, last)), 2)
            if bend < 0 and end / 2 < (peak := float(-slope / (2 * bend))) < end and self._add(peak, _CLOSE):
                last.append(peak)
        return max(last, key=self._share)

    @property
    def fastest(self) -> SpinningStar:
        return self._stars[self._fastest]

    def with_spin(self) -> SpinningStar:
        """The star that has the request's spin. If none has, the error names the most that one can have."""
        most = self._share(self._fastest)
        limit = _spin_in_words(self._request, most, self._eos.has_units)
        if most < 1:
            raise self._beyond(limit)
        rising = sorted(flatness for flatness in self._stars if flatness <= self._fastest)
        flatness = float(np.interp(1, [0, *(self._share(known) ** 2 for known in rising)], [0, *rising]))
        self._add(flatness, _CLOSE)
        if star := self._of_size(self._shortfall, self._solve(self._shortfall, *self._nearest(flatness)), _EXACT):
            return star
        raise NotConverged(f"The star alone did not converge at this spin. Its limit is at {limit}. Slow it down.")

    def _beyond(self, limit: str) -> Exception:
        star = self.fastest
        if star.shedding < 3 * _CUSP:
            return MassShedding(f"The star would shed mass even alone: it breaks up at {limit}. Slow it down.")
        if self._fastest < max(self._stars):
            return MassShedding(f"Even alone, the star swells so much that its limit is {limit}. Slow it down.")
        kind = MassShedding if star.shedding < _COMING_APART else NotConverged
        return kind(
            f"Even alone, cocalf can spin the star up only to {limit}, where its polar radius is "
            f"{star.radius_pole / star.radius_equator:.2f} of the equatorial one. Slow it down."
        )
