"""One binary: its fields in the orbital plane and along the line of centres, and the history of its iteration."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from .._base.arrays import Array
from .._base.units import G_PER_CM3, KM
from .._request.binary import bodies_of, matter_name
from .._request.bodies import has_spin
from .._spacetime.fields import Fields
from .._spacetime.provenance import History
from .._spacetime.results import BodyResults, StarResults, ends_of, only_holes
from .._spacetime.spacetime import Spacetime
from .figure import new_figure
from .saving import literal


class _Canvas:
    """The points to draw. They crowd into the stars, so that distant stars are resolved too."""

    def __init__(self, spacetime: Spacetime) -> None:
        self.results, self.has_units = spacetime.results, spacetime.eos.has_units
        self.length, self.unit = (KM, "km") if self.has_units else (1.0, "G = c = K = 1")
        first, second = (np.array(star.centre) for star in self.results.stars)
        radius = max(ends_of(star)[0] for star in self.results.stars)
        half = max(1.6 * radius, 0.22 * self.results.separation)
        sizes = {radius, *(2 * hole.horizon_radius for hole in only_holes(self.results.stars))}
        near = np.outer(list(sizes), np.linspace(-1.3, 1.3, 131)).ravel().clip(-half, half)
        self.limits = (first[0] - half, second[0] + half), (first[1] - half, first[1] + half)
        self.x = np.unique(np.r_[np.linspace(*self.limits[0], 200), first[0] + near, second[0] + near])
        self.y = np.unique(np.r_[np.linspace(*self.limits[1], 80), first[1] + near])
        self.plane_points, self.line_points = self._grid(self.x, self.y), self._grid(self.x, first[1:2])[0]
        self.plane, self.line = spacetime.evaluate(self.plane_points), spacetime.evaluate(self.line_points)
        self.upright = spacetime.evaluate(self.plane_points[..., [0, 2, 1]] + first[1] * np.array([0, 1, -1]))
        self.arrow_points = self._grid(np.linspace(*self.limits[0], 37), np.linspace(*self.limits[1], 17))
        self.arrows = spacetime.evaluate(self.arrow_points)

    @staticmethod
    def _grid(x: Array, y: Array) -> Array:
        return np.stack([*np.meshgrid(x, y), np.zeros((len(y), len(x)))], axis=-1)

    def flow(self, fields: Fields, points: Array) -> Array:
        """u^i/u^t in the frame that turns with the orbit."""
        turning = self.results.omega * np.cross([0, 0, 1], points)
        return (fields.lapse[..., None] * fields.velocity - fields.shift - turning) * (fields.density > 0)[..., None]

    def _shade(self, axes: Any, y: Array, fields: Fields, values: Array, colours: str, label: str, across: int) -> None:
        """With the surfaces and the horizons. The second coordinate is that of the index `across`."""
        x = self.x / self.length
        image = axes.pcolormesh(x, y, values, cmap=colours, shading="gouraud", rasterized=True)
        axes.figure.colorbar(image, ax=axes, label=label, pad=0.02)
        if densest := fields.density.max():
            axes.contour(x, y, fields.density, [1e-7 * densest], colors="tab:red", linewidths=0.9)
        for hole in only_holes(self.results.stars):
            centre = hole.centre[0] / self.length, hole.centre[across] / self.length
            axes.add_patch(Circle(centre, hole.horizon_radius / self.length, color="black", fill=False, linewidth=1.2))
        axes.set(aspect="equal", xlabel=f"x ({self.unit})", ylabel=f"{'xyz'[across]} ({self.unit})")

    def map(self, axes: Any, values: Array, colours: str, label: str, arrows: Array | None = None) -> None:
        self._shade(axes, self.y / self.length, self.plane, values, colours, label, across=1)
        if arrows is not None and (longest := np.hypot(arrows[..., 0], arrows[..., 1]).max()) > 1e-12:
            where = self.arrow_points[arrows.any(axis=-1)] / self.length
            shown = arrows[arrows.any(axis=-1)]
            axes.quiver(*where.T[:2], *shown.T[:2], scale=36 * longest, width=0.002, pivot="middle")

    def upright_map(self, axes: Any, values: Array, colours: str, label: str) -> None:
        """In the plane of the centres and the orbit's axis."""
        z = (self.y - self.results.stars[0].centre[1]) / self.length
        self._shade(axes, z, self.upright, values, colours, label, across=2)

    def profile(self, axes: Any, curves: dict[str, Array], label: str) -> None:
        for name, values in curves.items():
            axes.plot(self.x / self.length, values, label=name)
        for star, inward in zip(self.results.stars, (1, -1), strict=True):
            ends = star.centre[0] + inward * np.multiply(ends_of(star), [1, -1])
            colour = "tab:red" if isinstance(star, StarResults) else "black"
            axes.axvspan(*ends / self.length, color=colour, alpha=0.08, linewidth=0)
        axes.set(xlabel=f"x along the line of centres ({self.unit})", ylabel=label, xmargin=0)
        axes.grid(alpha=0.25)
        if len(curves) > 1:
            axes.legend(frameon=False)


