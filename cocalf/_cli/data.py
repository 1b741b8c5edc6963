"""The commands that take a solution further: check, plot, export, and the reader library."""

import shlex
import sys
from collections.abc import Callable, Iterable
from typing import Any

import click

from .._errors import InputError
from .._files.writing import as_path, check_writable, write_bytes
from .._settings import Settings
from .._units import parse_quantity
from . import options as shared
from .report import constraint_table, show


def _progress(quiet: bool) -> Callable[[list[Any]], Iterable[Any]]:
    from tqdm import tqdm

    return lambda slabs: tqdm(slabs, unit="slab", file=sys.stderr, disable=quiet)


@click.command()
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
        result = check_constraints(tables.evaluate, solution._results, steps, _progress(quiet))
    show(result, as_json, lambda: constraint_table(result))


@click.command()
@click.argument("sources", metavar="FILE_OR_FOLDER...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="PICTURE", required=True, help="The picture: .png, .pdf or .svg.")
@shared.together(shared.overwrite_option, shared.quiet_option)
def plot(sources: tuple[str, ...], output: str, overwrite: bool, quiet: bool) -> None:
    """Draw the fields of one solution, or the curves of sequences.

    Each folder is one sequence. Several files together are one more.

    \b
    Examples:
      cocalf plot binary.h5 -o binary.png
      cocalf plot irrotational/ spinning/ -o curves.pdf
    """
    import cocalf

    from .._files.sequence_folder import load_sequence
    from .._pictures.saving import picture_format, save_picture
    from .._pictures.sequences import draw_sequences
    from .._pictures.solution import draw_solution

    picture_format(output)
    check_writable(output, overwrite)
    sequences = [load_sequence(as_path(source)) for source in sources if as_path(source).is_dir()]
    loose = [cocalf.load(source) for source in sources if not as_path(source).is_dir()]
    single = len(loose) == 1 and not sequences
    save_picture(
        draw_solution(loose[0]) if single else draw_sequences(list(filter(None, [*sequences, loose]))),
        output,
        overwrite,
    )
    shared.note_written(quiet, output)


@click.command()
@click.argument("file")
@click.option("--format", "kind", type=click.Choice(["reader", "cartesian"]), required=True, help="What to write.")
@click.option("-o", "--output", metavar="PATH", required=True, help="The file to write.")
@click.option("--kappa", metavar="K", help="Rescale a polytrope that was solved with K = 1 to this K, such as 123.6.")
@click.option(
    "--extent",
    metavar="X[,...]",
    help="Of the cartesian box: a half width, three of them, or XMIN,XMAX,YMIN,YMAX,ZMIN,ZMAX; plain or in km.  "
    "[default: two radii beyond each centre]",
)
@click.option("--spacing", metavar="X", help="Of the cartesian box; plain or in km.  [default: 1/16 of a radius]")
@shared.together(shared.threads_option, shared.overwrite_option, shared.quiet_option)
def export(
    file: str,
    kind: str,
    output: str,
    kappa: str | None,
    threads: int | None,
    overwrite: bool,
    quiet: bool,
    **box: str | None,
) -> None:
    """Write a solution for other programs.

    The reader format is for cocalf's C and Fortran library, which evaluates the fields at any point. The cartesian
    format is a uniform box in HDF5, with an .xdmf file beside it for ParaView and VisIt.

    \b
    Examples:
      cocalf export binary.h5 --format reader -o binary.cocalf
      cocalf export binary.h5 --format cartesian --extent 50km,20km,20km --spacing 0.5km -o box.h5
    """
    import cocalf

    from .. import _kernels
    from .._files.cartesian import choose_box, write_cartesian
    from .._files.reader_file import reader_bytes
    from .._rescale import rescaled

    if kind != "cartesian" and any(value is not None for value in box.values()):
        raise InputError(f"--extent and --spacing contradict --format {kind}, which has no grid. Leave them out.")
    check_writable(output, overwrite)
    solution = cocalf.load(file)
    if as_path(output).exists() and as_path(output).samefile(file):
        raise InputError(f"The export would replace {file}, the solution itself. Choose another name.")
    if kappa is not None:
        solution = rescaled(solution, parse_quantity("value of --kappa", kappa))
    if kind == "reader":
        write_bytes(output, reader_bytes(solution), overwrite)
        return shared.note_written(quiet, output)
    extent, spacing = (
        text
        and [
            parse_quantity(f"value of --{name}", word, "length", solution.binary.eos.has_units)
            for word in text.split(",")
        ]
        for name, text in (("extent", box["extent"]), ("spacing", box["spacing"]))
    )
    if spacing and len(spacing) > 1:
        raise InputError("--spacing takes one number: the box is uniform.")
    grid = choose_box(solution, extent or None, spacing[0] if spacing else None)
    with _kernels.threads(Settings(threads=threads).threads):
        description = write_cartesian(solution, as_path(output), grid, overwrite, _progress(quiet))
    return shared.note_written(quiet, output, description)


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
    from .._reader_library import compiler_flags, linker_flags, write_sources

    if not (cflags or libs or sources is not None):
        raise InputError("Say what you need of the reader: --cflags, --libs or --sources FOLDER.")
    if sources is not None:
        shared.note_written(quiet, *write_sources(sources, overwrite))
    if cflags or libs:
        click.echo(shlex.join(compiler_flags() * cflags + linker_flags() * libs))
