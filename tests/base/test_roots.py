"""Roots and maxima in one variable, against closed forms."""

import math

import pytest

from cocalf._base.roots import NoRoot, find_maximum, find_root


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("function", "ends", "root"),
    [
        (lambda x: x**2 - 2, (0, 2), math.sqrt(2)),
        (math.cos, (0, 3), math.pi / 2),
        (math.log, (1e-3, 1e3), 1),
        (lambda x: math.exp(x) - 10, (-5, 5), math.log(10)),
        (lambda x: math.tanh(50 * (x - 0.3)), (-1, 1), 0.3),
        (lambda x: 1e-30 * (x**3 - 8), (1, 5), 2),
        (lambda x: x - 1, (1, 2), 1),
    ],
    ids=["square", "cosine", "logarithm", "exponential", "step", "tiny", "at an end"],
)
def test_roots_are_found_from_either_side(function, ends, root, order):
    assert find_root(function, *ends[::order], 1e-12) == pytest.approx(root, abs=1e-11)


def test_a_smooth_root_takes_far_fewer_steps_than_bisection():
    """Each step may cost a star. Bisection would need 41."""
    places = []
    find_root(lambda x: places.append(x) or x**2 - 2, 0, 2, 1e-12)
    assert len(places) < 12


@pytest.mark.parametrize(
    "function", [lambda x: x**2 + 1, lambda x: -1, lambda x: math.nan], ids=["x^2 + 1", "constant", "NaN"]
)
def test_without_a_change_of_sign_there_is_no_root(function):
    with pytest.raises(NoRoot):
        find_root(function, -1, 2, 1e-12)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("function", "ends", "place"),
    [
        (math.sin, (0, 3), math.pi / 2),
        (lambda x: x * math.exp(-x), (0, 20), 1),
        (lambda x: -abs(x - 0.3), (-1, 1), 0.3),
        (lambda x: x, (0, 1), 1),
    ],
    ids=["sine", "skewed", "kink", "at an end"],
)
def test_maxima_are_found_from_either_side(function, ends, place, order):
    assert find_maximum(function, *ends[::order], 1e-6) == pytest.approx(place, abs=1e-6)
