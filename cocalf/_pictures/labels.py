"""The label of an axis for any result or option, with its unit."""

import re

from .._base.quantities import quantities
from .._request.options import LENGTH_POWERS, NUMERIC
from .._spacetime.results import Results, StarResults

_POWERS = {name: LENGTH_POWERS.get(entry.kind, 0) for name, entry in NUMERIC.items()} | {
    name: one.dimension.power for kind in (Results, StarResults) for name, one in quantities(kind)
}
_ENDINGS = {"_km": "km", "_hz": "Hz", "_ms": "ms"}
_NOT_THE_QUANTITY = re.compile(r"^input_|[12]?(_[xyz]|_error)?$")


def with_unit(name: str, has_units: bool, label: str = "") -> str:
    """The name is that of a column or an option."""
    stem, label = _NOT_THE_QUANTITY.sub("", name), label or name.removeprefix("input_").replace("_", " ")
    if unit := _ENDINGS.get(stem[-3:]):
        return f"{label.replace(stem[-3:].replace('_', ' '), '')} ({unit})"
    if not (power := _POWERS.get(stem)):
        return label
    if not has_units:
        return f"{label} (G = c = K = 1)"
    exponent = "" if power == 1 else f"^{{{power}}}"
    return f"{label} ($M_\\odot{exponent}$)"
