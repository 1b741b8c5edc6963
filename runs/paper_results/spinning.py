"""Table 4 and figures 10 and 11: APR1 stars that spin. The comparisons are in the paper's units of mass and length."""

import math
from typing import Any

import numpy as np

import cocalf
from cocalf._base.units import DYN_PER_CM2, GRAVITATIONAL_CONSTANT, SOLAR_MASS
from cocalf._solver import post_newtonian

from .polytropes import ENERGY, M_OMEGA, MOMENTUM
from .study import Array, Comparison, Item, Sequence, Study, column, finish, identical, panels, paper_unit, rows_of

EOS = cocalf.load_eos("apr1")
GRID = "Hs2.5d"
# The paper's numbers follow from G = 6.67428e-8 and Msun = 1.98892e33 in cgs. With p(rho) fixed in those units, lengths
# go as G^(-1/2) and masses as G^(-3/2). These factors turn our numbers into its kilometres and solar masses.
_STRETCH = math.sqrt(GRAVITATIONAL_CONSTANT / 6.67428e-8)
LENGTH, MASS = _STRETCH / cocalf.KM, _STRETCH**3 * SOLAR_MASS / 1.98892e33
REST_MASS = 1.5388 / MASS
# The paper does not print its range of r_s. The last value follows from the R0 of its table, and the first from the
# least chi that it quotes.
WIDEST, CLOSEST = 0.25, 0.65

QUANTITIES = ("M_ADM", "M_0", "M_p", "R (km)", "M/R", "log rho_c", "log p_c", "log e_c", "(J_sp - J_ir)/2")
PRINTED_STARS = {
    "heaviest star": "1.666 1.989 2.294 7.995 0.307 15.489 36.340 15.642 -",
    "star of the sequences": "1.350 1.539 1.636 9.138 0.218 15.221 35.562 15.276 -",
}
PRINTED_BINARIES = {  # by (S0, A)
    (0.01, 0): "2.661 1.539 1.636 10.246 - 15.220 35.559 15.275 0.0225",
    (0.01, -6): "2.661 1.539 1.636 10.249 - 15.220 35.560 15.275 0.0062",
    (0.05, 0): "2.661 1.539 1.636 10.260 - 15.218 35.556 15.274 0.1176",
    (0.05, -6): "2.661 1.539 1.636 10.248 - 15.219 35.559 15.275 0.0313",
}
PRINTED_CHI = {(0.05, 0): "0.027 to 0.066", (0.01, -6): "0.0017 to 0.0035"}
COLOURS = {0.0: "tab:purple", 0.01: "tab:red", 0.05: "tab:blue"}


def _binary(ratio: float | None, spin: float = 0.0, exponent: int = 0) -> cocalf.Binary:
    return identical(EOS, cocalf.Star(rest_mass=REST_MASS, spin=spin or None, spin_exponent=exponent), ratio)


def sequence_of(study: Study, spin: float = 0.0, exponent: int = 0) -> Sequence:
    return study.walk(_binary(None, spin, exponent), GRID, WIDEST, CLOSEST).solutions


def spin_contribution(spinning: Sequence, plain: Sequence) -> Array:
    """(J_sp - J_ir)/2 at equal d_s/r_s."""
    return (column(spinning, "angular_momentum") - column(plain, "angular_momentum")) / 2


def chi_estimate(spinning: Sequence, plain: Sequence) -> Array:
    """The paper's, in which a star's mass is half the binary's."""
    return spin_contribution(spinning, plain) / (column(spinning, "adm_mass") / 2) ** 2


def _values(star: Any, mass: float, radius: float) -> dict[str, float]:
    values = (
        *(MASS * value for value in (mass, star.rest_mass, star.proper_mass)),
        LENGTH * radius,
        mass / radius,
        math.log10(star.central_density / cocalf.G_PER_CM3),
        math.log10(star.central_pressure / DYN_PER_CM2),
        math.log10(star.central_energy_density / cocalf.G_PER_CM3),
    )
    return dict(zip(QUANTITIES, values, strict=False))


def _log_join() -> float:
    """log rho in cgs where the crust meets the core. Each is a straight line in log p against log rho."""
    crust, core = (
        np.polyfit(logs, np.log10(EOS.pressure(10**logs * cocalf.G_PER_CM3)), 1)
        for logs in np.array([[10, 12], [14.5, 14.6]])
    )
    return float((core[1] - crust[1]) / (crust[0] - core[0]))


