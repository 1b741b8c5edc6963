"""The Lorentz factor, and the time derivatives of the gauge."""

import copy
import pickle

import numpy as np
import pytest
from helpers import G2, awkward_points, solved

import cocalf

TILTED = "--eos sly --crust sly --mass2 1.6 --chi1 0.1,0.1,0.1 --inspiral 1"


def turn(angle):
    return np.array([[np.cos(angle), -np.sin(angle), 0], [np.sin(angle), np.cos(angle), 0], [0, 0, 1]])


@pytest.mark.parametrize("line", [G2, TILTED])
def test_the_rates_are_those_of_the_binary_as_it_turns(line):
    solution = solved(line, resolution="low")
    points = np.random.default_rng(1).normal(size=(600, 3)) * solution.separation / 2
    step = 1e-4 / solution.omega

    def gauge_after(time):
        rotation = turn(solution.omega * time)
        fields = solution.evaluate(points @ rotation)
        return np.c_[fields.lapse, fields.shift @ rotation.T]

    fields, expected = solution.evaluate(points), (gauge_after(step) - gauge_after(-step)) / (2 * step)
    for found, wanted in zip(np.c_[fields.dt_lapse, fields.dt_shift].T, expected.T, strict=True):
        np.testing.assert_allclose(found, wanted, rtol=0, atol=1e-5 * abs(wanted).max())


def test_the_lapse_falls_where_a_star_is_going():
    solution = solved(G2, resolution="low")
    for star in solution.stars:
        ahead, behind = (turn(angle) @ star.centre for angle in (0.3, -0.3))
        assert solution.evaluate(ahead).dt_lapse < 0 < solution.evaluate(behind).dt_lapse


def test_far_away_the_rate_of_the_lapse_is_that_of_two_point_masses():
    solution = solved("--eos sly --separation 200", resolution="low")
    points = np.random.default_rng(2).normal(size=(50, 3))
    points *= 3 * solution.separation / np.linalg.norm(points, axis=1, keepdims=True)
    expected = 0
    for star in solution.stars:
        velocity, away = solution.omega * np.cross([0, 0, 1], star.centre), points - star.centre
        expected -= star.mass * away @ velocity / np.linalg.norm(away, axis=1) ** 3  # d_t (-m/r)
    post_newtonian = 3 * solution.adm_mass / solution.separation
    np.testing.assert_allclose(solution.evaluate(points).dt_lapse, expected, atol=post_newtonian * abs(expected).max())


def test_the_lorentz_factor_normalises_the_four_velocity():
    solution = solved(TILTED, resolution="low")
    fields = solution.evaluate(awkward_points(solution, 100))
    spatial = fields.lorentz_factor[:, None] * fields.velocity
    norm = np.einsum("ni,nij,nj->n", spatial, fields.metric, spatial) - fields.lorentz_factor**2
    np.testing.assert_allclose(norm, -1, rtol=1e-14)
    assert fields.lorentz_factor.max() > 1.01
    assert np.all(fields.lorentz_factor[fields.density == 0] == 1)
    assert np.isfinite(fields.dt_shift).all()


@pytest.mark.parametrize("shape", [(), (0,), (2, 5)])
def test_the_rates_have_the_shape_of_the_points_as_they_were(shape):
    solution = solved(G2, resolution="low")
    points = np.ones((*shape, 3))
    fields = solution.evaluate(points)
    points += 1
    assert (fields.dt_lapse.shape, fields.dt_shift.shape) == (shape, (*shape, 3))
    assert np.all(fields.dt_lapse == solution.evaluate([1, 1, 1]).dt_lapse)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda fields: pickle.loads(pickle.dumps(fields))])
def test_a_copy_keeps_the_arrays_and_says_that_it_has_no_rates(duplicate):
    fields = solved(G2, resolution="low").evaluate([1, 0.2, 0.1])
    assert fields.dt_lapse != 0
    assert all(isinstance(value, np.ndarray | None) for value in vars(fields).values())
    assert duplicate(fields).lorentz_factor == fields.lorentz_factor
    with pytest.raises(cocalf.InputError, match="Evaluate the solution again"):
        _ = duplicate(fields).dt_lapse
