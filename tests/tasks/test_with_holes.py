"""Sequences, sweeps, eccentricity reduction and refusals, for binaries with black holes."""

import shlex

import numpy as np
import pytest
from helpers import MIXED, TWO_HOLES, request, run, run_json, solved

import cocalf

slow = pytest.mark.slow


@slow
def test_two_holes_end_just_past_their_least_mass(workspace):
    found = run_json("sequence --black-hole --mass 0.5 --points 9 -o steps")
    point = found["turning_point"]
    assert point["m_omega"] == pytest.approx(0.124, rel=0.03)
    assert (point["binding_energy"], point["angular_momentum"]) == pytest.approx((-0.0195, 0.780), rel=3e-3)
    assert "past its minimum" in found["stopped_because"]
    assert 0.85 < found["binaries"][-1]["separation"] / point["separation"] < 1
    assert list(cocalf.load("steps").table()["kind1"]) == ["black_hole"] * 9


@slow
@pytest.mark.filterwarnings("ignore::cocalf.CocalfWarning")
@pytest.mark.parametrize(
    ("line", "end"),
    [
        ("--black-hole1 --mass1 2.5 --eos h4 --mass2 1.2", "near mass shedding"),
        ("--black-hole1 --mass1 9 --eos apr4 --mass2 1.8", "past its minimum, which comes before mass shedding"),
    ],
)
def test_a_mixed_sequence_says_which_end_came_first(line, end):
    steps = cocalf.sequence(request(line), cocalf.Settings(resolution="low"), points=5)
    assert len(steps) == 5
    assert end in steps.summary()["stopped_because"]


@slow
@pytest.mark.parametrize("line", ["--black-hole --mass1 2.7 --mass2 1.35", "--black-hole1 --mass1 2.7 --eos h4"])
def test_the_first_law_nearly_holds_outside_nine_masses(line):
    steps = cocalf.sequence(request(line), first=14 * 4.05, last=9 * 4.05, points=4)
    assert steps.summary()["first_law_error"] < 3e-3


@slow
def test_a_sweep_crosses_from_stars_to_holes(workspace):
    fixed = {"eos": "sly", "mass": 1.35, "separation": 35, "resolution": "low"}
    plan = {"fixed": fixed, "vary": {"black_hole1": [False, True], "black_hole2": [False, True]}}
    cocalf.sweep(plan, "all", workers=1)
    rows = cocalf.load("all").table()
    assert list(rows["kind1"]) == ["star", "star", "black_hole", "black_hole"]
    assert np.isnan(rows["remnant_rest_mass"]).tolist() == [True, False, False, True]
    cocalf.sweep({"fixed": {"black_hole": True, "mass": 1.35, "separation": 35, "resolution": "low"}}, "holes")
    assert cocalf.load("holes").table()["omega"][0] == pytest.approx(rows["omega"][3], rel=1e-6)


@slow
@pytest.mark.parametrize("line", [TWO_HOLES, MIXED])
def test_the_next_orbit_keeps_the_holes(workspace, line):
    solution = solved(line)
    times = np.linspace(0, 6 * np.pi / solution.omega, 600)
    track = solution.separation * (1 - 0.01 * (1 - np.cos(0.75 * solution.omega * times)))
    step = cocalf.reduce_eccentricity(solution, times, track)
    assert step.impose_omega > solution.omega
    assert step.binary.star1 == solution.binary.star1
    assert request(shlex.join(shlex.split(step.summary()["command"])[2:-2])) == step.binary


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--black-hole --mass 1 --chi 0.8,0.6,0", "|chi| must be below 1"),
        ("--black-hole", "no default mass"),
        ("--black-hole1 --mass1 5", "Missing option '--eos'"),
        ("--black-hole1 --eos sly --rest-mass 1.5", "--rest-mass is for a star"),
        ("--black-hole --mass 1 --spin-period1 3ms", "--spin-period1 is for a star"),
        ("--eos sly --irreducible-mass1 5", "is for a black hole"),
        ("--black-hole --mass 1 --irreducible-mass 1", "contradict"),
        ("--black-hole --mass 1 --chi 0.1 --flow corotating", "Corotating black holes take no spin"),
        ("--black-hole --mass 1 --separation 1.2", "horizons overlap"),
        ("--black-hole --mass 1 --scheme paper", "no conditions for a horizon"),
    ],
)
def test_a_bad_request_names_its_cause(line, cause):
    result = run(f"solve {line}")
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


@slow
def test_too_fast_a_spin_says_what_is_reached():
    result = run("solve --black-hole --mass 0.5 --chi 0.999 --separation 15")
    assert (result.exit_code, "chi = 0.95 does" in result.stderr) == (4, True), result.stderr


@slow
def test_what_needs_two_stars_refuses_a_file_with_holes(workspace):
    solved(TWO_HOLES).save("holes.h5")
    for line, cause in {
        "export holes.h5 --format cocal --cocal-grid B -o out": "no place for a horizon",
        "solve --eos holes.h5": "no equation of state",
    }.items():
        result = run(line)
        assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
