"""FUKA's .polytrope: the pieces of a piecewise polytrope, as keywords and their values."""

import math
import re
from pathlib import Path

from ..._base.errors import InputError
from ..._base.files.text import cells, number, numbered_lines, shown
from ..._base.units import DYN_PER_CM2, G_PER_CM3
from ..barotrope import Piece, are_usable, chain, is_sensible

_KEYS = ("num_pieces", "rhomin", "rhomax", "ktab0", "ptab0", "gamma_tab", "rho_tab", "units")
_UNITS = {  # of density and of pressure
    "geometrised": (1.0, 1.0),
    "geometrized": (1.0, 1.0),
    "cgs": (G_PER_CM3, DYN_PER_CM2),
    "cgs_cgs_over_c2": (G_PER_CM3, G_PER_CM3),
}
_KEY = re.compile(rf"""[\s"']*({"|".join(_KEYS)})\b[\s"':=;,]*(.*)""", re.I)


def recognises(start: list[str]) -> bool:
    return any((match := _KEY.match(line)) and match[1].lower() == _KEYS[0] for line in start)


class _Entries:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.found: dict[str, tuple[int, list[str]]] = {}
        key = None
        for line, text in numbered_lines(path):
            if match := _KEY.match(text):
                key, text = match[1].lower(), match[2]
                if key in self.found and self.found[key][1] != cells(text):
                    raise self.fault(key, f"is given again in line {line}")
                self.found[key] = line, []
            if key and (words := cells(text)) and not self.found[key][1]:
                self.found[key] = line, words

    def fault(self, key: str, cause: str) -> InputError:
        return InputError(f"In line {self.found[key][0]} of {self.path}, {key} {cause}. Mend the file.")

    def words(self, key: str) -> list[str]:
        if key not in self.found or not self.found[key][1]:
            raise InputError(f"{self.path} is a FUKA polytrope, but has no value of {key}. Mend the file.")
        return self.found[key][1]

    def numbers(self, key: str, count: float = 1) -> list[float]:
        words = self.words(key)
        words = [",".join(words)] if count == 1 else words  # a lone number with a decimal comma
        if len(words) != count:
            raise self.fault(key, f"has {len(words)} values, and num_pieces is {count:g}")
        values = [number(word) for word in words]
        for word, value in zip(words, values, strict=True):
            if value is None or not math.isfinite(value):
                raise self.fault(key, f"holds {shown(word)}, which is not a number")
        return [value for value in values if value is not None]


def read(path: Path) -> tuple[Piece, ...]:
    entries = _Entries(path)
    (count,), (kappa,) = entries.numbers("num_pieces"), entries.numbers("ktab0")
    gammas, densities = entries.numbers("gamma_tab", count), entries.numbers("rho_tab", count)
    if (units := entries.words("units")[0].lower()) not in _UNITS:
        raise entries.fault("units", f"is {shown(units)}, and not geometrised, cgs or cgs_cgs_over_c2")
    if "ptab0" in entries.found and entries.numbers("ptab0") != [0]:
        raise entries.fault("ptab0", "is not 0, as the pressure at the surface has to be")
    if densities[0] != 0:
        raise entries.fault("rho_tab", "does not start at 0")
    for index in range(1, len(densities)):
        if not densities[index] > densities[index - 1]:
            raise entries.fault("rho_tab", f"does not rise: {densities[index]:g} follows {densities[index - 1]:g}")
    if not are_usable(gammas):
        raise entries.fault(
            "gamma_tab", "needs values up to 20 and other than 1, the first above 1.2, the last 1.01 or more"
        )
    density, pressure = _UNITS[units]
    try:
        pieces = chain([start * density for start in densities[1:]], gammas, kappa * pressure / density ** gammas[0])
    except (OverflowError, ZeroDivisionError, ValueError):
        pieces = ()
    if not is_sensible(pieces):
        raise entries.fault("ktab0", f"and rho_tab give the pressures of no star in {units} units")
    return pieces
