"""RePrimAnd's HDF5 files, in SI units: polytropes, piecewise polytropes, tables and splines, alone or in a hybrid."""

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.units import DYN_PER_CM2, G_PER_CM3
from ..barotrope import Piece, are_usable, chain, is_sensible
from ..tables.table import Reading, Rows, numbered
from .hdf5 import Group

_KG_PER_M3, _PASCAL = 1e-3 * G_PER_CM3, 10 * DYN_PER_CM2
_THINNER = np.geomspace(1e-6, 1, 30, endpoint=False)  # densities over that of the first row


def recognises(file: Group) -> bool:
    return "eos_barotropic" in file or "eos_thermal" in file or file.text("eos_type").startswith(("barotr", "thermal"))


def _own_group(outer: Group) -> tuple[str, Group]:
    """The kind of matter, and its group. In early files that is named after the kind."""
    for name in ("eos_barotropic", "eos_thermal"):
        if name in outer:
            return outer.group(name).text("eos_type"), outer.group(name)
    kind = outer.text("eos_type")
    return kind, outer.group(f"eos_{kind}") if f"eos_{kind}" in outer else outer


def _pieces(matter: Group, starts: Array, gammas: Array) -> tuple[Piece, ...]:
    """The outermost has p = rho_poly (rho/rho_poly)^Gamma."""
    scale = matter.number("rho_poly") * _KG_PER_M3
    in_order = len(starts) == len(gammas) and starts[0] == 0 and np.all(np.diff(starts) > 0)
    if in_order and scale > 0 and are_usable(gammas.tolist()):
        pieces = chain((starts[1:] * _KG_PER_M3).tolist(), gammas.tolist(), scale ** float(1 - gammas[0]))
        if is_sensible(pieces):
            return pieces
    raise InputError(f"The polytropes in {matter.source} give no star. Check their densities and exponents.")


def _samples(spline: Group) -> Array:
    """All splines that are read have their samples at the same enthalpies."""
    if "log_spline" in spline:
        return np.exp(_samples(spline.group("log_spline")))
    return spline.group("regular_spline").values("sample_values")


def _rows(source: str, columns: list[Array], index_n: float) -> Rows:
    """From rho, epsilon, p and perhaps Y_e. Below its first row, RePrimAnd's matter is a polytrope."""
    if len(set(map(len, columns))) > 1:
        raise InputError(f"The columns of {source} differ in length. Restore it.")
    density, epsilon, pressure = columns[0] * _KG_PER_M3, columns[1], columns[2] * _PASCAL
    ratio = pressure[0] / density[0] * _THINNER ** (1 / index_n)
    epsilon = np.r_[epsilon[0] + index_n * (ratio - pressure[0] / density[0]), epsilon]
    pressure, density = np.r_[ratio * density[0] * _THINNER, pressure], np.r_[density[0] * _THINNER, density]
    fraction = np.pad(columns[3], (len(_THINNER), 0), "edge") if columns[3:] else None
    return Rows(source, numbered(len(density)), pressure, density * (1 + epsilon), density, fraction)


def read(file: Group, reading: Reading) -> Rows | tuple[Piece, ...]:
    kind, matter = _own_group(file)
    if kind == "thermal_hybrid":
        reading.notes.append("Of this hybrid matter, the cold part was taken.")
        kind, matter = _own_group(matter.group("eos_cold"))
    if kind == "barotr_poly":
        return _pieces(matter, np.zeros(1), np.array([1 + 1 / matter.number("poly_n")]))
    if kind == "barotr_pwpoly":
        return _pieces(matter, matter.values("rho_bound"), matter.values("gamma"))
    if kind == "barotr_table":
        names = ["rmd", "sed", "press"] + ["efr"] * ("efr" in matter)
        return _rows(file.source, list(map(matter.values, names)), matter.number("poly_n"))
    if kind in ("barotr_spline", "barotr_spline_v2"):
        names = ["rho", "eps", "press"] + ["efrac"] * ("efrac_from_gm1" in matter)
        columns = [_samples(matter.group(f"{name}_from_gm1")) for name in names]
        return _rows(file.source, columns, matter.group("eos_gpoly").number("poly_n"))
    raise InputError(f"{file.source} holds RePrimAnd's matter of the kind {kind!r}, which has no cold curve to read.")
