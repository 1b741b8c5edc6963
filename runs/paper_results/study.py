"""What all items share: the scheme, the binaries that are solved already, and the form of a result."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import cocalf
from cocalf._request.options import RESOLUTIONS
from cocalf._request.paper_grid import PRESETS, PaperGrid, parse_grid
from cocalf._request.variation import as_arguments
from cocalf._spacetime.results import ends_of

Array = NDArray[np.float64]
Sequence = list[cocalf.Solution]
Rows = list[dict[str, Any]]


class Comparison(NamedTuple):
    quantity: str
    printed: str
    ours: str


class Item(NamedTuple):
    picture: Figure | None
    rows: Rows
    comparisons: list[Comparison]


class Walk(NamedTuple):
    solutions: Sequence
    turning_point: dict[str, float] | None


@contextmanager
def _naming(binary: cocalf.Binary, settings: cocalf.Settings, *more: str) -> Iterator[None]:
    """A failure gains the arguments with which the command line repeats it."""
    try:
        yield
    except (cocalf.NoEquilibrium, cocalf.NotConverged) as error:
        raise type(error)(f"With {' '.join([*as_arguments(binary, settings), *more])}: {error}") from None


def _halved(grid: PaperGrid) -> PaperGrid:
    return replace(grid, **{one.name: getattr(grid, one.name) // 2 for one in fields(grid) if "N" in one.name})


@dataclass
class Study:
    points: int = 12
    scheme: str = "spectral"
    resolution: str = "medium"
    halve: bool = False
    changes: str = ""  # to each of the paper's grids
    _solved: dict[tuple[cocalf.Binary, cocalf.Settings], cocalf.Solution] = field(default_factory=dict)
    _walked: dict[tuple[cocalf.Binary, str, float, float], Walk] = field(default_factory=dict)

    def settings(self, grid: str) -> cocalf.Settings:
        """For a binary that the paper solved on this grid. For its finest, the spectral scheme goes one step up."""
        if self.scheme == "spectral":
            step = min(RESOLUTIONS.index(self.resolution) + (grid == "Hs3d"), len(RESOLUTIONS) - 1)
            return cocalf.Settings(resolution=RESOLUTIONS[step])
        if self.halve:
            grid = str(_halved(parse_grid(grid)))
        words = [word.strip() for word in f"{grid},{self.changes}".split(",") if word.strip()]
        if any(word.lower() in map(str.lower, PRESETS) for word in words[1:]):
            raise cocalf.InputError("Each figure has its own preset. Give only changes, such as Ntheta=24,Nphi=24.")
        last = {word.partition("=")[0].strip().lower(): word for word in words}
        return cocalf.Settings(scheme="paper", grid=",".join(last.values()), mixing="anderson")

    def label(self, grid: str) -> str:
        """What stands in for this grid of the paper."""
        if self.scheme == "spectral":
            return f"{self.settings(grid).resolution} resolution"
        return grid + " (changed)" * bool(self.halve or self.changes)

    def solve(self, binary: cocalf.Binary, grid: str, start: cocalf.Solution | None = None) -> cocalf.Solution:
        settings = self.settings(grid)
        if (binary, settings) not in self._solved:
            with _naming(binary, settings):
                self._solved[binary, settings] = cocalf.solve(binary, settings, start=start)
        return self._solved[binary, settings]

    def walk(self, binary: cocalf.Binary, grid: str, first: float, last: float) -> Walk:
        """The sequence of a binary, from one r_s to another."""
        if (key := (binary, grid, first, last)) not in self._walked:
            settings, ratios = self.settings(grid), self.ratios(grid, first, last)
            with _naming(binary, settings, "--vary separation-ratio --at", ",".join(f"{one:.6g}" for one in ratios)):
                steps = cocalf.sequence(binary, settings, vary="separation_ratio", at=ratios)
                summary = steps.summary()
                if len(steps) < len(ratios):
                    raise cocalf.MassShedding(summary["stopped_because"])
            self._walked[key] = Walk(list(steps), summary["turning_point"])
        return self._walked[key]

    def ratios(self, grid: str, first: float, last: float) -> list[float]:
        """d_s/r_s as the paper varies it: the grid fixes d_s, and r_s runs from first to last."""
        return (2 * PRESETS[grid].rc / np.linspace(first, last, self.points)).tolist()


def identical(
    eos: cocalf.EquationOfState, star: cocalf.Star, ratio: float | None = None, flow: str = "irrotational"
) -> cocalf.Binary:
    """Two of this star at this d_s/r_s, with the paper's balance of forces."""
    return cocalf.Binary(eos, star, star, separation_ratio=ratio, flow=flow, balance="centre")


def paper_unit(solution: cocalf.Solution, separation: float) -> float:
    """R0, on a grid where the midpoints of the stars are this far apart."""
    toward, away = ends_of(solution.stars[0])
    return (solution.separation - toward + away) / separation


def column(sequence: Sequence, key: str) -> Array:
    return np.array([solution.row()[key] for solution in sequence])


def rows_of(sequences: dict[str, Sequence]) -> Rows:
    return [{"sequence": name} | one.row() for name, sequence in sequences.items() for one in sequence]


def panels(rows: int, columns: int, title: str, size: tuple[float, float] = (5.2, 3.4)) -> tuple[Figure, Any]:
    figure = Figure(figsize=(size[0] * columns, size[1] * rows + 0.3), layout="constrained")
    figure.suptitle(title)
    return figure, figure.subplots(rows, columns)


def finish(axes: Any, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.locator_params(axis="x", nbins=6)
    axes.grid(alpha=0.25)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(frameon=False, fontsize="small")
