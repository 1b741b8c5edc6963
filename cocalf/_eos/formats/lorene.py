"""LORENE and FUKA: comments, the number of rows, comments, and then an index, n, e and p."""

from ..tables.sheet import Sheet

COLUMNS = "skip, n:fm^-3, e:g/cm3, p:dyn/cm2"


def has_its_units(sheet: Sheet) -> bool:
    """e/n is about a baryon's mass, which is 1.66e15 in these units."""
    return 1e15 < sheet.typical_ratio(2, 1) < 3e15


def columns(sheet: Sheet) -> str | None:
    return COLUMNS if sheet.width == 4 and sheet.count() and has_its_units(sheet) else None
