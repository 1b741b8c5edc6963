"""Sequences of binaries: which separations to take, how to walk along them, and what they show together."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ._errors import CocalfWarning, MassShedding, NotConverged
from ._request.binary import DISTANCES, Binary
from ._request.options import requested, varied_option
from ._request.settings import Settings
from ._solution.cautions import VIOLATED
from ._solution.solution import Solution
from ._solution.solve import solve, solve_from
from ._solver.guess import models_of, roche_separation
from ._solver.mixing import Memory
from ._solver.neighbours import Start

DEFAULT_POINTS = 12
_FIRST_RADII = 9
_NEIGHBOURS = 4
# The shedding measure at which a sequence ends, as a share of that at its start. An irrotational star has a cusp at
# the limit, which costs accuracy before it forms; a corotating one keeps its accuracy until it nearly touches.
_LAST_SHEDDING = {"irrotational": 0.6, "corotating": 0.35}


def first_separation(binary: Binary) -> float:
    models = models_of(binary)
    return max(_FIRST_RADII * max(model.radius for model in models), 2.5 * roche_separation(models))


def least_shedding(solution: Solution) -> float:
    return float(min(star["shedding"] for star in solution._results["stars"]))


def last_separation(binary: Binary, first: float, threads: int | None) -> float:
    """Where mass shedding nears, found with a few coarse binaries.

    The square of the shedding measure falls about linearly with the tide, separation^-3, so that is interpolated.
    """

    def measure(tide: float) -> float:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", CocalfWarning)
            coarse = Settings(resolution="low", tolerance=1e-3, threads=threads)
            return least_shedding(solve(replace(binary, separation=first * tide ** (-1 / 3)), coarse)) ** 2

    safe, at_safe = 1.0, measure(1.0)
    goal = _LAST_SHEDDING[binary.flow] ** 2 * at_safe
    beyond, tide = math.inf, max((first / roche_separation(models_of(binary))) ** 3 / 3, 1.1)
    for _ in range(12):
        try:
            value = measure(tide)
        except (MassShedding, NotConverged):
            value = 0.0
        if abs(value / goal - 1) < 0.12:
            return float(first * tide ** (-1 / 3))
        guess = safe + (tide - safe) * (at_safe - goal) / (at_safe - value) if value < at_safe else math.inf
        if value > goal:
            safe, at_safe = tide, value
        else:
            beyond = tide
        tide = min(guess, 2 * safe) if guess < beyond else (safe + min(beyond, 3 * safe)) / 2
    return float(first * safe ** (-1 / 3))


def separations(first: float, last: float, points: int) -> list[float]:
    """Steps in ln(separation) that shrink threefold toward the end, where the tide changes the stars fastest."""
    share = np.linspace(0, 1, points)
    return [first * (last / first) ** float(step) for step in share * (3 - share) / 2]


def _extrapolation(known: Sequence[float], place: float) -> list[float]:
    """Lagrange's weights of the last few known places: of as many as do not magnify their errors too much."""
    for count in range(min(len(known), _NEIGHBOURS), 0, -1):
        nodes = known[-count:]
        if len(set(nodes)) == count:
            weights = [math.prod((place - other) / (own - other) for other in nodes if other != own) for own in nodes]
            if sum(map(abs, weights)) < 2.5**count:
                return weights
    return []


def walk(binaries: Sequence[Binary], settings: Settings, start: Solution | None = None) -> Iterator[Solution]:
    """Solve each binary, starting from an extrapolation of those before it."""
    option = varied_option(binaries) or "separation"
    solutions: list[Solution] = []
    places = [requested(binary, option) or 0.0 for binary in binaries]
    if option in DISTANCES and all(places):
        places = [math.log(place) for place in places]
    origins, memory = [start._origin()] if start else [], Memory()
    for count, binary in enumerate(binaries):
        if weights := _extrapolation(places[:count], places[count]):
            origins = list(map(Solution._origin, solutions[-len(weights) :], weights))
        solutions.append(solve_from(binary, settings, Start(origins, memory)))
        yield solutions[-1]


