"""The binary depends neither on the mixing nor on the start."""

import pytest
from helpers import G2, UNEQUAL, assert_same, request, solved

import cocalf

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("line", "settings"),
    [
        (G2, {"mixing": "relaxation"}),
        ("--eos sly --mass2 1.8 --spin 0.1", {"relax": 0.6, "relax_potential": 0.5, "fluid_iterations": 1}),
        ("--eos apr1 --flow corotating", {"relax_matter": 0.7}),
        (G2, {"mixing": "anderson", "relax": 0.7, "relax_matter": 0.8, "fluid_iterations": 2}),
    ],
)
def test_relaxation_finds_the_same_binary(line, settings):
    mixed, relaxed = (solved(line, resolution="low", tolerance=1e-7, **more) for more in ({}, settings))
    assert relaxed.residual != mixed.residual
    assert settings.get("mixing") == "anderson" or relaxed.iterations > 2 * mixed.iterations
    for key in ("omega", "adm_mass", "angular_momentum"):
        assert getattr(relaxed, key) == pytest.approx(getattr(mixed, key), rel=3e-6)


@pytest.mark.parametrize(
    "neighbour", ["--eos sly --separation 31 --spin 0.1", "--eos apr1 --flow corotating --mass2 1.1", G2, UNEQUAL]
)
def test_any_start_gives_the_cold_result(neighbour):
    line, settings = "--eos sly --separation 30 --spin 0.1", cocalf.Settings(tolerance=1e-9)
    warm = cocalf.solve(request(line), settings, start=solved(neighbour, resolution="low"))
    assert_same(warm.summary(), solved(line, tolerance=1e-9).summary(), 1e-6)


def test_a_neighbour_saves_iterations():
    warm = cocalf.solve(request("--eos sly --separation 30"), start=solved("--eos sly --separation 31"))
    assert warm.iterations < solved("--eos sly --separation 30").iterations
