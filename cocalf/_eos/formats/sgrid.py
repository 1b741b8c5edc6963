"""SGRID and Elliptica: a header that names rho0, epsl and P, which are in G = c = Msun = 1."""

import re

from ..tables.sheet import Sheet

_NAMES = {"rho0": "rho:geometric", "epsl": "eps", "p": "p:geometric"}


def columns(sheet: Sheet) -> str | None:
    for text in (*reversed(sheet.head), " ".join(sheet.head)) if sheet.width == 3 else ():
        names = list(dict.fromkeys(re.findall(r"(?<![\w=/*-])(rho0|epsl|p)\b", text)))
        if len(names) == 3:
            return ", ".join(_NAMES[name] for name in names)
    return None
