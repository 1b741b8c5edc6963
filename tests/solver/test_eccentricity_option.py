"""Circular inspirals against those that evolutions tuned, and eccentric orbits against another Hamiltonian."""

import csv
import math

import numpy as np
import pytest
from helpers import ROOT, solved, with_warnings
from round_orbits import TUNED
from scipy.optimize import brentq
from spec import binary_of

import cocalf
from cocalf._solver.first_guess import FirstGuess

approx, pytestmark = pytest.approx, pytest.mark.slow
CATALOGUE = ROOT.parent / "shared" / "black-holes" / "spec.csv"


@pytest.mark.parametrize(
    ("line", "omega"),
    [
        ("--eos polytrope:2,101.4496 --mass 1.4 --separation 39.9999", 0.006049),  # SXS:NSNS:0001
        # The Kyoto Initiative's, of DD2. Its stars have about the radii of these, and the tide hardly counts there.
        ("--eos piecewise:34.6,3.0,2.9,2.5 --mass1 1.2 --mass2 1.4 --separation 40", 0.00586799),
    ],
)
def test_two_stars_get_the_omega_that_evolutions_tuned(line, omega):
    assert solved(f"{line} --eccentricity 0").omega == approx(omega, rel=1.2e-3)
    assert solved(line).omega < omega * (1 - 2e-3)


@pytest.mark.parametrize(
    ("line", "omega", "infall"),
    [  # SXS:BBH:0005, 0012 and 0015
        ("--mass 0.5 --chi1 0.5 --separation 18", 0.01216806, -0.0002943378),
        ("--mass1 0.6 --mass2 0.4 --chi1 -0.5 --separation 16", 0.0144905989, -0.0007625914),
        ("--mass1 0.6 --mass2 0.4 --chi1 -0.5,0,0 --separation 18", 0.01219268317, -0.0003807378),
    ],
)
def test_two_holes_get_the_orbit_that_evolutions_tuned(line, omega, infall):
    found = solved(f"--black-hole {line} --eccentricity 0", resolution="low")
    assert (
        math.hypot(2 * (found.omega / omega - 1), (found.radial_velocity - infall) / (omega * found.separation)) < 1e-3
    )


@pytest.mark.skipif(not CATALOGUE.exists(), reason="the SXS catalogue is not here")
def test_the_whole_catalogue_has_the_angular_momentum_and_the_infall_of_the_model():
    left = []
    for row in csv.DictReader(CATALOGUE.read_text().splitlines()):
        if float(row["eccentricity"].lstrip("<") or 1) < TUNED:
            separation, omega, infall = (float(row[key]) for key in ("separation", "omega", "radial_velocity"))
            circular = (guess := FirstGuess(binary_of(row))).circular_inspiral(separation)
            orbital = float(row["angular_momentum"]) - sum(spin[2] for spin in guess.point_masses(separation).spins)
            slower = (circular.radial_velocity(omega, separation) - infall) / (omega * separation)
            left.append(math.hypot(2 * (orbital / circular.angular_momentum(omega) - 1), slower))
    assert np.median(left) < 5e-4 and max(left) < 2e-3


@pytest.mark.parametrize("hole", ["--mass1 8", "--mass1 4 --chi1 0.3,0.4,0.5"])
def test_a_star_with_no_tide_to_speak_of_has_the_orbit_of_a_hole(hole):
    mixed, holes = (
        solved(f"--black-hole1 {hole} {other} --mass2 2 --separation 13M --eccentricity 0", resolution="low")
        for other in ("--eos apr4", "--black-hole2")
    )
    assert mixed.omega == approx(holes.omega, rel=1e-3)
    # A second horizon adds to the radial velocity, but only by what would give an eccentricity of some 3e-4.
    assert mixed.radial_velocity == approx(holes.radial_velocity, abs=5e-4 * holes.omega * holes.separation)


