"""The command that turns an evolved trajectory into the next, rounder orbit."""

import shlex
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from .._errors import CocalfWarning
from .._files.inputs import note_input
from .._files.writing import as_path, check_outputs, unused_name
from .._request.options import as_arguments
from .._units import parse_quantity
from . import options as shared
from .report import align, show

if TYPE_CHECKING:
    from .._request.binary import Binary
    from .._solution.solution import Solution


def _next_binary(solution: "Solution", orbit: dict[str, Any]) -> "Binary":
    """The same stars at the same separation."""
    from .._request.binary import DISTANCES
    from .._solution.same_stars import same_stars

    changes: dict[str, Any] = dict.fromkeys(DISTANCES)
    changes |= {key: orbit[key] for key in ("separation", "impose_omega", "radial_velocity")}
    return replace(same_stars(solution), **changes)


def _table(orbit: dict[str, Any], before: dict[str, Any]) -> str:
    rows = [
        ["", "evolved", "next"],
        ["Omega", f"{before['omega']:.9g}", f"{orbit['impose_omega']:.9g}"],
        ["radial velocity", f"{before['radial_velocity']:.6g}", f"{orbit['radial_velocity']:.6g}"],
    ]
    head = (
        f"Eccentricity {orbit['eccentricity']:.3g}, from t = {orbit['start']:.5g} to {orbit['end']:.5g}; "
        f"the fit leaves {orbit['misfit']:.1e} of the separation."
    )
    return f"{head}\n\n{align(rows)}\n\nThe next binary is\n  {orbit['command']}"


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
    time and one star's position. The time counts from the initial data, in G = c = Msun = 1.

    \b
    Example:
      cocalf eccentricity binary.h5 separation.dat --from 200 -o next.h5
    """
    import cocalf

    from .._eccentricity.fit import choose_window, fit_separation, next_orbit, require_orbit
    from .._eccentricity.scale import check_scale
    from .._eccentricity.separation import read_separation
    from .._pictures.eccentricity import draw_fit
    from .._pictures.saving import picture_format, save_picture

    picture = unused_name("eccentricity", ".png") if picture is None else picture
    picture_format(picture)
    solution = shared.read_solution(file)
    require_orbit(solution._results)
    paths = [as_path(options[key]) for key in ("track", "track2") if options[key] is not None]
    for path in paths:
        note_input(path, "the track")
    check_outputs([output, picture], overwrite)
    has_units, settings = solution.binary.eos.has_units, replace(solution.settings, threads=options["threads"])
    ends = [
        None if options[key] is None else parse_quantity(f"value of --{name}", options[key], "time", has_units)
        for key, name in (("start", "from"), ("end", "to"))
    ]
    track, from_positions = read_separation(paths, options["columns"])
    fit = fit_separation(choose_window(track, solution._results, *ends), solution._results)
    orbit: dict[str, Any] = next_orbit(fit, solution._results)
    check_scale(track, from_positions, solution, fit.eccentricity)
    if fit.misfit > max(0.35 * fit.eccentricity, 1e-9):
        message = "The fit leaves about as much as it explains. Look at its picture, and try another --from and --to."
        warnings.warn(message, CocalfWarning, stacklevel=1)
    binary = _next_binary(solution, orbit)
    orbit["command"] = shlex.join(["cocalf", "solve", *as_arguments(binary, settings), "-o", output or "next.h5"])
    if output is not None:
        cocalf.solve(binary, settings, start=solution).save(output, overwrite=overwrite)
    save_picture(draw_fit(track, fit, "$M_\\odot$" if has_units else "K = 1"), picture, overwrite)
    show(orbit | {"picture": picture}, as_json, lambda: _table(orbit, solution._results))
    shared.note_written(quiet, *filter(None, (picture, output)))
