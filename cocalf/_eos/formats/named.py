"""CSV as lwp and universality write it: named columns in any order, all in g/cm^3."""

import re

from ..._base.files.text import cells
from ..tables.sheet import Sheet

_NAMES = {"baryondensity": "rho:g/cm3", "pressurec2": "p:g/cm3", "energydensityc2": "e:g/cm3"}


def columns(sheet: Sheet) -> str | None:
    for line in reversed(sheet.head):
        names = [re.sub(r"[\s_-]", "", cell) for cell in cells(line.lstrip("# "))[sheet.margin :]]
        if "pressurec2" in names and "energydensityc2" in names and len(names) >= sheet.width:
            return ", ".join(_NAMES.get(name, "skip") for name in names)
    return None
