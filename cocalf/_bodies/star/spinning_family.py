"""The lone stars of one spin: the one of a given size, and the heaviest."""

import contextlib
import math
from collections.abc import Iterator
from functools import cached_property, lru_cache

from ..._base.errors import AboveMaximumMass, MassShedding, NotConverged
from ..._base.naming import option
from ..._base.roots import find_maximum, find_root
from ..._eos.barotrope import Barotrope
from ..._isolated.family import baryon_ratio, family, find_sphere
from ..._isolated.slow_motion import SlowMotion
from ..._isolated.sphere import Sphere
from ..._request.bodies import Star
from ..._request.isolated_star import solver_size
from .alone import SpinningStar, spinning_star

_NEIGHBOUR, _STRIDE = 0.25, 0.1  # in ln(h - 1) at the centre: from how far a star may start, and the steps of a search
_SMALLEST_SHARE = 0.01  # of the spin, in the steps by which a star is spun up
_COMING_APART = 0.45  # the shedding measure below which a star that cannot be spun up further is at break-up


def turns(star: Star) -> bool:
    """Whether it spins when it is alone. The paper's S0 has a meaning only in a binary."""
    return any(any(vector or ()) for vector in (star.chi, star.spin_rate) if isinstance(vector, tuple)) or bool(
        star.spin_period
    )


@contextlib.contextmanager
def pointing_to_spinning_mass(star: Star, mass_convention: str) -> Iterator[None]:
    """A star that is too heavy at rest may exist with its spin."""
    try:
        yield
    except AboveMaximumMass as error:
        way_out = option("mass_convention", "spinning")
        if mass_convention == "spinning" or not turns(star) or way_out in str(error):
            raise
        raise AboveMaximumMass(f"{error} For a star that only its spin holds up, give {way_out}.") from None


