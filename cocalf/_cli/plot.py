"""The command that draws solutions, sequences and sweeps."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from .._errors import InputError
from .._files.inputs import note_input
from .._files.writing import as_path, check_writable
from . import options as shared

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _solutions(sources: list[Path], relative_to: str | None) -> "Figure":
    from .._files.sequence_folder import load_sequence
    from .._files.solution_file import load
    from .._pictures.sequences import draw_differences, draw_sequences
    from .._pictures.solution import draw_solution

    sequences = [load_sequence(source) for source in sources if source.is_dir()]
    loose = [load(source) for source in sources if not source.is_dir()]
    curves = list(filter(None, [*sequences, loose]))
    if relative_to is not None:
        return draw_differences(curves, load_sequence(as_path(relative_to)))
    return draw_solution(loose[0]) if len(loose) == 1 and not sequences else draw_sequences(curves)


def _note_sources(sources: list[Path]) -> None:
    """A folder's own picture may be drawn again."""
    for source in sources:
        for file in (source, *source.glob("*.h5"), *source.glob("*.csv"), *source.glob("*.sqlite")):
            note_input(file)


def _table_in(folder: Path) -> Path:
    from .._files import sequence_folder, sweep_folder

    if sweep_folder.is_sweep(folder):
        return folder / sweep_folder.TABLE
    if not (folder / sequence_folder.TABLE).exists():
        raise InputError(f"{folder} has no table to take columns from. Name the folder of a sweep or a sequence.")
    return folder / sequence_folder.TABLE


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
    from .._files.sweep_folder import is_sweep
    from .._pictures.columns import draw_columns
    from .._pictures.saving import picture_format, save_picture

    picture_format(output)
    paths = [as_path(source) for source in sources]
    _note_sources(paths if relative_to is None else [*paths, as_path(relative_to)])
    check_writable(output, overwrite)
    if not (x or y or colour or any(map(is_sweep, paths))):
        figure = _solutions(paths, relative_to)
    elif relative_to is None:
        figure = draw_columns([_table_in(path) for path in paths], x, y, colour)
    else:
        raise InputError("--relative-to draws the curves of sequences, not columns or sweeps. Leave out one of them.")
    save_picture(figure, output, overwrite)
    shared.note_written(quiet, output)
