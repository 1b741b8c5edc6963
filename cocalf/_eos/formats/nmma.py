"""NMMA: a title that says "nuclear units", and then n, e, p and the squared speed of sound."""

from ..tables.sheet import Sheet


def columns(sheet: Sheet) -> str | None:
    known = sheet.width == 4 and sheet.says(r"nuclear\W+units") and 600 < sheet.typical_ratio(1, 0) < 1800
    return "n:fm^-3, e:MeV/fm3, p:MeV/fm3, cs2" if known else None