def stars_of_apr1(study: Study) -> Item:
    stars = cocalf.maximum_mass_star(EOS), cocalf.isolated_star(EOS, cocalf.Star(mass=1.35 / MASS))
    lines = [
        (name, printed, _values(star, star.mass or 0, star.radius or 0))
        for (name, printed), star in zip(PRINTED_STARS.items(), stars, strict=True)
    ]
    ratio = study.ratios(GRID, WIDEST, CLOSEST)[-1]
    plain = study.solve(_binary(ratio), GRID)
    for (spin, exponent), printed in PRINTED_BINARIES.items():
        solution = study.solve(_binary(ratio, spin, exponent), GRID, plain)
        values = _values(solution.stars[0], solution.adm_mass, paper_unit(solution, ratio * CLOSEST))
        values[QUANTITIES[-1]] = MASS**2 * float(spin_contribution([solution], [plain])[0])
        lines.append((f"S0 = {spin}, A = {exponent}", printed, values))
    join = _log_join()
    rows: list[dict[str, Any]] = [{"row": "EOS", "quantity": "log rho_0", "printed": "14.294", "cocalf": join}]
    for name, printed, values in lines:
        pairs = ((quantity, word) for quantity, word in zip(QUANTITIES, printed.split(), strict=True) if word != "-")
        rows += [{"row": name, "quantity": key, "printed": word, "cocalf": values[key]} for key, word in pairs]
    comparisons = []
    for row in rows:
        digits = len(row["printed"].partition(".")[2]) + 1
        comparisons.append(
            Comparison(f"{row['quantity']}, {row['row']}", row["printed"], f"{row['cocalf']:.{digits}f}")
        )
    return Item(None, rows, comparisons)


def _spinning(study: Study, exponent: int) -> tuple[Sequence, dict[float, Sequence], Item]:
    """The sequences of one spin law, and all of their item but the picture."""
    plain = sequence_of(study)
    spinning = {spin: sequence_of(study, spin, exponent) for spin in (0.01, 0.05)}
    most = (column(spinning[0.05], "angular_momentum") / column(plain, "angular_momentum") - 1).max()
    comparisons = [Comparison("Largest J_sp/J_ir - 1", "1%" if exponent else "4%", f"{most:.2%}")]
    for spin, sequence in spinning.items():
        if printed := PRINTED_CHI.get((spin, exponent)):
            chi = chi_estimate(sequence, plain)
            words = f"Estimate of chi, S0 = {spin}, A = {exponent}"
            comparisons.append(Comparison(words, printed, f"{chi.min():.3g} to {chi.max():.3g}"))
    named = {"irrotational": plain} | {f"S0 = {spin}, A = {exponent}": one for spin, one in spinning.items()}
    return plain, spinning, Item(None, rows_of(named), comparisons)


def _draw_differences(axes: Any, plain: Sequence, spinning: dict[float, Sequence], key: str, label: str) -> None:
    for spin, sequence in spinning.items():
        difference = column(sequence, key) / column(plain, key) - 1
        axes.plot(column(sequence, "m_omega"), difference, ".-", color=COLOURS[spin], label=f"$S_0$ = {spin}")
    finish(axes, M_OMEGA, label)


def spinning_sequences(study: Study) -> Item:
    plain, spinning, item = _spinning(study, 0)
    figure, (upper, lower) = panels(2, 2, "APR1 sequences, A = 0; the differences are at equal $d_s/r_s$")
    total, reach = 2 * column(plain, "mass1")[0], column(plain, "m_omega")
    x = np.linspace(reach.min(), reach.max())
    for axes, key, series, power, label in (
        (upper[0], "binding_energy", post_newtonian.binding_energy, 1, ENERGY),
        (upper[1], "angular_momentum", post_newtonian.angular_momentum, 2, MOMENTUM),
    ):
        for spin, sequence in ({0.0: plain} | spinning).items():
            name, values = f"$S_0$ = {spin}" if spin else "irrotational", column(sequence, key) / total**power
            axes.plot(column(sequence, "m_omega"), values, ".-", linewidth=1, color=COLOURS[spin], label=name)
        axes.plot(x, series(x, 0.25), "k--", linewidth=1, label="4PN irrotational")
        axes.plot(x, series(x, 0.25, corotating=True), ":", color="tab:green", label="3PN corotating")
        finish(axes, M_OMEGA, label)
        gap = abs(column(plain, key) / total**power / series(reach, 0.25) - 1).max()
        item.comparisons.append(Comparison(f"Irrotational {key.replace('_', ' ')} against 4PN", "shown", f"{gap:.2%}"))
    _draw_differences(lower[0], plain, spinning, "adm_mass", r"$M_\mathrm{sp}/M_\mathrm{ir} - 1$")
    _draw_differences(lower[1], plain, spinning, "angular_momentum", r"$J_\mathrm{sp}/J_\mathrm{ir} - 1$")
    masses = column(spinning[0.05], "adm_mass")
    most, halves = (masses / column(plain, "adm_mass") - 1).max(), MASS * masses / 2
    item.comparisons.append(Comparison("Largest E_sp/E_ir - 1, with E = M_ADM", "0.03%", f"{most:.3%}"))
    item.comparisons.append(Comparison("M_ADM/2", "1.33 to 1.34", f"{halves.min():.3f} to {halves.max():.3f}"))
    return item._replace(picture=figure)


def falling_spin_law(study: Study) -> Item:
    plain, spinning, item = _spinning(study, -6)
    figure, axes = panels(1, 1, "APR1 sequences, A = -6, at equal $d_s/r_s$")
    _draw_differences(axes, plain, spinning, "angular_momentum", r"$J_\mathrm{sp}/J_\mathrm{ir} - 1$")
    return item._replace(picture=figure)
