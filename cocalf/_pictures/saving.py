"""Writing a picture."""

from matplotlib.figure import Figure

from .._files.writing import PathName, whole_file


def save_picture(figure: Figure, path: PathName, overwrite: bool) -> None:
    with whole_file(path, overwrite) as draft:
        figure.savefig(draft, format="png", dpi=130)
