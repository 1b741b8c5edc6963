"""The protocol that types the kernels' calls agrees with what f2py built."""

import importlib
import inspect
import re
from typing import get_args, get_origin, get_type_hints

import numpy as np
import pytest
from numpy.typing import NDArray

from cocalf._base.arrays import Array, Indices
from cocalf._base.signatures import Routines

DECLARED = sorted(name for name in dir(Routines) if not name.startswith("_"))
ARRAYS = {"d": Array, "f": NDArray[np.float32], "i": Indices}


@pytest.fixture(scope="module")
def built():
    """f2py's docstring of each routine."""
    core = importlib.import_module("cocalf._core")
    modules = [getattr(core, name) for name in dir(core) if name.endswith("_calls")]
    routines = [(name, getattr(module, name)) for module in modules for name in dir(module) if name[0] != "_"]
    assert len(dict(routines)) == len(routines), "two bindings share a name, so Python reaches only one"
    return {name: routine.__doc__ for name, routine in routines}


def call_line(docstring):
    """The names of the arguments and of the results, from a first line such as `x,w = gauss_nodes(n)`."""
    results, arguments = re.match(r"\s*(?:(\S+) = )?\w+\((.*)\)", docstring).groups("")
    return re.findall(r"\w+", arguments), re.findall(r"\w+", results)


def type_of(name, docstring):
    """From a line such as `x : rank-1 array('d') with bounds (n)`, or `n : input int`."""
    array, scalar = re.search(rf"^{name} : .*?(?:array\('(\w)'\)|\b(int|float)$)", docstring, re.M).groups()
    return ARRAYS[array] if array else {"int": int, "float": float}[scalar]


def test_every_routine_is_declared_and_no_other(built):
    assert sorted(built) == DECLARED


@pytest.mark.parametrize("name", DECLARED)
def test_the_arguments_agree_in_order_name_and_type(built, name):
    method = getattr(Routines, name)
    _, *parameters = inspect.signature(method).parameters.values()
    hints = get_type_hints(method)
    declared = [(each.name, int if hints[each.name] is bool else hints[each.name]) for each in parameters]
    arguments, _ = call_line(built[name])
    assert declared == [(argument, type_of(argument, built[name])) for argument in arguments]
    assert all(each.kind is each.POSITIONAL_ONLY and each.default is each.empty for each in parameters)


@pytest.mark.parametrize("name", DECLARED)
def test_the_results_agree_in_number_and_type(built, name):
    hint = get_type_hints(getattr(Routines, name))["return"]
    declared = [] if hint is type(None) else list(get_args(hint)) if get_origin(hint) is tuple else [hint]
    _, results = call_line(built[name])
    assert declared == [type_of(result, built[name]) for result in results]
