"""Eccentricity reduction on orbits that the tests integrate."""

import math
import pickle

import numpy as np
import pytest
from tasks.orbits import KEPLER, SEPARATION, D, T, evolved, orbit

import cocalf


@pytest.mark.slow
@pytest.mark.parametrize(("error", "velocity"), [(4e-3, 0), (-4e-3, 0), (4e-3, -1e-3), (0, 1e-3)])
def test_one_step_on_a_newtonian_orbit(error, velocity):
    time, x, y = orbit(KEPLER * (1 + error), velocity)
    step = cocalf.reduce_eccentricity(evolved(KEPLER * (1 + error), velocity), time, np.hypot(x, y))
    assert step.eccentricity == pytest.approx(math.hypot(2 * error, velocity / (KEPLER * SEPARATION)), rel=0.02)
    assert step.impose_omega == pytest.approx(KEPLER, rel=2e-5)
    assert abs(step.radial_velocity) < 1e-4 * KEPLER * SEPARATION


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::cocalf.CocalfWarning")  # a Newtonian Omega is not that of a circular orbit
def test_repeated_steps_round_an_inspiral():
    solution, found = evolved(KEPLER * 1.003), []
    for _ in range(3):
        time, x, y = orbit(solution.omega, solution.radial_velocity, drag=2e-5)
        step = cocalf.reduce_eccentricity(solution, time, 1.15 * np.hypot(x, y))  # a proper distance is longer
        solution = cocalf.solve(step.binary, solution.settings, start=solution)
        found.append(step.eccentricity)
    assert found[1] < found[0] / 5
    assert found[2] < 1e-4
    assert step.radial_velocity == pytest.approx(-2 * 2e-5 * SEPARATION, rel=0.02)


def test_a_step_has_its_json_as_attributes_its_binary_and_its_picture():
    step = cocalf.reduce_eccentricity(evolved(), list(T), tuple(D), start="2ms", end=3000)
    assert (step.start, step.end) == pytest.approx((2 * cocalf.MS, 3000), abs=T[1])
    summary = pickle.loads(pickle.dumps(step)).summary()
    assert summary.pop("command").startswith("cocalf solve --eos SLy")
    assert summary == {key: getattr(step, key) for key in summary}
    orbit = {key: summary[key] for key in ("separation", "impose_omega", "radial_velocity")}
    assert step.binary == cocalf.Binary.from_options(eos="sly", **orbit)
    drawn = [line.get_ydata() for line in step.plot().axes[0].lines]
    assert any(len(values) > 100 and np.isin(values, D).all() for values in drawn)


@pytest.mark.parametrize(
    ("times", "separations", "keywords", "cause"),
    [
        (T, None, {}, "two arrays"),
        (T, D[1:], {}, "one length"),
        (T, np.ma.masked_greater(D, SEPARATION), {}, "masked"),
        (T[::-1], D, {}, "rise"),
        (T[:100], D[:100], {}, "Evolve for longer"),
        (T, D / 2, {}, "Check the columns"),
        (T, D, {"columns": "1,2"}, "^columns picks the columns of a file"),
        (T, D, {"start": "soon"}, "value of start"),
    ],
    ids=range(8),
)
def test_bad_arrays_are_refused(times, separations, keywords, cause):
    with pytest.raises(cocalf.InputError, match=cause):
        cocalf.reduce_eccentricity(evolved(), times, separations, **keywords)


def test_noise_draws_a_warning():
    noise = SEPARATION + np.random.default_rng(11).normal(0, 0.1, len(T))
    with pytest.warns(cocalf.CocalfWarning, match="leaves about as much.*another start and end"):
        cocalf.reduce_eccentricity(evolved(), T, noise)
