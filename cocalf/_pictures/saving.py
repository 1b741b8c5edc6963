"""Writing a picture."""

from typing import TYPE_CHECKING

from .._base.errors import InputError
from .._base.files.writing import PathName, as_path, whole_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg")


def picture_format(path: PathName) -> str:
    if (ending := as_path(path).suffix[1:].lower()) not in FORMATS:
        raise InputError(f"The name of a picture must end in .{', .'.join(FORMATS)}; {path} does not.")
    return ending


def literal(text: str) -> str:
    """A user's text, which matplotlib must not read as a formula, and in which it takes no bytes that are no text."""
    return text.encode(errors="replace").decode().replace("$", "\\$")


def save_picture(figure: "Figure", path: PathName, overwrite: bool) -> None:
    with whole_file(path, overwrite) as draft:
        figure.savefig(draft, format=picture_format(path), dpi=120)
