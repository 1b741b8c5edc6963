"""Spins in any direction, targets, inspiral, error estimates and robustness."""

import math
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, assert_same, request, run, solved
from scipy.optimize import brentq

import cocalf
from cocalf._solver import approach as walk
from cocalf._solver import post_newtonian, strategy
from cocalf._solver.iterate import Failure
from cocalf._spacetime.constraints import check_constraints

POLAR = ("centre", "residual_force")
VELOCITY = ("linear_momentum",)
AXIAL = ("spin_rate", "spin_angular_momentum", "chi", "angular_velocity")


def tilted(first, second, masses=(1.3, 1.6), more=""):
    stars = [f"--mass{n} {masses[n - 1]} --chi{n} {','.join(map(str, chi))}" for n, chi in ((1, first), (2, second))]
    return solved(f"--eos sly {' '.join(stars)} {more}", resolution="low", tolerance=1e-8).summary()


def transformed(summary, polar, velocity, axial):
    signs = dict.fromkeys(POLAR, polar) | dict.fromkeys(VELOCITY, velocity) | dict.fromkeys(AXIAL, axial)
    for part in (summary, *summary["stars"]):
        part |= {key: np.multiply(part[key], sign).tolist() for key, sign in signs.items() if key in part}
    return summary


def without(summary, *keys):
    """Those that are taken on one ray, which a mirror moves."""
    return summary | {"stars": [{key: star[key] for key in star if key not in keys} for star in summary["stars"]]}


ONE, TWO = np.array([0.1, 0.05, 0.08]), np.array([-0.04, 0.1, -0.06])


@pytest.mark.parametrize(
    ("polar", "velocity", "axial"), [((1, 1, -1), (1, 1, -1), (-1, -1, 1)), ((1, -1, 1), (-1, 1, -1), (1, -1, 1))]
)
def test_mirror_images(polar, velocity, axial):
    """In z; and in y, with time reversed."""
    image = transformed(tilted(ONE * axial, TWO * axial), polar, velocity, axial)
    moved = ("radius_pole", "radius_side", "shedding")
    assert_same(without(image, *moved), without(tilted(ONE, TWO), *moved), 1e-6)


def test_swapped_tilted_stars_with_infall():
    turn, more = (-1, -1, 1), "--inspiral 1"
    swapped = transformed(tilted(TWO * turn, ONE * turn, (1.6, 1.3), more), turn, turn, turn)
    swapped["stars"].reverse()
    assert_same(swapped, tilted(ONE, TWO, more=more), 1e-6)


def test_a_vanishing_tilt_gives_the_aligned_result():
    assert_same(tilted((1e-10, 1e-10, 0.1), (0, 0, -0.1)), tilted((0, 0, 0.1), (0, 0, -0.1)), 1e-6)


def test_tilted_twins_share_a_patch():
    twins, general = (tilted(ONE, ONE * (-1, -1, 1), (1.35, mass)) for mass in (1.35, 1.35 * (1 + 1e-8)))
    assert_same(twins, general, 1e-6)


@pytest.mark.parametrize("chi", ["0", "0.6", "-0.45", "0.2,0,0.3"])
def test_chi_is_met(chi):
    solution = solved(f"--eos sly --chi {chi}")
    for star in solution.summary()["stars"]:
        assert star["chi"] == pytest.approx(solution.binary.star1.chi, abs=1e-6)


def test_spin_period_and_rate_are_met():
    first, second = solved("--eos sly --spin-period1 -4ms --spin-rate2 900rad/s --omega 0.007").summary()["stars"]
    assert 2 * math.pi / first["angular_velocity"][2] == pytest.approx(-4 * cocalf.MS, rel=1e-6)
    assert second["spin_rate"] == pytest.approx([0, 0, 900 * cocalf.HZ], rel=1e-6)


@pytest.mark.parametrize("resolution", ["low", "medium"])
@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        ("--eos sly --omega 1500rad/s --spin 0.1", "omega", 1500 * cocalf.HZ),
        ("--eos h4 --m-omega 0.025 --mass2 1.6", "m_omega", 0.025),
        ("--eos sly --m-omega 0.025 --central-density 1e15g/cm3 --chi 0.1", "m_omega", 0.025),
        ("--eos apr4 --gw-frequency 600Hz --inspiral 1", "gw_frequency_hz", 600),
        ("--eos sly --gw-frequency 40Hz", "gw_frequency_hz", 40),
        ("--eos sly --separation-ratio 4 --mass1 1.2", "separation_ratio", 4),
        (
            "--eos polytrope:2 --central-density 0.2 --separation-ratio 2.125 --flow corotating",
            "separation_ratio",
            2.125,
        ),
    ],
)
def test_targets_are_met_in_one_run(line, key, value, resolution):
    summary = solved(line, resolution=resolution).summary()
    assert summary[key] == pytest.approx(value, rel=1e-6)
    assert summary["iterations"] < 45


