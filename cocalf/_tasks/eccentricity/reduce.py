"""From an evolved trajectory to the next, rounder orbit."""

import os
import shlex
import warnings
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from ..._base.errors import CocalfWarning, InputError, finite
from ..._base.files.inputs import note_input
from ..._base.files.writing import as_path
from ..._base.naming import option
from ..._base.text_tables import Report, as_html, as_text
from ..._base.units import parse_quantity
from ..._bodies.kinds import lone_bodies
from ..._request.binary import Binary, with_stars
from ..._request.options import DISTANCES
from ..._request.variation import as_arguments
from ..._solution.solution import Solution, require_solution, spacetime_of
from .fit import Fit, fit_separation, next_orbit, require_orbit
from .marks import require_evolved
from .scale import as_evolved, check_scale
from .separation import Evidence, Separation, given_separation, read_separation
from .window import choose_window

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOISY = 0.35  # of the eccentricity: a misfit this large is half the rms of the oscillation


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Reduction:
    """What `reduce_eccentricity` returns. It prints as a table.

    Attributes
    ----------
    eccentricity
        That of the evolved orbit.
    binary
        The same stars at the same separation, on the rounder orbit: ready for `solve`.
    impose_omega, radial_velocity, separation
        That orbit.
    radial_frequency, misfit, start, end
        Of the fit: the frequency of the oscillation, the rms of what is left over the separation, and its window.
    """

    eccentricity: float
    binary: Binary
    impose_omega: float
    radial_velocity: float
    separation: float
    radial_frequency: float
    misfit: float
    start: float
    end: float
    _evolved: Solution
    _track: Separation
    _fit: Fit
    _numbers: dict[str, float]
    _track_has_units: bool
    _next_file: str = "next.h5"

    def summary(self) -> dict[str, Any]:
        """The JSON object of `cocalf eccentricity`, without the name of its picture."""
        arguments = as_arguments(self.binary, self._evolved.settings)
        command = shlex.join(["cocalf", "solve", *arguments, "-o", self._next_file])
        return self._numbers | {"command": command}

    def plot(self) -> "Figure":
        """The evolved separation, and the fit to it."""
        from .picture import draw_fit

        return draw_fit(self._track, self._fit, "$M_\\odot$" if self._track_has_units else "K = 1")

    def _report(self) -> Report:
        head = (
            f"Eccentricity {self.eccentricity:.3g}, from t = {self.start:.5g} to {self.end:.5g}; "
            f"the fit leaves {self.misfit:.1e} of the separation."
        )
        rows = [
            ["", "evolved", "next"],
            ["Omega", f"{self._evolved.omega:.9g}", f"{self.impose_omega:.9g}"],
            ["radial velocity", f"{self._evolved.radial_velocity:.6g}", f"{self.radial_velocity:.6g}"],
        ]
        return [head, rows, f"The next binary is\n  {self.summary()['command']}"]

    def __repr__(self) -> str:
        return as_text(self._report())

    def _repr_html_(self) -> str:
        return as_html(self._report())


def written_to(step: Reduction, file: str) -> Reduction:
    """With this file in its command."""
    return replace(step, _next_file=file)


def _in_units_of(solution: Solution, orbit: dict[str, float]) -> dict[str, float]:
    """From those of its evolution, which differ after an export with another K. The separation tells by how much."""
    factor = orbit["separation"] / solution.separation
    rates = {key: orbit[key] * factor for key in ("impose_omega", "radial_frequency")}
    return orbit | rates | {"separation": solution.separation}


def _next_binary(solution: Solution, orbit: dict[str, float]) -> Binary:
    stars = (
        body.request_again(found) for body, found in zip(lone_bodies(solution.binary), solution.stars, strict=True)
    )
    changes = {key: orbit[key] for key in ("separation", "impose_omega", "radial_velocity")}
    return with_stars(solution.binary, stars, **dict.fromkeys((*DISTANCES, "eccentricity")) | changes)


def _time(name: str, value: object, has_units: bool) -> float | None:
    called = f"value of {option(name)}"
    if isinstance(value, str):
        return parse_quantity(called, value, "time", has_units)
    return None if value is None else finite(called, value)


def _track(times: Any, separations: Any, columns: object) -> tuple[Separation, Evidence]:
    if not isinstance(times, str | os.PathLike):
        if columns is not None:
            raise InputError(f"{option('columns')} picks the columns of a file, and these are arrays. Leave it out.")
        return given_separation(times, separations), Evidence()
    if columns is not None and not isinstance(columns, str):
        raise InputError(f"{option('columns')} must be text, such as '1,3' or 't,d'.")
    paths = [as_path(name) for name in (times, separations) if name is not None]
    for path in paths:
        note_input(path, "the track")
    return read_separation(paths, columns)


def reduce_eccentricity(
    solution: Solution,
    times: ArrayLike | str | os.PathLike[str],
    separations: ArrayLike | str | os.PathLike[str] | None = None,
    *,
    columns: str | None = None,
    start: float | str | None = None,
    end: float | str | None = None,
) -> Reduction:
    """Fit the evolved orbit of a solution, and give the binary that is rounder.

    Parameters
    ----------
    solution
        The one that was evolved.
    times, separations
        Two arrays, in G = c = Msun = 1, with the time counted from the initial data. Or the path of a track with the
        time and the separation, or with both stars' positions. Or two paths, one for each star.
    columns
        Those of a track to use, by name or from 1, as in ``"1,3"``.
    start, end
        The window of the fit, as numbers or as text such as ``"2ms"``. By default it starts after a quarter of an
        orbit, and covers up to four. It ends before the late inspiral, and is in the time of the track.
    """
    require_orbit(solution := require_solution("solution", solution))
    track, evidence = _track(times, separations, columns)
    evolved = as_evolved(spacetime_of(solution), track, evidence)
    results, has_units = evolved.results, evolved.eos.has_units
    for mark in evidence.marks:
        require_evolved(mark, results)
    window = _time("start", start, has_units), _time("end", end, has_units)
    fit = fit_separation(choose_window(track, results, *window), results)
    orbit = _in_units_of(solution, next_orbit(fit, results))
    check_scale(track, evidence.apart is not None, evolved, fit.eccentricity)
    if fit.misfit > max(_NOISY * fit.eccentricity, 1e-9):
        advice = f"Look at its picture, and try another {option('start')} and {option('end')}."
        warnings.warn(f"The fit leaves about as much as it explains. {advice}", CocalfWarning, stacklevel=2)
    numbers: dict[str, Any] = orbit
    return Reduction(
        **numbers,
        binary=_next_binary(solution, orbit),
        _evolved=solution,
        _track=track,
        _fit=fit,
        _numbers=orbit,
        _track_has_units=has_units,
    )
