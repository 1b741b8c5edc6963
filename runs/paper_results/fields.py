"""Figures 7, 12 and 14: the fields of single solutions. Lengths are in R0, from the midpoint of the first star."""

from typing import Any

import numpy as np
from matplotlib.patches import Circle

import cocalf
from cocalf._isolated.family import find_sphere
from cocalf._isolated.keh import keh_sphere
from cocalf._isolated.sphere import Sphere
from cocalf._request.equation_of_state import barotrope_of
from cocalf._request.paper_grid import PRESETS

from .polytropes import EOS
from .study import Array, Comparison, Item, Study, finish, identical, panels, paper_unit, rows_of


class Slices:
    """A binary as the first patch of one of the paper's grids sees it."""

    def __init__(self, solution: cocalf.Solution, grid: str) -> None:
        self.solution = solution
        self.separation, self.excision_radius = 2 * PRESETS[grid].rc, PRESETS[grid].Nre / PRESETS[grid].Nr1
        self.unit = paper_unit(solution, self.separation)
        self.plane, self.arrows = self.grid(241, 121), self.grid(37, 19)

    def grid(self, columns: int, rows: int) -> Array:
        x, y = np.meshgrid(np.linspace(-1.5, self.separation + 1.5, columns), np.linspace(-1.5, 1.5, rows))
        return np.stack([x, y, 0 * x], axis=-1)

    def _from_axis(self, points: Array) -> Array:
        return self.unit * (points - [self.separation / 2, 0, 0])

    def fields(self, points: Array) -> cocalf.Fields:
        return self.solution.evaluate(self._from_axis(points))

    def flow(self, points: Array) -> Array:
        """u^i/u^t in the frame that turns with the orbit."""
        fields, turning = self.fields(points), np.cross([0, 0, self.solution.omega], self._from_axis(points))
        return (fields.lapse[..., None] * fields.velocity - fields.shift - turning) * (fields.density > 0)[..., None]

    def velocity_potential(self, points: Array) -> Array:
        """Phi/R0 of stars without spin, from grad Phi = h u_i along rays from their midpoints; NaN outside."""
        inside = self.fields(points).density > 0
        centres = (points[inside, :1] > self.separation / 2) * np.array([self.separation, 0, 0])
        rays, (nodes, weights) = points[inside] - centres, np.polynomial.legendre.leggauss(6)
        fields = self.fields(centres + rays * (nodes[:, None, None] + 1) / 2)
        enthalpy = 1 + fields.specific_internal_energy + fields.pressure / fields.density
        lorentz = (1 - fields.psi**4 * np.sum(fields.velocity**2, axis=-1)) ** -0.5
        potential = np.full(inside.shape, np.nan)
        potential[inside] = weights / 2 @ (enthalpy * lorentz * fields.psi**4 * np.sum(fields.velocity * rays, axis=-1))
        return potential

    def _frame(self, axes: Any, title: str) -> None:
        axes.add_patch(
            Circle((self.separation, 0), self.excision_radius, fill=False, color="tab:green", linestyle="--")
        )
        axes.set(aspect="equal", xlabel="$x/R_0$", ylabel="$y/R_0$", title=title)

    def draw_contours(self, axes: Any, values: Array, levels: Array, title: str) -> None:
        contour(axes, self.plane[..., 0], self.plane[..., 1], values, levels)
        self._frame(axes, title)

    def draw_arrows(self, axes: Any, vectors: Array, title: str) -> None:
        lengths = np.linalg.norm(vectors, axis=-1)
        where, shown = self.arrows[lengths > 0], vectors[lengths > 0]
        axes.quiver(*where.T[:2], *shown.T[:2], scale=25 * lengths.max(), width=0.003, pivot="middle")
        axes.set(xlim=self.plane[0, [0, -1], 0], ylim=self.plane[[0, -1], 0, 1])
        self._frame(axes, f"{title}; the longest is {lengths.max():.2g}")


def contour(axes: Any, x: Array, y: Array, values: Array, levels: Array) -> None:
    """Lines at those of the levels that the field reaches."""
    reached = levels[(levels > np.nanmin(values)) & (levels < np.nanmax(values))]
    axes.figure.colorbar(axes.contour(x, y, values, reached, linewidths=0.8), ax=axes, shrink=0.8)


