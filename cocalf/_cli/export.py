"""The command that writes a solution for other programs."""

from typing import TYPE_CHECKING

import click

from .._errors import InputError
from .._files.writing import as_path, check_writable, write_bytes
from .._request.options import Options, flag
from .._request.paper_grid import parse_grid
from .._request.settings import Settings
from .._units import parse_quantity
from . import options as shared

if TYPE_CHECKING:
    from .._solution.solution import Solution

_FORMAT_OF = {"extent": "cartesian", "spacing": "cartesian", "cocal_grid": "cocal", "grid": "cocal"}


@click.command()
@click.argument("file")
@click.option(
    "--format", "kind", type=click.Choice(["reader", "cartesian", "cocal"]), required=True, help="What to write."
)
@click.option("-o", "--output", metavar="PATH", required=True, help="The file to write; for cocal, the folder.")
@click.option("--kappa", metavar="K", help="Rescale a polytrope that was solved with K = 1 to this K, such as 123.6.")
@click.option(
    "--extent",
    metavar="X[,...]",
    help="Of the cartesian box: a half width, three of them, or XMIN,XMAX,YMIN,YMAX,ZMIN,ZMAX; plain or in km.  "
    "[default: two radii beyond each centre]",
)
@click.option("--spacing", metavar="X", help="Of the cartesian box; plain or in km.  [default: 1/16 of a radius]")
@click.option(
    "--cocal-grid",
    type=click.Choice(["A", "B"], case_sensitive=False),
    metavar="A|B",
    help="The grid that your COCAL reader has built in: A, the paper's, or B, that of most current readers. "
    "It has no default, since a reader of the other grid gets wrong data with no error.",
)
@click.option(
    "--grid",
    metavar="GRID",
    help="Size of the cocal format: Hs2d, Hs2.5d, Hs3d, or changes to one, as in Hs2d,Ntheta=72,Nphi=72. Grid B "
    "rounds Nrf down to a power of two.  [default: Hs2d, about 0.4 GB]",
)
@shared.together(shared.threads_option, shared.overwrite_option, shared.quiet_option)
def export(
    file: str,
    kind: str,
    output: str,
    kappa: str | None,
    threads: int | None,
    overwrite: bool,
    quiet: bool,
    **grids: str | None,
) -> None:
    """Write a solution for other programs.

    The reader format is for cocalf's C and Fortran library, which evaluates the fields at any point. The cartesian
    format is a uniform box in HDF5, with an .xdmf file beside it for ParaView and VisIt. The cocal format is a
    folder for COCAL's readers, of stars of equal mass on a circular orbit.

    \b
    Examples:
      cocalf export binary.h5 --format reader -o binary.cocalf
      cocalf export binary.h5 --format cartesian --extent 50km,20km,20km --spacing 0.5km -o box.h5
      cocalf export binary.h5 --format cocal --cocal-grid B -o work_area_BNS
    """
    from .. import _kernels
    from .._files.reader_file import reader_bytes
    from .._solution.rescale import rescaled

    _check_options(kind, grids)
    solution = shared.read_solution(file)
    if kind != "cocal":
        check_writable(output, overwrite)
    if kappa is not None:
        solution = rescaled(solution, parse_quantity("value of --kappa", kappa))
    if kind == "reader":
        write_bytes(output, reader_bytes(solution), overwrite)
        return shared.note_written(quiet, output)
    with _kernels.threads(Settings(threads=threads).threads):
        written = (_cocal if kind == "cocal" else _cartesian)(solution, output, grids, overwrite, quiet)
    return shared.note_written(quiet, output, written)


def _check_options(kind: str, grids: Options) -> None:
    for name, owner in _FORMAT_OF.items():
        if grids[name] is not None and kind != owner:
            raise InputError(f"{flag(name)} is for --format {owner}, and contradicts --format {kind}. Leave it out.")
    if kind == "cocal" and grids["cocal_grid"] is None:
        raise InputError(
            "--format cocal needs the grid that your reader has built in. "
            "Give --cocal-grid B for most current readers, or --cocal-grid A for the paper's and older ones."
        )


def _cartesian(solution: "Solution", output: str, box: Options, overwrite: bool, quiet: bool) -> object:
    from .._files.cartesian import choose_box, write_cartesian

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
    return write_cartesian(solution, as_path(output), grid, overwrite, shared.slab_progress(quiet))


def _cocal(solution: "Solution", output: str, grids: Options, overwrite: bool, quiet: bool) -> object:
    from .._cocal.export import write_cocal

    size = parse_grid("Hs2d" if grids["grid"] is None else grids["grid"])
    return write_cocal(solution, as_path(output), grids["cocal_grid"], size, overwrite, shared.slab_progress(quiet))
