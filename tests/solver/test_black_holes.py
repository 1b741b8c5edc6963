"""Binaries with black holes against SpEC, a separate prototype, a lone hole, theorems and their own symmetries."""

import csv
import math

import numpy as np
import pytest
from helpers import MIXED, ROOT, TWO_HOLES, assert_same, request, solved, table, with_warnings

import cocalf
from cocalf._bodies.hole.alone import lone_solution
from cocalf._solver.remnant import innermost_stable_orbit

pytestmark = pytest.mark.slow
approx = pytest.approx

CATALOGUE = ROOT.parent / "shared" / "black-holes" / "spec.csv"  # the SXS Collaboration's, solved by SpEC
SPEC = list(csv.DictReader(CATALOGUE.read_text().splitlines())) if CATALOGUE.exists() else []
LONE = {float(row["chi"]): {key: float(value) for key, value in row.items()} for row in table("lone_hole.csv")}


@pytest.mark.parametrize("row", table("holes_prototype.csv"), ids=lambda row: row["name"])
def test_equilibria_are_those_of_the_prototype(row):
    solution = solved(row["arguments"])
    for key, tolerance in {"omega": 1.5e-4, "adm_mass": 1e-5, "angular_momentum": 1.5e-4}.items():
        assert getattr(solution, key) == approx(float(row[key]), rel=tolerance)
    hole = solution.stars[0]
    assert hole.centre[:2] == approx((float(row["centre1_x"]), float(row["centre1_y"])), abs=3e-5 * solution.separation)
    assert hole.horizon_radius == approx(float(row["horizon_radius"]), rel=1e-4)
    assert math.hypot(*solution.linear_momentum[:2]) < 1e-6 * solution.adm_mass


@pytest.mark.parametrize("row", SPEC[::38], ids=lambda row: row["id"])
def test_inspirals_are_those_of_spec(row):
    spins = {f"chi{number}": [float(row[f"chi{number}_{axis}"]) for axis in "xyz"] for number in "12"}
    given = {key: row[key] for key in ("separation", "radial_velocity", "mass1", "mass2")}
    solution = cocalf.solve(cocalf.Binary.from_options(black_hole=True, impose_omega=row["omega"], **given, **spins))
    of_mass, of_momentum, of_centre = (2e-4, 5e-4, 2e-4) if np.any(list(spins.values())) else (5e-6, 1e-4, 2e-5)
    assert solution.adm_mass == approx(float(row["adm_mass"]), rel=of_mass)
    assert solution.angular_momentum == approx(float(row["angular_momentum"]), rel=of_momentum)
    centre = float(row["centre1_x"]), float(row["centre1_y"])
    assert solution.stars[0].centre[:2] == approx(centre, abs=of_centre * solution.separation)
    for number, hole in zip("12", solution.stars, strict=True):
        assert hole.mass == approx(float(row[f"mass{number}"]), rel=1e-6)
        assert hole.chi == approx(spins[f"chi{number}"], abs=1e-6)


@pytest.mark.parametrize("chi", [0, 0.5, 0.8])
def test_the_lone_hole_is_that_of_a_newton_solver(chi):
    found = lone_solution(chi)
    expected = [LONE[chi][key] for key in ("horizon_radius", "turning_rate", "adm_mass", "komar_mass")]
    assert [found.radius, found.turning_rate, found.adm_mass, found.komar_mass] == approx(expected, abs=1e-6)


def test_far_apart_each_hole_tends_to_the_lone_one():
    def measured(separation):
        solution = solved(f"--black-hole --mass 1 --chi 0.5 --separation {separation}")
        hole = solution.stars[0]
        at = solution.evaluate(hole.centre + hole.horizon_radius * np.array([[0, 0, 1], [1, 0, 0], [-1, 0, 0]]))
        on_horizon = at.psi[0], at.psi[1:].mean(), at.lapse[0], at.lapse[1:].mean()
        return np.array([hole.horizon_radius, solution.adm_mass / 2, *on_horizon])

    limit = (8 * measured(1600) - 6 * measured(800) + measured(400)) / 3  # without the terms in 1/d and 1/d^2
    keys = "horizon_radius", "adm_mass", "psi_pole", "psi_equator", "lapse_pole", "lapse_equator"
    assert limit == approx([LONE[0.5][key] for key in keys], rel=1e-5)


def test_without_spin_a_mixed_binary_obeys_the_virial_theorem():
    solution = solved("--black-hole2 --mass2 3 --eos h4 --separation 45")
    assert solution.komar_mass == approx(solution.adm_mass, rel=2e-5)


