"""The command for a sequence of binaries."""

from typing import Any

import click

from .._base.naming import known_as
from .._request.options import DEFAULT_POINTS, FEWEST_POINTS, KINDS, MOST_POINTS, NUMERIC, OF_BINARY, Options
from . import options as shared
from .grouped_help import GroupedHelp
from .output import show


def _folder_words(vary: str, given: Options) -> list[str]:
    numbers = [f"{name}{given[name]}" for name in NUMERIC if name in given]
    flow = [given["flow"]] if given.get("flow") == "corotating" else []
    holes = [name for name in KINDS if name in given]
    return [
        *holes,
        *filter(None, map(given.get, ("eos", "eos1", "eos2"))),
        *numbers,
        *flow,
        *([f"in-{vary}"] if vary != "separation" else []),
    ]


@click.command(cls=GroupedHelp, short_help="Solve a sequence of binaries.", epilog=shared.PER_STAR_NOTE)
@shared.together(shared.binary_matter_options, shared.binary_options)
@click.option("--vary", default="separation", show_default=True, metavar="OPTION", help="The numeric option to vary.")
@click.option(
    "--from",
    "first",
    metavar="X",
    help="Its first value.  [default: a separation of 9 isotropic radii; with a hole, 14 total masses]",
)
@click.option(
    "--to", "last", metavar="X", help="Its last value.  [default: where mass shedding nears, or past a minimum of mass]"
)
@click.option(
    "--points",
    type=click.IntRange(FEWEST_POINTS, MOST_POINTS),
    help=f"Number of binaries.  [default: {DEFAULT_POINTS}]",
)
@click.option("--at", metavar="X1,X2,...", help="Its values, instead of a range.")
@shared.settings_options
@click.option("-o", "--output", metavar="FOLDER", help="Where to write.  [default: a fresh name from the inputs]")
@shared.together(shared.overwrite_option, shared.json_option, shared.quiet_option)
def sequence(
    output: str | None, overwrite: bool, as_json: bool, quiet: bool, start: str | None, **options: Any
) -> None:
    """Solve a sequence of binaries, by default at constant rest mass in to where mass shedding nears.

    With a black hole it ends just past its minimum of mass, if that comes first.

    The folder gets every solution, a CSV table, and a picture of their curves. What is finished stays there if
    the sequence is interrupted or a binary fails.

    \b
    Examples:
      cocalf sequence --eos apr1 --spin 0.01
      cocalf sequence --eos sly --vary mass2 --at 1.2,1.3,1.4 --separation 50km
    """
    from .._tasks.sequence.folder import SequenceFolder, fresh_name
    from .._tasks.sequence.run import run_sequence
    from .._tasks.sequence.span import span_of

    shared.require_matter(options)
    with known_as(first="from", last="to"):
        span = span_of(options["vary"], options["first"], options["last"], options["points"], options["at"])
        settings, given = shared.settings_from(options), shared.given(options, OF_BINARY)
        binary, neighbour = span.binary_from(given), None if start is None else shared.read_solution(start)
        folder = SequenceFolder(fresh_name(_folder_words(span.vary, given)) if output is None else output, overwrite)
        steps, failure = run_sequence(binary, settings, span, neighbour, folder, progress=not quiet)
    show(steps.summary(), as_json, lambda: str(steps))
    if failure:
        raise failure
