"""A polytropic binary with K = 1 as the same binary with another K. Lengths, times and masses all go as K^(n/2)."""

import math
from dataclasses import fields, replace
from typing import Any

from .._eos.names import load_eos
from .._errors import InputError, positive
from .._solver.state import State
from .._units import HZ, KM, MS
from .solution import Solution

_POWERS = {
    1: "separation adm_mass komar_mass binding_energy linear_momentum mass rest_mass proper_mass centre spin_period "
    "radius_toward radius_away radius_pole radius_side",
    2: "angular_momentum spin_angular_momentum",
    -1: "omega gw_frequency impose_omega spin_rate angular_velocity residual_force",
    -2: "central_density isolated_central_density central_pressure central_energy_density",
}
_POWER_OF = {name: power for power, names in _POWERS.items() for name in names.split()}


def _scaled(name: str, value: Any, length: float) -> Any:
    if isinstance(value, dict):
        return {key: _scaled(key, part, length) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_scaled(name, part, length) for part in value]
    return value * length ** _POWER_OF.get(name, 0) if isinstance(value, float) else value


def _scaled_request(request: Any, length: float, **others: Any) -> Any:
    values = {field.name: _scaled(field.name, getattr(request, field.name), length) for field in fields(request)}
    return replace(request, **values | others)


def rescaled(solution: Solution, kappa: float) -> Solution:
    old = solution.binary
    if old.eos.has_units:
        raise InputError(f"Only a polytrope that was solved with no K can be given one; this is {old.eos}.")
    (piece,) = old.eos._pieces
    eos = load_eos(f"polytrope:{piece.gamma!r},{positive('new K', kappa)!r}")
    length = kappa ** (piece.index_n / 2)
    stars = {name: _scaled_request(getattr(old, name), length) for name in ("star1", "star2")}
    results = _scaled("", solution._results, length) | {"eos": eos.name}
    results |= {"separation_km": results["separation"] / KM, "gw_frequency_hz": results["omega"] / (math.pi * HZ)}
    for star in results["stars"]:
        turning = math.hypot(*star["angular_velocity"])
        star["spin_period_ms"] = 2 * math.pi / (turning * MS) if turning else None
    state = State(solution._state.shapes, solution._state.vector.copy())
    state.scale *= length
    history = {name: values * length ** _POWER_OF.get(name, 0) for name, values in solution._history.items()}
    binary = _scaled_request(old, length, eos=eos, **stars)
    return replace(solution, binary=binary, _results=results, _history=history, _state=state)
