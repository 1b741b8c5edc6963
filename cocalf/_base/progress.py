"""A progress bar on stderr."""

import sys
from collections.abc import Callable, Iterable
from typing import Any

Progress = Callable[[list[Any]], Iterable[Any]]


def slab_progress(shown: bool) -> Progress:
    """For work that goes through a box slab by slab."""
    from tqdm import tqdm

    return lambda slabs: tqdm(slabs, unit="slab", file=sys.stderr, disable=not shown)
