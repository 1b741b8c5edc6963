"""Sequences: along the orbit beside post-Newtonian curves, along any other option, or as differences from another."""

import contextlib
import math
import warnings
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._base import naming
from .._base.arrays import Array
from .._base.errors import CocalfError, CocalfWarning, InputError
from .._base.units import G_PER_CM3, HZ
from .._request.binary import any_spin, bodies_of, matter_name
from .._request.bodies import Star
from .._request.isolated_star import sphere_of
from .._request.options import DISTANCES
from .._request.variation import requested, varied_option
from .._solver.expected_curve import Curve, expected_curve
from .._spacetime.spacetime import Spacetime
from .figure import new_figure
from .labels import with_unit
from .saving import literal

_LINE: dict[str, Any] = {"marker": "o", "markersize": 4, "linewidth": 1, "zorder": 3}
_SYMBOLS = {  # any other way to give the distance goes by its name
    "separation": "d",
    "separation_ratio": "$d_s/r_s$",
    "omega": "$\\Omega$",
    "m_omega": "$M\\Omega$",
    "gw_frequency": "$\\Omega/\\pi$",
}
_REACH = 0.02  # in ln Omega, beyond the ends of a reference: at one separation, spin moves Omega by less


def _label(steps: list[Spacetime]) -> str:
    """What all binaries of a sequence have in common."""
    binary = steps[0].binary
    spinning = any(any_spin(one.binary) for one in steps)
    words = [literal(matter_name(binary)), "spinning" if spinning else binary.flow]
    for option, symbol in (("spin", "$S_0$"), ("chi", "$\\chi_z$"), ("spin_period", "period"), ("spin_rate", "$w_z$")):
        spins = {tuple(requested(one.binary, option + number) or 0 for number in "12") for one in steps}
        if len(spins) == 1 and any(spin := spins.pop()):
            words[1] = f"{symbol} = " + ", ".join(f"{value:g}" for value in dict.fromkeys(spin))
    masses = {tuple(f"{star.mass or math.nan:.4g}" for star in one.results.stars) for one in steps}
    if len(masses) == 1 and "nan" not in (pair := masses.pop()):
        words.append("M = " + " + ".join(pair))
    for option in DISTANCES:
        if len(values := {requested(one.binary, option) for one in steps}) == 1 and None not in values:
            words.append(f"{_SYMBOLS.get(option, option.replace('_', ' '))} = {values.pop():.4g}")
    return ", ".join(words)


def _column(steps: list[Spacetime], key: str) -> Array:
    """With NaN for a null."""
    return np.array([getattr(one.results, key) for one in steps], dtype=float)


def _panels(across: str, *upward: str) -> tuple[Figure, Any]:
    figure = new_figure(4 + 3 * len(upward), 4.4)
    panels = figure.subplots(1, len(upward))
    for axes, label in zip(panels, upward, strict=True):
        axes.set(xlabel=across, ylabel=label)
        axes.ticklabel_format(scilimits=(-6, 4), useOffset=False)
        axes.grid(alpha=0.25)
    return figure, panels


def _add_scale(panels: Any, factor: float, label: str) -> None:
    for axes in panels:
        axes.secondary_xaxis("top", functions=(lambda x: x * factor, lambda x: x / factor)).set_xlabel(label)


def _with_legend(figure: Figure, count: int) -> Figure:
    figure.legend(loc="outside lower center", ncols=3 if count == 1 else 2, frameon=False)
    return figure


def _draw_curve(panels: Any, m_omega: Array, curve: Curve, nu: Array | float, **style: Any) -> Any:
    """Gives the line of the first panel."""
    (line,) = panels[0].plot(m_omega, curve.energy, **style)
    style |= {"label": None, "color": line.get_color()}
    panels[1].plot(m_omega, curve.momentum, **style)
    panels[2].plot((curve.momentum - curve.spin) / nu, curve.energy / nu, **style)
    return line


