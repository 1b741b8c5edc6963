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
from .break_up import SpinUp

_NEIGHBOUR, _STRIDE = 0.25, 0.1  # in ln(h - 1) at the centre: from how far a star may start, and the steps of a search
# Omega^2 R^3/M of a round star with the spin, from which on the limit is sought first. A star swells as it spins up,
# so a given S turns it more slowly than that.
_NEAR_LIMIT_OF_RATE, _NEAR_LIMIT_OF_CHI = 0.5, 1.2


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


class _TooFast(Exception):
    """The star may be near its break-up or beyond it, which only `SpinUp` can tell."""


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

    def _shortfall_of(self, star: SpinningStar) -> float:
        return self._shortfall(star.mass, star.spin, star.spin_rate, star.angular_velocity)

    def _solve(self, log_excess: float, share: float, start: SpinningStar | Sphere, rate: float) -> SpinningStar | None:
        def target(star: SpinningStar) -> float:
            return share * self._shortfall_of(star)

        return spinning_star(self.eos, self._request.spin_exponent, math.exp(log_excess), target, start, rate)

    def _if_round(self, sphere: Sphere) -> tuple[float, float]:
        """The w that would give a sphere the spin, and its Omega^2 R^3/M then."""
        slow = SlowMotion(sphere, self.eos).rotation(self._request.spin_exponent)
        rate = self._shortfall(sphere.mass, slow.angular_momentum, 1.0, slow.angular_velocity)
        speed = rate * slow.angular_velocity * sphere.radius
        return rate, speed * speed / sphere.compactness

    def _spun_up(self, log_excess: float) -> SpinningStar:
        """From rest, in a few steps."""
        sphere = self._at_rest.sphere(log_excess)
        full_rate, flattening = self._if_round(sphere)
        if flattening > max(_NEAR_LIMIT_OF_RATE, _NEAR_LIMIT_OF_CHI):
            raise _TooFast
        share = step = math.sqrt(0.2 / max(flattening, 0.2))
        found = self._solve(log_excess, share, sphere, share * full_rate)
        while found and share < 1:
            share = min(share + step, 1.0)
            found = self._solve(log_excess, share, found, found.spin_rate)
        if not found:
            raise _TooFast
        return found

    def well_below_limit(self, log_excess: float) -> SpinningStar:
        if log_excess not in self._found:
            nearest = min(self._found, key=lambda known: abs(known - log_excess), default=math.inf)
            start = self._found[nearest] if abs(nearest - log_excess) < _NEIGHBOUR else None
            found = start and self._solve(log_excess, 1.0, start, start.spin_rate)
            self._found[log_excess] = found or self._spun_up(log_excess)
        return self._found[log_excess]

    def at(self, log_excess: float) -> SpinningStar:
        with contextlib.suppress(_TooFast):
            return self.well_below_limit(log_excess)
        sequence = SpinUp(self.eos, self._request, self._shortfall_of, self._at_rest.sphere(log_excess), None)
        return self._found.setdefault(log_excess, sequence.with_spin())

    @cached_property
    def heaviest(self) -> SpinningStar:
        """Spin lowers its density a little from that of the heaviest star at rest. A table may end before it."""
        at_rest = math.log(self._at_rest.maximum.enthalpy_excess[0])
        end = math.log(self.eos.enthalpy_excess(self.eos.highest_density))
        try:
            return self.at(find_maximum(lambda x: self.at(x).mass, at_rest - 0.4, min(at_rest + 0.1, end), 2e-3))
        except MassShedding as error:
            raise MassShedding(f"This spin is too fast for a star about as dense as the heaviest. {error}") from None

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

        heaviest = self._at_rest.maximum
        sphere = find_sphere(self.eos, quantity, value) if value < getattr(heaviest, quantity) else heaviest
        if self._if_round(sphere)[1] < (_NEAR_LIMIT_OF_CHI if self._request.chi else _NEAR_LIMIT_OF_RATE):
            with contextlib.suppress(_TooFast, MassShedding):  # a star on the way may break up where this one does not
                return self._of_size(quantity, value)
        return SpinUp(self.eos, self._request, self._shortfall_of, sphere, (quantity, value)).with_spin()

    def _of_size(self, quantity: str, value: float) -> SpinningStar:
        def excess(log_excess: float) -> float:
            return math.log(getattr(self.well_below_limit(log_excess), quantity) / value)

        known = self._upper_start(quantity, value)
        step = -math.copysign(_STRIDE, excess(known))
        for _ in range(30):
            if excess(known + step) * excess(known) <= 0:
                return self.well_below_limit(find_root(excess, known + step, known, 1e-9))
            known += step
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


def _require_mass_at_rest(eos: Barotrope, star: SpinningStar) -> float:
    if at_rest := family(eos).counterpart(star.central_enthalpy_excess, star.rest_mass):
        return at_rest.mass
    raise AboveMaximumMass(
        "This star is above the maximum mass of a star at rest, so it has no mass for chi to refer to. "
        f"Give {option('mass_convention', 'spinning')}."
    )


def _near_limit_with_static_chi(eos: Barotrope, request: Star, sphere: Sphere, chi: float) -> SpinningStar:
    def shortfall(star: SpinningStar) -> float:
        return chi * family(eos).nearest_on_branch(star.central_enthalpy_excess, star.rest_mass).mass ** 2 / star.spin

    sequence = SpinUp(eos, request, shortfall, sphere, None)
    if shortfall(sequence.fastest) > 1:
        _require_mass_at_rest(eos, sequence.fastest)  # a limit that is too heavy to have a chi is not one to name
    found = sequence.with_spin()
    _require_mass_at_rest(eos, found)
    return found


def _with_static_chi(eos: Barotrope, star: Star, sphere: Sphere, chi: float) -> SpinningStar:
    """At a sphere's central density. The mass in chi follows from the rest mass, which grows with the spin."""
    mass = sphere.mass
    for _ in range(30):
        try:
            found = SpinningFamily(eos, star, chi * mass**2).well_below_limit(math.log(sphere.enthalpy_excess[0]))
        except _TooFast:
            return _near_limit_with_static_chi(eos, star, sphere, chi)
        before, mass = mass, _require_mass_at_rest(eos, found)
        if abs(mass / before - 1) < 1e-7:
            return found
    raise NotConverged(
        f"No star of this density was found with this chi. Give {option('mass_convention', 'spinning')}."
    )