def test_a_target_gives_the_binary_of_its_separation():
    target = solved("--eos sly --central-density 1e15g/cm3 --omega 0.008", tolerance=1e-8).summary()
    star = target["stars"][0]
    assert star["central_density"] == pytest.approx(1e15 * cocalf.G_PER_CM3, rel=1e-9)
    direct = solved(
        f"--eos sly --rest-mass {star['rest_mass']} --separation {target['separation']}", tolerance=1e-8
    ).summary()
    for key in ("omega", "adm_mass", "angular_momentum", "binding_energy"):
        assert direct[key] == pytest.approx(target[key], rel=2e-6)


def test_a_supramassive_star_has_no_isolated_mass():
    with pytest.warns(cocalf.CocalfWarning) as caught:
        solution = cocalf.solve(
            request("--eos polytrope:2 --central-density 0.3 --separation-ratio 2.5 --flow corotating")
        )
    assert any("no isolated counterpart" in str(warning.message) for warning in caught)
    summary = solution.summary()
    assert (
        summary["m_omega"]
        is summary["binding_energy"]
        is summary["stars"][0]["mass"]
        is summary["stars"][0]["chi"]
        is None
    )


@pytest.mark.parametrize("line", ["--chi 0.5", "--chi1 0.4,0,0.3 --spin-exponent -6 --mass2 1.5 --inspiral 1"])
def test_first_integral_and_constraints_at_fast_spin(line):
    solution = solved(f"--eos sly {line}")
    summary = solution.summary()
    star, omega = summary["stars"][0], summary["omega"]
    x = np.random.default_rng(12).uniform(-1, 1, (300, 3)) * 0.5 * star["radius_pole"]
    points = star["centre"] + x
    at = solution.evaluate(points)
    psi4, h = at.psi[:, None] ** 4, (1 + at.specific_internal_energy + at.pressure / at.density)[:, None]
    current = psi4 * h * at.velocity / np.sqrt(1 - psi4 * np.sum(at.velocity**2, axis=1, keepdims=True))
    gradient = current - psi4 * at.psi[:, None] ** solution.binary.star1.spin_exponent * np.cross(star["spin_rate"], x)
    helical = at.shift + np.cross([0, 0, omega], points) + summary["radial_velocity"] / summary["separation"] * points
    h = h + (x @ star["residual_force"])[:, None]
    energy = np.sqrt(h**2 + np.sum(current**2, axis=1, keepdims=True) / psi4) / at.lapse[:, None]  # h u^t
    constant = (h**2 / energy)[:, 0] + np.sum((current / (psi4 * energy) - helical) * gradient, axis=1)
    np.testing.assert_allclose(constant, star["euler_constant"], rtol=1e-12)
    assert check_constraints(solution._tables.evaluate, summary, 16)["hamiltonian_rms"] < 4e-3


def test_spin_orbit_effect_on_omega_is_post_newtonian_with_mean_balance_only():
    """The stars are far from compact, since self-gravity moves the density maximum by as much as this effect does."""

    def odd_part(balance):
        line = f"--eos polytrope:2,1e3 --mass 0.5 --separation 2000 --balance {balance}"
        up, down = (solved(f"{line} --chi {chi}", tolerance=1e-8).summary()["omega"] for chi in (0.2, -0.2))
        return (up - down) / (up + down)

    expected = -5 / 4 * 0.2 / 2000**1.5
    assert odd_part("mean") == pytest.approx(expected, rel=0.03)
    assert abs(odd_part("centre")) > 3 * abs(expected)


def test_spin_orbit_angular_momentum_of_compact_stars_is_post_newtonian():
    """At fixed Omega the separation drops out: J = L + S, with the first two spin-orbit terms in L.

    A few per cent remain, because S is taken about the density maximum.
    """
    x = 0.01
    up, down = (solved(f"--eos sly --m-omega {x**1.5} --chi {chi}", tolerance=1e-8).summary() for chi in (0.1, -0.1))
    spin = 2 * 0.1 * 1.35**2
    orbital = (up["angular_momentum"] - down["angular_momentum"]) / 2 - spin
    assert orbital == pytest.approx((-35 / 6 + (427 / 288 - 77 / 8) * x) / 4 * x * spin, rel=0.05)


