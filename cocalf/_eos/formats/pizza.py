"""Pizza and WhiskyTHC: settings, and then rho, epsilon and p in SI units, c_s^2, g - 1, and perhaps T and Y_e."""

from ..tables.sheet import Sheet


def columns(sheet: Sheet) -> str | None:
    if not sheet.says(r"\btype\W+tabulated"):
        return None
    further = ["skip"] * sheet.says(r"\bhas_temp\W+1") + ["ye"] * sheet.says(r"\bhas_efrac\W+1")
    return ", ".join(["rho:kg/m3, eps, p:Pa, skip, skip", *further]) if sheet.width == 5 + len(further) else None
