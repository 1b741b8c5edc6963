"""Orbits that are found by solving more than one binary: an eccentricity, what is left to merger, and a shedding.

Each comes down to binaries with a plain separation or frequency, and perhaps an imposed Omega and infall.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from .._base.errors import InputError, MassShedding, NoEquilibrium, NotConverged
from .._base.naming import option
from .._orbit.eccentric import Apoapsis
from .._request.binary import Binary, any_hole, distance_of
from .._request.options import TO_MERGER
from .._spacetime.results import Measurements, only_stars
from .circular import raised_omega
from .course import inspiral_from
from .first_guess import FirstGuess, describe_length, guess_from, target_omega
from .iterate import HistoryRow
from .measure import measure, sample_of
from .own_masses import moved
from .run import origins_of
from .start import Start
from .step import Converged

_MOST_PASSES, _MOST_TRIALS = 6, 16
_SAME_OMEGA, _SAME_LEFT, _SAME_SHEDDING = 1e-5, 3e-5, 1e-4
_GRID_JUMP = 3e-3  # of the shedding, where a change of the separation changes the grid
_NEARLY_HEAD_ON = 0.99  # an eccentricity from which L is too small to steer by, and the post-Newtonian Omega will do
_NO_TIDE = 30  # in Roche separations
_UNSETTLED = "The frequency and the stars' masses did not settle together. Give masses, or a separation."


class OrbitSearch:
    """Each binary starts from the last. The result has the iterations of all."""

    def __init__(self, solve: Callable[[Binary, Start], Converged], start: Start) -> None:
        self._solve, self._start, self._history = solve, start, list[HistoryRow]()
        self._last: Converged | None = None
        self.per_shedding = 0.0  # the size of d ln(Omega)/d(shedding), once that target is met

    def _plain(self, binary: Binary) -> Converged:
        if self._last:
            self._start, self._last = Start(origins_of(self._last)), None
        self._last = result = self._solve(binary, self._start)
        self._history = self._history + result.history
        return result._replace(history=self._history)

    @staticmethod
    def _measured(result: Converged) -> Measurements:
        return measure(result.problem.binary, sample_of(result))

    def _circular_of_stars(self, balanced: Binary) -> tuple[Measurements, float]:
        """The binary in force balance at the separation of the circular inspiral, and the Omega of that inspiral."""
        (name, value), guess = distance_of(balanced), FirstGuess(balanced)
        inspiral = guess.inspiral(guess.separation)
        wanted = target_omega(balanced, sum(body.mass for body in guess.bodies))
        factor = raised_omega(inspiral, wanted) if wanted else 1.0
        for _ in range(_MOST_PASSES):  # more than one only if the masses are not known before
            found = self._measured(self._plain(moved(balanced, **{name: value / factor}) if wanted else balanced))
            inspiral, used = guess_from(balanced, found).inspiral(found.separation), factor
            for _ in range(3):
                factor = raised_omega(inspiral, found.omega * factor)
            if not wanted or abs(factor - used) < _SAME_OMEGA:
                return found, found.omega * (used if wanted else factor)
        raise NotConverged(_UNSETTLED)

    def _with_eccentricity(self, binary: Binary) -> Converged:
        """With a hole, the iteration itself meets an eccentricity."""
        eccentricity, balanced = binary.eccentricity, replace(binary, eccentricity=None)
        if eccentricity is None or (any_hole(binary) and eccentricity < _NEARLY_HEAD_ON):
            return self._plain(binary)
        if eccentricity == 1:
            return self._plain(replace(balanced, impose_omega=0.0))
        if any_hole(binary):
            guess = FirstGuess(binary)
            omega = guess.point_masses(guess.separation).omega(guess.separation) * guess.slowing
            return self._plain(replace(balanced, impose_omega=omega))
        found, omega = self._circular_of_stars(replace(balanced, balance="mean"))  # the other is not circular
        inspiral = guess_from(binary, found).inspiral(found.separation)
        infall = inspiral.radial_velocity(omega)
        if eccentricity:
            start = Apoapsis(inspiral, inspiral.radius_at(omega))
            omega, infall = omega * start.slowing(eccentricity), start.infall_kept(infall, eccentricity)
        return self._plain(moved(balanced, separation=found.separation, impose_omega=omega, radial_velocity=infall))

    def _before_merger(self, binary: Binary, name: str, value: float) -> Converged:
        """The masses and spins that the inspiral needs are known exactly only once the binary is."""
        omega = FirstGuess(binary).omega_before_merger(name, value)
        for _ in range(_MOST_PASSES):
            result = self._with_eccentricity(moved(binary, omega=omega))
            found = measure(binary, sample_of(result))
            if not (inspiral := inspiral_from(binary, found.stars)):
                raise NoEquilibrium("A star has no mass, and so the binary no time to merger. Give a frequency.")
            if not (left := found.orbits_to_merger if name == "orbits" else found.time_to_merger):
                raise InputError(f"With this radial velocity the bodies plunge, so {option(name)} cannot be met.")
            if abs(left / value - 1) < _SAME_LEFT:
                return result
            # An imposed infall makes the orbit eccentric, so that less is left than on the circular one.
            circular = inspiral.left(found.omega)
            omega = inspiral.omega_with(name, value * (circular.orbits if name == "orbits" else circular.time) / left)
        raise NotConverged(_UNSETTLED)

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
            # Omega goes as the root of the tide. The nearest trials differ by too little for a slope.
            met = (guess.separation / best[1].state.separation) ** 3
            tide, square = min(
                (one for one in known if abs(one[0] / met - 1) > 0.02), key=lambda one: abs(one[0] - met)
            )
            self.per_shedding = wanted * abs((tide / met - 1) / (square - best[0] ** 2))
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
