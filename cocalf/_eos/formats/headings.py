"""Any table whose header states the name and the unit of each column, as in `n [fm^-3], pressure (MeV/fm^3)`."""

import itertools
import re
import unicodedata

import numpy as np

from ..tables.columns import SOUNDS, known_unit, parse_columns, plain_unit
from ..tables.sheet import Sheet

# A bare density is the total one beside n, as in LORENE's tables, and that of rest mass beside e.
_EITHER = "density"
_C2 = "(?:(?:over)?c2)?"  # as in e/c^2 and rho c^2; the unit tells whether it is a mass or an energy
_NAMES = {
    "p": rf"(?:p|pres|press|(?:total)?pressure|ptot(?:al)?){_C2}",
    "e": rf"(?:e|ed|edens?|ener(?:gy)?|(?:total)?(?:mass)?energydensity|(?:e|rho)tot(?:al)?|(?:var)?eps(?:ilon)?){_C2}",
    "n": r"nb?|nbar(?:yon)?|(?:baryon(?:ic)?)?numberdensity|baryon(?:ic)?density|rhob?|density",
    "rho": rf"(?:rho0|rhob|rmd|(?:rest|baryon(?:ic)?)(?:mass)?density){_C2}",
    _EITHER: rf"(?:rho|(?:mass)?density){_C2}",
    "eps": r"(?:var)?eps(?:ilon)?|epsl|specific(?:internal)?energy",
    "ye": r"ye|electronfraction",
    "cs2": r"[cv]s2(?:c2)?|[cv]sc2|dpde(?:ps(?:ilon)?)?|(?:soundspeed|speedofsound)squared",
    "cs": r"[cv]sc?|soundspeed|speedofsound",
}
_PER_VOLUME = re.compile(r"(?:/[cfk]?m3|m-3|[mg]ev4)$")  # the end of a unit of density that we need not know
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
    return "skip" if quantities[0] in SOUNDS else None


def _headings(line: str) -> list[str]:
    line = unicodedata.normalize("NFKC", line).replace("\N{MINUS SIGN}", "-")  # superscripts become digits
    line = re.sub(r"\\(?:mathrm|rm|text)|[\\$\"']", "", line).strip("#%!/ \t\r")
    line = re.sub(r"\[([a-z() ]+)\](?=\s*\[)", lambda name: re.sub(r"[() ]", "", name[1]), line)  # Elliptica's
    line = re.sub(r"(?<=\w) *([/* ]) *(?=c(?:\^|\*\*)\{?2)", "*", line)  # e / c^2 is one name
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
    sounds = [place for place, name in enumerate(names) if name in SOUNDS]
    found = ["skip" if place in sounds[1:] else column for place, column in enumerate(found)]
    return ", ".join(found) if "p" in names and {"e", "n", "rho", _EITHER}.intersection(names) else None


def _of_columns(sheet: Sheet) -> list[list[str]]:
    """The candidates that have a heading for each column. That of an index may be missing."""
    has_index = bool(np.all(sheet.values[:, 0] == np.round(sheet.values[:, 0])) and sheet.values[:, 0].max() < 1e7)
    padded = ([""] * (has_index and len(found) == sheet.width - 1) + found for found in _candidates(sheet.head))
    return [headings for headings in padded if len(headings) == sheet.width]


def columns(sheet: Sheet) -> str | None:
    for headings in _of_columns(sheet):
        found = [_column(heading) for heading in headings]
        if None not in found and (named := _settled(list(filter(None, found)))):
            return named
    return None


def _is_density(heading: str) -> bool:
    units = _UNIT.findall(heading)[-1:]
    return any(known_unit("e", unit) or _PER_VOLUME.search(plain_unit(unit)) for unit in units)


def unread_densities(sheet: Sheet, named: str) -> dict[int, str]:
    """The headings, by their place, of the columns of numbers that have a unit of density and are not among these.

    n beside rho is not one, since it says the same.
    """
    read = parse_columns(named)
    places = {place for place, _ in read.values()}
    # A name of two words shifts the others, and such a header does not have the pressure where the table does.
    in_line = (found for found in _of_columns(sheet) if "p" in may_be(_UNIT.sub("", found[read["p"][0]])))
    headings = max(in_line, key=lambda found: sum(map(_is_density, found)), default=[])
    return {
        place: heading.strip()
        for place, heading in enumerate(headings)
        if place not in places
        and _is_density(heading)
        and np.isfinite(sheet.values[:, place]).any()
        and not ("rho" in read and (_column(heading) or "").startswith("n:"))
    }
