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
    return f"Constraint violation over 16 pi rho_c, at a step of {result['step']:.4g}\n\n{align([head, *rows])}"


@click.command(short_help="Measure a solution's constraint violation.")
@click.argument("file")
@click.option(
    "--steps",
    type=click.IntRange(FEWEST_CHECK_STEPS, MOST_CHECK_STEPS),
    default=DEFAULT_CHECK_STEPS,
    show_default=True,
    help="Grid steps in a star's radius.",
)
@shared.together(shared.threads_option, shared.json_option, shared.quiet_option)
def check(file: str, steps: int, threads: int | None, as_json: bool, quiet: bool) -> None:
    """Measure how well a solution's exported fields obey the constraints.

    They are differenced at fourth order, in a box that reaches 1.3 radii beyond each centre. Violations are given over
    16 pi times the central density.

    \b
    Example:
      cocalf check binary.h5
    """
    result = shared.read_solution(file).check(steps=steps, threads=threads, progress=not quiet)
    show(result, as_json, lambda: _constraint_table(result))


@click.command()
@click.option("--cflags", is_flag=True, help="Print the flags to compile C, C++ or gfortran code against the reader.")
@click.option("--libs", is_flag=True, help="Print the flags to link it; they go after your own files.")
@click.option("--sources", metavar="FOLDER", help="Write its four source files here, to build with your own compilers.")
@shared.together(shared.overwrite_option, shared.quiet_option)
def reader(cflags: bool, libs: bool, sources: str | None, overwrite: bool, quiet: bool) -> None:
    """Find the C and Fortran library that reads exported data.

    \b
    Example:
      cc importer.c $(cocalf reader --cflags --libs) -o importer
    """
    from .._formats.reader_library import compiler_flags, linker_flags, write_sources

    if not (cflags or libs or sources is not None):
        raise InputError("Say what you need of the reader: --cflags, --libs or --sources FOLDER.")
    if sources is not None:
        note_written(quiet, *write_sources(sources, overwrite))
    if cflags or libs:
        click.echo(shlex.join(compiler_flags() * cflags + linker_flags() * libs))
