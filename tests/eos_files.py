"""Tables written from closed forms, in each format. The units are spelled out here, apart from cocalf's."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import cocalf
from cocalf._request.equation_of_state import barotrope_of

C, G, SUN, MEV = 2.99792458e10, 6.6743e-8, 1.98840987e33, 1.602176634e-6
DENSITY = C**6 / (G**3 * SUN**2)  # g/cm^3 in one geometric unit
NUCLEAR = MEV * 1e39 / C**2  # g/cm^3 in one MeV/fm^3
BARYON, NEUTRON = 1.66e-24, 939.565 * MEV / C**2

PUBLIC = Path(__file__).parents[2] / "shared" / "eos" / "public"  # tables as their authors published them
needs_public = pytest.mark.skipif(not PUBLIC.exists(), reason="the public tables are not here")


def columns_of(name="sly", rows=400, last=4e15):
    """rho, e and p/c^2 of a fit in g/cm^3, with half of the rows in the core."""
    matter = barotrope_of(cocalf.load_eos(name))
    densities = np.r_[np.geomspace(1e2, 1e14, rows // 2, endpoint=False), np.geomspace(1e14, last, rows // 2)]
    density, pressure, energy = matter.state([matter.enthalpy_excess(value / DENSITY) for value in densities])
    return density * DENSITY, energy * DENSITY, pressure * DENSITY


def block(*columns, mark=" "):
    return "".join(mark.join(f"{value:.15e}" for value in row) + "\n" for row in np.column_stack(columns))


def axis(values):
    return f"1\n{len(values)}\n{block(values)}"


def texts(rho, e, p):
    """For each format, its files by name; the first is the one to open."""
    n, count, zero = rho / BARYON * 1e-39, len(rho), np.zeros_like(rho)
    index, geometric = np.arange(count) + 1, G / C**2 * 1e4
    q1, q7 = p / NUCLEAR / n, e / (n * 1e39 * NEUTRON) - 1
    thermo = "".join(f" 0 {i + 1} 1 {q1[i]:.15e} 0 0 0 0 {q7[i]:.15e} {q7[i]:.15e} 0\n" for i in range(count))
    return {
        "LORENE": {"a.d": f"#\n#\n#\n#\n#\n{count} <-- lines\n#\n# n rho p\n#\n{block(index, n, e, p * C**2)}"},
        "RNS": {"a": f"{count}\n{block(e, p * C**2, C**2 * np.log((e + p) / rho), n * 1e39)}"},
        "LAL, 2 columns": {"a.dat": "0 0\n" + block(p * geometric, e * geometric)},
        "LAL, 9 columns": {"a.dat": f"#\n#  {count}\tpoints\n#\n{block(index, n, e, p * C**2, *[zero] * 5)}"},
        "named CSV": {"a.csv": "energy_densityc2,baryon_density,pressurec2\n" + block(e, rho, p, mark=",")},
        "NMMA": {"a.dat": f"# n e p cs2 [All in nuclear units]\n{block(n, e / NUCLEAR, p / NUCLEAR, zero)}"},
        "SGRID or Elliptica": {
            "a.txt": f"# rho0=nB*mB epsl=(rho-rho0)/rho0 P\n#\n{block(rho / DENSITY, e / rho - 1, p / DENSITY)}"
        },
        "CompOSE": {"eos.thermo": f"939.565 938.272 1\n{thermo}", "eos.nb": axis(n)},
    }


FUKA = """# SLy
num_pieces: 4
rhomin: 1.e-19
rhomax: 1.0
ktab0: 3.59389e13
Ptab0: 0

gamma_tab
1.35692 3.005 2.988 2.851

rho_tab
0.0 1.462313e14 5.01187234e14 1e15

units: cgs
"""


def write(folder, files):
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / next(iter(files))


def equilibrium_fraction(rho):
    return 0.25 - 0.2 * np.tanh(np.log10(rho / 1e12) / 2)


def three_dimensional(rows=200, temperatures=(0.1, 5.0, 30.0), seed=0):
    """SLy on the curve Yq = equilibrium_fraction, and other matter off it, with its rows shuffled."""
    rho, e, p = columns_of(rows=rows)
    n, fractions = rho / BARYON * 1e-39, np.linspace(0.01, 0.6, 30)
    lines = []
    for it, temperature in enumerate(temperatures):
        heated = temperature - min(temperatures)
        for iy, fraction in enumerate(fractions):
            off = fraction - equilibrium_fraction(rho)
            q1, q5 = p / NUCLEAR / n * (1 + off + off**2) + heated, 0.1 * off + 0.05 * off**2
            q7 = e / (n * 1e39 * NEUTRON) - 1 + 0.05 * off**2 + heated / 600
            lines += [f"{it + 1} {i + 1} {iy + 1} {q1[i]} 0 0 0 {q5[i]} {q7[i]} {q7[i]} 1 7.5\n" for i in range(rows)]
    np.random.default_rng(seed).shuffle(lines)
    thermo = "939.565 938.272 1\n" + "".join(lines)
    return {"eos.thermo": thermo, "eos.nb": axis(n), "eos.t": axis(np.array(temperatures)), "eos.yq": axis(fractions)}


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cocalf.CocalfWarning)
        return function(*arguments, **options)


def from_cgs(e, p, rho=None, **options):
    arrays = {"energy_density": e, "pressure": p * C**2, "density": rho}
    return quietly(cocalf.EquationOfState.from_arrays, **arrays, units="cgs", **options)


def table_of(eos):
    return barotrope_of(eos).table


def hybrid(jump, at=6e14, sound=0.8):
    """e and p of SLy up to a density, and after a jump by that share of e, of matter with this dp/de."""
    _, e, p = columns_of(last=at)
    beyond = e[-1] * (1 + jump) * np.geomspace(1, 8, 150)
    return np.r_[e, beyond], np.r_[p, p[-1] + sound * (beyond - beyond[0])]


def strange_matter():
    """e and p of p = (e - 4B)/3, with B = 56 MeV/fm^3."""
    surface = 4 * 56 * 1.78266192e12
    p = surface * np.r_[0, np.geomspace(1e-4, 4, 200)]
    return surface + 3 * p, p
