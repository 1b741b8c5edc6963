"""Figures 2 to 6, 8 and 9: sequences of Gamma = 2 stars, in units G = c = K = 1."""

import csv
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

import cocalf
from cocalf._request.equation_of_state import barotrope_of
from cocalf._request.isolated_star import sphere_of
from cocalf._tasks.sequence.separations import least_shedding

from .study import Array, Comparison, Item, Sequence, Study, Walk, column, finish, identical, panels, rows_of

EOS = cocalf.load_eos("polytrope:2")
PRINTED_DENSITIES = {0.12: "0.0922", 0.18: "0.1956"}  # of the isolated stars, by compactness
LAST_IRROTATIONAL = {0.12: 0.87, 0.18: 0.79}  # r_s
RATIOS = (4, 3, 2.5, 2.25, 2.125)
DENSITIES = (0.05, 0.5)  # the heaviest star alone has 0.318
OTHER_CODES = Path(__file__).parents[2] / "tests" / "data" / "other_codes.csv"
RATIO, M_OMEGA = "$d_s/r_s$", r"$\Omega M_\infty$"
ENERGY, MOMENTUM = r"$E_b/M_\infty$", r"$J/M_\infty^2$"
VIRIAL = r"$|1 - M_\mathrm{K}/M_\mathrm{ADM}|$"


def _walks(study: Study, flow: str, compactness: float, grid: str = "Hs2d") -> list[Walk]:
    """One for each of the paper's grids along the sequence."""
    binary = identical(EOS, cocalf.Star(compactness=compactness), flow=flow)
    if flow == "corotating":
        return [study.walk(binary, grid, 0.5, 0.86), study.walk(binary, "Hs2b", 0.74, 0.98)]
    return [study.walk(binary, grid, 0.5, LAST_IRROTATIONAL[compactness])]


def _sequence(study: Study, flow: str, compactness: float, grid: str = "Hs2d") -> Sequence:
    return [solution for walk in _walks(study, flow, compactness, grid) for solution in walk.solutions]


def _both(study: Study, flow: str) -> dict[float, Sequence]:
    return {compactness: _sequence(study, flow, compactness) for compactness in PRINTED_DENSITIES}


def _named(sequences: dict[float, Sequence]) -> dict[str, Sequence]:
    return {f"C = {compactness}": sequence for compactness, sequence in sequences.items()}


def _lorene(study: Study, flow: str) -> tuple[float, Array, Comparison]:
    """A binary from LORENE that lies on one of the sequences: its compactness, its place, and ours against it."""
    with OTHER_CODES.open() as file:
        rows = {row["name"]: row for row in csv.DictReader(line for line in file if not line.startswith("#"))}
    row, keys = rows[f"lorene-g2-{flow}"], ("omega", "adm_mass", "angular_momentum")
    words = row["arguments"].split()
    star = cocalf.Star(rest_mass=float(words[words.index("--rest-mass") + 1]))
    separation = float(words[words.index("--separation") + 1])
    ours = study.solve(cocalf.Binary(EOS, star, star, separation=separation, flow=flow), "Hs2d").row()
    omega, mass, momentum = (float(row[key]) for key in keys)
    alone = sphere_of(barotrope_of(EOS), star)
    total = 2 * alone.mass
    gaps = ", ".join(f"{ours[key] / float(row[key]) - 1:+.3%}" for key in keys)
    comparison = Comparison("Omega, M and J against LORENE", "about 0.05%", gaps)
    return round(alone.compactness, 2), np.array([omega * total, mass / total - 1, momentum / total**2]), comparison


def _draw_curves(axes: Any, curves: Array, style: str, **look: Any) -> None:
    """Of (M Omega, E/M, J/M^2), each against each."""
    for one, (x, y) in zip(axes, ((0, 1), (0, 2), (2, 1)), strict=True):
        one.plot(curves[x], curves[y], style, **look)


def _sequences(study: Study, flow: str) -> Item:
    sequences = _both(study, flow)
    place, point, comparison = _lorene(study, flow)
    figure, axes = panels(3, 2, rf"{flow.capitalize()} sequences, $\Gamma = 2$")
    comparisons = [comparison]
    for (compactness, sequence), stack in zip(sequences.items(), axes.T, strict=True):
        total, x = 2 * column(sequence, "mass1"), column(sequence, "m_omega")
        energy, momentum = column(sequence, "binding_energy") / total, column(sequence, "angular_momentum") / total**2
        _draw_curves(stack, np.array([x, energy, momentum]), "o-", markersize=3, label="cocalf")
        if compactness == place:
            _draw_curves(stack, point, "x", color="tab:red", label="LORENE")
        stack[0].set_title(f"C = {compactness}")
        for one, labels in zip(stack, ((M_OMEGA, ENERGY), (M_OMEGA, MOMENTUM), (MOMENTUM, ENERGY)), strict=True):
            finish(one, *labels)
        turn = _walks(study, flow, compactness)[-1].turning_point  # a change of grid would leave a step
        shedding = least_shedding(sequence[-1])
        found = f"at M Omega = {turn['m_omega']:.4f}" if turn else f"at the end, with shedding {shedding:.2f}"
        printed = "shown" if flow == "corotating" else "at mass shedding"
        comparisons.append(Comparison(f"Minimum of M, C = {compactness}", printed, found))
    return Item(figure, rows_of(_named(sequences)), comparisons)


def corotating_sequences(study: Study) -> Item:
    return _sequences(study, "corotating")


def irrotational_sequences(study: Study) -> Item:
    return _sequences(study, "irrotational")


