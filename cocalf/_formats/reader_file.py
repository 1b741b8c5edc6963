"""The file of the C and Fortran reader. docs/file-formats.md describes it."""

import struct
import zlib

import numpy as np

from .._base.units import GRAVITATIONAL_CONSTANT, SOLAR_MASS, SPEED_OF_LIGHT
from .._spacetime.results import to_row
from .._spacetime.spacetime import Spacetime

MAGIC = b"COCALFRD"
VERSION = 2  # of a file with a table; any other is still of version 1, which older readers open


def scalars(spacetime: Spacetime) -> dict[str, float]:
    """Every number among the results, the pieces of the equation of state, and the constants behind the units."""
    row = to_row(spacetime.results)
    named = {name: float(value) for name, value in row.items() if isinstance(value, float) and name != "seconds"}
    pieces, table = spacetime.eos.pieces, spacetime.eos.table
    named["eos_pieces"] = len(pieces)
    for number, piece in enumerate(pieces, 1):
        named |= {
            f"eos_density{number}": piece.density,
            f"eos_kappa{number}": piece.kappa,
            f"eos_gamma{number}": piece.gamma,
        }
    if table:
        named["eos_surface_density"] = float(table.density[0] * table.density_ratio)
        named["eos_largest_density"] = float(table.density[-1] * table.density_ratio)
        named["eos_surface_enthalpy"] = 1 / table.density_ratio
        if (reading := spacetime.eos.reading) and reading.baryon_mass:
            named["eos_baryon_mass_mev"] = reading.baryon_mass
        if table.has_fractions:
            named["eos_electron_fraction"] = 1
    return named | {"G_cgs": GRAVITATIONAL_CONSTANT, "c_cgs": SPEED_OF_LIGHT, "Msun_cgs": SOLAR_MASS}


def reader_bytes(spacetime: Spacetime) -> bytes:
    integers, reals, named = spacetime.tables.integers, spacetime.tables.reals, scalars(spacetime)
    text = "".join(f"{name}\0" for name in (spacetime.eos, *named)).encode()
    version = VERSION if spacetime.eos.table else 1
    head = MAGIC + struct.pack("<6I", version, len(integers), len(reals), len(named), len(text), 0)
    numbers = np.concatenate([reals, list(named.values())])
    body = head + integers.astype("<i4").tobytes() + numbers.astype("<f8").tobytes() + text
    return body + struct.pack("<I", zlib.crc32(body))
