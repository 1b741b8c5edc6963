"""The commands that check a solution's data, and find the library that reads them."""

import shlex
from typing import Any

import click

from .._base.errors import InputError
from .._base.text_tables import align
from .._request.options import DEFAULT_CHECK_STEPS, FEWEST_CHECK_STEPS, MOST_CHECK_STEPS
from . import options as shared
from .output import note_written, show


def _constraint_table(result: dict[str, Any]) -> str:
    keys = ("hamiltonian_rms", "hamiltonian_max", "momentum_rms", "momentum_max")
    parts = {"whole box": result} | {name.replace("_", " "): part for name, part in reversed(result["regions"].items())}
    rows = [[name, *(f"{part[key]:.2e}" for key in keys), str(part["points"])] for name, part in parts.items()]
    head = ["", *(key.replace("_", " ").capitalize() for key in keys), "Points"]
    scales = {"inside": "over 16 pi rho_c", "horizon": "times the hole's mass squared"}
    scale = ", or ".join(words for region, words in scales.items() if region in result["regions"])
    text = f"Constraint violation {scale}, at a step of {result['step']:.4g}\n\n{align([head, *rows])}"
    if "pointwise" not in result:
        return text
    means = ("hamiltonian_rms", "momentum_rms")
    rows = [[zone, *(f"{part[key]:.2e}" for key in means)] for zone, part in result["pointwise"].items()]
    head = ["", "Hamiltonian rms", "Momentum rms"]
    text += f"\n\nAt random points, with a step that does not matter\n\n{align([head, *rows])}"
    if horizon := result["pointwise"].get("horizon"):
        text += (
            f"\n\nThe expansion on a horizon, times its radius and psi^2, is {horizon['expansion_max']:.1e} at most."
        )
    return text


@click.command(short_help="Measure a solution's constraint violation.")
@click.argument("file")
@click.option(
    "--steps",
    type=click.IntRange(FEWEST_CHECK_STEPS, MOST_CHECK_STEPS),
    default=DEFAULT_CHECK_STEPS,
    show_default=True,
    help="Grid steps in a body's radius.",
)
@click.option("--pointwise", is_flag=True, help="Also measure it at random points, free of the grid's own error.")
@shared.together(shared.threads_option, shared.json_option, shared.quiet_option)
def check(file: str, steps: int, pointwise: bool, threads: int | None, as_json: bool, quiet: bool) -> None:
    """Measure how well a solution's exported fields obey the constraints.

    They are differenced at fourth order, in a box that reaches 1.3 radii beyond each centre. Violations are given over
    16 pi times the central density. Most of what the box shows is the error of its own differences, so --pointwise
    also takes random points within 0.9 radii (core), up to 1.1 (skin) and up to 1.5 (outside), and a tiny step.

    Round a black hole (horizon), violations are given times its mass squared. Its box reaches 2 radii, and its random
    points lie from 1.02 to 3.

    \b
    Example:
      cocalf check binary.h5 --pointwise
    """
    result = shared.read_solution(file).check(steps=steps, pointwise=pointwise, threads=threads, progress=not quiet)
    show(result, as_json, lambda: _constraint_table(result))


@click.command()
@click.option("--cflags", is_flag=True, help="Print the flags to compile C, C++ or gfortran code against the reader.")
@click.option("--libs", is_flag=True, help="Print the flags to link it; they go after your own files.")
@click.option("--folder", is_flag=True, help="Print its folder, for PKG_CONFIG_PATH or CMAKE_PREFIX_PATH.")
@click.option("--sources", metavar="FOLDER", help="Write its four source files here, to build with your own compilers.")
@shared.together(shared.overwrite_option, shared.quiet_option)
def reader(cflags: bool, libs: bool, folder: bool, sources: str | None, overwrite: bool, quiet: bool) -> None:
    """Find the C and Fortran library that reads exported data.

    \b
    Examples:
      cc importer.c $(cocalf reader --cflags --libs) -o importer
      flang $(cocalf reader --folder)/cocalf_reader_module.f90 importer.f90 $(cocalf reader --libs)
    """
    from .._formats.reader_library import compiler_flags, library_folder, linker_flags, write_sources

    if not (cflags or libs or folder or sources is not None):
        raise InputError("Say what you need of the reader: --cflags, --libs, --folder or --sources FOLDER.")
    if folder and (cflags or libs):
        raise InputError("--folder prints a path, and --cflags and --libs print flags. Ask for them one at a time.")
    if sources is not None:
        note_written(quiet, *write_sources(sources, overwrite))
    if folder:
        click.echo(library_folder())
    if cflags or libs:
        click.echo(shlex.join(compiler_flags() * cflags + linker_flags() * libs))