def _history(axes: Any, history: History) -> None:
    iterations = np.arange(1, len(history.residual) + 1)
    axes.semilogy(iterations, history.residual, "o-", markersize=3, label="residual")
    for values, label in ((history.omega, "$\\Omega$"), (history.adm_mass, "ADM mass")):
        change = abs(values[:-1] - values[-1]) / (values[-1] or 1)
        if change.max(initial=0) > 1e-14:  # an imposed Omega does not move, and may be 0
            axes.semilogy(
                iterations[:-1], np.where(change > 0, change, np.nan), label=f"{label} against its last value"
            )
    axes.set(xlabel="iteration", ylabel="relative size")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)


def _gauge(canvas: _Canvas, axes: Any) -> None:
    plane, line = canvas.plane, canvas.line
    canvas.map(axes["b"], plane.lapse, "viridis", "lapse $\\alpha$")
    canvas.upright_map(axes["Z"], canvas.upright.lapse, "viridis", "lapse $\\alpha$")
    canvas.profile(axes["B"], {"$\\alpha$": line.lapse, "$\\psi^{-2}$": line.psi**-2}, "lapse")
    canvas.map(axes["c"], np.linalg.norm(plane.shift, axis=-1), "Greens", "shift $|\\beta|$ (c)", canvas.arrows.shift)
    canvas.profile(axes["C"], {"": line.shift[:, 1]}, "shift $\\beta^y$ (c)")


def _matter(canvas: _Canvas, axes: Any) -> None:
    unit, name = (1e14 * G_PER_CM3, "$10^{14}$ g/cm$^3$") if canvas.has_units else (1.0, canvas.unit)
    plane, line = canvas.plane, canvas.line
    canvas.map(axes["a"], plane.density / unit, "Blues", f"density ({name})")
    canvas.upright_map(axes["z"], canvas.upright.density / unit, "Blues", f"density ({name})")
    canvas.profile(axes["A"], {"": line.density / unit}, f"density ({name})")
    speed = np.linalg.norm(canvas.flow(plane, canvas.plane_points), axis=-1)
    corotating = canvas.results.flow == "corotating"  # whose flow in that frame is nothing but round-off
    arrows = canvas.arrows.velocity if corotating else canvas.flow(canvas.arrows, canvas.arrow_points)
    label = "velocity $|v|$ (c)" if corotating else "corotating-frame flow $|V|$ (c)"
    canvas.map(axes["d"], np.linalg.norm(plane.velocity, axis=-1) if corotating else speed, "Purples", label, arrows)
    flow = {} if corotating else {"$V^y$, corotating frame": canvas.flow(line, canvas.line_points)[:, 1]}
    canvas.profile(axes["D"], {"$v^y$, normal observer": line.velocity[:, 1]} | flow, "velocity along y (c)")


def _described(body: BodyResults, spins: bool) -> str:
    kind = "star" if isinstance(body, StarResults) else "hole"
    size = f"mass {body.mass:.4g}" if body.mass else f"rest mass {getattr(body, 'rest_mass', 0):.4g}"
    chi = ", ".join(f"{round(part, 3) + 0:g}" for part in body.chi or ())
    return f"a {kind} of {size}" + (f" and $\\chi$ = ({chi})" if spins and chi else "")


def _title(spacetime: Spacetime) -> str:
    binary, results = spacetime.binary, spacetime.results
    spins = (has_spin(body) or binary.flow == "corotating" for body in bodies_of(binary))
    bodies = " with ".join(map(_described, results.stars, spins))
    lines = ["surfaces are red"] * bool(spacetime.stars) + ["horizons are black"] * bool(only_holes(results.stars))
    return f"{literal(matter_name(binary))}: {bodies}\n$\\Omega$ = {results.omega:.5g}; {', and '.join(lines)}"


def draw_solution(spacetime: Spacetime, history: History) -> Figure:
    canvas, rows = _Canvas(spacetime), ["aA", "bB", "cC", "dD", "zZ", "hh"] if spacetime.stars else ["bB", "cC", "Zh"]
    figure = new_figure(13, 2.9 * len(rows))
    axes = figure.subplot_mosaic(";".join(rows), width_ratios=(1.15, 1))
    if spacetime.stars:
        _matter(canvas, axes)
    _gauge(canvas, axes)
    _history(axes["h"], history)
    figure.suptitle(_title(spacetime))
    return figure
