"""The door to the Fortran kernels: the choice of instruction set, and the reversal of the order of indices."""

import importlib
import importlib.util
import os
from collections.abc import Callable
from types import ModuleType
from typing import Any, cast

import numpy as np

from .signatures import Routines

_BUILDS = {  # the fastest first, with the variable that turns it off and the instructions that it needs
    "_core_avx512": ("COCALF_NO_AVX512", ("AVX512F", "AVX512VL", "AVX512DQ", "FMA3")),
    "_core_avx2": ("COCALF_NO_AVX2", ("AVX2", "FMA3")),
}


def _variant() -> str:
    """The fastest build that this processor runs; COCALF_NO_AVX2=1 asks for the plain one."""
    features = getattr(importlib.import_module("numpy._core._multiarray_umath"), "__cpu_features__", {})
    for name, (switch, needed) in _BUILDS.items():
        is_wanted = all(os.environ.get(veto, "0") in ("", "0") for veto in ("COCALF_NO_AVX2", switch))
        if is_wanted and all(map(features.get, needed)) and importlib.util.find_spec(f"cocalf.{name}"):
            return name
    return "_core"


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
        core = _load(variant)
        self._modules = [getattr(core, name) for name in dir(core) if name.endswith("_calls")]

    def __getattr__(self, name: str) -> Callable[..., Any]:
        routine = next((getattr(module, name) for module in self._modules if hasattr(module, name)), None)
        if routine is None:
            raise AttributeError(name)

        def call(*arguments: Any) -> Any:
            result = routine(*[value.T if isinstance(value, np.ndarray) else value for value in arguments])
            return tuple(map(_reverse, result)) if isinstance(result, tuple) else _reverse(result)

        setattr(self, name, call)
        return call


VARIANT = _variant()
kernels = cast(Routines, Kernels(VARIANT))
