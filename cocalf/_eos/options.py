"""An equation of state described by named options with text values, and the way back."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .._units import parse_quantity

if TYPE_CHECKING:
    from .barotrope import EquationOfState

EOS_OPTIONS = ("eos", "crust", "eos_columns", "surface_density", "baryon_mass")


def _quantity(options: Mapping[str, Any], name: str, kind: str) -> Any:
    value = options.get(name)
    return parse_quantity(name.replace("_", " "), value, kind) if isinstance(value, str) else value


def eos_from(options: Mapping[str, Any]) -> "EquationOfState":
    from .names import load_eos

    return load_eos(
        options["eos"],
        crust=options.get("crust"),
        columns=options.get("eos_columns"),
        surface_density=_quantity(options, "surface_density", "density"),
        baryon_mass=_quantity(options, "baryon_mass", "particle mass"),
    )


def options_of(eos: "EquationOfState") -> dict[str, Any]:
    given = eos._reading.options if eos._reading else {}
    return {"eos": eos.name, "crust": eos.crust} | {
        "eos_columns" if name == "columns" else name: value for name, value in given.items()
    }
