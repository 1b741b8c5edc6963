"""How long a sweep will take and how much it will write, from a few of its cases."""

import random
import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any

from ..._base.files.csv_table import csv_line
from .case import Case, solve_case

_MOST_TRIALS = 12
_EMPTY_JOURNAL = 65_536  # bytes
_BUDGET = 5.0  # seconds, after which no further trial starts


def forecast(case: Callable[[int], Case], numbers: Sequence[int], workers: int) -> dict[str, Any]:
    """The trials run here, so on a cluster the time is that of workers as fast as this machine."""
    seconds: list[float] = []
    sizes = []
    for number in random.Random(0).sample(numbers, min(len(numbers), _MOST_TRIALS)):
        begun = time.perf_counter()
        outcome = solve_case(trial := case(number))
        seconds.append(time.perf_counter() - begun)
        row = len(csv_line([*trial.options.values(), outcome.status, *outcome.cells.values()]))
        sizes.append(2.1 * row + len(outcome.solution or b""))  # the table, and the journal with its part-filled pages
        if sum(seconds) > _BUDGET:
            break
    each = statistics.fmean(seconds[1:] or seconds or [0])  # the first also loads and prepares what the others reuse
    return {
        "trials": len(seconds),
        "workers": workers,
        "estimated_seconds": each * len(numbers) / max(min(workers, len(numbers)), 1),
        "estimated_bytes": round(statistics.fmean(sizes or [0]) * len(numbers)) + _EMPTY_JOURNAL,
    }