def test_a_star_beside_a_hole_has_one_orbit_however_it_is_named():
    line = "--black-hole1 --mass1 4 --eos sly --chi2 0.3 --separation 60 --eccentricity 0"
    by_mass = solved(line, resolution="low")
    by_density = solved(f"{line} --central-density2 {by_mass.stars[1].central_density}", resolution="low")
    assert by_density.omega == approx(by_mass.omega, rel=3e-4)


def test_spins_along_the_motion_leave_the_angular_momentum_of_holes_without_spin():
    along, across, without = (
        solved(f"--black-hole --mass 0.5 --separation 19 --eccentricity 0 {spins}", resolution="low").angular_momentum
        for spins in ("--chi1 0,0.8,0 --chi2 0,-0.8,0", "--chi1 0.8,0,0 --chi2 -0.8,0,0", "")
    )
    assert (along, across) == approx((without, without), rel=0.01)


def test_a_frequency_and_its_separation_name_one_inspiral():
    by_frequency = solved("--eos sly --mass2 1.5 --gw-frequency 500Hz --eccentricity 0")
    assert by_frequency.gw_frequency_hz == approx(500, rel=1e-6)
    again = solved(f"--eos sly --mass2 1.5 --separation {by_frequency.separation} --eccentricity 0")
    assert (again.omega, again.radial_velocity) == approx((by_frequency.omega, by_frequency.radial_velocity), rel=2e-5)


def eccentricity_by_third_order(circular, eccentric):
    """Of the effective-one-body orbit of Damour, Jaranowski and Schaefer (2000) with the second solution's J, from the
    radius at which the first one's J is circular."""
    nu = circular.mass_ratio / (1 + circular.mass_ratio) ** 2
    a4 = (94 / 3 - 41 / 32 * math.pi**2) * nu

    def potential(r, j):
        u = 1 / r
        above = 8 - 2 * nu + (a4 + 8 * nu - 16) * u
        below = 8 - 2 * nu + (a4 + 4 * nu) * (u + 2 * u**2) + 4 * (a4 + nu**2) * u**3
        return above / below * (1 + (j * u) ** 2)

    of_circular, j = (one.angular_momentum / (nu * one.total_mass**2) for one in (circular, eccentric))
    apoapsis = brentq(lambda r: potential(r + 1e-20j, of_circular).imag, 7, 1e3)
    radii = np.linspace(0.999 * apoapsis, 3, 20_000)
    periapsis = radii[np.flatnonzero(potential(radii, j) > potential(apoapsis, j))[0]]
    return (apoapsis - periapsis) / (apoapsis + periapsis)


@pytest.mark.parametrize(
    ("line", "eccentricities"),
    [
        ("--eos sly", (0.02, 0.05, 0.1, 0.2)),
        ("--eos h4 --mass2 1.7 --separation 90km", (0.02, 0.4)),
        ("--black-hole --mass1 0.7 --mass2 0.3 --separation 20", (0.02, 0.4)),
        ("--black-hole1 --mass1 5 --eos sly --separation 16M", (0.05, 0.3)),
    ],
)
def test_the_eccentricity_is_that_of_the_orbit_and_leaves_less_to_merger(line, eccentricities):
    circular, *others = (solved(f"{line} --eccentricity {e}", resolution="low") for e in (0, *eccentricities))
    assert [eccentricity_by_third_order(circular, one) for one in others] == approx(eccentricities, rel=0.15)
    assert (np.diff([(one.orbits_to_merger, one.time_to_merger) for one in (circular, *others)], axis=0) < 0).all()


def test_an_eccentric_orbit_starts_at_apoapsis_and_joins_the_circular_one():
    circular, slightly, eccentric, head_on = (solved(f"--eos sly --eccentricity {e}") for e in (0, 1e-4, 0.2, 1))
    assert (slightly.omega, slightly.radial_velocity) == approx((circular.omega, circular.radial_velocity), rel=3e-3)
    assert eccentric.radial_velocity == 0
    assert head_on.orbits_to_merger is head_on.orbital_period is None
    assert head_on.adm_mass == solved("--eos sly --impose-omega 0").adm_mass


