"""An equation of state described by named options with text values, and the way back."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .barotrope import EquationOfState

EOS_OPTIONS = ("eos", "crust")


def eos_from(options: Mapping[str, Any]) -> "EquationOfState":
    from .names import load_eos

    return load_eos(options["eos"], crust=options.get("crust"))


def options_of(eos: "EquationOfState") -> dict[str, Any]:
    return {"eos": eos.name, "crust": eos.crust}