def _with_its_post_newtonian_curve(panels: Any, steps: list[Spacetime]) -> Array:
    """That curve is drawn only for the same bodies on several orbits. Gives the total masses."""
    first, second = np.array([[body.mass for body in one.results.stars] for one in steps], float).T
    mass, m_omega = first + second, _column(steps, "m_omega")
    nu = first * second / mass**2
    spin = [sum(body.spin_angular_momentum[2] for body in one.results.stars) for one in steps]
    energy, momentum = _column(steps, "binding_energy") / mass, _column(steps, "angular_momentum") / mass**2
    line = _draw_curve(panels, m_omega, Curve(energy, momentum, spin / mass**2), nu, label=_label(steps), **_LINE)
    if len({(one.binary.eos, *bodies_of(one.binary)) for one in steps}) == 1:
        widest, along = steps[int(m_omega.argmin())], np.geomspace(0.93 * m_omega.min(), 1.05 * m_omega.max(), 200)
        has = {
            "spins": any_spin(widest.binary),
            "corotation": widest.binary.flow == "corotating",
            "tides": widest.stars,
        }
        label = ", ".join(["4PN", *(name for name in has if has[name])])
        curve = expected_curve(widest.binary, widest.results, along)
        _draw_curve(panels, along, curve, nu[0], label=label, color=line.get_color(), linestyle="--", linewidth=1)
    return mass


def _along_the_orbit(sequences: list[list[Spacetime]]) -> Figure:
    upward = "binding energy  $E_b/M$", "angular momentum  $J/M^2$", "$E_b/(M\\nu)$"
    figure, panels = _panels("orbital frequency  $M\\Omega$", *upward)
    panels[2].set(xlabel="orbital angular momentum  $j = (J - S_z)/(M^2\\nu)$")
    mass = np.concatenate([_with_its_post_newtonian_curve(panels, steps) for steps in sequences])
    if np.ptp(mass) < 1e-6 * mass[0] and all(one[0].binary.eos.has_units for one in sequences):
        _add_scale(panels[:2], 1 / (math.pi * mass[0] * HZ), "gravitational-wave frequency (Hz)")
    return _with_legend(figure, len(sequences))


def _draw_isolated_pair(axes: Any, sequences: list[list[Spacetime]]) -> None:
    """Two stars of the same central density, infinitely far apart."""
    held = [requested(one.binary, "central_density") for steps in sequences for one in steps]
    densities = np.geomspace(min(filter(None, held)), max(filter(None, held)), 40)
    for eos in dict.fromkeys(steps[0].eos for steps in sequences if not steps[0].second_eos):
        with contextlib.suppress(CocalfError):  # the densities of one kind of matter may give no stars of another
            masses = [2 * sphere_of(eos, Star(central_density=one)).mass for one in densities]
            axes.plot(densities, masses, "k--", linewidth=1.2, label=f"two isolated stars of {literal(str(eos))}")


def _along_an_option(sequences: list[list[Spacetime]], option: str) -> Figure:
    """Quantities that every binary has, even above the maximum mass."""
    units = all(steps[0].binary.eos.has_units for steps in sequences)
    upward = {"adm_mass": "ADM mass", "angular_momentum": "angular momentum  $J$", "omega": "$\\Omega$"}
    figure, panels = _panels(
        with_unit(option, units), *(with_unit(name, units, label) for name, label in upward.items())
    )
    for steps in sequences:
        asked = [requested(one.binary, option) for one in steps]
        across = _column(steps, option) if option == "separation" else np.array(asked, dtype=float)
        order = np.argsort(across)
        for axes, key in zip(panels, upward, strict=True):
            label = _label(steps) if key == "adm_mass" else None
            axes.plot(across[order], _column(steps, key)[order], label=label, **_LINE)
    if option == "central_density":
        _draw_isolated_pair(panels[0], sequences)
    if option.startswith("central_density") and units:
        _add_scale(panels, 1e-15 / G_PER_CM3, "in $10^{15}$ g/cm$^3$")
    return _with_legend(figure, len(sequences))


