"""Orbits that are found by solving more than one binary: an eccentricity, what is left to merger, and a shedding.

Each comes down to binaries with a plain separation or frequency, and perhaps an imposed Omega and infall.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from .._base.errors import MassShedding, NoEquilibrium, NotConverged
from .._base.roots import NoRoot, find_root
from .._request.binary import Binary, distance_of, stars_of
from .._request.options import TO_MERGER
from .._spacetime.results import Measurements, only_stars
from .first_guess import FirstGuess, describe_length, target_omega
from .iterate import HistoryRow
from .measure import measure, sample_of
from .merger import Inspiral, members_of
from .own_masses import guess_from, moved
from .run import origins_of
from .start import Start
from .step import Converged
from .tuned_holes import tuned_orbit

_MOST_PASSES, _MOST_TRIALS = 6, 16
_SAME_OMEGA, _SAME_SHEDDING = 1e-5, 1e-4
_GRID_JUMP = 3e-3  # of the shedding, where a change of the separation changes the grid
_NO_TIDE = 30  # in Roche separations


class OrbitSearch:
    """Each binary starts from the last. The result has the iterations of all."""

    def __init__(self, solve: Callable[[Binary, Start], Converged], start: Start) -> None:
        self._solve, self._start, self._history = solve, start, list[HistoryRow]()
        self._last: Converged | None = None

    def _plain(self, binary: Binary) -> Converged:
        if self._last:
            self._start, self._last = Start(origins_of(self._last)), None
        self._last = result = self._solve(binary, self._start)
        self._history = self._history + result.history
        return result._replace(history=self._history)

    @staticmethod
    def _measured(result: Converged) -> Measurements:
        return measure(result.problem.guess, sample_of(result))

    def _round_with_star(self, circular: Binary) -> tuple[float, float, float]:
        """The separation and Omega of force balance, and the infall that radiation gives at that Omega."""
        found = self._measured(self._plain(circular))
        pair = guess_from(circular, found).point_masses(found.separation)
        return found.separation, found.omega, pair.radial_velocity(found.separation, found.omega)

    @staticmethod
    def _round_of_holes(circular: Binary) -> tuple[float, float, float]:
        guess = FirstGuess(circular)
        separation = guess.separation

        def orbit(trial: float) -> tuple[float, float]:
            return tuned_orbit(guess.point_masses(trial), trial)

        if omega := target_omega(circular, sum(body.mass for body in guess.bodies)):
            try:
                separation = find_root(
                    lambda d: orbit(d)[0] - omega, separation / 1.3, separation * 1.3, 1e-12 * separation
                )
            except NoRoot:
                raise NotConverged("No round inspiral of these holes has this frequency. Give a separation.") from None
        return separation, *orbit(separation)

    def _with_eccentricity(self, binary: Binary) -> Converged:
        if (eccentricity := binary.eccentricity) is None:
            return self._plain(binary)
        circular = replace(binary, eccentricity=None)
        if eccentricity == 1:
            return self._plain(replace(circular, impose_omega=0.0))
        separation, omega, infall = (self._round_with_star if stars_of(binary) else self._round_of_holes)(circular)
        orbit = {
            "impose_omega": omega * math.sqrt(1 - eccentricity),
            "radial_velocity": 0.0 if eccentricity else infall,
        }
        return self._plain(moved(circular, separation=separation, **orbit))

    def _before_merger(self, binary: Binary, name: str, value: float) -> Converged:
        """The masses and spins that the inspiral needs are known exactly only once the binary is."""
        omega = FirstGuess(binary).inspiral.omega_with(name, value)
        for _ in range(_MOST_PASSES):
            result = self._with_eccentricity(moved(binary, omega=omega))
            if not (members := members_of(self._measured(result).stars)):
                raise NoEquilibrium("A star has no mass, and so the binary no time to merger. Give a frequency.")
            used, omega = omega, Inspiral(members).omega_with(name, value)
            if abs(omega / used - 1) < _SAME_OMEGA:
                return result
        raise NotConverged("The frequency and the stars' masses did not settle together. Give masses or a frequency.")

    def _at_shedding(self, binary: Binary, wanted: float) -> Converged:
        """The square of the shedding falls about linearly with the tide, separation^-3. A failure bounds the search."""
        guess = FirstGuess(binary)
        tide, safe, beyond, known = 1.0, 0.0, math.inf, [(0.0, 1.0)]
        best: tuple[float, Converged] | None = None
        for _ in range(_MOST_TRIALS):
            separation = guess.separation / math.cbrt(tide)
            if separation > _NO_TIDE * guess.roche_separation:
                raise MassShedding(f"Its spin alone takes a star's shedding below {wanted:g}. Choose a lower one.")
            try:
                result = self._with_eccentricity(moved(binary, separation=separation))
            except (MassShedding, NotConverged):
                beyond, tide = tide, (safe + tide) / 2 if safe else tide / 8
                continue
            found = min(star.shedding for star in only_stars(self._measured(result).stars))
            if best is None or abs(found - wanted) < abs(best[0] - wanted):
                best = found, result
            safe, beyond = (tide, beyond) if found > wanted else (safe, tide)
            if abs(found - wanted) < _SAME_SHEDDING or beyond - safe < 1e-4 * safe:
                break
            known.append((tide, found**2))
            (first, at_first), (last, at_last) = known[-2:]
            tide = last + (wanted**2 - at_last) * (last - first) / (at_last - at_first) if at_last != at_first else safe
            if not safe < tide < beyond:
                tide = (safe + min(beyond, 3 * safe)) / 2 if safe else beyond / 8
        if best and abs(best[0] - wanted) < _GRID_JUMP:
            return best[1]._replace(history=self._history)
        message = f"No binary with a shedding of {wanted:g} was found."
        if best:
            separation_text = describe_length(binary, best[1].state.separation)
            message += f" The nearest has {best[0]:.3g}, at a separation of {separation_text}."
        raise NotConverged(message)

    def __call__(self, binary: Binary) -> Converged:
        name, value = distance_of(binary)
        if name == "shedding":
            return self._at_shedding(binary, value)
        return self._before_merger(binary, name, value) if name in TO_MERGER else self._with_eccentricity(binary)
