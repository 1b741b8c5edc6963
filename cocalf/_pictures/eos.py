"""An equation of state: its pressure, its speed of sound and its stars."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base.arrays import Array
from .._base.kernels import kernels
from .._base.units import DYN_PER_CM2, G_PER_CM3, KM
from .._eos.barotrope import Barotrope
from .._eos.tables.table import Table
from .._isolated.family import family
from .._isolated.mass_radius import mass_radius_curve
from .figure import new_figure


def _of_table(table: Table) -> tuple[Array, Array, Array]:
    """Midway between the nodes, with c_s^2 = d ln h/d ln rho; and at both ends of a jump in rho, where that is 0."""
    rises = np.flatnonzero((np.diff(table.density) > 0) & (table.density[:-1] > 0))
    square = np.diff(np.log1p(table.enthalpy_excess))[rises] / np.log(table.density[rises + 1] / table.density[rises])
    places = rises[:, None] + np.where(square[:, None] == 0, [0.0, 1.0], 0.5)
    density, pressure = (
        np.interp(places.ravel(), np.arange(len(column)), column) for column in (table.density, table.pressure)
    )
    return density * table.density_ratio, pressure, np.sqrt(square).repeat(2)


def _matter(eos: Barotrope) -> tuple[Array, Array, Array]:
    """rho, p and the speed of sound: over all of a table, or to well past the centre of the heaviest star."""
    if eos.table:
        return _of_table(eos.table)
    enthalpy_excess = (
        family(eos).maximum.enthalpy_excess[0] * np.r_[np.geomspace(1e-4, 0.02, 200), np.linspace(0.02, 2, 2000)]
    )
    density, pressure, response = kernels.thermodynamics(eos.kernel_pieces, enthalpy_excess)
    return density, pressure, np.sqrt(density / ((1 + enthalpy_excess) * response))


def _draw_stars(axes: Axes, eos: Barotrope) -> None:
    length, heaviest = KM if eos.has_units else 1.0, family(eos).maximum
    radius, mass, stable = np.array(
        [(star.radius / length, star.mass, kept) for star, kept in mass_radius_curve(eos)]
    ).T
    axes.plot(radius, mass, ":", color="0.4", label="unstable" if not stable.all() else None)
    axes.plot(radius, np.where(stable, mass, np.nan), label="stable")
    label = "maximum mass" if family(eos).shows_maximum else "end of the table"
    axes.plot(heaviest.radius / length, heaviest.mass, "o", color="tab:red", label=f"{label}, {heaviest.mass:.4g}")
    axes.set(xlabel="areal radius" + " (km)" * eos.has_units, ylabel="mass" + " (Msun)" * eos.has_units, ylim=0)
    axes.legend(frameon=False)


def draw_eos(eos: Barotrope) -> Figure:
    figure = new_figure(13, 4.3)
    of_pressure, of_sound, of_stars = figure.subplots(1, 3)
    unit, pressure_unit = (G_PER_CM3, DYN_PER_CM2) if eos.has_units else (1.0, 1.0)
    density, pressure, sound = _matter(eos)
    centre = family(eos).maximum.central_density * eos.density_ratio
    of_pressure.loglog(density[pressure > 0] / unit, pressure[pressure > 0] / pressure_unit)
    of_pressure.set(ylabel="pressure" + " (dyn/cm$^2$)" * eos.has_units, xlim=max(1e-8 * centre, density[1]) / unit)
    of_pressure.set_ylim(bottom=np.interp(max(1e-8 * centre, density[1]), density, pressure) / pressure_unit)
    near = density < 1.6 * centre
    of_sound.plot(density[near] / unit, sound[near])
    of_sound.axhline(1, color="0.4", linewidth=1)
    of_sound.set(ylabel="speed of sound (c)", xlim=0, ylim=0)
    for axes in (of_pressure, of_sound):
        axes.axvline(centre / unit, color="tab:red", linestyle="--", linewidth=1, label="centre of the heaviest star")
        axes.set(xlabel="rest-mass density" + " (g/cm$^3$)" * eos.has_units)
    of_pressure.legend(frameon=False)
    _draw_stars(of_stars, eos)
    for axes in figure.axes:
        axes.grid(alpha=0.25)
    figure.suptitle(str(eos), parse_math=False)
    return figure
