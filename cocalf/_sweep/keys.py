"""The keys of a plan, which are the options of `solve`, and the way from their values to a request."""

import difflib
import os
import re
from dataclasses import fields
from numbers import Integral, Real
from typing import Any, get_args

from .._eos.barotrope import EquationOfState
from .._eos.fits import CRUSTS
from .._eos.options import EOS_OPTIONS
from .._errors import InputError
from .._request.binary import Binary
from .._request.options import NUMERIC, VECTORS, Options, binary_from, read_value
from .._request.settings import BALANCES, FIRST_GUESSES, FLOWS, MIXINGS, RESOLUTIONS, SCHEMES, Settings
from .._units import parse_quantity

_SETTINGS = {field.name: get_args(field.type) or (field.type,) for field in fields(Settings)}
VECTOR_KEYS = tuple(name for name in NUMERIC if name.rstrip("12") in VECTORS)
_COMPONENTS = tuple(f"{name}_{axis}" for name in VECTOR_KEYS for axis in "xyz")
NUMBER_KEYS = frozenset([*NUMERIC, *_COMPONENTS, *(name for name, kinds in _SETTINGS.items() if str not in kinds)])
KEYS = frozenset([*NUMBER_KEYS, *EOS_OPTIONS, *_SETTINGS, "flow", "balance", "inspiral"])
LABELS = ("label", "name", "id", "note", "notes", "comment", "comments")  # text that is only copied to the results

_CHOICES = frozenset([*FLOWS, *BALANCES, *RESOLUTIONS, *MIXINGS, *SCHEMES, *FIRST_GUESSES, *CRUSTS])
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*((?:[a-z][a-z0-9/^]*)?)\s*", re.I)


def squash(name: str) -> str:
    return re.sub(r"[\s_#-]+", "", name).lower()


_SPELLINGS = {squash(key): key for key in (*KEYS, *LABELS)}


def find_key(name: str) -> str | None:
    """The key that `mass1`, `--mass1` and `Mass 1` all stand for."""
    return _SPELLINGS.get(squash(name))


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
    if isinstance(value, str | bool) or (key == "eos" and isinstance(value, EquationOfState)):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, list | tuple) and key in VECTOR_KEYS:
        return ",".join(map(str, value))
    raise InputError(f"{value!r} is not one value. Give a number or text; lists and ranges go directly under [vary].")


def word(value: Any) -> Any:
    """A choice may be in any letter case, as on the command line."""
    return value.lower() if isinstance(value, str) and value.lower() in _CHOICES else value


def _setting(name: str, value: Any) -> Any:
    if name in NUMBER_KEYS and isinstance(value, str):
        value = parse_quantity(name.replace("_", " "), value)
    return int(value) if int in _SETTINGS[name] and isinstance(value, float) and value.is_integer() else word(value)


def _vectors(options: Options, eos: EquationOfState) -> dict[str, list[Any]]:
    """Those that are given by components, as in chi1_x. A component that is left out is 0."""
    vectors = {}
    for name in dict.fromkeys(key[:-2] for key in options if key in _COMPONENTS):
        if name in options:
            raise InputError(f"{name} contradicts its components, such as {name}_z. Give it in one of the two ways.")
        vectors[name] = [read_value(name, options.get(f"{name}_{axis}", 0), eos) for axis in "xyz"]
    return vectors


def request_from(options: Options, eos: EquationOfState) -> tuple[Binary, Settings]:
    """Options that were not given are absent. There is one thread unless they say otherwise."""
    inspiral = _TRUTH.get(str(options.get("inspiral", False)).lower())
    if inspiral is None:
        raise InputError(f"inspiral must be true or false, not {options['inspiral']!r}.")
    words = {name: word(options[name]) for name in ("flow", "balance") if name in options}
    binary = binary_from({**options, **words, **_vectors(options, eos), "inspiral": inspiral}, eos)
    settings = {name: _setting(name, options[name]) for name in _SETTINGS if name in options}
    return binary, Settings(**{"threads": 1, **settings})


def in_keys(message: object) -> str:
    """A message of the command line, with its flags spelled as keys."""
    return re.sub(r"(?<![\w'])--([a-z][a-z0-9-]*)", lambda match: match[1].replace("-", "_"), str(message))