def draw_sequences(sequences: list[list[Spacetime]]) -> Figure:
    """Against what they all vary; if that is the orbit, or if they differ in it, against the frequency."""
    options = {varied_option([one.binary for one in steps]) for steps in sequences}
    if len(options) == 1 and (option := options.pop()) and option not in DISTANCES:
        return _along_an_option(sequences, option)
    together = [one for steps in sequences for one in steps]
    if all(
        one.results.m_omega and not (isinstance(one.binary.impose_omega, float) or one.binary.eccentricity)
        for one in together
    ):
        return _along_the_orbit(sequences)
    return _along_an_option(sequences, "separation")


def _at_frequencies(reference: list[Spacetime], key: str, power: float, omega: Array) -> Array:
    """A result of the reference, interpolated without its Newtonian power of Omega; NaN beyond its ends."""
    from scipy.interpolate import make_interp_spline

    known, first = np.unique(np.log(_column(reference, "omega")).round(7), return_index=True)
    values, wanted = _column(reference, key)[first], np.log(omega)
    if len(known) < 2 or np.isnan(values).any():
        return np.full_like(omega, np.nan)
    spline = make_interp_spline(known, values * np.exp(-power * known), k=min(len(known) - 1, 3))
    inside = (known[0] - _REACH < wanted) & (wanted < known[-1] + _REACH)
    return np.where(inside, spline(wanted) * omega**power, np.nan)


def draw_differences(sequences: list[list[Spacetime]], reference: list[Spacetime]) -> Figure:
    """(E_b - E_ref)/M and J/J_ref - 1 at equal Omega. M is the sum of the reference's masses."""
    if not reference[0].results.omega:
        raise InputError("The reference is head-on, so it has no Omega to compare at. Name a sequence of orbits.")
    if varied_option([one.binary for one in reference]) not in DISTANCES or not reference[0].results.m_omega:
        raise InputError(
            f"{naming.option('relative_to')} needs two or more binaries that differ in their orbit alone, with "
            "stars below the maximum mass. Name a sequence in separation or frequency."
        )
    mass = reference[0].results.m_omega / reference[0].results.omega
    figure, panels = _panels(
        "orbital frequency  $M\\Omega$",
        "binding energy  $(E_b - E_{b,\\mathrm{ref}})/M$",
        "angular momentum  $(J - J_\\mathrm{ref})/J_\\mathrm{ref}$",
    )
    known = _column(reference, "omega")
    span = f"the reference's Omega, {known.min():.4g} to {known.max():.4g}"
    for steps in sequences:
        omega = _column(steps, "omega")
        omega[omega == 0] = np.nan  # head-on
        energy = _column(steps, "binding_energy") - _at_frequencies(reference, "binding_energy", 2 / 3, omega)
        ratio = _column(steps, "angular_momentum") / _at_frequencies(reference, "angular_momentum", -1 / 3, omega)
        if (outside := int(np.isnan(ratio).sum())) == len(omega):
            raise InputError(f"A sequence lies wholly outside {span}. Extend the reference.")
        if outside:
            warnings.warn(f"{outside} of {len(omega)} binaries lie outside {span}, and are left out.", CocalfWarning, 2)
        panels[0].plot(mass * omega, energy / mass, label=_label(steps), **_LINE)
        panels[1].plot(mass * omega, ratio - 1, **_LINE)
    panels[0].axhline(0, color="k", linestyle="--", linewidth=1.2, label=f"reference: {_label(reference)}")
    panels[1].axhline(0, color="k", linestyle="--", linewidth=1.2)
    if reference[0].binary.eos.has_units:
        _add_scale(panels, 1 / (math.pi * mass * HZ), "gravitational-wave frequency (Hz)")
    return _with_legend(figure, len(sequences) + 1)
