"""The command that writes a solution for other programs."""

from typing import Any

import click

from .._request.options import DEFAULT_ACROSS, EXPORT_FORMATS
from . import options as shared
from .output import note_written


@click.command()
@click.argument("file")
@click.option("--format", type=click.Choice(EXPORT_FORMATS), required=True, help="What to write.")
@click.option("-o", "--output", metavar="PATH", required=True, help="The file or the folder to write.")
@click.option("--kappa", metavar="K", help="Rescale a polytrope that was solved with K = 1 to this K, such as 123.6.")
@click.option(
    "--extent",
    metavar="X[,...]",
    help="Of the cartesian box: a half width, three of them, or XMIN,XMAX,YMIN,YMAX,ZMIN,ZMAX; plain or in km.  "
    "[default: two radii beyond each centre]  For an evolution, the least distance of the boundary.  "
    "[default: 12 separations]",
)
@click.option(
    "--points-across", type=int, metavar="N", help=f"An evolution's points across a star.  [default: {DEFAULT_ACROSS}]"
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
def export(file: str, output: str, quiet: bool, **options: Any) -> None:
    """Write a solution for other programs.

    The reader format is for cocalf's C and Fortran library, which evaluates the fields at any point. The cartesian
    format is a uniform box in HDF5, with an .xdmf file beside it for ParaView and VisIt. The cocal format is a
    folder for COCAL's readers, of stars of equal mass on a circular orbit. The formats of the two evolution codes are
    folders with the reader's file and a parameter file that evolves it, for the importers of `cocalf importer`.

    \b
    Examples:
      cocalf export binary.h5 --format reader -o binary.cocalf
      cocalf export binary.h5 --format athenak --points-across 96 -o run
      cocalf export binary.h5 --format cartesian --extent 50km,20km,20km --spacing 0.5km -o box.h5
      cocalf export binary.h5 --format cocal --cocal-grid B -o work_area_BNS
    """
    from .._formats.export import Export, export
    from .._solution.solution import spacetime_of

    how = Export(**options, progress=not quiet)
    how.check()
    note_written(quiet, *export(spacetime_of(shared.read_solution(file)), output, how))