def _densities(study: Study, flow: str) -> Item:
    sequences, comparisons = _both(study, flow), []
    figure, axes = panels(1, 1, f"Central density of {flow} stars")
    for compactness, sequence in sequences.items():
        alone = column(sequence, "isolated_central_density1")
        change = column(sequence, "central_density1") / alone - 1
        axes.plot(column(sequence, "separation_ratio"), change, "o-", markersize=3, label=f"C = {compactness}")
        if flow == "corotating":
            words = f"Central density alone, C = {compactness}"
            comparisons.append(Comparison(words, PRINTED_DENSITIES[compactness], f"{alone[0]:.5f}"))
        printed = "falls" if flow == "corotating" else "falls, at least 10 times less"
        comparisons.append(Comparison(f"Central density at the end, C = {compactness}", printed, f"{change[-1]:+.2%}"))
    finish(axes, RATIO, r"$\rho_c/\rho_\infty - 1$")
    return Item(figure, rows_of(_named(sequences)), comparisons)


def corotating_densities(study: Study) -> Item:
    return _densities(study, "corotating")


def irrotational_densities(study: Study) -> Item:
    return _densities(study, "irrotational")


def _draw_virial_errors(axes: Any, sequences: dict[str, Sequence], printed: str) -> list[Comparison]:
    comparisons = []
    for name, sequence in sequences.items():
        error = abs(1 - column(sequence, "komar_mass") / column(sequence, "adm_mass"))
        axes.semilogy(column(sequence, "separation_ratio"), error, "o-", markersize=3, label=name)
        comparisons.append(Comparison(f"Largest error in M_Komar = M_ADM, {name}", printed, f"{error.max():.1e}"))
    finish(axes, RATIO, VIRIAL)
    return comparisons


def corotating_errors(study: Study) -> Item:
    sequences = _named(_both(study, "corotating"))
    figure, axes = panels(1, 1, "Komar and ADM masses of corotating binaries")
    return Item(figure, rows_of(sequences), _draw_virial_errors(axes, sequences, "below 1e-4"))


def first_law_errors(sequence: Sequence) -> Array:
    """|Delta M/int Omega dJ - 1| between neighbours. Omega is a spline in J, which must fall along the sequence."""
    momentum = column(sequence, "angular_momentum")
    work = -CubicSpline(-momentum, column(sequence, "omega")).antiderivative()(-momentum)
    return abs(np.diff(column(sequence, "adm_mass")) / np.diff(work) - 1)


def irrotational_errors(study: Study) -> Item:
    sequences = {study.label(grid): _sequence(study, "irrotational", 0.18, grid) for grid in ("Hs2d", "Hs3d")}
    figure, (upper, lower) = panels(2, 1, "Errors of irrotational binaries, C = 0.18")
    comparisons = _draw_virial_errors(upper, sequences, "shown")
    for name, sequence in sequences.items():
        ratios, errors = column(sequence, "separation_ratio"), first_law_errors(sequence)
        lower.semilogy((ratios[1:] + ratios[:-1]) / 2, errors, "o-", markersize=3, label=name)
        comparisons.append(Comparison(f"Largest error in dM = Omega dJ, {name}", "below 7e-3", f"{errors.max():.1e}"))
    finish(lower, RATIO, r"$|\Delta M/\int\Omega\,dJ - 1|$")
    return Item(figure, rows_of(sequences), comparisons)


def _filled_grid(ratio: float) -> str:
    """Hs2d with r_s = 1, so that r_c is half of d_s/r_s. The excised sphere lies midway between the two."""
    inner = round(32 * ratio)
    return f"Hs2d,Nrf=64,Nre={32 + inner // 2},Nrm={inner},Nr={112 + max(inner, 80)}"


def through_the_maximum(study: Study) -> Item:
    densities = np.linspace(*DENSITIES, study.points)
    stars = [cocalf.Star(central_density=density) for density in densities]
    sequences = {  # a star of another density is a worse start than the isolated one
        f"d_s/r_s = {ratio}": [
            study.solve(identical(EOS, star, ratio, "corotating"), _filled_grid(ratio)) for star in stars
        ]
        for ratio in RATIOS
    }
    figure, (whole, top) = panels(1, 2, r"Corotating stars through the maximum mass, $\Gamma = 2$")
    fine, heaviest = np.linspace(*DENSITIES, 200), cocalf.maximum_mass_star(EOS).rest_mass
    alone = [cocalf.isolated_star(EOS, cocalf.Star(central_density=density)) for density in fine]
    energies = [star.central_energy_density for star in alone]
    comparisons = [Comparison("Largest rest mass, alone", "shown", f"{heaviest:.4f}")]
    for axes in (whole, top):
        axes.plot(energies, [star.rest_mass for star in alone], "k--", label="alone (TOV)")
    for ratio, (name, sequence) in zip(RATIOS, sequences.items(), strict=True):
        masses = column(sequence, "rest_mass1")
        curve = CubicSpline(np.log(densities), masses)(np.log(fine))
        for axes in (whole, top):
            (line,) = axes.plot(energies, curve, linewidth=1, label=f"{RATIO} = {ratio}" if axes is whole else None)
            axes.plot(column(sequence, "central_energy_density1"), masses, ".", color=line.get_color())
        comparisons.append(Comparison(f"Largest rest mass, {name}", "grows as they near", f"{curve.max():.4f}"))
    top.set(xlim=(0.18, energies[-1]), ylim=(0.95 * heaviest, 1.055 * heaviest))
    for axes in (whole, top):
        finish(axes, "central energy density", "rest mass of a star")
    return Item(figure, rows_of(sequences), comparisons)
