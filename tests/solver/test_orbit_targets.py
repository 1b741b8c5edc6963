"""Round and eccentric orbits, what is left to merger, the shedding as a target, and the numbers of a paper's table."""

import csv
import math

import numpy as np
import pytest
from helpers import MIXED, ROOT, TWO_HOLES, request, run, run_json, solved, with_warnings

import cocalf
from cocalf._solver.merger import Inspiral, Member
from cocalf._solver.post_newtonian import Pair
from cocalf._solver.tuned_holes import tuned_orbit

slow, approx = pytest.mark.slow, pytest.approx

CATALOGUE = ROOT.parent / "shared" / "black-holes" / "spec.csv"
STARS = "--eos sly --mass1 1.5 --mass2 1.3 --chi1 0.1,0,0.1"


def test_far_apart_the_inspiral_is_that_of_peters():
    left, speed = Inspiral([Member(3.0, 0.0), Member(1.0, 0.0)]).left(1e-9 / 4), 1e-3
    assert left == approx((1 / (64 * math.pi * 3 / 16 * speed**5), 5 * 4 / (256 * 3 / 16 * speed**8)), rel=1e-4)


def test_tides_hasten_the_merger_and_spins_along_the_orbit_delay_it():
    def orbits(chi, tide):
        return Inspiral([Member(1.35, chi, tide, 8.0)] * 2).left(0.006).orbits

    assert orbits(-0.2, 400) < orbits(0, 400) < orbits(0.2, 400)
    assert orbits(0, 1200) < orbits(0, 400) < orbits(0, 50)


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
def test_with_a_star_the_round_orbit_is_that_of_force_balance():
    circular, rounded, inspiral = (solved(f"--eos sly {more}") for more in ("", "--eccentricity 0", "--inspiral 1"))
    assert rounded.omega == approx(circular.omega, rel=1e-12)
    faster = rounded.omega / inspiral.omega  # at one separation, the infall goes as Omega^(8/3) to leading order
    assert rounded.radial_velocity / inspiral.radial_velocity - 1 == approx(8 / 3 * (faster - 1), rel=0.2)


@slow
def test_an_eccentric_orbit_starts_at_apoapsis():
    circular, eccentric, head_on = (
        solved(f"--eos sly {more}") for more in ("", "--eccentricity 0.36", "--eccentricity 1")
    )
    assert (eccentric.omega, eccentric.radial_velocity) == (approx(0.8 * circular.omega), 0)
    assert eccentric.orbits_to_merger is head_on.orbital_period is None
    assert head_on.adm_mass == solved("--eos sly --impose-omega 0").adm_mass


@pytest.mark.skipif(not CATALOGUE.exists(), reason="the SXS catalogue is not here")
def test_two_holes_get_nearly_the_orbits_that_were_tuned_by_evolving():
    left = []
    for row in csv.DictReader(CATALOGUE.read_text().splitlines()):
        masses = [float(row[f"mass{n}"]) for n in "12"]
        spins = [
            np.array([float(row[f"chi{n}_{axis}"]) for axis in "xyz"]) * m**2 for n, m in zip("12", masses, strict=True)
        ]
        separation, omega, infall = (float(row[key]) for key in ("separation", "omega", "radial_velocity"))
        if float(row["eccentricity"].lstrip("<") or 1) < 5e-4:
            found = tuned_orbit(Pair(masses, spins), separation)
            left.append(math.hypot(2 * (found[0] / omega - 1), (found[1] - infall) / (omega * separation)))
    assert np.median(left) < 1e-3
    assert np.quantile(left, 0.85) < 3e-3


@slow
def test_two_holes_beyond_that_fit_get_a_warning():
    said = with_warnings("--black-hole --mass 0.5 --separation 9 --eccentricity 0", resolution="low")[1]
    assert "the separation over the mass is 9, not within" in said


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
