"""The keys of a plan, which are the options of `solve`, and the way from their values to a request."""

import difflib
import os
import re
from numbers import Integral, Real
from typing import Any

from ..._base.errors import InputError
from ..._base.units import parse_quantity
from ..._request.binary import Binary
from ..._request.equation_of_state import EquationOfState
from ..._request.matter_options import LoadedMatter, has_units
from ..._request.options import (
    CHOICE,
    COUNT,
    KINDS,
    MOTION,
    NUMERIC,
    OF_BINARY,
    SETTINGS,
    TEXT,
    VECTOR,
    Options,
    read_value,
    word,
)
from ..._request.settings import Settings

VECTOR_KEYS = tuple(name for name, entry in NUMERIC.items() if entry.form == VECTOR)
_COMPONENTS = tuple(f"{name}_{axis}" for name in VECTOR_KEYS for axis in "xyz")
NUMBER_KEYS = frozenset(
    [*NUMERIC, *_COMPONENTS, *(name for name, entry in SETTINGS.items() if entry.kind not in (CHOICE, TEXT))]
)
KEYS = frozenset([*NUMBER_KEYS, *OF_BINARY, *SETTINGS])
LABELS = ("label", "name", "id", "note", "notes", "comment", "comments")  # text that is only copied to the results

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*((?:[a-z][a-z0-9/^]*)?)\s*", re.I)


def squash(name: str) -> str:
    return re.sub(r"[\s_#-]+", "", name).lower()


_SPELLINGS = {squash(key): key for key in (*KEYS, *LABELS)}


def find_key(name: str) -> str | None:
    """The key that `mass1`, `--mass1` and `Mass 1` all stand for."""
    return _SPELLINGS.get(squash(name))


def option_of(key: str) -> str:
    """Without its body and its component: chi, for chi1_x."""
    return (key[:-2] if key in _COMPONENTS else key).rstrip("12")


def nearest_key(name: str) -> str | None:
    return next(map(_SPELLINGS.get, difflib.get_close_matches(squash(name), _SPELLINGS, n=1, cutoff=0.7)), None)


def advice_on(name: str) -> str:
    """For a name that is no key."""
    if nearest := nearest_key(name):
        return f"Did you mean {nearest}?"
    return "The keys are the options of cocalf solve that describe the binary, its grid and its iteration."


def split_quantity(value: object) -> tuple[float, str] | None:
    """The number and the suffix, if the value is one number."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return (float(value) if abs(value) < 1e300 else float("nan")), ""
    match = _QUANTITY.fullmatch(value) if isinstance(value, str) else None
    return match and (float(match[1]), match[2])


def plain_value(key: str, value: Any) -> Any:
    """One value of a plan as text, a number or a truth value; a vector becomes the text X,Y,Z."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str | bool) or (key.rstrip("12") == "eos" and isinstance(value, EquationOfState)):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, list | tuple) and key in VECTOR_KEYS:
        return ",".join(map(str, value))
    raise InputError(f"{value!r} is not one value. Give a number or text; lists and ranges go directly under [vary].")


def _setting(name: str, value: Any) -> Any:
    if name in NUMBER_KEYS and isinstance(value, str):
        value = parse_quantity(name.replace("_", " "), value)
    return (
        int(value) if SETTINGS[name].kind == COUNT and isinstance(value, float) and value.is_integer() else word(value)
    )


def _vectors(options: Options, units: bool) -> dict[str, list[Any]]:
    """Those that are given by components, as in chi1_x. A component that is left out is 0."""
    vectors = {}
    for name in dict.fromkeys(key[:-2] for key in options if key in _COMPONENTS):
        if name in options:
            raise InputError(f"{name} contradicts its components, such as {name}_z. Give it in one of the two ways.")
        vectors[name] = [read_value(name, options.get(f"{name}_{axis}", 0), units) for axis in "xyz"]
    return vectors


def request_from(options: Options, matter: LoadedMatter) -> tuple[Binary, Settings]:
    """Options that were not given are absent. There is one thread unless they say otherwise."""
    of_binary = {name: value for name, value in options.items() if name in NUMERIC | MOTION | KINDS}
    settings = {name: _setting(name, options[name]) for name in SETTINGS if name in options}
    binary = Binary.from_options(**of_binary | matter | _vectors(options, has_units(matter)))
    return binary, Settings(**{"threads": 1, **settings})
