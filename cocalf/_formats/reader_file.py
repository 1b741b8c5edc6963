"""The file of the C and Fortran reader. docs/file-formats.md describes it."""

import struct
import zlib

import numpy as np

from .._base.units import GRAVITATIONAL_CONSTANT, SOLAR_MASS, SPEED_OF_LIGHT
from .._request.binary import matter_name
from .._spacetime.results import to_row
from .._spacetime.spacetime import Spacetime
from .._spacetime.tables import Section

MAGIC = b"COCALFRD"
VERSION = 4
_HEAD, _SECTION_HEAD, _CHECKSUM = struct.Struct("<8s2I16x"), struct.Struct("<16s4I"), struct.Struct("<I")


def scalars(spacetime: Spacetime) -> dict[str, float]:
    """Every number among the results, the pieces of the equation of state, and the constants behind the units."""
    row = to_row(spacetime.results)
    named = {name: float(value) for name, value in row.items() if isinstance(value, float) and name != "seconds"}
    constants = {"G_cgs": GRAVITATIONAL_CONSTANT, "c_cgs": SPEED_OF_LIGHT, "Msun_cgs": SOLAR_MASS}
    if spacetime.second_eos:
        return named | {"eos_count": 2} | constants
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
        if reading and reading.temperature is not None:
            named["eos_temperature_mev"] = reading.temperature
        if table.has_fractions:
            named["eos_electron_fraction"] = 1
    return named | constants


def _section_bytes(section: Section, text: bytes = b"") -> bytes:
    """A reader that does not know a needed section must refuse the file. Without the degrees it is only slower."""
    name, integers, reals = section
    head = _SECTION_HEAD.pack(name.encode(), name != "degrees", len(integers), len(reals), len(text))
    return head + integers.astype("<i4").tobytes() + reals.astype("<f8").tobytes() + text


def reader_bytes(spacetime: Spacetime) -> bytes:
    named = scalars(spacetime)
    names = "".join(f"{name}\0" for name in (matter_name(spacetime.binary), *named)).encode()
    sections = b"".join(map(_section_bytes, spacetime.tables.sections))
    sections += _section_bytes(Section("scalars", np.zeros(0, np.int32), np.array(list(named.values()))), names)
    # The oldest version that holds it, so that importers which were built earlier read what they can.
    version = VERSION if any(section.name == "velocities" for section in spacetime.tables.sections) else 3
    body = _HEAD.pack(MAGIC, version, _HEAD.size + len(sections) + _CHECKSUM.size) + sections
    return body + _CHECKSUM.pack(zlib.crc32(body))
