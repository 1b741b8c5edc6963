"""AthenaK's input files, read as AthenaK reads them, and a binary that needs its table."""

import re
from functools import cache
from pathlib import Path

import numpy as np
from eos_files import columns_of, equilibrium_fraction, from_cgs

import cocalf

# A density of 1 in G = c = Msun = 1, in kg/m^3, with the constants of AthenaK
LIGHT, GRAVITY, SUN, MEV = 299792458.0, 6.67408e-11, 1.98848e30, 1.6021766208e-13
UNIT = SUN / (GRAVITY * SUN / LIGHT**2) ** 3


def read_input(folder):
    """The parameters as text, by block/name."""
    found, block = {}, None
    for line in Path(folder, "binary.athinput").read_text().splitlines():
        if heading := re.fullmatch(r"<(\w+)>", line):
            block = heading[1]
        elif line and not line.startswith("#"):
            name, value = re.fullmatch(r"(\w+) = (\S+)", line).groups()
            found[f"{block}/{name}"] = value
    return found


def read_athtab(path):
    """The scalars and the columns, by name."""
    head, _, numbers = Path(path).read_bytes().partition(b"<fieldsend>\n")
    sections = dict(re.findall(r"<(\w+)begin>\n([^<]*)", head.decode()))
    assert list(sections) == ["metadata", "scalars", "points", "fields"]
    axis, count = sections["points"].split(" = ")
    columns = np.frombuffer(numbers, "<f8").reshape(-1, int(count))
    scalars = {name: float(value) for name, value in re.findall(r"(\w+) = (\S+)", sections["scalars"])}
    return scalars | dict(zip([axis, *sections["fields"].split()], columns, strict=True))


def of_pieces(parameters):
    """With AthenaK's fault: each offset of epsilon takes p/rho from the joint before."""
    starts, gammas = (
        np.array([float(value) for name, value in parameters.items() if name.startswith(f"mhd/pwp_{kind}_pieces")])
        for kind in ("density", "gamma")
    )
    joints = np.r_[starts[1], starts[1:]] / UNIT
    first = joints[0] * (starts[1] / float(parameters["mhd/pwp_poly_rmd"])) ** (gammas[0] - 1)
    pressures = first * np.cumprod(np.r_[1, (joints[1:] / joints[:-1]) ** gammas[:-1]])
    offsets = np.cumsum(np.r_[0, -(pressures / joints)[:-1] * np.diff(1 / (gammas - 1))])
    density = np.unique(np.r_[np.geomspace(1e-8, 0.1, 3500), joints])
    piece = np.searchsorted(joints[1:], density, "right")
    pressure = pressures[piece] * (density / joints[piece]) ** gammas[piece]
    return density, pressure, density * (1 + offsets[piece]) + pressure / (gammas[piece] - 1)


def cold_matter(folder):
    """The rho, p and e that AthenaK would have, in G = c = Msun = 1."""
    parameters = read_input(folder)
    if parameters["mhd/dyn_eos"] == "piecewise_poly":
        return of_pieces(parameters)
    table = read_athtab(Path(folder, parameters["mhd/table"]))
    density = table["nb"] * 1e45 * table["mn"] * MEV / LIGHT**2 / UNIT
    return density, density * table["Q1"] / table["mn"], density * (1 + table["Q7"])


@cache
def table_binary():
    """SLy as a table with Y_e, in a baryon mass of its own."""
    density, energy, pressure = columns_of()
    eos = from_cgs(energy, pressure, 1.01 * density, electron_fraction=equilibrium_fraction(density))
    return cocalf.solve(cocalf.Binary(eos), cocalf.Settings(resolution="low"))
