"""Binding energy and angular momentum along sequences, beside the post-Newtonian curves."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .. import _post_newtonian as post_newtonian
from .._solution import Solution
from .._units import HZ


def _label(solutions: list[Solution]) -> str:
    """What all binaries of a sequence have in common."""
    binary = solutions[0].binary
    words = [str(binary.eos), binary.flow]
    masses = {tuple(f"{star['mass'] or math.nan:.4g}" for star in one._results["stars"]) for one in solutions}
    if len(masses) == 1:
        words.append("M = " + " + ".join(*masses))
    spins = {tuple(star.spin or 0 for star in one.binary._stars) for one in solutions}
    if len(spins) == 1 and any(spin := spins.pop()):
        words[1] = "$S_0$ = " + ", ".join(f"{value:g}" for value in dict.fromkeys(spin))
    return ", ".join(words)


def _points(solutions: list[Solution]) -> Any:
    """M Omega, E/M, J/M^2, M and nu of the binaries whose stars have masses."""
    rows = []
    for results in (one._results for one in solutions if one._results["m_omega"]):
        first, second = (star["mass"] for star in results["stars"])
        mass = first + second
        scaled = results["binding_energy"] / mass, results["angular_momentum"] / mass**2
        rows.append((results["m_omega"], *scaled, mass, first * second / mass**2))
    return np.array(rows).reshape(-1, 5).T


def draw_sequences(sequences: list[list[Solution]]) -> Figure:
    figure = Figure(figsize=(10, 4.4), layout="constrained")
    energy_axes, momentum_axes = figure.subplots(1, 2)
    points = [_points(solutions) for solutions in sequences]
    for solutions, (m_omega, energy, momentum, *_) in zip(sequences, points, strict=True):
        energy_axes.plot(m_omega, energy, "o-", markersize=4, linewidth=1, zorder=3, label=_label(solutions))
        momentum_axes.plot(m_omega, momentum, "o-", markersize=4, linewidth=1, zorder=3)
    m_omega, _, _, mass, nu = np.concatenate(points, axis=1)
    if len(m_omega):
        line = np.geomspace(0.93 * m_omega.min(), 1.05 * m_omega.max(), 200)
        ratio = f", $\\nu$ = {nu[0]:.3f}" if np.ptp(nu) > 1e-4 else ""
        for corotating, style, label in ((False, "k--", "4PN, irrotational"), (True, "g:", "3PN, corotating")):
            energy = post_newtonian.binding_energy(line, nu[0], corotating=corotating)
            energy_axes.plot(line, energy, style, linewidth=1.2, label=label + ratio)
            momentum_axes.plot(line, post_newtonian.angular_momentum(line, nu[0], corotating=corotating), style)
    energy_axes.set_ylabel("binding energy  $E_b/M$")
    momentum_axes.set_ylabel("angular momentum  $J/M^2$")
    in_hertz = len(mass) and np.ptp(mass) < 1e-6 * mass[0] and all(one[0].binary.eos.has_units for one in sequences)
    for axes in (energy_axes, momentum_axes):
        axes.set_xlabel("orbital frequency  $M\\Omega$")
        axes.ticklabel_format(scilimits=(-3, 4))
        axes.grid(alpha=0.25)
        if in_hertz:
            factor = 1 / (math.pi * mass[0] * HZ)
            top = axes.secondary_xaxis("top", functions=(lambda x, f=factor: x * f, lambda x, f=factor: x / f))
            top.set_xlabel("gravitational-wave frequency (Hz)")
    figure.legend(loc="outside lower center", ncols=3 if len(sequences) == 1 else 2, frameon=False)
    return figure
