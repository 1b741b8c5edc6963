"""The formats of tables. One that is a single block of numbers is a function, and a line in SHEETS.

The function is given a `Sheet`. If it knows the format, it names the columns as a user would; else it returns None.
"""

from collections.abc import Callable

from ..tables.sheet import Sheet
from . import headings, lal, lorene, named, nmma, pizza, rns, sgrid

SHEETS: dict[str, Callable[[Sheet], str | None]] = {
    "named CSV": named.columns,
    "SGRID or Elliptica": sgrid.columns,
    "NMMA": nmma.columns,
    "LORENE": lorene.columns,
    "RNS": rns.columns,
    "LAL, 9 columns": lal.nine_columns,
    "LAL, 2 columns": lal.two_columns,
    "Pizza": pizza.columns,
    "names and units in the header": headings.columns,
}
NAMES = [
    *SHEETS,
    *("CompOSE", "PyCompOSE", "StellarCollapse", "AthenaK", "RePrimAnd", "NumPy", "FUKA polytrope", "COCAL polytrope"),
]