def test_the_axis_leaves_no_momentum():
    balanced, imposed = tilted(ONE, TWO), tilted(ONE, TWO, more="--impose-omega 0.009 --radial-velocity -0.002")
    assert math.hypot(*balanced["linear_momentum"][:2]) < 1e-4 * balanced["adm_mass"]
    assert math.hypot(*imposed["linear_momentum"][:2]) < 1e-6 * imposed["adm_mass"]
    assert (imposed["omega"], imposed["radial_velocity"]) == pytest.approx((0.009, -0.002), rel=1e-12)


def test_spins_tilted_along_the_line_of_centres_leave_no_momentum_far_apart():
    """There the spin term's force is like the orbit's, so that 1% of it, which g_z bears, would move Omega by 0.2%."""
    line = "--eos eng --mass1 1.6 --mass2 1.95 --chi1 -0.3,0,-0.14 --chi2 -0.33,0,0.21 --separation 128"
    summary = solved(line).summary()
    assert abs(summary["linear_momentum"][1]) < 1e-6 * summary["adm_mass"]


def test_imposing_the_balanced_omega_changes_nothing():
    line = "--eos sly --mass2 1.7"
    balanced = solved(line, tolerance=1e-9).summary()
    imposed = solved(f"{line} --impose-omega {balanced['omega']}", tolerance=1e-9).summary()
    assert imposed["angular_momentum"] == pytest.approx(balanced["angular_momentum"], rel=1e-6)
    assert imposed["stars"][0]["centre"] == pytest.approx(balanced["stars"][0]["centre"], rel=1e-5)


def test_the_stars_fall_at_the_radial_velocity():
    solution = solved("--eos sly --mass2 1.7 --radial-velocity -0.01")
    at = solution.evaluate([star["centre"] for star in solution.summary()["stars"]])
    speeds = at.lapse * at.velocity[:, 0] - at.shift[:, 0]
    assert speeds[1] - speeds[0] == pytest.approx(-0.01, rel=0.02)


def test_post_newtonian_orbit_has_no_unit_and_is_near_force_balance():
    stars = "--compactness1 0.17 --compactness2 0.14 --chi 0.2"
    small, large, balanced = (
        solved(f"--eos polytrope:{eos} {stars} --separation {d} {more}", resolution="low").summary()
        for eos, d, more in (("2", 20, "--inspiral 1"), ("2,1e4", 2000, "--inspiral 1"), ("2", 20, ""))
    )
    assert (small["m_omega"], small["radial_velocity"]) == pytest.approx(
        (large["m_omega"], large["radial_velocity"]), 1e-8
    )
    assert small["omega"] == pytest.approx(balanced["omega"], rel=1e-3)


def adm_hamiltonian(r, j, nu):
    """Per reduced mass, of a circular orbit at third order (Damour, Jaranowski and Schaefer 2001)."""
    p2, pi2 = j**2 / r**2, math.pi**2
    by_power_of_r = [
        p2 / 2
        + (3 * nu - 1) / 8 * p2**2
        + (1 - 5 * nu + 5 * nu**2) / 16 * p2**3
        + (-5 + 35 * nu - 70 * nu**2 + 35 * nu**3) / 128 * p2**4,
        -1
        - (3 + nu) / 2 * p2
        + (5 - 20 * nu - 3 * nu**2) / 8 * p2**2
        + (-7 + 42 * nu - 53 * nu**2 - 5 * nu**3) / 16 * p2**3,
        1 / 2 + (5 + 8 * nu) / 2 * p2 + (-27 + 136 * nu + 109 * nu**2) / 16 * p2**2,
        -(1 + 3 * nu) / 4 + (-25 / 8 + (pi2 / 64 - 335 / 48) * nu - 23 / 8 * nu**2) * p2,
        1 / 8 + (109 / 12 - 21 / 32 * pi2) * nu,
    ]
    return sum(term / r**power for power, term in enumerate(by_power_of_r))