class SpinningFamily:
    """Its stars are named by ln(h - 1) at the centre. Their chi is over the square of their own mass."""

    def __init__(self, eos: Barotrope, request: Star, spin: float | None = None) -> None:
        """They have the request's spin, or else this S."""
        self.eos, self._request, self._spin, self._at_rest = eos, request, spin, family(eos)
        self._found: dict[float, SpinningStar] = {}

    def _shortfall(self, mass: float, spin: float, rate: float, angular_velocity: float) -> float:
        request = self._request
        if self._spin:
            return self._spin / spin
        if isinstance(request.chi, tuple):
            return math.hypot(*request.chi) * mass**2 / spin
        if isinstance(request.spin_rate, tuple):
            return math.hypot(*request.spin_rate) / rate
        return 2 * math.pi / abs(request.spin_period or math.inf) / angular_velocity

    def _solve(self, log_excess: float, share: float, start: SpinningStar | Sphere, rate: float) -> SpinningStar | None:
        def target(star: SpinningStar) -> float:
            return share * self._shortfall(star.mass, star.spin, star.spin_rate, star.angular_velocity)

        return spinning_star(self.eos, self._request.spin_exponent, math.exp(log_excess), target, start, rate)

    def _spun_up(self, log_excess: float) -> SpinningStar:
        """From rest, in steps that are halved when one fails."""
        sphere = self._at_rest.sphere(log_excess)
        slow = SlowMotion(sphere, self.eos).rotation(self._request.spin_exponent)
        full_rate = self._shortfall(sphere.mass, slow.angular_momentum, 1.0, slow.angular_velocity)
        flattening = (full_rate * slow.angular_velocity) ** 2 * sphere.radius**3 / sphere.mass
        last: SpinningStar | None = None
        reached, step = 0.0, min(math.sqrt(0.2 / flattening), 1.0)
        while step > _SMALLEST_SHARE * reached:
            share = min(reached + step, 1.0)
            if found := self._solve(log_excess, share, last or sphere, last.spin_rate if last else share * full_rate):
                if share == 1:
                    return found
                last, reached = found, share
            elif last or step > _SMALLEST_SHARE / (1 + math.sqrt(flattening)):
                step = (share - reached) / 2
            else:
                break
        if last and last.shedding < _COMING_APART:
            raise MassShedding(
                f"The star would shed mass even alone: it breaks up at about {reached:.0%} of this spin. Slow it down."
            )
        raise NotConverged(f"The star alone did not converge beyond {reached:.0%} of this spin. Slow it down.")

    def at(self, log_excess: float) -> SpinningStar:
        if log_excess not in self._found:
            nearest = min(self._found, key=lambda known: abs(known - log_excess), default=math.inf)
            start = self._found[nearest] if abs(nearest - log_excess) < _NEIGHBOUR else None
            found = start and self._solve(log_excess, 1.0, start, start.spin_rate)
            self._found[log_excess] = found or self._spun_up(log_excess)
        return self._found[log_excess]

    @cached_property
    def heaviest(self) -> SpinningStar:
        """Spin lowers its density a little from that of the heaviest star at rest. A table may end before it."""
        at_rest = math.log(self._at_rest.maximum.enthalpy_excess[0])
        end = math.log(self.eos.enthalpy_excess(self.eos.highest_density))
        return self.at(find_maximum(lambda x: self.at(x).mass, at_rest - 0.4, min(at_rest + 0.1, end), 2e-3))

    def _upper_start(self, quantity: str, value: float) -> float:
        """A star that is about as heavy as the one that is sought, or heavier, and on its branch."""
        if value < getattr(self._at_rest.maximum, quantity):
            return math.log(find_sphere(self.eos, quantity, value).enthalpy_excess[0])
        if value > getattr(self.heaviest, quantity):
            raise AboveMaximumMass(
                f"A star with a {quantity.replace('_', ' ')} of {value * baryon_ratio(self.eos, quantity):.6g} is "
                f"above the maximum mass of {self.eos} at this spin, {self.heaviest.mass:.6g}. "
                "Choose a lighter or faster star."
            )
        return math.log(self.heaviest.central_enthalpy_excess)

    def find(self, quantity: str, value: float) -> SpinningStar:
        """The stable one of this mass or rest mass, or the one of this central density."""
        if quantity == "central_density":
            return self.at(math.log(find_sphere(self.eos, quantity, value).enthalpy_excess[0]))

        def excess(log_excess: float) -> float:
            return math.log(getattr(self.at(log_excess), quantity) / value)

        known = self._upper_start(quantity, value)
        step = -math.copysign(_STRIDE, excess(known))
        for _ in range(30):
            try:
                if excess(known + step) * excess(known) <= 0:
                    return self.at(find_root(excess, known + step, known, 1e-9))
                known += step
            except MassShedding:  # a thinner star breaks up sooner, and the step may have gone too far
                if abs(step := step / 2) < _STRIDE / 10:
                    raise
        raise NotConverged("No stable star of this size and spin was found. Give its central density.")


@lru_cache(maxsize=16)
def lone_spinning(eos: Barotrope, star: Star, mass_convention: str) -> SpinningStar:
    """The star that a request with a spin names."""
    quantity, value = solver_size(eos, star)
    if quantity == "compactness" or (quantity == "mass" and mass_convention == "static"):
        quantity, value = "rest_mass", find_sphere(eos, quantity, value).rest_mass
    if mass_convention == "spinning" or not isinstance(star.chi, tuple):
        return SpinningFamily(eos, star).find(quantity, value)
    if quantity == "rest_mass":
        spin = math.hypot(*star.chi) * find_sphere(eos, quantity, value).mass ** 2
        return SpinningFamily(eos, star, spin).find(quantity, value)
    return _with_static_chi(eos, star, find_sphere(eos, quantity, value), math.hypot(*star.chi))


def _with_static_chi(eos: Barotrope, star: Star, sphere: Sphere, chi: float) -> SpinningStar:
    """At a sphere's central density. The mass in chi follows from the rest mass, which grows with the spin."""
    excess, mass = float(sphere.enthalpy_excess[0]), sphere.mass
    for _ in range(30):
        found = SpinningFamily(eos, star, chi * mass**2).at(math.log(excess))
        if not (at_rest := family(eos).counterpart(excess, found.rest_mass)):
            raise AboveMaximumMass(
                "This star is above the maximum mass of a star at rest, so it has no mass for chi to refer to. "
                f"Give {option('mass_convention', 'spinning')}."
            )
        if abs(at_rest.mass / mass - 1) < 1e-7:
            return found
        mass = at_rest.mass
    raise NotConverged(
        f"No star of this density was found with this chi. Give {option('mass_convention', 'spinning')}."
    )