def test_an_orbit_has_its_orbits_to_merger_however_it_was_asked_for():
    asked = solved("--eos sly --separation 60km --eccentricity 0.1")
    by_hand = solved(f"--eos sly --separation 60km --impose-omega {asked.omega}")
    # To first order in e, it merges like the circular orbit of its angular momentum.
    wider, closer = (solved(f"--eos sly --separation {km}km --eccentricity 0") for km in (54, 53))
    alike = np.interp(
        asked.angular_momentum, *np.array([(one.angular_momentum, one.orbits_to_merger) for one in (closer, wider)]).T
    )
    assert closer.angular_momentum < asked.angular_momentum < wider.angular_momentum
    assert asked.orbits_to_merger == approx(alike, rel=0.03)
    assert by_hand.orbits_to_merger == approx(asked.orbits_to_merger, rel=0.04)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--eos sly --eccentricity 0.3", "plunges: its periapsis"),
        ("--eos sly --eccentricity 0.5", "plunges: the bodies merge"),
        ("--eos sly --impose-omega 0.006", "plunges: the bodies merge"),
        ("--black-hole --mass 0.5 --separation 10 --eccentricity 0.6", "plunges: the bodies merge"),
        ("--eos sly --separation 200 --impose-omega 0.0006 --radial-velocity -0.25", "unbound"),
        ("--black-hole1 --mass1 7 --eos sly --separation 45km", "inside its last stable orbit"),
        ("--black-hole --mass1 5 --mass2 1 --chi1 -0.7 --separation 6M", "inside its last stable orbit"),
        ("--black-hole --mass 0.5 --separation 19 --inspiral 1 --chi1 0,0.8,0 --chi2 0,-0.8,0", "an eccentricity of"),
        ("--black-hole --mass 0.5 --separation 9 --eccentricity 0.01", "the separation over the mass is 9, not within"),
    ],
)
def test_an_orbit_in_doubt_is_said_to_be(line, words):
    assert words in with_warnings(line, resolution="low")[1]


@pytest.mark.parametrize(
    "line",
    [
        "--eos sly --eccentricity 0.2",
        "--black-hole --mass 10",
        "--black-hole --mass 1 --separation 30M --eccentricity 0",
    ],
)
def test_a_sound_orbit_gets_no_warning(line):
    assert with_warnings(line)[1] == ""


def test_with_a_hole_the_default_separation_is_12_masses_and_is_kept_in_a_file(workspace):
    for line in ("--black-hole1 --mass1 7 --eos sly", "--black-hole --mass 10"):
        (solution := solved(line, resolution="low")).save("a.h5", overwrite=True)
        assert solution.separation == approx(12 * solution.total_mass, rel=1e-6)
        assert cocalf.load("a.h5").binary == solution.binary


def test_the_default_separation_clears_a_star_beside_a_light_hole():
    solution = solved("--eos h4 --black-hole1 --mass1 0.5 --mass2 0.9", resolution="low")
    assert solution.separation > 12 * solution.total_mass and solution.stars[1].shedding > 0.5


def test_a_star_that_is_torn_at_its_periapsis_has_no_orbits_left():
    assert solved("--eos sly --eccentricity 0.3", resolution="low").orbits_to_merger is None


def test_the_circular_inspiral_does_not_depend_on_the_balance():
    mean, centre = (solved(f"--eos sly --chi 0.35 --eccentricity 0 --balance {way}") for way in ("mean", "centre"))
    assert centre.omega == approx(mean.omega, rel=1e-6)


def test_a_small_eccentricity_keeps_the_radial_velocity_that_a_horizon_needs():
    line = "--black-hole --mass 0.5 --chi 0.3,0.3,0 --separation 100 --eccentricity"
    circular, slightly = (solved(f"{line} {e}", resolution="low").radial_velocity for e in (0, 0.001))
    assert slightly == approx(circular, rel=0.05) and circular > 1e-4


def test_a_light_star_falls_toward_a_heavy_hole():
    assert solved("--black-hole1 --mass1 300 --eos sly --eccentricity 0", resolution="low").radial_velocity < 0