@pytest.mark.parametrize("share", [0.5, 0.25])
def test_post_newtonian_omega_follows_from_the_hamiltonian_of_the_papers_energy(share):
    nu, r, tiny = share * (1 - share), 1000.0, 1e-20
    j = brentq(lambda j: adm_hamiltonian(r + tiny * 1j, j, nu).imag / tiny, 20, 50, xtol=1e-14)
    omega = adm_hamiltonian(r, j + tiny * 1j, nu).imag / tiny
    assert post_newtonian.Pair((share, 1 - share), np.zeros((2, 3))).omega(r) == pytest.approx(omega, rel=5e-11, abs=0)
    energy = post_newtonian.binding_energy(np.array(omega), nu)
    assert nu * adm_hamiltonian(r, j, nu) == pytest.approx(energy, rel=2e-10, abs=0)


def test_post_newtonian_infall_against_the_equal_mass_series():
    """dx/dt of Boyle et al. (2007), and Peters' rate far out."""
    pair = post_newtonian.Pair((0.5, 0.5), np.zeros((2, 3)))
    x, pi = pair.omega(12) ** (2 / 3), math.pi
    third = 178384023737 / 3353011200 + 1475 / 192 * pi**2 - 1712 / 105 * np.euler_gamma - 856 / 105 * math.log(16 * x)
    rate = (
        3.2
        * x**5
        * (1 - 487 / 168 * x + 4 * pi * x**1.5 + 274229 / 72576 * x**2 - 254 / 21 * pi * x**2.5 + third * x**3)
    )
    assert pair.omega(12 + pair.radial_velocity(12) / 10) ** (2 / 3) - x == pytest.approx(rate / 10, rel=1e-4)
    assert pair.radial_velocity(1e5) == pytest.approx(-3.2e-15, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--eos polytrope:2 --compactness 0.18 --separation 1.95 --flow corotating", "near mass shedding"),
        ("--eos h4 --mass2 2 --separation 50", "Star 2 is near the maximum mass"),
        ("--eos sly --tolerance 1e-3", "estimate is poor"),
        ("--eos sly --impose-omega 0.008", "eccentric"),
        ("--eos apr4 --mass 2.1 --separation 50", "acausal"),
        ("--eos sly --chi 0.3", ""),
    ],
)
def test_warnings(options, words):
    result = run(f"solve {options}")
    assert (result.exit_code, bool(result.stderr)) == (0, bool(words))
    assert words in result.stderr
    assert "estimated error" in result.stdout


@pytest.mark.parametrize(
    "line",
    ["--eos sly --mass2 1.3500000135", "--eos ms1 --mass1 2.5 --mass2 1 --separation 50", "--eos sly --mass 2.0191"],
)
def test_extreme_masses_converge(line):
    summary = solved(line).summary()
    assert summary["komar_mass"] == pytest.approx(summary["adm_mass"], rel=1e-5)
    assert summary["iterations"] < 40


def test_a_failed_cold_start_is_followed_by_a_walk_from_outside(monkeypatch):
    line, run_once, separations = "--eos sly --chi 0.2", strategy.run_once, []

    def failing_when_cold(problem, iteration, origins, history=None, **more):
        separations.append(problem.bodies[0].scale)
        if not origins and separations[-1] == separations[0]:
            raise Failure([], final=False)
        return run_once(problem, iteration, origins, history, **more)

    expected = solved(line).summary()["omega"]
    for module in (strategy, walk):
        monkeypatch.setattr(module, "run_once", failing_when_cold)
    assert cocalf.solve(request(line)).summary()["omega"] == pytest.approx(expected, rel=1e-5)
    assert separations[1] > separations[2] > separations[-1] == separations[0]


def test_a_walk_passes_the_binaries_that_a_cold_start_missed(monkeypatch):
    binary, run_once = request("--eos sly --chi 0.2 --separation 30"), strategy.run_once

    def failing_when_cold_and_close(problem, iteration, origins):
        if not origins and problem.binary.separation < 40:
            raise Failure([], final=False)
        return run_once(problem, iteration, origins)

    monkeypatch.setattr(walk, "run_once", failing_when_cold_and_close)
    way = walk.walk_toward(binary, walk.Layout())
    assert (way.blocked_at, way.last.problem.binary.separation) == (None, 30)


def test_a_fold_without_a_cusp_on_the_axis_is_no_equilibrium():
    line = "--eos apr4 --mass 1.485 --chi1 0.232,-0.236,-0.209 --chi2 -0.232,0.236,-0.209 --separation 18"
    with pytest.raises(cocalf.NoEquilibrium, match="shed"):
        solved(line, resolution="low")


def test_a_small_survey():
    command = [sys.executable, ROOT / "runs" / "survey.py", "--count", "4", "--refine", "0", "--seed", "1"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.startswith("4 solved")
