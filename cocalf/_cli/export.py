"""The command that writes a solution for other programs."""

import click

from .._errors import InputError
from .._files.writing import as_path, check_writable, write_bytes
from .._settings import Settings
from .._units import parse_quantity
from . import options as shared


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
        description = write_cartesian(solution, as_path(output), grid, overwrite, shared.slab_progress(quiet))
    return shared.note_written(quiet, output, description)
