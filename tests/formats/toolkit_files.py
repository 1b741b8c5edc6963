"""The Einstein Toolkit's parameter files, read as Cactus reads them, and the binaries that they are written for."""

import re
from pathlib import Path

from helpers import DATA, G2, solved

import cocalf
from cocalf._formats.importers import einstein_toolkit

THORN = Path(einstein_toolkit.__file__).parent / "thorn"
TILTED = "--eos sly --crust sly --mass2 1.6 --chi1 0.1,0.1,0.1 --inspiral 1"


def tilted():
    return solved(TILTED, resolution="low")


def polytrope():
    return solved(G2, resolution="low")


def with_fractions():
    """Its table has Y_e, and ends at a dense surface."""
    return cocalf.load(DATA / "solution-v2.h5")


def parsed(text):
    """By full name, with all the active thorns in one string."""
    pairs = [(name, value.strip('"')) for name, value in re.findall(r"(?m)^([^#\s]+) = (.*)$", text)]
    return dict(pairs) | {"ActiveThorns": " ".join(value for name, value in pairs if name == "ActiveThorns")}


def exported(solution, **options):
    solution.export("run", format="einstein-toolkit", **options)
    return parsed(Path("run/binary.par").read_text())


def thorn_defaults():
    found = re.findall(r"(?m)^(?:STRING|CCTK_\w+) (\w+)[^{]*\{[^}]*\} (.*)$", (THORN / "param.ccl").read_text())
    return {name: value.strip('"') for name, value in found}