def _curve(solutions: list[Solution], *, rough: bool = False) -> dict[str, Any] | None:
    """Interpolants in ln Omega, if the solutions are the same two stars on different circular orbits.

    A rough one is of a lower degree, and shows the error of the other.
    """
    from scipy.interpolate import make_interp_spline

    stars = {(one.binary.eos, *one.binary._stars) for one in solutions}
    held = not any(star.central_density for star in solutions[0].binary._stars)
    held = held and not any(one.binary.impose_omega is not None or one.binary.radial_velocity for one in solutions)
    if len(stars) > 1 or not held:
        return None
    rows = sorted(
        {one._results["separation"]: one._results for one in solutions}.values(), key=lambda row: row["omega"]
    )
    x = np.log([row["omega"] for row in rows])
    if len(rows) < 2 or np.diff(x).min() < 1e-4:
        return None
    # Without their Newtonian powers of Omega the quantities are nearly constant, so few points interpolate them well.
    values = {
        "separation": (-2 / 3, [row["separation"] for row in rows]),
        "angular_momentum": (-1 / 3, [row["angular_momentum"] for row in rows]),
        "binding_energy": (2 / 3, [row["binding_energy"] for row in rows]),
    }
    curve: dict[str, Any] = {"rows": rows, "ends": x[[0, -1]]}
    degree = min(len(rows) - 1, 3 if len(rows) < 8 else 5)
    if rough:
        degree = 3 if degree == 5 else degree - 1
    for name, (power, column) in values.items():
        spline = make_interp_spline(x, column * np.exp(-power * x), k=degree)
        curve[name] = lambda at, spline=spline, power=power: spline(at) * np.exp(power * at)
    return curve


def _work(curve: dict[str, Any]) -> float:
    """int Omega dJ"""
    from scipy.integrate import fixed_quad

    first, last = curve["rows"][0], curve["rows"][-1]
    by_parts = fixed_quad(lambda x: curve["angular_momentum"](x) * np.exp(x), *curve["ends"], n=200)[0]
    return last["omega"] * last["angular_momentum"] - first["omega"] * first["angular_momentum"] - by_parts


def first_law_error(solutions: list[Solution]) -> float | None:
    """|Delta M/(int Omega dJ) - 1|, where the law holds: without spin, at constant rest masses.

    It warns if that is far more than the errors of the binaries and of the integral allow.
    """
    curve, rough = _curve(solutions), _curve(solutions, rough=True)
    if curve is None or rough is None or any(star._spins for star in solutions[0].binary._stars):
        return None
    ends, work = (curve["rows"][0], curve["rows"][-1]), _work(curve)
    violation = abs(ends[1]["adm_mass"] - ends[0]["adm_mass"] - work)
    errors = [
        end["error_estimate"]["adm_mass"] + end["omega"] * end["error_estimate"]["angular_momentum"] for end in ends
    ]
    if violation > VIOLATED * sum(errors) + 3 * abs(work - _work(rough)):
        warnings.warn(
            f"The first law, dM = Omega dJ, fails by {violation / abs(work):.1e}, which is far more than the error "
            "estimates allow. Check the equation of state, and try a higher resolution.",
            CocalfWarning,
            stacklevel=2,
        )
    return float(violation / abs(work))


def turning_point(solutions: list[Solution]) -> dict[str, float] | None:
    """The minimum of the ADM mass, if it lies between the ends."""
    curve = _curve(solutions)
    if curve is None or len(curve["rows"]) < 3:
        return None
    x = np.linspace(curve["ends"][0], curve["ends"][1], 20_001)
    energy = curve["binding_energy"](x)
    lowest = int(np.argmin(energy))
    if lowest in (0, len(x) - 1):
        return None
    omega, row = math.exp(x[lowest]), curve["rows"][0]
    total_mass = row["adm_mass"] - row["binding_energy"]
    point = {name: float(curve[name](x[lowest])) for name in ("separation", "angular_momentum", "binding_energy")}
    return point | {"omega": omega, "m_omega": total_mass * omega, "adm_mass": total_mass + point["binding_energy"]}
