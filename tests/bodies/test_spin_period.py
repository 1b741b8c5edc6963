"""A spin period is that of the star alone."""

import pytest
from helpers import DATA, run_json, solved

import cocalf
from cocalf._bodies.kinds import lone_bodies

approx, pytestmark = pytest.approx, pytest.mark.slow


def alone(line):
    return run_json(f"star --eos sly {line}")


@pytest.mark.parametrize("separation", ["45km", "300km"])
def test_the_double_pulsar_has_its_own_spins_at_any_separation(separation):
    stars = solved(f"--eos sly --spin-period1 22.7ms --spin-period2 2800ms --separation {separation}").stars
    assert [star.chi[2] for star in stars] == approx([0.0227, 0.0227 * 22.7 / 2800], rel=3e-3)
    assert [star.spin_period_ms for star in stars] == approx([22.7, 2800], rel=1e-4)


@pytest.mark.parametrize(
    ("star", "orbit"),
    [
        ("--mass 1.9 --spin-period 1.1ms", ""),
        ("--mass 1.2 --spin-period -3ms --spin-exponent -6", "--eccentricity 0"),
        ("--central-density 0.0014 --spin-period 2ms", "--separation 70km"),
        ("--mass 1.4 --spin-period 1.5ms --mass-convention spinning", ""),
    ],
)
def test_a_period_gives_the_angular_momentum_of_the_lone_star(star, orbit):
    found, lone = solved(f"--eos sly {star} {orbit}", resolution="low").stars[0], alone(star)
    assert found.spin_angular_momentum[2] == approx(lone["spin_angular_momentum"], rel=1e-4)
    assert found.spin_period_ms == approx(abs(lone["spin_period_ms"]), rel=1e-5)


@pytest.mark.parametrize(("mass", "chi"), [(1.35, 0.002), (1.35, 0.5), (2.0, 0.4)])
def test_chi_reports_the_period_of_the_lone_star(mass, chi):
    line = f"--black-hole1 --mass1 4 --eos sly --mass2 {mass} --chi2 {0.6 * chi},0,{0.8 * chi}"
    found = solved(line, resolution="low").stars[1]
    assert found.spin_period_ms == approx(alone(f"--mass {mass} --chi {chi}")["spin_period_ms"], rel=3e-4)


@pytest.mark.parametrize("way", ["--spin-rate 2000rad/s", "--spin 0.1"])
def test_a_reported_period_gives_the_same_spin_again(way):
    first = solved(f"--eos sly {way}", resolution="low").stars[0]
    again = solved(f"--eos sly --spin-period {first.spin_period_ms}ms", resolution="low").stars[0]
    assert again.chi == approx(first.chi, rel=1e-4)


def test_a_star_without_spin_has_no_period():
    assert [solved(f"--eos sly {spin}").stars[0].spin_period_ms for spin in ("", "--chi 0")] == [None, None]


def test_the_papers_scheme_takes_the_same_period():
    paper = solved("--eos sly --spin-period 5ms", scheme="paper", resolution="low", mixing="anderson").stars[0]
    assert paper.chi[2] == approx(alone("--spin-period 5ms")["chi"], rel=1e-4)


def test_a_stored_binary_whose_period_held_the_orbit_is_asked_for_again_by_its_spin():
    old = cocalf.load(DATA / "solution-v1-period.h5")
    assert old.stars[0].spin_period_ms == approx(22.7, rel=1e-5)
    again = lone_bodies(old.binary)[0].request_again(old.stars[0])
    assert (again.spin_period, again.chi) == (None, old.stars[0].chi)
    new = solved("--eos sly --spin-period 22.7ms", resolution="low")
    assert lone_bodies(new.binary)[0].request_again(new.stars[0]) == new.binary.star1
