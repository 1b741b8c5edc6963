"""Roots and maxima in one variable. scipy.optimize has them, but takes longer to import than a binary to solve."""

from collections.abc import Callable


class NoRoot(ArithmeticError):
    """The function has one sign at both ends."""


def find_root(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """A root between two points where the function differs in sign, by the Anderson-Bjorck false position."""
    at_low, at_high = function(low), function(high)
    if not at_low * at_high <= 0:
        raise NoRoot(f"the function is {at_low:g} at {low:g}, and {at_high:g} at {high:g}")
    for _ in range(100):
        if at_high == at_low:
            break
        step = at_high * (low - high) / (at_high - at_low)
        if abs(step) < tolerance:
            return high + step
        value = function(high + step)
        if value * at_high < 0:
            low, at_low = high, at_high
        else:
            at_low *= 1 - value / at_high if value / at_high < 1 else 0.5
        high, at_high = high + step, value
    return high


def find_maximum(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """The place of the one maximum between two points, by golden section."""
    golden = (5**0.5 - 1) / 2
    best = low + golden * (high - low)
    at_best = function(best)
    while abs(high - low) > tolerance:
        trial = high - golden * (high - low)
        value = function(trial)
        if value > at_best:
            high, best, at_best = best, trial, value
        else:
            low, high = high, trial
    return best