def test_exchanging_the_bodies_turns_the_binary():
    first, second = solved(MIXED), solved("--black-hole2 --mass2 4.05 --chi2 0.5 --eos sly --separation 55")
    for key in ("omega", "adm_mass", "angular_momentum", "remnant_rest_mass"):
        assert getattr(first, key) == approx(getattr(second, key), rel=1e-5)
    assert first.stars[0].centre == approx(np.negative(second.stars[1].centre), abs=1e-4)


def test_two_holes_have_no_scale():
    small, large = (solved(f"--black-hole --mass {0.5 * size} --separation {12 * size}") for size in (1, 1e6))
    assert (small.omega, small.angular_momentum) == approx((large.omega * 1e6, large.angular_momentum / 1e12), rel=1e-6)


def test_the_irreducible_mass_and_a_frequency_name_the_same_binary():
    first = solved(TWO_HOLES)
    masses = " ".join(f"--irreducible-mass{n} {hole.irreducible_mass}" for n, hole in enumerate(first.stars, 1))
    second = solved(f"--black-hole {masses} --chi1 0.3 --m-omega {first.m_omega}")
    assert second.separation == approx(10, rel=first.error_estimate.omega / first.omega)
    assert second.stars[0].mass == approx(0.7, rel=1e-6)
    hole = second.stars[0]
    spin = math.hypot(*hole.spin_angular_momentum)
    assert hole.mass**2 == approx(hole.irreducible_mass**2 + (spin / (2 * hole.irreducible_mass)) ** 2, rel=1e-12)


def test_a_corotating_hole_has_the_spin_of_its_turning():
    """S = 4 m^3 Omega (1 - eta M/d), by Caudill et al., Phys. Rev. D 74, 064011 (2006)."""
    solution = solved("--black-hole --mass 0.5 --separation 12 --flow corotating")
    assert solution.stars[0].spin_angular_momentum[2] == approx(0.5 * solution.omega * (1 - 0.25 / 12), rel=1e-2)


def test_holes_at_rest_are_bound_as_newton_says():
    solution = solved("--black-hole --mass1 0.6 --mass2 0.4 --separation 100 --impose-omega 0")
    assert solution.binding_energy == approx(-0.24 / 100, rel=2e-2)
    assert abs(solution.angular_momentum) < 1e-6


@pytest.mark.parametrize("line", [TWO_HOLES, MIXED])
def test_the_error_estimate_covers_a_finer_grid(line):
    solution = solved(line)
    fine = cocalf.solve(solution.binary, cocalf.Settings(resolution="high"), start=solution)
    for key, error in solution.summary()["error_estimate"].items():
        assert abs(getattr(fine, key) - getattr(solution, key)) < 3 * error


def test_a_start_saves_steps_and_one_of_other_kinds_changes_nothing():
    cold = solved(line := TWO_HOLES.replace("10", "10.2"))
    warm, other = (cocalf.solve(request(line), start=solved(start)) for start in (TWO_HOLES, MIXED))
    assert warm.iterations < cold.iterations
    assert warm.omega == approx(cold.omega, abs=cold.error_estimate.omega)
    assert_same(other.summary(), cold.summary(), 1e-7)


def test_two_holes_have_no_matter_to_ask_about():
    binary = request(TWO_HOLES)
    assert "vacuum" in repr(binary)
    with pytest.raises(cocalf.InputError, match="no equation of state"):
        binary.eos.pressure(1e-3)


def test_the_remnant_follows_its_fit_and_says_when_it_is_beyond_it():
    assert list(map(innermost_stable_orbit, (-1, 0, 1))) == approx([9, 6, 1])
    star, eta = cocalf.isolated_star(cocalf.load_eos("sly"), cocalf.Star(mass=1.35)), 3 / 16
    base = 0.406 * (1 - 2 * star.compactness) / eta ** (1 / 3) - 0.139 * 4.233 * star.compactness / eta + 0.255
    assert solved(MIXED).remnant_rest_mass == approx(star.rest_mass * base**1.761, rel=1e-3)
    assert solved(TWO_HOLES).remnant_rest_mass is None
    summary, said = with_warnings("--black-hole1 --mass1 12 --eos sly --separation 130", resolution="low")
    assert summary["remnant_rest_mass"] == 0
    assert "the mass ratio is 8.89, not within 1 to 7" in said
