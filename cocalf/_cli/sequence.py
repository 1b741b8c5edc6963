"""The command for a sequence of binaries."""

import sys
import warnings
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from .._errors import AtTheCusp, CocalfError, CocalfWarning, InputError, MassShedding
from .._request.options import NUMERIC, Options, binary_from, flag, read_value
from . import options as shared
from .eos import eos_options
from .report import sequence_table, show

if TYPE_CHECKING:
    from .._eos.barotrope import EquationOfState
    from .._files.sequence_folder import SequenceFolder
    from .._request.binary import Binary
    from .._request.settings import Settings
    from .._solution.solution import Solution


class Span(NamedTuple):
    """Which option varies, and over which values, as the user wrote them."""

    vary: str
    first: str | None
    last: str | None
    points: int | None
    at: str | None

    def check(self, options: Options) -> None:
        if self.vary not in NUMERIC:
            names = ", ".join(flag(name)[2:] for name in NUMERIC if name[-1] not in "12")
            raise InputError(f"--vary takes one of {names}, or a form for one star such as mass2; not {self.vary!r}.")
        if options.get(self.vary) is not None:
            raise InputError(f"{flag(self.vary)} contradicts a sequence that varies it. Give --from and --to, or --at.")
        if self.at is not None and (self.first, self.last, self.points) != (None, None, None):
            raise InputError("--at contradicts --from, --to and --points. Give the values in one of the two ways.")
        if self.at is None and self.vary != "separation" and None in (self.first, self.last):
            raise InputError(f"A sequence in {flag(self.vary)} needs --from and --to, or --at.")


def _plan(span: Span, options: Options, eos: "EquationOfState", threads: int | None) -> list["Binary"]:
    """Every binary of the sequence, each checked as far as it can be without solving it."""
    import numpy as np

    from .._sequence import DEFAULT_POINTS, first_separation, last_separation, separations
    from .._solver.guess import models_of

    points = span.points or DEFAULT_POINTS
    first, last = read_value(span.vary, span.first, eos, "from"), read_value(span.vary, span.last, eos, "to")
    if span.at is not None:
        values = [read_value(span.vary, word, eos, "at") for word in span.at.split(",")]
    elif last is None:
        binary = binary_from({**options, "separation": first}, eos)
        first = first or first_separation(binary)
        values = separations(first, last_separation(binary, first, threads), points)
    else:
        first = first_separation(binary_from(options, eos)) if first is None else first
        values = np.linspace(first, last, points).tolist()
    binaries = [binary_from({**options, span.vary: value}, eos) for value in dict.fromkeys(values)]
    for binary in binaries:
        models_of(binary)
    return binaries


def _folder_words(span: Span, options: Options) -> list[str]:
    given = [f"{name}{options[name]}" for name in NUMERIC if options.get(name) is not None]
    flow = [options["flow"]] if options["flow"] != "irrotational" else []
    return [options["eos"], *given, *flow, *([f"in-{span.vary}"] if span.vary != "separation" else [])]


def _fill(
    folder: "SequenceFolder", binaries: list["Binary"], settings: "Settings", start: "Solution | None", quiet: bool
) -> BaseException | None:
    """Solve the binaries into the folder, and give back what stopped that early, if anything did."""
    from tqdm import tqdm

    from .._sequence import walk

    try:
        with tqdm(total=len(binaries), unit="binary", file=sys.stderr, disable=quiet) as progress:
            for solution in walk(binaries, settings, start):
                folder.add(solution)
                progress.update()
    except (CocalfError, KeyboardInterrupt) as stop:
        if not folder.solutions:
            raise
        return stop
    return None


def _reason(stop: BaseException | None, span: Span, last: "Solution") -> str:
    from .._sequence import least_shedding

    if isinstance(stop, KeyboardInterrupt):
        return "The sequence was interrupted."
    if isinstance(stop, MassShedding | AtTheCusp):
        return f"The next binary is {'at' if isinstance(stop, AtTheCusp) else 'beyond'} mass shedding. {stop}"
    if stop is not None:
        return f"The next binary failed. {stop}"
    if span.at is None and span.last is None:
        return f"The stars are near mass shedding, at {least_shedding(last):.2f} between a sphere's 1 and a cusp's 0."
    return "The last value was reached."


@click.command(short_help="Solve a sequence of binaries.", epilog=shared.PER_STAR_NOTE)
@shared.together(eos_options, shared.binary_options)
@click.option("--vary", default="separation", show_default=True, metavar="OPTION", help="The numeric option to vary.")
@click.option("--from", "first", metavar="X", help="Its first value.  [default: a separation of 9 isotropic radii]")
@click.option("--to", "last", metavar="X", help="Its last value.  [default: where mass shedding nears]")
@click.option("--points", type=click.IntRange(2, 999), help="Number of binaries.  [default: 12]")
@click.option("--at", metavar="X1,X2,...", help="Its values, instead of a range.")
@shared.settings_options
@click.option("-o", "--output", metavar="FOLDER", help="Where to write.  [default: a fresh name from the inputs]")
@shared.together(shared.overwrite_option, shared.json_option, shared.quiet_option)
def sequence(
    output: str | None, overwrite: bool, as_json: bool, quiet: bool, start: str | None, **options: Any
) -> None:
    """Solve a sequence of binaries, by default at constant rest mass in to where mass shedding nears.

    The folder gets every solution, a CSV table, and a picture of their curves. What is finished stays there if
    the sequence is interrupted or a binary fails.

    \b
    Examples:
      cocalf sequence --eos apr1 --spin 0.01
      cocalf sequence --eos sly --vary mass2 --at 1.2,1.3,1.4 --separation 50km
    """
    from .._files.sequence_folder import PICTURE, SequenceFolder, fresh_name
    from .._sequence import first_law_error, turning_point

    span = Span(*(options.pop(name) for name in Span._fields))
    span = span._replace(vary=span.vary.lower().lstrip("-").replace("-", "_"))
    settings = shared.settings_from(options)
    span.check(options)
    eos, neighbour = shared.read_eos(options), None if start is None else shared.read_solution(start)
    folder = SequenceFolder(fresh_name(_folder_words(span, options)) if output is None else output, overwrite)
    if span.at is None and span.last is None:  # it is meant to end there, and says so
        warnings.filterwarnings("ignore", ".* near mass shedding", CocalfWarning)
    stop = _fill(folder, _plan(span, options, eos, settings.threads), settings, neighbour, quiet)

    from .._pictures.saving import save_picture
    from .._pictures.sequences import draw_sequences

    solutions = folder.solutions
    folder.write_table()  # again, in case an interrupt fell between a solution and its row
    save_picture(draw_sequences([solutions]), folder.path / PICTURE, overwrite=True)
    folder.restore_access(PICTURE)
    summary = {
        "binaries": [solution.summary() for solution in solutions],
        "first_law_error": first_law_error(solutions),
        "turning_point": turning_point(solutions),
        "stopped_because": _reason(stop, span, solutions[-1]),
        "directory": str(folder.path),
    }
    show(summary, as_json, lambda: sequence_table(summary, solutions, span.vary))
    if isinstance(stop, MassShedding):
        click.echo(f"Warning: only {len(solutions)} of the binaries exist. {stop}", err=True)
    elif isinstance(stop, AtTheCusp):
        click.echo(f"Warning: only {len(solutions)} of the binaries are sure to exist. {stop}", err=True)
    elif stop is not None:
        raise stop
