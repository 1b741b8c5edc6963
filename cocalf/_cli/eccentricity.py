"""The command that turns an evolved trajectory into the next, rounder orbit."""

from dataclasses import replace
from typing import Any

import click

from .._base.files.inputs import note_input
from .._base.files.writing import as_path, check_outputs, unused_name
from .._base.naming import known_as
from . import options as shared
from .output import note_written, show


@click.command(short_help="Find a rounder orbit from an evolved one.")
@click.argument("file")
@click.argument("track")
@click.argument("track2", required=False)
@click.option(
    "--columns",
    metavar="T,D",
    help="The columns to use, by name or from 1: t,d; t,x1,y1[,z1],x2,y2[,z2]; or t,x,y[,z] of two files.",
)
@click.option(
    "--from", "start", metavar="T", help="Start of the fit, plain or in ms.  [default: a quarter of an orbit]"
)
@click.option("--to", "end", metavar="T", help="End of the fit.  [default: four orbits later, or before the plunge]")
@click.option("--picture", metavar="FILE", help="Where to draw the fit.  [default: eccentricity.png, or a fresh name]")
@click.option("-o", "--output", metavar="NEXT", help="Solve the next binary, and write it to this file.")
@shared.together(shared.threads_option, shared.overwrite_option, shared.json_option, shared.quiet_option)
def eccentricity(
    file: str, output: str | None, picture: str | None, overwrite: bool, as_json: bool, quiet: bool, **options: Any
) -> None:
    """Fit the evolved orbit of a solution, and give the Omega and radial velocity that make it rounder.

    TRACK holds the time and the separation, or the time and both stars' positions. With TRACK2, each file holds the
    time and one star's position. The time counts from the initial data, in G = c = Msun = 1. FILE is the
    solution that was evolved; if it was exported with --kappa, the track is in the units of that K.

    \b
    Example:
      cocalf eccentricity binary.h5 separation.dat --from 200 -o next.h5
    """
    from .._pictures.saving import picture_format, save_picture
    from .._solution.solve import solve
    from .._tasks.eccentricity.reduce import reduce_eccentricity, written_to

    picture = unused_name("eccentricity", ".png") if picture is None else picture
    picture_format(picture)
    solution, tracks = shared.read_solution(file), (options["track"], options["track2"])
    for track in tracks:
        if track is not None:
            note_input(as_path(track), "the track")
    check_outputs([output, picture], overwrite)
    settings = replace(solution.settings, threads=options["threads"])
    with known_as(start="from", end="to"):
        step = reduce_eccentricity(
            solution, *tracks, columns=options["columns"], start=options["start"], end=options["end"]
        )
    if output is not None:
        step = written_to(step, output)
        solve(step.binary, settings, start=solution).save(output, overwrite=overwrite)
    save_picture(step.plot(), picture, overwrite)
    show(step.summary() | {"picture": picture}, as_json, lambda: str(step))
    note_written(quiet, *filter(None, (picture, output)))
