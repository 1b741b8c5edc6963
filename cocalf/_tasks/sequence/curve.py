"""What the binaries of a sequence show together: the first law, a minimum of the mass, and where they shed."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._base.units import HZ
from ..._request.binary import any_density_held, any_spin, bodies_of, is_in_force_balance
from ..._solution.cautions import VIOLATED
from ..._solution.solution import Solution
from .separations import least_shedding

# Without their Newtonian powers of Omega the quantities are nearly constant, so few points interpolate them well.
_POWERS = {"separation": -2 / 3, "angular_momentum": -1 / 3, "binding_energy": 2 / 3}
_DISTINCT = 1e-4  # the least step in ln Omega
_LAST_BINARIES, _NEARS_SHEDDING = 3, 0.7  # from which the limit is extrapolated, and the most shedding of the last
_UNRESOLVED = 0.06  # of the square of the shedding at a cusp, as in the margin of _bodies/star/step.py


def _by_omega(solutions: Sequence[Solution]) -> list[Solution]:
    """Empty unless they are the same two bodies on different circular orbits."""
    stars = {(one.binary.eos, *bodies_of(one.binary)) for one in solutions}
    if len(stars) > 1 or any(any_density_held(one.binary) or not is_in_force_balance(one.binary) for one in solutions):
        return []
    rows = sorted({one.separation: one for one in solutions}.values(), key=lambda one: one.omega)
    return rows if len(rows) > 1 and np.diff(np.log([one.omega for one in rows])).min() >= _DISTINCT else []


class _Curve:
    """Interpolants in ln Omega. A rough one is of a lower degree, and shows the error of the other."""

    def __init__(self, rows: list[Solution], *, rough: bool = False) -> None:
        self.rows, self.log_omegas = rows, np.log([one.omega for one in rows])
        self._degree = min(len(rows) - 1, 3 if len(rows) < 8 else 5)
        if rough:
            self._degree = 3 if self._degree == 5 else self._degree - 1

    def at(self, name: str, log_omega: Any) -> Array:
        from scipy.interpolate import make_interp_spline

        power, values = _POWERS[name], [getattr(one, name) for one in self.rows]
        spline = make_interp_spline(self.log_omegas, values * np.exp(-power * self.log_omegas), k=self._degree)
        return spline(log_omega) * np.exp(power * log_omega)

    def work(self) -> float:
        """int Omega dJ"""
        from scipy.integrate import fixed_quad

        first, last = self.rows[0], self.rows[-1]
        by_parts = fixed_quad(lambda x: self.at("angular_momentum", x) * np.exp(x), *self.log_omegas[[0, -1]], n=200)[0]
        return float(last.omega * last.angular_momentum - first.omega * first.angular_momentum - by_parts)


class FirstLaw(NamedTuple):
    error: float  # |Delta M/(int Omega dJ) - 1|
    fails: bool  # by far more than the errors of the binaries and of the integral allow


def first_law(solutions: Sequence[Solution]) -> FirstLaw | None:
    """Where the law holds: without spin, at constant rest masses."""
    if not (rows := _by_omega(solutions)) or any_spin(rows[0].binary):
        return None
    ends, work = (rows[0], rows[-1]), _Curve(rows).work()
    violation = abs(ends[1].adm_mass - ends[0].adm_mass - work)
    of_ends = sum(end.error_estimate.adm_mass + end.omega * end.error_estimate.angular_momentum for end in ends)
    of_integral = abs(work - _Curve(rows, rough=True).work())
    return FirstLaw(violation / abs(work), violation > VIOLATED * of_ends + 3 * of_integral)


def turning_point(solutions: Sequence[Solution]) -> dict[str, float] | None:
    """The minimum of the ADM mass, if it lies between the ends."""
    if len(rows := _by_omega(solutions)) < 3:
        return None
    curve = _Curve(rows)
    x = np.linspace(curve.log_omegas[0], curve.log_omegas[-1], 20_001)
    lowest = int(np.argmin(curve.at("binding_energy", x)))
    if lowest in (0, len(x) - 1):
        return None
    omega, total_mass = math.exp(x[lowest]), rows[0].adm_mass - (rows[0].binding_energy or 0)
    point = {name: float(curve.at(name, x[lowest])) for name in _POWERS}
    return point | {"omega": omega, "m_omega": total_mass * omega, "adm_mass": total_mass + point["binding_energy"]}


def shedding_limit(solutions: Sequence[Solution]) -> dict[str, float | None] | None:
    """Where the square of the shedding would reach 0, midway between a line and a parabola in Omega^2.

    The line overshoots and the parabola falls short. The error adds what a finer grid may still take from the square.
    """
    rows = _by_omega(solutions)[-_LAST_BINARIES:]
    if len(rows) < _LAST_BINARIES or least_shedding(rows[-1]) > _NEARS_SHEDDING:
        return None
    squares, tides = [least_shedding(one) ** 2 for one in rows], [one.omega**2 for one in rows]
    if np.diff(squares).max() >= 0:
        return None
    line, parabola = np.polyfit(squares[-2:], tides[-2:], 1), np.polyfit(squares, tides, 2)
    ends = line[-1], max(parabola[-1], tides[-1])
    omega = math.sqrt(sum(ends) / 2)
    error = (abs(ends[0] - ends[1]) / 2 + _UNRESOLVED * abs(line[0])) / (2 * omega)
    frequency = omega / math.pi / HZ if rows[0].binary.eos.has_units else None
    return {"omega": omega, "gw_frequency_hz": frequency, "omega_error": float(error)}
