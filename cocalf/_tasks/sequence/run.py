"""A sequence from its request to its result."""

import sys
import warnings
from collections.abc import Iterable
from typing import NamedTuple

from ..._base.errors import AtTheCusp, CocalfError, CocalfWarning, MassShedding, switch
from ..._base.naming import option
from ..._request.binary import Binary, any_density_held, any_hole, require_binary, stars_of
from ..._request.options import ORBIT
from ..._request.settings import Settings, require_settings
from ..._solution.solution import Solution
from ..._spacetime.results import only_stars
from .curve import first_law
from .folder import SequenceFolder
from .result import SolvedSequence
from .separations import MINIMUM, NO_CLOSER, End, least_shedding
from .span import Span, span_of
from .steps import solve_each


class Ending(NamedTuple):
    steps: SolvedSequence
    failure: BaseException | None  # what stopped it early, unless that was mass shedding


def _own_end(end: End, last: Solution) -> str:
    if end.cause == NO_CLOSER:
        return "The ADM mass is still falling, but closer binaries do not converge."
    if end.cause == MINIMUM:
        return f"The ADM mass is past its minimum{', which comes before mass shedding' * bool(stars_of(last.binary))}."
    measure = f"at {least_shedding(last):.2f} between a sphere's 1 and a cusp's 0"
    if any_hole(last.binary):
        return f"The star is near mass shedding, {measure}. That comes before a minimum of the ADM mass."
    return f"The stars are near mass shedding, {measure}."


def _reason(stop: BaseException | None, end: End | None, last: Solution) -> str:
    if isinstance(stop, KeyboardInterrupt):
        return "The sequence was interrupted."
    if isinstance(stop, MassShedding | AtTheCusp):
        return f"The next binary is {'at' if isinstance(stop, AtTheCusp) else 'beyond'} mass shedding. {stop}"
    if stop is not None:
        return f"The next binary failed. {stop}"
    return _own_end(end, last) if end else "The last value was reached."


def _cautions(solutions: list[Solution], span: Span, stop: BaseException | None) -> Iterable[str]:
    if isinstance(stop, MassShedding | AtTheCusp):
        exist = "are sure to exist" if isinstance(stop, AtTheCusp) else "exist"
        yield f"The sequence ends early: only {len(solutions)} of the binaries {exist}. {stop}"
    if (law := first_law(solutions)) and law.fails:
        yield (
            f"The first law, dM = Omega dJ, fails by {law.error:.1e}, which is far more than the error estimates "
            "allow. Check the equation of state, and try a higher resolution."
        )
    if span.vary in ORBIT and any_density_held(solutions[0].binary) and len(solutions) > 1:
        ends = zip(only_stars(solutions[0].stars), only_stars(solutions[-1].stars), strict=True)
        change = max(abs(last.rest_mass / first.rest_mass - 1) for first, last in ends)
        yield (
            f"The central density is held, so the rest mass changes by {change:.1e} along this sequence: it is no "
            f"inspiral of the same stars. For that, give {option('rest_mass')}."
        )


def run_sequence(
    binary: Binary,
    settings: Settings,
    span: Span,
    start: Solution | None,
    folder: SequenceFolder | None,
    progress: bool,
) -> Ending:
    """Each solution goes into the folder as it comes. A failure is raised only if it leaves nothing."""
    from tqdm import tqdm

    binaries, end = span.binaries(binary, settings.threads)
    solutions: list[Solution] = []
    stop: BaseException | None = None
    try:
        with (
            warnings.catch_warnings(),
            tqdm(total=len(binaries), unit="binary", file=sys.stderr, disable=not progress) as bar,
        ):
            if end:  # it is meant to end there, and says so
                warnings.filterwarnings("ignore", ".* (near mass shedding|inside its last stable orbit)", CocalfWarning)
            for solution in solve_each(binaries, settings, start):
                if folder:
                    folder.add(solution)
                solutions.append(solution)
                bar.update()
    except (CocalfError, KeyboardInterrupt) as error:
        stop = error
        if folder:  # it may have taken one more just before the error
            solutions = folder.solutions
        if not solutions:
            raise
    if folder:
        folder.finish()
    for message in _cautions(solutions, span, stop):
        warnings.warn(message, CocalfWarning, stacklevel=3)
    steps = SolvedSequence(solutions, span.vary, _reason(stop, end, solutions[-1]), folder.path if folder else None)
    return Ending(steps, None if isinstance(stop, MassShedding | AtTheCusp) else stop)


def sequence(
    binary: Binary,
    settings: Settings | None = None,
    *,
    vary: str = "separation",
    at: Iterable[float | str] | None = None,
    first: float | str | None = None,
    last: float | str | None = None,
    points: int | None = None,
    start: Solution | None = None,
    progress: bool = False,
) -> SolvedSequence:
    """Solve a binary at several values of one option, by default at constant rest mass in to where shedding nears.

    A value at or beyond mass shedding ends the sequence with a warning. Other failures are raised, as by `solve`,
    and the binaries before them are not returned.

    Parameters
    ----------
    binary, settings
        As for `solve`. The varied option replaces whatever fixes the same thing in the binary.
    vary
        A numeric option of `Binary.from_options`, such as ``"mass2"``. A change of ``"mass_ratio"`` keeps the chirp
        mass, or the total mass if the binary was given by that.
    at
        Its values, as numbers or as text with units.
    first, last, points
        Instead of those, a range; by default of 12 points, from the binary's own value. For a separation `last`
        defaults to where shedding nears, and `first` to 9 isotropic radii if the binary has none. With a black hole
        they are just past the minimum of mass, if that comes first, and at least 14 total masses.
    start
        A solution from which the first binary starts.
    progress
        Whether to show a progress bar on stderr.
    """
    span, shown = span_of(vary, first, last, points, at), switch("progress", progress)
    steps, failure = run_sequence(require_binary(binary), require_settings(settings), span, start, None, shown)
    if failure:
        raise failure
    return steps
