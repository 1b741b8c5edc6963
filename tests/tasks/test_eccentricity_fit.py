"""The fit of a track: on evolutions with AthenaK, and on relativistic inspirals whose round orbit is known."""

import math

import numpy as np
import pytest
from helpers import DATA
from tasks.inspirals import Inspiral, solution_like

import cocalf
from cocalf._tasks.eccentricity.fit import fit_separation, next_orbit
from cocalf._tasks.eccentricity.separation import Separation
from cocalf._tasks.eccentricity.window import choose_window

approx = pytest.approx
EVOLVED = {  # masses, separation, Omega and radial velocity
    "stars-26": ((1.4, 1.3), 27.35043, 0.010110027, -0.00264331),
    "stars-36": ((1.4, 1.3), 27.35043, 0.010110027, -0.00264331),
    "stars-corrected": ((1.4, 1.3), 27.35043, 0.010147356, -0.0028398),
    "spin-mean": ((1.35, 1.35), 30.4749, 0.0086678958, -0.00181393),
    "spin-centre": ((1.35, 1.35), 30.4749, 0.0088666048, -0.00193187),
    "holes": ((0.5, 0.5), 6.5, 0.050022191, -0.0103706),
    "mixed": ((6, 1.35), 42.49796, 0.0078177215, -0.0101676),
    "long": ((0.5, 0.5), 17, 0.0132386, -0.00054487),  # made up, with e = 0.015
}
ROUND_OMEGA = 0.01020  # where the swings of stars-26 and stars-corrected extrapolate to 0


def step(results, time, distance, start=None, end=None):
    return next_orbit(fit_separation(choose_window(Separation(time, distance), results, start, end), results), results)


def track(name):
    return np.loadtxt(DATA / "tracks" / f"{name}.txt", unpack=True)


def step_on(name, start=None, end=None):
    return step(solution_like(*EVOLVED[name]), *track(name), start, end)


@pytest.mark.parametrize("end", [None, 400, 550, 700, 850, 1000, 1100, 1200, 1300, 1500, 1900])
@pytest.mark.filterwarnings("ignore:The window covers only")
def test_a_track_through_the_merger_gives_the_round_orbit_wherever_its_window_ends(end):
    found, omega = step_on("stars-26", end=end), EVOLVED["stars-26"][2]
    assert 0.6 < (found["impose_omega"] - omega) / (ROUND_OMEGA - omega) < 1.1
    assert found["radial_velocity"] == approx(-0.003, abs=0.0008)
    assert found["impose_omega"] == approx(step_on("stars-26")["impose_omega"], abs=0.1 * (ROUND_OMEGA - omega))
    assert found["end"] < 1400


def test_two_rounds_lead_to_one_orbit():
    first, second = step_on("stars-26"), step_on("stars-corrected")
    assert first["impose_omega"] == approx(second["impose_omega"], rel=1e-3)
    assert first["radial_velocity"] == approx(second["radial_velocity"], abs=3e-4)


def test_short_tracks_from_either_side_lead_to_one_orbit_with_a_warning():
    with pytest.warns(cocalf.CocalfWarning, match="rests on the theory"):
        slow, fast = step_on("spin-mean"), step_on("spin-centre")
    apart = EVOLVED["spin-centre"][2] - EVOLVED["spin-mean"][2]
    assert slow["impose_omega"] == approx(fast["impose_omega"], abs=0.1 * apart)


def test_a_finer_grid_needs_less_of_a_step():
    """The swings of d' are 0.0049 and 0.0062."""
    with pytest.warns(cocalf.CocalfWarning, match="rests on the theory"):
        fine = step_on("stars-36")
    assert fine["eccentricity"] / step_on("stars-26")["eccentricity"] == approx(0.0049 / 0.0062, abs=0.1)


@pytest.mark.parametrize(
    ("name", "start", "end", "cause"),
    [
        ("holes", None, None, "plunge at once.*farther apart"),
        ("mixed", None, 800, "plunge at once.*farther apart"),
        ("stars-26", 1250, None, "late inspiral begins. Give an earlier"),
        ("stars-26", 400, None, "too late to tell"),
        ("stars-corrected", None, 400, "do not tell the oscillation from the inspiral. Evolve for longer"),
        ("long", 4000, None, "too late to tell"),
    ],
)
def test_a_refusal_names_what_the_track_lacks(name, start, end, cause):
    with pytest.raises(cocalf.InputError, match=cause):
        step_on(name, start, end)


@pytest.mark.parametrize(("start", "end"), [(None, None), (None, 5000), (1000, 3000), (2000, 4500)])
def test_a_late_window_is_carried_back_to_the_start(start, end):
    found = step_on("long", start, end)
    assert found["radial_velocity"] == approx(-6.4e-4, abs=1e-4)
    assert found["impose_omega"] == approx(step_on("long")["impose_omega"], rel=1e-4)


def test_glitches_gaps_and_what_follows_the_merger_do_not_matter():
    time, distance = track("stars-26")
    distance[[60, 110]] = 0, 29
    distance[time > 1700] = 40
    kept = (time < 800) | (time > 880)
    found, clean = step(solution_like(*EVOLVED["stars-26"]), time[kept], distance[kept]), step_on("stars-26")
    assert found["impose_omega"] == approx(clean["impose_omega"], rel=5e-4)
    assert found["radial_velocity"] == approx(clean["radial_velocity"], abs=3e-4)


def roughened(time, distance, omega, random):
    """With another gauge that rings and drifts, a star's pulsation, and a tracker's noise."""
    angle = omega * time
    gauge = 0.03 + 0.01 * np.exp(-angle) * np.cos(3 * angle) + 0.003 * np.exp(-angle / 6)
    return time, distance * (1 + gauge + 1e-4 * np.sin(9 * angle) + random.normal(0, 1e-4, len(time)))


@pytest.mark.parametrize(("binary", "left"), [(Inspiral(11), 0.1), (Inspiral(10, 0.2), 0.1), (Inspiral(15), 0.04)])
def test_steps_find_the_orbit_that_came_from_far_away(binary, left):
    state, random = binary.round_state(), np.random.default_rng(1)
    round_velocity, round_omega = binary.seen_rates(state)
    omega, velocity, misses = 0.992 * round_omega, round_velocity + 1e-3, []
    for _ in range(3):
        misses.append(math.hypot(2 * (omega - round_omega), (velocity - round_velocity) / binary.separation))
        evolved = roughened(*binary.track(state, omega, velocity, orbits=5), omega, random)
        found = step(binary.results(omega, velocity), *evolved)
        omega, velocity = found["impose_omega"], found["radial_velocity"]
    assert misses[1] < left * misses[0]
    assert misses[2] < 3e-4 * round_omega


def test_the_wobble_of_spins_is_left_and_the_eccentricity_beneath_it_is_removed():
    binary = Inspiral(12, chi=0.8)
    state = binary.round_state()
    velocity, omega = binary.seen_rates(state) * [1, 1.002]
    unevenness = []
    for _ in range(3):
        time, distance = binary.track(state, omega, velocity, orbits=3)
        speed = np.gradient(distance, time)
        peaks = speed[1:-1][(speed[1:-1] > speed[:-2]) & (speed[1:-1] > speed[2:])]
        unevenness.append(np.std(np.diff(peaks, 2)))
        found = step(binary.results(omega, velocity), time, distance)
        omega, velocity = found["impose_omega"], found["radial_velocity"]
    assert len(peaks) >= 6  # two in each orbit
    assert unevenness[2] < unevenness[0] / 20
