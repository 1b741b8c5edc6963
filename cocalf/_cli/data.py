"""The commands that check a solution's data, and find the library that reads them."""

import shlex

import click

from .._errors import InputError
from .._request.settings import Settings
from . import options as shared
from .report import constraint_table, show


@click.command(short_help="Measure a solution's constraint violation.")
@click.argument("file")
@click.option(
    "--steps", type=click.IntRange(4, 256), default=32, show_default=True, help="Grid steps in a star's radius."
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
    import cocalf

    from .. import _kernels
    from .._fields.constraints import check_constraints

    solution = cocalf.load(file)
    tables = solution._tables
    with _kernels.threads(Settings(threads=threads).threads):
        result = check_constraints(tables.evaluate, solution._results, steps, shared.slab_progress(quiet))
    show(result, as_json, lambda: constraint_table(result))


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
    from .._files.reader_library import compiler_flags, linker_flags, write_sources

    if not (cflags or libs or sources is not None):
        raise InputError("Say what you need of the reader: --cflags, --libs or --sources FOLDER.")
    if sources is not None:
        shared.note_written(quiet, *write_sources(sources, overwrite))
    if cflags or libs:
        click.echo(shlex.join(compiler_flags() * cflags + linker_flags() * libs))
