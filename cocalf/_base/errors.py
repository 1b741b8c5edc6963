"""The ways in which a request can fail, and the checks of single values that many requests share."""

import contextlib
import itertools
import math
import re
from collections.abc import Collection, Iterable, Mapping
from numbers import Integral, Real
from typing import Any


class CocalfError(Exception):
    """The base of every error that cocalf raises on purpose."""

    exit_code = 1


class InputError(CocalfError, ValueError):
    """Bad input, options that contradict each other, or a file that cannot be read or written."""

    exit_code = 2


class NoEquilibrium(CocalfError):
    """No such equilibrium exists. Its two kinds are `MassShedding` and `AboveMaximumMass`."""

    exit_code = 3


class MassShedding(NoEquilibrium):
    """The stars are too close, or spin too fast, to keep their matter."""


class AboveMaximumMass(NoEquilibrium):
    """The matter makes no such star: it is too heavy, or beyond the end of its table."""


class NotConverged(CocalfError):
    """The iteration did not reach its tolerance, or a star is too near to shedding to tell if the binary exists."""

    exit_code = 4


class AtTheCusp(NotConverged):
    """The binary is nearer to mass shedding than the error with which that limit is known."""


class CocalfWarning(UserWarning):
    """The result stands, but there is something about it that its user should know."""


def shown(value: object) -> str:
    """A bad value for a message: on one line, and short."""
    try:
        text = re.sub(r"\s*\n\s*", " ", repr(value))
    except ValueError:  # Python does not spell an integer of thousands of digits
        return "a value with thousands of digits"
    return text if len(text) <= 80 else f"{text[:77]}..."


def _scalar(value: Any) -> object:
    """Python's own number for one of numpy's, or for an array with no axes. This module does without numpy."""
    return value.tolist() if getattr(value, "shape", None) == () and hasattr(value, "tolist") else value


def finite(name: str, value: object) -> float:
    number = _scalar(value)
    if isinstance(number, Real) and not isinstance(number, bool):
        with contextlib.suppress(OverflowError):
            if abs(float(number)) < 1e100:
                return float(number)
    raise InputError(f"The {name} must be a finite number, not {shown(value)}.")


def positive(name: str, value: object, at_most: float = math.inf) -> float:
    number = finite(name, value)
    if not 0 < number <= at_most:
        limit = f" and at most {at_most:g}" if at_most < math.inf else ""
        raise InputError(f"The {name} must be positive{limit}, not {number:g}.")
    return number


def counted(name: str, value: object, at_most: int, *, at_least: int = 1) -> int:
    number = _scalar(value)
    if isinstance(number, bool) or not isinstance(number, Integral) or not at_least <= int(number) <= at_most:
        raise InputError(f"The {name} must be a whole number from {at_least} to {at_most}, not {shown(value)}.")
    return int(number)


def listed(value: Any, at_most: int) -> list[Any] | None:
    """The items of a list, an array or the like, and one more than are allowed at most. None for a single value."""
    if not isinstance(value, Iterable) or isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", 1) == 0:
        return None
    return list(itertools.islice(value, at_most + 1))


def switch(name: str, value: object) -> bool:
    try:
        return bool(value)
    except ValueError:  # an array
        raise InputError(f"{name} must be True or False, not {shown(value)}.") from None


def one_of(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"The {name} must be one of {', '.join(choices)}, not {shown(value)}.")


def beyond_ranges(ranges: Mapping[str, tuple[float, float]], values: Iterable[float]) -> str:
    """In words, which of the values lie outside the ranges of a fit; or nothing."""
    return "; ".join(
        f"the {name} is {value:.3g}, not within {low:g} to {high:g}"
        for (name, (low, high)), value in zip(ranges.items(), values, strict=False)
        if not low - 1e-5 <= value <= high + 1e-5
    )