def irrotational_binary(study: Study) -> Item:
    solution = study.solve(identical(EOS, cocalf.Star(compactness=0.18), 2.5 / 0.76), "Hs3d")
    slices = Slices(solution, "Hs3d")
    plane, potential = slices.fields(slices.plane), slices.velocity_potential(slices.plane)
    figure, axes = panels(3, 2, r"Irrotational binary, $\Gamma = 2$, C = 0.18, $d_s/r_s$ = 3.29", (5.8, 3.2))
    densities = np.linspace(0.01, 0.3, 30)
    slices.draw_contours(axes[0, 0], plane.psi, np.linspace(1, 1.33, 34), r"conformal factor $\psi$")
    slices.draw_contours(axes[1, 0], plane.density, densities, "rest-mass density")
    slices.draw_contours(axes[2, 0], potential, np.linspace(-0.2, 0.2, 41), r"velocity potential $\Phi/R_0$")
    slices.draw_arrows(axes[0, 1], slices.fields(slices.arrows).shift, "shift")
    slices.draw_arrows(axes[1, 1], slices.flow(slices.arrows), "flow in the corotating frame")
    y, z = np.meshgrid(*[np.linspace(-1, 1, 121)] * 2)
    contour(axes[2, 1], y, z, slices.fields(np.stack([0 * y, y, z], axis=-1)).density, densities)
    axes[2, 1].set(aspect="equal", xlabel="$y/R_0$", ylabel="$z/R_0$", title="rest-mass density")
    comparisons = [
        Comparison("Largest psi", "contours to 1.33", f"{plane.psi.max():.3f}"),
        Comparison("Largest density", "contours to 0.3", f"{plane.density.max():.3f}"),
        Comparison("Largest Phi/R0", "contours to 0.2", f"{np.nanmax(potential):.3f}"),
    ]
    return Item(figure, rows_of({"irrotational": [solution]}), comparisons)


def white_dwarfs(study: Study) -> Item:
    """At the d_s/r_s = 3 of the paper's table of grids. Its caption's 2.5 does not fit that grid."""
    eos = cocalf.load_eos(f"polytrope:{5 / 3}")
    solution = study.solve(identical(eos, cocalf.Star(compactness=2e-4), 3, "corotating"), "WD")
    slices = Slices(solution, "WD")
    plane = slices.fields(slices.plane)
    figure, axes = panels(3, 1, r"Corotating white dwarfs, $\Gamma = 5/3$, C = 0.0002", (6.6, 3.1))
    slices.draw_contours(axes[0], plane.lapse, np.linspace(0.9994, 1, 31), r"lapse $\alpha$")
    slices.draw_arrows(axes[1], slices.fields(slices.arrows).shift, "shift")
    slices.draw_contours(axes[2], plane.density, np.arange(2e-8, 1e-4, 8e-8), "rest-mass density")
    comparisons = [
        Comparison("Least lapse", "contours from 0.9994", f"{plane.lapse.min():.5f}"),
        Comparison("Largest shift", "8.4e-6", f"{np.linalg.norm(plane.shift, axis=-1).max():.2e}"),
        Comparison("Largest density", "contours to 1e-4", f"{plane.density.max():.2e}"),
    ]
    return Item(figure, rows_of({"corotating": [solution]}), comparisons)


def _profiles(sphere: Sphere, radii: Array) -> dict[str, Array]:
    """At radii in units of the surface's; outside is Schwarzschild's metric."""
    half = sphere.mass / (2 * sphere.isotropic_radius * np.maximum(radii, 1))
    squares = radii**2, (sphere.radii / sphere.isotropic_radius) ** 2
    enthalpy_excess, psi = np.interp(*squares, sphere.enthalpy_excess), np.interp(*squares, sphere.psi)
    return {
        "psi": np.where(radii < 1, psi, 1 + half),
        "lapse": (1 - half) / (1 + half) / (1 + enthalpy_excess),
        "h": 1 + enthalpy_excess,
    }


def spherical_star(_: Study) -> Item:
    """The paper does not say which star it shows."""
    matter = barotrope_of(EOS)
    tov = find_sphere(matter, "compactness", 0.18)
    keh, surface, radii = keh_sphere(matter, tov.enthalpy_excess[0]), 0.625, np.linspace(0, 2.5, 201)
    first, second = _profiles(tov, radii / surface), _profiles(keh, radii / surface)
    figure, axes = panels(1, 1, r"The isolated star, $\Gamma = 2$, C = 0.18")
    for key, name in {"psi": r"$\psi$", "lapse": r"$\alpha$", "h": "$h$"}.items():
        axes.plot(radii, first[key], label=f"{name}, TOV")
    for number, values in enumerate(second.values()):
        axes.plot(radii[::5], values[::5], "k.", markersize=3, label=None if number else "KEH")
    axes.axvline(surface, color="grey", linewidth=0.6)
    finish(axes, "isotropic radius over $R_0$", "")
    columns = {"radius": radii}
    for name, profiles in {"tov": first, "keh": second}.items():
        columns |= {f"{key}_{name}": values for key, values in profiles.items()}
    rows = [dict(zip(columns, row, strict=True)) for row in np.array(list(columns.values())).T.tolist()]
    gap = max(abs(getattr(keh, key) / getattr(tov, key) - 1) for key in ("mass", "rest_mass", "radius"))
    return Item(figure, rows, [Comparison("KEH against TOV, in M, M_0 and R", "machine precision", f"{gap:.0e}")])
