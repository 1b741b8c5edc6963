"""Any table whose header states the name and the unit of each column, as in `n [fm^-3], pressure (MeV/fm^3)`."""

import itertools
import re

import numpy as np

from ..tables.columns import known_unit
from ..tables.sheet import Sheet

# A bare density is the total one beside n, as in LORENE's tables, and that of rest mass beside e.
_EITHER = "density"
_NAMES = {
    "p": r"p|pres|press|pressure|(?:p|pressure)c2",
    "e": r"e|ed|edens?|energy|(?:total|mass)?energydensity(?:c2)?|etot|(?:var)?eps(?:ilon)?",
    "n": r"nb?|nbar(?:yon)?|(?:baryon(?:ic)?)?numberdensity|baryon(?:ic)?density|rhob?|density",
    "rho": r"rho0|rhob|rmd|(?:rest|baryon(?:ic)?)(?:mass)?density",
    _EITHER: r"rho|(?:mass)?density",
    "eps": r"(?:var)?eps(?:ilon)?|epsl|specific(?:internal)?energy",
    "ye": r"ye|electronfraction",
}
_UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
_SEVERAL_WORDS = re.compile(r"\b(total|mass|rest|baryon|baryonic|number|energy|specific|internal|electron)[ -](?=\w)")


def _bare(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", re.sub(r"^\d+\s*[:.=]", "", name.lower()))


def may_be(name: str) -> list[str]:
    """The quantities that a name without a unit can stand for."""
    found = [quantity for quantity, pattern in _NAMES.items() if re.fullmatch(pattern, _bare(name))]
    return [*found, "e", "rho"] if _EITHER in found else found


def _column(heading: str) -> str | None:
    """NAME:UNIT, or skip. None if it is one of ours, but its unit is not stated or not known."""
    units = _UNIT.findall(heading)
    name, stated = _UNIT.sub("", heading), units[-1] if units else ""
    if not (quantities := [one for one, pattern in _NAMES.items() if re.fullmatch(pattern, _bare(name))]):
        return "skip"
    for quantity in quantities:
        unit = known_unit("rho" if quantity == _EITHER else quantity, stated)
        if unit is not None and unit != "geometric":  # which could be in any length
            return f"{quantity}:{unit}".rstrip(":")
    return None


def _headings(line: str) -> list[str]:
    line = re.sub(r"\\(?:mathrm|rm|text)|[\\$\"']", "", line).strip("#%!/ \t\r")
    line = re.sub(r"\[([a-z() ]+)\](?=\s*\[)", lambda name: re.sub(r"[() ]", "", name[1]), line)  # Elliptica's
    line = _UNIT.sub(lambda unit: f"[{'*'.join(unit[1].split())}]", line)
    if len(found := [cell for cell in re.split(r"[,;|\t]", line) if cell.strip()]) > 1:
        return found
    return _SEVERAL_WORDS.sub(r"\1_", line).replace("]", "] ").split()


def _candidates(head: list[str]) -> list[list[str]]:
    """Each line alone, a line of names with one of units under it, and a line for each column."""
    lines = [found for line in head[-50:] if (found := _headings(line))]
    stacked = [
        [f"{name}[{unit.strip('[] ')}]" for name, unit in zip(names, units, strict=True)]
        for names, units in itertools.pairwise(lines)
        if len(names) == len(units)
    ]
    numbered = (re.match(r"\W*(?:col(?:umn)?\W*)?(\d+)\W+(\w.*)", line) for line in head[-50:])
    listed = [match for match in numbered if match]
    in_order = [int(match[1]) for match in listed] == list(range(1, len(listed) + 1))
    return [*reversed(lines), *stacked, [match[2] for match in listed] * in_order]


def _settled(found: list[str]) -> str | None:
    names = [column.partition(":")[0] for column in found]
    if _EITHER in names:
        beside = {"e", "eps", "n", "rho"}.intersection(names)
        meant = "skip" if len(beside) > 1 else "rho" if beside & {"e", "eps"} else "e" if beside else None
        if meant is None:
            return None
        found = [meant + column.removeprefix(_EITHER) if column.startswith(_EITHER) else column for column in found]
    for spare, kept in (("n", "rho"), ("eps", "e")):
        if kept in names:
            found = ["skip" if name == spare else column for name, column in zip(names, found, strict=True)]
    found = ["skip" if column.startswith("skip") else column for column in found]
    return ", ".join(found) if "p" in names and {"e", "n", "rho", _EITHER}.intersection(names) else None


def columns(sheet: Sheet) -> str | None:
    has_index = bool(np.all(sheet.values[:, 0] == np.round(sheet.values[:, 0])) and sheet.values[:, 0].max() < 1e7)
    for headings in _candidates(sheet.head):
        found = [_column(heading) for heading in headings]
        found = ["skip"] * (has_index and len(found) == sheet.width - 1) + found
        if len(found) == sheet.width and None not in found and (named := _settled(list(filter(None, found)))):
            return named
    return None
