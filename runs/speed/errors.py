"""The error of each solver against its time."""

from pathlib import Path
from typing import NamedTuple


class Point(NamedTuple):
    solver: str
    setting: str
    seconds: float
    error: float  # relative, in Omega


def draw(points: list[Point], path: Path) -> None:
    from matplotlib.figure import Figure  # only now: a child inherits the peak memory of this process

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for solver, marker in zip(dict.fromkeys(point.solver for point in points), "os^", strict=False):
        own = [point for point in points if point.solver == solver]
        axes.loglog([point.seconds for point in own], [point.error for point in own], marker + "-", label=solver)
        for point in own:
            axes.annotate(point.setting, point[2:], xytext=(5, 4), textcoords="offset points", fontsize=8)
    axes.set(xlabel="Time of a cold solve (s)", ylabel=r"Relative error of $\Omega$")
    axes.margins(0.15)
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)
