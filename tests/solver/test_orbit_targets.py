"""What is left to merger, the shedding as a target, and the numbers of a paper's table."""

import math

import numpy as np
import pytest
from helpers import MIXED, TWO_HOLES, request, run, run_json, solved

import cocalf

slow, approx = pytest.mark.slow, pytest.approx

STARS = "--eos sly --mass1 1.5 --mass2 1.3 --chi1 0.1,0,0.1"


@slow
def test_the_orbits_to_merger_are_those_of_an_effective_one_body_model():
    solution = solved("--eos sly --gw-frequency 400Hz")
    assert solution.orbits_to_merger == approx(13.8, abs=0.5)
    assert solution.time_to_merger / cocalf.MS == approx(49, abs=1)


@slow
@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        ("--eos sly --orbits 10", "orbits_to_merger", 10),
        ("--eos sly --central-density 0.0014 --inspiral 1 --time-to-merger 30ms", "time_to_merger", 30 * cocalf.MS),
        ("--black-hole --mass1 0.6 --mass2 0.4 --eccentricity 0 --orbits 15", "orbits_to_merger", 15),
        ("--eos sly --rest-mass1 1.4 --mass2 1.5 --separation 14M", "m_omega", None),
    ],
)
def test_a_target_is_met_and_kept_in_the_file(workspace, line, key, value):
    (solution := solved(line)).save("a.h5")
    assert cocalf.load("a.h5").binary == solution.binary
    if value:
        assert getattr(solution, key) == approx(value, rel=1e-4)
    else:
        assert solution.separation == approx(14 * solution.total_mass, rel=1e-7)


@slow
def test_a_separation_in_masses_follows_them(workspace):
    steps = run_json("sequence --eos sly --resolution low --separation 12M --vary mass2 --at 1.2,1.6")["binaries"]
    assert [one["separation"] / one["total_mass"] for one in steps] == approx([12, 12])
    steps = run_json("sequence --eos sly --resolution low --from 14M --to 12M --points 2")["binaries"]
    assert [one["separation"] for one in steps] == approx([14 * 2.7, 12 * 2.7])
    plan = {
        "fixed": {"eos": "sly", "resolution": "low"},
        "vary": {"separation": {"from": "12M", "to": "14M", "points": 2}},
    }
    cocalf.sweep(plan, "swept", workers=1)
    assert cocalf.load("swept").table()["separation"] == approx([12 * 2.7, 14 * 2.7])


@slow
@pytest.mark.parametrize("seed", range(4))
def test_random_targets_are_met(seed):
    rng = np.random.default_rng(seed)
    orbits, chi, ratio = rng.uniform(4, 30), rng.uniform(-0.8, 0.9), rng.uniform(1, 8)
    other = ("--black-hole2", "--eos sly")[seed % 2]
    line = f"--black-hole1 --mass1 {1.4 * ratio} --chi1 {chi} {other} --mass2 1.4 --orbits {orbits}"
    solution = solved(f"{line} --eccentricity 0" if seed < 2 else line, resolution="low")
    assert solution.orbits_to_merger == approx(orbits, rel=1e-4)


@slow
def test_eight_orbits_beside_a_fast_hole():
    """At nearly this ratio, SEOBNRv4 has M Omega = 0.045 for holes of chi = 0.9 and 0.84, and 0.038 for 0.78 and 0."""
    solution = solved("--black-hole1 --mass1 7 --chi1 0.9 --eos sly --mass2 1.4 --orbits 8", resolution="low")
    assert solution.orbits_to_merger == approx(8, rel=1e-4)
    assert 0.038 < solution.m_omega < 0.045


@slow
@pytest.mark.parametrize("line", ["--eos sly --shedding 0.9", "--eos apr4 --chi 0.2 --shedding 0.6"])
def test_the_error_estimate_holds_for_a_shedding(line):
    medium, high = solved(line), solved(line, resolution="high")
    assert 0.03 < abs(high.omega - medium.omega) / medium.error_estimate.omega < 3


@slow
def test_a_shedding_is_met_and_lies_before_the_limit_of_either_resolution():
    close = solved("--eos sly --shedding 0.35")
    assert close.stars[0].shedding == approx(0.35, abs=1e-3)
    medium, high = (
        cocalf.sequence(request("--eos sly"), cocalf.Settings(resolution=name), points=6).summary()["shedding_limit"]
        for name in ("medium", "high")
    )
    assert abs(medium["omega"] - high["omega"]) < medium["omega_error"] < 0.06 * medium["omega"]
    assert 0 < medium["omega"] - close.omega < 2 * medium["omega_error"]
    assert cocalf.sequence(request("--eos sly"), at=[40, 35, 30]).summary()["shedding_limit"] is None


@slow
@pytest.mark.parametrize("line", [STARS, MIXED, TWO_HOLES])
def test_the_proper_separation_is_that_of_the_exported_metric(line):
    first, second = (solution := solved(line)).stars
    ends = [body.radius_toward or body.horizon_radius for body in (first, second)]
    points = np.linspace(np.add(first.centre, [ends[0], 0, 0]), np.subtract(second.centre, [ends[1], 0, 0]), 4001)
    assert solution.proper_separation == approx(
        np.trapezoid(solution.evaluate(points).psi ** 2, points[:, 0]), rel=1e-5
    )


@slow
def test_the_numbers_of_a_papers_table():
    first, second = (solution := solved(STARS)).stars
    assert (solution.total_mass, solution.mass_ratio, solution.chirp_mass) == approx(
        (2.8, 1.3 / 1.5, 1.95**0.6 / 2.8**0.2)
    )
    assert solution.chi_eff == approx((0.15 + 1.3 * second.chi[2]) / 2.8)
    tides = (1.5 + 12 * 1.3) * 1.5**4 * first.tidal_deformability + (
        1.3 + 12 * 1.5
    ) * 1.3**4 * second.tidal_deformability
    assert solution.lambda_tilde == approx(16 / 13 * tides / 2.8**5)
    assert solution.orbital_period * solution.omega == approx(2 * math.pi)
    assert solution.angular_momentum_vector == approx((0.1 * 1.5**2, 0, solution.angular_momentum), abs=2e-3)
    assert first.compactness * first.radius == approx(1.5)
    periods = next(line for line in str(solution).splitlines() if line.startswith("spin period")).split()[-2:]
    assert (float(periods[0]), periods[1]) == (approx(first.spin_period_ms), "-")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--eos sly --eccentricity 1.1", "between 0 and 1"),
        ("--eos sly --eccentricity 0 --inspiral", "contradicts"),
        ("--eos sly --eccentricity 0.2 --gw-frequency 400Hz", "Give a separation"),
        ("--eos sly --orbits 5 --separation 30", "contradict"),
        ("--eos sly --orbits 1e30", "Lower --orbits"),
        ("--eos sly --shedding 1", "between 1 for a sphere and 0"),
        ("--black-hole --mass 1 --shedding 0.5", "that of a star"),
        ("--eos sly --separation 12m", "Unknown unit"),
        ("--eos sly --central-density 0.0014 --separation 12M", "needs the masses"),
        ("--eos sly --orbits 5 --scheme paper", "given by its merger"),
    ],
)
def test_a_bad_request_names_its_cause(line, cause):
    result = run(f"solve {line}")
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
