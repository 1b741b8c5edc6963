"""RNS: the number of rows, and then e, p, c^2 ln h and n, in cgs. A fifth column is not used."""

from ..tables.sheet import Sheet


def columns(sheet: Sheet) -> str | None:
    known = sheet.width in (4, 5) and sheet.count() and 1e-24 < sheet.typical_ratio(0, 3) < 3e-24  # a baryon's mass
    return "e:g/cm3, p:dyn/cm2, skip, n:cm^-3" if known else None
