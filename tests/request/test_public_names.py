"""Each public name says what it is."""

import inspect
import re

import pytest
from helpers import ROOT

import cocalf
from cocalf._tasks.eccentricity.reduce import Reduction
from cocalf._tasks.sequence.result import SolvedSequence
from cocalf._tasks.sweep.result import SweepResults

PUBLIC = [*(getattr(cocalf, name) for name in cocalf.__all__), Reduction, SolvedSequence, SweepResults]
METHODS = [
    method
    for owner in filter(inspect.isclass, PUBLIC)
    for name in vars(owner)
    if name[0] != "_" and inspect.isroutine(method := getattr(owner, name, None))
]


@pytest.mark.parametrize("item", [*filter(callable, PUBLIC), *METHODS], ids=lambda item: item.__qualname__)
def test_a_docstring_is_written_and_names_each_keyword(item):
    assert item.__doc__
    assert not item.__doc__.startswith(f"{item.__name__}(")  # as a dataclass makes one up
    if item is not cocalf.Solution and not (inspect.isclass(item) and issubclass(item, Exception)):
        keywords = {one.name for one in inspect.signature(item).parameters.values() if one.kind is one.KEYWORD_ONLY}
        assert {name for name in keywords if name[0] != "_"} <= set(re.findall(r"\w+", item.__doc__))


def test_the_constants_are_the_units():
    """From the Sun's GM = 1.32712440e20 m^3/s^2."""
    constants = {name: getattr(cocalf, name) for name in cocalf.__all__ if not callable(getattr(cocalf, name))}
    expected = {"KM": 1 / 1.476625, "MS": 1 / 4.925491e-3, "HZ": 4.925491e-6, "G_PER_CM3": 1 / 6.175828e17}
    assert constants == pytest.approx(expected, rel=1e-6, abs=0)


def test_the_version_is_the_packages():
    assert f"version: '{cocalf.__version__}'" in (ROOT / "meson.build").read_text()
