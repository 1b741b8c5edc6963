"""The line with which our importers mark a track with the data that were evolved:

    # cocalf track 1: separation=27.35043 omega=0.010110027 radial_velocity=-0.00264331 ...

The names are the reader's scalars, and the values are in the units of the evolution.
"""

import math
import re
from pathlib import Path
from typing import NamedTuple

from ..._base.errors import InputError
from ..._base.files.text import number
from ..._spacetime.results import Results, to_row

_VERSION = "1"
_START = re.compile(r"(?i)cocalf\W+track\W+(\d+):")
_PAIR = re.compile(r"(\w+)=([-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)")
# Solving a binary again from another start moves these numbers by up to 6e-6, and a chi by 2e-7. A round at an
# eccentricity of 1e-4 moves Omega by 3e-5 of itself, or the radial velocity by 2e-5.
_RELATIVE, _ABSOLUTE = 2e-5, 2e-6


class Mark(NamedTuple):
    path: Path
    scalars: dict[str, float]


def is_mark(line: str) -> bool:
    return bool(_START.search(line))


def read_mark(path: Path, line: str) -> Mark:
    _, version, rest = _START.split(line.lower(), maxsplit=1)
    if version != _VERSION:
        raise InputError(f"{path} was written by the importer of a newer cocalf. Upgrade cocalf to read it.")
    scalars = {name: value for name, text in _PAIR.findall(rest) if (value := number(text)) is not None}
    if not (0 < scalars.get("separation", 0) < math.inf and "omega" in scalars):
        raise InputError(f"The line of {path} that begins with 'cocalf track' is damaged. Mend or remove it.")
    return Mark(path, scalars)


def require_evolved(mark: Mark, results: Results) -> None:
    """The correction is a step from the orbit that was evolved. Taken from another, it would undo a round."""
    row = to_row(results)
    for name, marked in mark.scalars.items():
        noise = _ABSOLUTE if name.startswith(("chi", "radial_velocity")) else 0
        if isinstance(own := row.get(name), float) and not math.isclose(marked, own, rel_tol=_RELATIVE, abs_tol=noise):
            raise InputError(
                f"{mark.path} is the track of another binary: its data have {name} = {marked:.9g}, and this solution "
                f"has {own:.9g}. Give the solution that was exported for that run, or the track of this one."
            )
