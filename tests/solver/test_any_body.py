"""The solver asks nothing of a body but the protocol: stars that show no more than that give the same binaries."""

import contextlib
import warnings
from types import SimpleNamespace
from typing import get_type_hints

import pytest
from helpers import numbers, request

import cocalf
from cocalf._bodies import kinds
from cocalf._bodies.protocol import Body, BodyGuess, BodySample, BodyStep, LoneBody
from cocalf._bodies.star.kind import LoneStar

STAGES = (LoneBody, BodyGuess, Body, BodyStep, BodySample)


class Opaque:
    """One stage of a star, with only the members of its protocol. The stages that it gives are as opaque."""

    __slots__ = ("__asked", "__protocol", "__star")

    def __init__(self, star, protocol, asked):
        self.__star, self.__protocol, self.__asked = star, protocol, asked

    def __getattr__(self, name):
        if name not in members(self.__protocol):
            pytest.fail(f"{self.__protocol.__name__} has no {name}")  # unlike AttributeError, no getattr hides this
        self.__asked.add((self.__protocol, name))
        declared, member = getattr(self.__protocol, name), getattr(self.__star, name)
        if isinstance(declared, property):
            return member
        stage = get_type_hints(declared)["return"]

        def method(*arguments, **keywords):
            result = member(*(one.__star if isinstance(one, Opaque) else one for one in arguments), **keywords)
            return Opaque(result, stage, self.__asked) if stage in STAGES else result

        return method


def members(protocol):
    return {name for name in vars(protocol) if not name.startswith("_")}


@contextlib.contextmanager
def opaque_stars():
    """Gives the set of all that has been asked of them."""
    asked = set()
    kind = SimpleNamespace(of=lambda *given, **more: Opaque(LoneStar.of(*given, **more), LoneBody, asked))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kinds, "LoneStar", kind)
        yield asked


def outcome(line, start=None, **settings):
    """The numbers or the error, and the warnings."""
    settings = cocalf.Settings(resolution="low", **settings)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", cocalf.CocalfWarning)
        try:
            solution = cocalf.solve(request(line), settings, start=start and cocalf.solve(request(start), settings))
            result = numbers(solution.summary()) | {"iterations": solution.iterations}
        except cocalf.NoEquilibrium as error:
            result = repr(error)
    return result, [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    ("line", "options", "exists"),
    [
        pytest.param("--eos sly --mass2 1.6 --chi1 0.1,0,0.2 --omega 0.008", {}, True, id="unequal and tilted"),
        pytest.param(
            "--eos sly --flow corotating --separation-ratio 3",
            {"relax": 0.7},
            True,
            id="identical, relaxed",
            marks=pytest.mark.slow,
        ),
        pytest.param("--eos sly --separation 30", {"start": "--eos sly --separation 32"}, True, id="from a start"),
        pytest.param(
            "--eos sly --central-density 1e15g/cm3 --m-omega 0.025 --inspiral 1",
            {},
            True,
            id="masses to be found",
            marks=pytest.mark.slow,
        ),
        pytest.param(
            "--eos sly --mass1 1.9 --mass2 1 --flow corotating --separation 19",
            {},
            False,
            id="shedding",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_opaque_stars_give_the_same_binary(line, options, exists):
    expected = outcome(line, **options)
    assert isinstance(expected[0], dict) == exists
    with opaque_stars() as asked:
        assert outcome(line, **options) == expected
    assert (Body, "step") in asked
