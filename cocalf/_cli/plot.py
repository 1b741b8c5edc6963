"""The command that draws solutions and sequences."""

import click

from .._files.writing import as_path, check_writable
from . import options as shared


@click.command()
@click.argument("sources", metavar="FILE_OR_FOLDER...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="PICTURE", required=True, help="The picture: .png, .pdf or .svg.")
@click.option("--relative-to", metavar="FOLDER", help="Draw sequences as differences from this one, at equal Omega.")
@shared.together(shared.overwrite_option, shared.quiet_option)
def plot(sources: tuple[str, ...], output: str, relative_to: str | None, overwrite: bool, quiet: bool) -> None:
    """Draw the fields of one solution, or the curves of sequences.

    Each folder is one sequence. Several files together are one more.

    \b
    Examples:
      cocalf plot binary.h5 -o binary.png
      cocalf plot irrotational/ spinning/ -o curves.pdf
      cocalf plot spinning/ --relative-to irrotational/ -o spin.png
    """
    import cocalf

    from .._files.sequence_folder import load_sequence
    from .._pictures.saving import picture_format, save_picture
    from .._pictures.sequences import draw_differences, draw_sequences
    from .._pictures.solution import draw_solution

    picture_format(output)
    check_writable(output, overwrite)
    sequences = [load_sequence(as_path(source)) for source in sources if as_path(source).is_dir()]
    loose = [cocalf.load(source) for source in sources if not as_path(source).is_dir()]
    curves = list(filter(None, [*sequences, loose]))
    if relative_to is not None:
        figure = draw_differences(curves, load_sequence(as_path(relative_to)))
    else:
        figure = draw_solution(loose[0]) if len(loose) == 1 and not sequences else draw_sequences(curves)
    save_picture(figure, output, overwrite)
    shared.note_written(quiet, output)
