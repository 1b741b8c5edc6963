"""The solution file. docs/file-formats.md describes it."""

from dataclasses import asdict, fields
from pathlib import Path

import h5py
import numpy as np

from .. import __version__
from .._errors import InputError
from .._request.binary import Binary, Star
from .._request.settings import Settings
from .._solution.solution import Solution
from .._solver.angles import orders_by_parity
from .._solver.flow import flow_terms
from .._solver.grid import Grid, StarGrid
from .._solver.state import State, state_shapes
from .._units import GRAVITATIONAL_CONSTANT, SOLAR_MASS, SPEED_OF_LIGHT
from .eos_tree import eos_of, eos_tree
from .tree import Tree, checksum, from_hdf5, read_attribute, to_hdf5
from .writing import PathName, as_path

FORMAT = "cocalf solution"
VERSION = 2  # of a file with a table; any other is still of version 1, which older releases open

_LAYOUT = (
    "Lengths are in units of the separation. source: modes [interval, potential, k, l, Gauss node] of the Laplacian of "
    "psi - 1, alpha psi - 1, W_x, W_y, W_z, chi. multipoles: [potential, k, l] on the excised sphere. potential: "
    "coefficients of the polynomials in grid/star/terms. See docs/file-formats.md in cocalf."
)


def _numbered(items: list[Tree]) -> Tree:
    return {f"star{number}": item for number, item in enumerate(items, 1)}


def _take_stars(tree: Tree) -> list[Tree]:
    return [tree.pop(name) for name in ("star1", "star2") if name in tree]


def _grid_tree(grid: Grid) -> Tree:
    stars = [
        asdict(star) | {"edges": np.array(star.edges), "terms": flow_terms(star.degree, grid.m_max, grid.mirrors)}
        for star in grid.stars
    ]
    scalars = {name: getattr(grid, name) for name in ("l_max", "m_max", "far_l_max", "mirrors")}
    arrays = {"orders": orders_by_parity(grid.m_max, grid.mirrors), "far_edges": np.array(grid.far_edges)}
    return scalars | arrays | _numbered(stars)


def _read_grid(tree: Tree) -> Grid:
    stars: list[Tree] = [star | {"edges": tuple(star["edges"].tolist())} for star in _take_stars(tree)]
    grids = tuple(StarGrid(**{field.name: star[field.name] for field in fields(StarGrid)}) for star in stars)
    grid = Grid(
        tree["l_max"], tree["m_max"], tree["far_l_max"], tree["mirrors"], grids, tuple(tree["far_edges"].tolist())
    )
    grid.check()
    return grid


def to_tree(solution: Solution) -> Tree:
    binary, eos, results = solution.binary, solution.binary.eos, solution.summary()
    request = {field.name: getattr(binary, field.name) for field in fields(binary) if field.name != "eos"}
    stars = results.pop("stars")
    return {
        "format": FORMAT,
        "format_version": VERSION if eos._table else 1,
        "written_by": f"cocalf {__version__}",
        "units": {"system": "G = c = Msun = 1", "G_cgs": GRAVITATIONAL_CONSTANT, "c_cgs": SPEED_OF_LIGHT}
        | {"Msun_cgs": SOLAR_MASS},
        "request": request | _numbered([asdict(star) for star in binary._stars]),
        "eos": eos_tree(eos),
        "settings": asdict(solution.settings) | {"used": solution.settings._iteration._asdict()},
        "results": results | _numbered(stars),
        "history": dict(solution._history),
        "grid": _grid_tree(solution._grid),
        "fields": {"layout": _LAYOUT, "tilts": solution._tilts, "bounds": solution._bounds} | solution._state.parts,
    }


def _from_tree(tree: Tree) -> Solution:
    eos = eos_of(tree["eos"])
    stars = [Star(**star) for star in _take_stars(tree["request"])]
    binary = Binary(eos, *stars, **tree["request"])
    del tree["settings"]["used"]
    results = tree["results"]
    results["stars"] = _take_stars(results)
    grid = _read_grid(tree["grid"])
    shapes = state_shapes(grid)
    arrays = tree["fields"]
    extras = {"tilts": (len(grid.stars), 3), "bounds": (len(grid.stars), *shapes["multipoles1"][1:])}
    if any(arrays[name].shape != shape for name, shape in (shapes | extras).items()):
        raise ValueError("its arrays do not fit its grid")
    state = State(shapes, np.concatenate([arrays[name].ravel() for name in shapes], dtype=float))
    return Solution(
        binary, Settings(**tree["settings"]), results, tree["history"], grid, state, *map(arrays.get, extras)
    )


def solution_bytes(solution: Solution) -> bytes:
    tree = to_tree(solution)
    return to_hdf5(tree | {"checksum": checksum(tree)})


def _read_tree(path: Path) -> Tree:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Name a solution, such as one in a sequence's folder.")
        handle = path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    with handle:
        if handle.read(8) != b"\x89HDF\r\n\x1a\n":
            raise InputError(f"{path} is not a cocalf solution, or is damaged: it does not start as HDF5 does.")
        with h5py.File(handle) as file:
            if read_attribute(file, "format") != FORMAT:
                raise InputError(f"{path} is an HDF5 file, but not a cocalf solution.")
            if (version := read_attribute(file, "format_version")) > VERSION:
                raise InputError(
                    f"{path} has format version {version}, which is newer than the {VERSION} that this cocalf reads. "
                    "Upgrade cocalf."
                )
            return from_hdf5(file)


def load(path: PathName) -> Solution:
    """Read a solution that `Solution.save` or the command line wrote."""
    path = as_path(path)
    try:
        tree = _read_tree(path)
        if tree.pop("checksum") != checksum(tree):
            raise ValueError("its content does not match its checksum")
        return _from_tree(tree)
    except InputError:
        raise
    except Exception as error:  # h5py turns the library's complaints into a dozen kinds of exception
        reason = str(error) if type(error) is ValueError else "it is cut short or garbled"
        raise InputError(f"{path} is damaged: {reason}. Restore it, or solve the binary again.") from error
