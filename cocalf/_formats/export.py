"""A spacetime in any of the formats for other programs."""

from typing import Any, NamedTuple

from .._base.errors import InputError, counted, finite, listed, one_of, switch
from .._base.files.writing import PathName, as_path, check_writable, write_bytes
from .._base.naming import option
from .._base.progress import Progress, slab_progress
from .._base.threads import kernel_threads
from .._base.units import parse_quantity
from .._request.options import DEFAULT_ACROSS, EVOLUTION_CODES, EXPORT_FORMATS, FEWEST_ACROSS, MOST_ACROSS
from .._request.paper_grid import parse_grid
from .._request.settings import Settings
from .._spacetime.pointwise import require_constraints
from .._spacetime.rescale import rescaled
from .._spacetime.spacetime import Spacetime

_FORMATS_OF = {
    "extent": ("cartesian", *EVOLUTION_CODES),
    "spacing": ("cartesian",),
    "cocal_grid": ("cocal",),
    "grid": ("cocal",),
    "points_across": EVOLUTION_CODES,
}
_MOST_NUMBERS = 6  # the bounds of a box


class Export(NamedTuple):
    """The options of `Solution.export`, as the user gave them."""

    format: str
    kappa: Any = None
    extent: Any = None
    spacing: Any = None
    cocal_grid: str | None = None
    grid: str | None = None
    threads: int | None = None
    overwrite: bool = False
    progress: bool = False
    points_across: int | None = None

    def check(self) -> None:
        one_of("format", self.format, EXPORT_FORMATS)
        for name, owners in _FORMATS_OF.items():
            if getattr(self, name) is not None and self.format not in owners:
                raise InputError(
                    f"{option(name)} is for {' or '.join(option('format', one) for one in owners)}, and contradicts "
                    f"{option('format', self.format)}. Leave it out."
                )
        if self.format == "cocal" and self.cocal_grid is None:
            raise InputError(
                f"{option('format', 'cocal')} needs the grid that your reader has built in. Give "
                f"{option('cocal_grid', 'B')} for most current readers, or {option('cocal_grid', 'A')} for the paper's "
                "and older ones."
            )


def _numbers(name: str, given: Any, kind: str, has_units: bool) -> list[float]:
    """One or several, each a number or text with a unit; text may hold several, with commas between them."""
    parts = given.split(",") if isinstance(given, str) else listed(given, _MOST_NUMBERS) or [given]
    called = f"value of {option(name)}"
    return [
        parse_quantity(called, part, kind, has_units) if isinstance(part, str) else finite(called, part)
        for part in parts
    ]


def _number(name: str, given: Any, kind: str, has_units: bool) -> float:
    if len(numbers := _numbers(name, given, kind, has_units)) != 1:
        raise InputError(f"{option(name)} takes one number.")
    return numbers[0]


def _is_left_out(given: Any) -> bool:
    """Empty text is, as a script's unset variable gives it."""
    return given is None or (isinstance(given, str) and not given)


def _reader(spacetime: Spacetime, path: PathName, how: Export, progress: Progress) -> list[object]:
    from .reader_file import reader_bytes

    check_writable(path, how.overwrite)
    write_bytes(path, reader_bytes(spacetime), how.overwrite)
    return []


def _cartesian(spacetime: Spacetime, path: PathName, how: Export, progress: Progress) -> list[object]:
    from .cartesian import choose_box, write_cartesian

    check_writable(path, how.overwrite)
    has_units = spacetime.eos.has_units
    extent = None if _is_left_out(how.extent) else _numbers("extent", how.extent, "length", has_units)
    spacing = None if _is_left_out(how.spacing) else _number("spacing", how.spacing, "length", has_units)
    return [write_cartesian(spacetime, as_path(path), choose_box(spacetime, extent, spacing), how.overwrite, progress)]


def _cocal(spacetime: Spacetime, path: PathName, how: Export, progress: Progress) -> list[object]:
    from .cocal.export import write_cocal

    letter = how.cocal_grid.upper() if isinstance(how.cocal_grid, str) else how.cocal_grid
    one_of("COCAL grid", letter, ("A", "B"))
    size = parse_grid("Hs2d" if how.grid is None else how.grid)
    return [write_cocal(spacetime, as_path(path), str(letter), size, how.overwrite, progress)]


def _evolution(spacetime: Spacetime, path: PathName, how: Export, progress: Progress) -> list[object]:
    from .importers.run_folder import write_run

    across = DEFAULT_ACROSS if how.points_across is None else how.points_across
    across = counted("number of points across a star", across, MOST_ACROSS, at_least=FEWEST_ACROSS)
    extent = None if _is_left_out(how.extent) else _number("extent", how.extent, "length", spacetime.eos.has_units)
    return [write_run(spacetime, how.format, path, across, extent, how.overwrite)]


def export(spacetime: Spacetime, path: PathName, how: Export) -> list[object]:
    """Gives what was written: the path, and another file, the grid or the needs of the run that came with it."""
    how.check()
    how = how._replace(overwrite=switch("overwrite", how.overwrite))
    if spacetime.second_eos and how.format not in ("reader", "cartesian"):
        raise InputError(
            f"{option('format', how.format)} is for a code with one equation of state, and these stars have two. "
            f"{option('format', 'reader')} takes any matter."
        )
    if how.kappa is not None:
        spacetime = rescaled(spacetime, _number("kappa", how.kappa, "number", True))
    write = {"reader": _reader, "cartesian": _cartesian, "cocal": _cocal}.get(how.format, _evolution)
    with kernel_threads(Settings(threads=how.threads).threads):
        require_constraints(spacetime)
        return [path, *write(spacetime, path, how, slab_progress(switch("progress", how.progress)))]
