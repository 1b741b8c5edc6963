"""A program written against a release keeps working: names, arguments, flags, keys, columns and stored files."""

import contextlib
import json
import warnings

import pytest
from helpers import DATA
from surface import surface

RELEASES = {path.stem: json.loads(path.read_text()) for path in sorted(DATA.glob("surface-*.json"))}
releases = pytest.mark.parametrize("released", RELEASES.values(), ids=RELEASES)


@pytest.fixture(scope="module")
def offered(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("surface")), warnings.catch_warnings(action="ignore"):
        return surface()


# The tables of these take slopes from differences, which magnify the round-off of each processor's BLAS to 4e-10.
DIFFERENCED = ("fields/shift", "fields/extrinsic_curvature", "fields/velocity")
# A star without spin has no period.
IN_THE_CHANGELOG = (
    "/sequence/binaries/each/stars/each/spin_period_ms: float NoneType",
    "/box.h5/spin_period_ms2: attribute missing",
)
NO_DEFAULT = "<class 'inspect._empty'>"


def losses(old, new, place=""):
    """Where the new lacks or changes something of the old."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [loss for key in old for loss in losses(old[key], new.get(key, "missing"), f"{place}/{key}")]
    if isinstance(old, list) and old and isinstance(old[0], dict):
        return losses(dict(enumerate(old)), dict(enumerate(new)), place)
    if isinstance(old, str) and old.endswith(NO_DEFAULT):  # an argument may gain one
        old, new = old.split()[0], str(new).split()[0]
    is_numeric = isinstance(old, float) or (isinstance(old, list) and all(isinstance(one, float) for one in old))
    floor = 1e-9 if place.endswith(DIFFERENCED) else 1e-13
    return [] if new == (pytest.approx(old, rel=1e-9, abs=floor) if is_numeric else old) else [f"{place}: {old} {new}"]


def test_a_loss_is_noticed_and_an_addition_is_not():
    assert RELEASES
    assert len(losses({"a": {"b": 1.0, "c": "int"}, "d": [1.0]}, {"a": {"b": 1.001}, "d": [1.0], "e": 0})) == 2


@releases
@pytest.mark.parametrize("part", ["python", "flags", "json", "files", "stored"])
def test_nothing_is_lost(released, offered, part):
    assert [loss for loss in losses(released[part], offered[part]) if loss not in IN_THE_CHANGELOG] == []


@releases
def test_positional_arguments_keep_their_places(released, offered):
    for name, parameters in released["python"].items():
        if isinstance(parameters, dict):
            positional = [key for key, kind in parameters.items() if str(kind).startswith("POSITIONAL")]
            assert list(offered["python"][name])[: len(positional)] == positional, name


@releases
def test_columns_stay_and_keep_their_order(released, offered):
    for name, columns in released["columns"].items():
        assert [column for column in offered["columns"][name] if column in columns] == columns
