"""LALSimulation and bilby: p and e in m^-2 with no header, or LORENE's four columns and five more, the last c_s^2."""

import numpy as np

from ..tables.sheet import Sheet
from . import lorene


def nine_columns(sheet: Sheet) -> str | None:
    known = sheet.width == 9 and sheet.count(commented=True) and lorene.has_its_units(sheet)
    return f"{lorene.COLUMNS}, skip, skip, skip, skip, cs2" if known else None


def two_columns(sheet: Sheet) -> str | None:
    """Nuclear density is 2e-10 here, and 2e-4 or more in every other unit that people use."""
    if sheet.width != 2:
        return None
    energies = np.sort(np.nan_to_num(sheet.values[:, 1]))
    known = 1e-12 < energies[-min(2, len(energies))] < 3e-6 and sheet.typical_ratio(0, 1) < 0.5
    return "p:m^-2, e:m^-2" if known else None
