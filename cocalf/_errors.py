"""The ways in which a request can fail, and the checks of single values that many requests share."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import cast


class CocalfError(Exception):
    """The base of every error that cocalf raises on purpose."""

    exit_code = 1


class InputError(CocalfError, ValueError):
    """Bad input, options that contradict each other, or a file that cannot be read or written."""

    exit_code = 2


class NoEquilibrium(CocalfError):
    """No such equilibrium exists: a star is above the maximum mass, sheds mass, or overlaps its companion."""

    exit_code = 3


class MassShedding(NoEquilibrium):
    """The stars are too close, or spin too fast, to keep their matter."""


class NotConverged(CocalfError):
    """The iteration did not reach its tolerance."""

    exit_code = 4


class CocalfWarning(UserWarning):
    """The result stands, but there is something about it that its user should know."""


def finite(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not -1e100 < cast(float, value) < 1e100:
        raise InputError(f"The {name} must be a finite number, not {value!r}.")
    return float(value)


def positive(name: str, value: object, at_most: float = math.inf) -> float:
    number = finite(name, value)
    if not 0 < number <= at_most:
        limit = f" and at most {at_most:g}" if at_most < math.inf else ""
        raise InputError(f"The {name} must be positive{limit}, not {number:g}.")
    return number


def counted(name: str, value: object, at_most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= at_most:
        raise InputError(f"The {name} must be a whole number from 1 to {at_most}, not {value!r}.")
    return int(value)


def one_of(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"The {name} must be one of {', '.join(choices)}, not {value!r}.")
