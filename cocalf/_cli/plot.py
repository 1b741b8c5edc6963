"""The command that draws solutions, sequences and sweeps."""

import click

from .._base.files.writing import as_path, check_writable
from . import options as shared
from .output import note_written


@click.command(short_help="Draw a solution, sequences or a sweep.")
@click.argument("sources", metavar="FILE_OR_FOLDER...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="PICTURE", required=True, help="The picture: .png, .pdf or .svg.")
@click.option("--relative-to", metavar="FOLDER", help="Draw sequences as differences from this one, at equal Omega.")
@click.option("-x", "--x", metavar="COLUMN", help="The column across.  [default: the input with most values]")
@click.option(
    "-y",
    "--y",
    metavar="COLUMN",
    multiple=True,
    help="A column upward; repeat it for more panels.  [default: omega, binding_energy, angular_momentum]",
)
@click.option("--colour", "--color", metavar="COLUMN", help="The column that colours.  [default: another input]")
@shared.together(shared.overwrite_option, shared.quiet_option)
def plot(
    sources: tuple[str, ...],
    output: str,
    relative_to: str | None,
    x: str | None,
    y: tuple[str, ...],
    colour: str | None,
    overwrite: bool,
    quiet: bool,
) -> None:
    """Draw the fields of one solution, the curves of sequences, or the columns of a sweep.

    Each folder is one sequence or sweep. Several files together are one more sequence. The columns are those of a
    folder's CSV table, in G = c = Msun = 1 unless their name or their cells have a unit.

    \b
    Examples:
      cocalf plot binary.h5 -o binary.png
      cocalf plot irrotational/ spinning/ -o curves.pdf
      cocalf plot spinning/ --relative-to irrotational/ -o spin.png
      cocalf plot survey/ --x mass1 --y omega --colour eos -o survey.png
    """
    from .._pictures.saving import picture_format, save_picture
    from .._tasks.plot import draw, note_sources

    picture_format(output)
    paths, reference = [as_path(source) for source in sources], None if relative_to is None else as_path(relative_to)
    note_sources([*paths, reference] if reference else paths)
    check_writable(output, overwrite)
    save_picture(draw(paths, reference, x, y, colour), output, overwrite)
    note_written(quiet, output)
