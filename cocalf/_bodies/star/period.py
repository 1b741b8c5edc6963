"""A star's own spin period: the one at which it turns when it is alone, with the same angular momentum S.

In a binary its angular velocity is another, since it is redshifted and the orbit drags its frame round. But S is
what the inspiral conserves, so it carries the period from the lone star to any separation.

The lone star has the requested rest mass or central density. A coarse grid gives it in milliseconds.
"""

import math
from functools import lru_cache, partial

from ..._base.errors import NoEquilibrium, NotConverged
from ..._eos.barotrope import Barotrope
from ..._isolated.family import find_sphere
from ..._isolated.slow_motion import SlowMotion
from ..._request.bodies import Star
from .alone import COARSE, SpinningStar, SpinTarget, spinning_star
from .spinning_family import SpinningFamily

_STAGES = (1.0,), (0.5, 0.75, 0.9, 1.0)  # shares of the spin; a fast and compact star has to be spun up in steps

Size = tuple[str, float]  # as `find_sphere` takes it


def _quick_star(eos: Barotrope, size: Size, exponent: float, target: SpinTarget, rate: float) -> SpinningStar | None:
    """From a guess of its w. None if it is not found."""
    sphere = find_sphere(eos, *size)
    solve = partial(
        spinning_star, eos, exponent, grid=COARSE, rest_mass=None if size[0] == "central_density" else sphere.rest_mass
    )

    def spun_up(share: float, last: SpinningStar | None) -> SpinningStar | None:
        excess = last.central_enthalpy_excess if last else float(sphere.enthalpy_excess[0])
        return solve(
            excess, lambda star: share * target(star), last or sphere, last.spin_rate if last else share * rate
        )

    for shares in _STAGES:
        found = None
        if all(found := spun_up(share, found) for share in shares):
            return found
    return None


def _by_family(stars: SpinningFamily, size: Size) -> SpinningStar:
    """Slowly but surely, for a star near its break-up."""
    if size[0] == "central_density":
        return stars.find(*size)
    return stars.find("rest_mass", find_sphere(stars.eos, *size).rest_mass)


@lru_cache(maxsize=16)
def star_of_period(eos: Barotrope, size: Size, exponent: float, period: float) -> SpinningStar:
    """The lone star that turns with this period."""
    turning = 2 * math.pi / period
    rate = turning / SlowMotion(find_sphere(eos, *size), eos).rotation(exponent).angular_velocity
    found = _quick_star(eos, size, exponent, lambda star: turning / star.angular_velocity, rate)
    return found or _by_family(SpinningFamily(eos, Star(spin_period=period, spin_exponent=exponent)), size)


@lru_cache(maxsize=16)
def period_of_spin(eos: Barotrope, size: Size, exponent: float, spin: float, rate: float) -> float | None:
    """That of the lone star with this S, given a guess of its w. None if it would break up."""
    try:
        found = _quick_star(eos, size, exponent, lambda star: spin / star.spin, rate)
        found = found or _by_family(SpinningFamily(eos, Star(spin_exponent=exponent), spin), size)
    except (NoEquilibrium, NotConverged):
        return None
    return 2 * math.pi / found.angular_velocity
