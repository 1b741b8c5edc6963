"""The door to the Fortran kernels: the choice of instruction set, the order of indices, and the threads.

Python keeps C-ordered arrays, so each index list here is the reverse of the one in fortran/, on the same memory:

    modes[interval, field, k, l, node]        nodes[field, interval, phi, theta, node]        vectors[3, point]
"""

import importlib
import os
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._request.settings import SERIAL_BLAS

Array = NDArray[np.float64]
Indices = NDArray[np.int32]

MOST_THREADS = 8  # by default; a patch has too few intervals to keep more busy
_LOAD = Path("/proc/loadavg")


def _variant() -> str:
    """The fastest build that this processor runs; COCALF_NO_AVX2=1 asks for the plain one."""
    features = getattr(importlib.import_module("numpy._core._multiarray_umath"), "__cpu_features__", {})
    usable = features.get("AVX2") and features.get("FMA3") and os.environ.get("COCALF_NO_AVX2", "0") in ("", "0")
    return "_core_avx2" if usable else "_core"


def _reverse(value: Any) -> Any:
    return value.T if isinstance(value, np.ndarray) else value


def _load(variant: str) -> ModuleType:
    """The extension. OpenMP's runtime loads with it, and reads then for how long an idle thread spins.

    Its default, milliseconds, makes a solve three times slower on cores that other work shares.
    """
    if {"GOMP_SPINCOUNT", "OMP_WAIT_POLICY"} & os.environ.keys():
        return importlib.import_module(f"cocalf.{variant}")
    os.environ["GOMP_SPINCOUNT"] = "5000"
    try:
        return importlib.import_module(f"cocalf.{variant}")
    finally:
        del os.environ["GOMP_SPINCOUNT"]


class Kernels:
    """The routines of fortran/bindings, as attributes that take and return C-ordered arrays."""

    def __init__(self, variant: str) -> None:
        self.variant = variant
        core = _load(variant)
        self._modules = [getattr(core, name) for name in dir(core) if name.endswith("_calls")]

    def __getattr__(self, name: str) -> Callable[..., Any]:
        routine = next((getattr(module, name) for module in self._modules if hasattr(module, name)), None)
        if routine is None:
            raise AttributeError(name)

        def call(*arguments: Any) -> Any:
            result = routine(*map(_reverse, arguments))
            return tuple(map(_reverse, result)) if isinstance(result, tuple) else _reverse(result)

        setattr(self, name, call)
        return call


kernels = Kernels(_variant())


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
    """Have the allocator keep the arrays of one sweep for the next. Fresh pages would cost a third of a first solve.

    Once glibc has seen a block of this size freed, it serves smaller ones from its heap, and keeps twice as much of
    that. The second block comes from the heap, and numpy asks for huge pages for it. Neither is touched here.
    """
    for _ in range(2):
        np.empty(31 * 2**20, np.uint8)


def _idle_cores() -> int:
    """Those that no other process is running on just now, and ours; all of them where Linux does not say."""
    try:
        running = int(_LOAD.read_text().split()[3].partition("/")[0])
    except (OSError, ValueError, IndexError):
        running = 1
    return max((os.cpu_count() or 1) - running + 1, 1)


def _default_threads() -> int:
    return kernels.thread_count() if "OMP_NUM_THREADS" in os.environ else min(kernels.thread_count(), MOST_THREADS)


def spare_threads() -> int:
    """For a solve. Its kernels are short, so threads that wait for a busy core make it three times slower than one."""
    wanted = _default_threads()
    if "OMP_NUM_THREADS" in os.environ or _idle_cores() >= wanted:
        return wanted
    time.sleep(0.002)  # a brief task will have ended
    return min(wanted, _idle_cores())


@contextmanager
def threads(count: int | None) -> Iterator[None]:
    """Run the kernels on so many threads, and numpy's BLAS, whose pool would compete with them, on one."""
    before = kernels.thread_count()
    kernels.use_threads(count or _default_threads())
    try:
        with _serial_blas():
            yield
    finally:
        kernels.use_threads(before)
        kernels.release_threads()  # a child forked while OpenMP's threads live would hang in its first kernel
