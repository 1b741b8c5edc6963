"""How many threads the kernels get, and what else a solve asks of the process."""

import os
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from typing import Any

import numpy as np

from .environment import SERIAL_BLAS
from .kernels import kernels
from .system import PROC, cpu_quota, told

MOST_THREADS = 8  # by default; a patch has too few intervals to keep more busy
_LOAD = PROC / "loadavg"


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _serial_blas() -> AbstractContextManager[Any]:
    """Looking for the pools takes 4 ms, which a process that started without them can spare."""
    if SERIAL_BLAS.items() <= os.environ.items():
        return nullcontext()
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def keep_memory() -> None:
    """Have the allocator keep the arrays of one iteration for the next. Fresh pages cost a third of a first solve.

    Once glibc has seen a block of this size freed, it serves smaller ones from its heap, and keeps twice as much of
    that. The second block comes from the heap, and numpy asks for huge pages for it. Neither is touched here.
    """
    for _ in range(2):
        np.empty(31 * 2**20, np.uint8)


def _idle_cores() -> int:
    """Those that no other process is running on just now, and ours; all of them where Linux does not say."""
    try:
        running = int(told(_LOAD).split()[3].partition("/")[0])
    except (ValueError, IndexError):
        running = 1
    return max((os.cpu_count() or 1) - running + 1, 1)


@cache
def _most_threads() -> int:
    """Threads beyond a control group's quota would use it up early, and then all of them would be stopped."""
    return max(int(min(cpu_quota(), MOST_THREADS)), 1)


def _default_threads() -> int:
    if "OMP_NUM_THREADS" in os.environ:
        return kernels.thread_count()
    return min(kernels.thread_count(), _most_threads())


def spare_threads() -> int:
    """For a solve. Its kernels are short, so threads that wait for a busy core make it three times slower than one."""
    wanted = _default_threads()
    if "OMP_NUM_THREADS" in os.environ or _idle_cores() >= wanted:
        return wanted
    time.sleep(0.002)  # a brief task will have ended
    return min(wanted, _idle_cores())


@contextmanager
def kernel_threads(count: int | None) -> Iterator[None]:
    """Run the kernels on so many threads, and numpy's BLAS, whose pool would compete with them, on one."""
    before = kernels.thread_count()
    kernels.use_threads(count or _default_threads())
    try:
        with _serial_blas():
            yield
    finally:
        kernels.use_threads(before)
        kernels.release_threads()  # a child forked while OpenMP's threads live would hang in its first kernel
