"""White dwarf, neutron star, third family or unstable: every result belongs to the star that is in the binary."""

import shlex
import warnings

import numpy as np
import pytest
from helpers import DATA, request, run_json, solved, with_warnings
from hypothesis import example, given, settings
from hypothesis import strategies as st

import cocalf

TWINS = f"--eos {shlex.quote(str(DATA / 'twin.csv'))}"
DWARFS = "--eos sly --crust sly --central-density 1e7g/cm3 --separation-ratio 5"
UNSTABLE = "--eos polytrope:2,100 --central-density 0.005"


def alone(line, **size):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cocalf.CocalfWarning)
        return cocalf.isolated_star(request(line).eos, cocalf.Star(**size))


@pytest.mark.parametrize("line", [f"{TWINS} --central-density 1.6e15g/cm3", DWARFS, UNSTABLE])
def test_mass_and_deformability_are_those_of_the_stars_own_branch(line):
    summary = solved(line).summary()
    star = summary["stars"][0]
    counterpart = alone(line, central_density=star["isolated_central_density"])
    assert star["isolated_central_density"] == pytest.approx(star["central_density"], rel=0.02)
    for key in ("mass", "rest_mass", "tidal_deformability"):
        assert star[key] == pytest.approx(getattr(counterpart, key), rel=1e-7), key
    newtonian = -(star["mass"] ** 2) / (2 * summary["separation"])
    assert summary["binding_energy"] == pytest.approx(newtonian, rel=0.3)


def test_the_dense_twin_and_the_white_dwarf():
    twin = solved(f"{TWINS} --central-density 1.6e15g/cm3").summary()["stars"][0]
    assert twin["tidal_deformability"] == pytest.approx(230.5, rel=3e-3)
    dwarfs = solved(DWARFS).summary()
    assert dwarfs["stars"][0]["mass"] == pytest.approx(0.6156, abs=1e-4)
    kepler = -(dwarfs["stars"][0]["mass"] ** 2) / (2 * dwarfs["separation"])
    assert dwarfs["binding_energy"] == pytest.approx(kepler, rel=0.02)


def test_an_unstable_star_is_said_to_be_so():
    assert "Star 1 is unstable" in with_warnings(UNSTABLE)[1]
    assert "unstable" not in with_warnings("--eos polytrope:2,100 --central-density 0.002")[1]
    assert "unstable" not in with_warnings(f"{TWINS} --central-density 2e15g/cm3")[1]


@pytest.mark.slow
def test_the_maximum_mass_in_a_warning_is_that_of_the_stars_own_branch():
    assert "near the maximum mass of its kind, 1.2413" in with_warnings(f"{TWINS} --mass 1.24", resolution="low")[1]
    assert "maximum" not in with_warnings(f"{TWINS} --mass 1.25", resolution="low")[1]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::cocalf.CocalfWarning")
def test_a_sequence_in_mass_gives_the_twins_of_cold_solves():
    densities = cocalf.sequence(request(TWINS), vary="mass", at=[1.3, 1.27, 1.24, 1.22]).table()["central_density1"]
    cold = [
        solved(f"{TWINS} --mass {mass}").summary()["stars"][0]["central_density"] for mass in (1.3, 1.27, 1.24, 1.22)
    ]
    assert densities == pytest.approx(cold, rel=1e-4)
    assert densities[2] / cocalf.G_PER_CM3 == pytest.approx(7.99e14, rel=2e-3)


def test_a_start_from_an_unstable_star_gives_the_stable_one():
    summary, said = with_warnings("--eos polytrope:2,100 --mass 1.63", start=solved(UNSTABLE))
    assert summary["stars"][0]["central_density"] == pytest.approx(0.002711, rel=3e-4)
    assert "unstable" not in said


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", [UNSTABLE, f"{TWINS} --central-density 1.6e15g/cm3", "--eos sly --central-density 1e15g/cm3"]
)
def test_a_rounder_orbit_has_the_same_stars(workspace, line):
    before = solved(line)
    before.save("a.h5")
    summary, time = before.summary(), np.linspace(0, 2500, 300)
    np.savetxt("track", np.c_[time, summary["separation"] * (1 + 4e-3 * (1 - np.cos(0.85 * summary["omega"] * time)))])
    command = run_json("eccentricity a.h5 track -o next.h5")["command"]
    printed = run_json(command.removeprefix("cocalf "), "--overwrite")
    for after in (printed, cocalf.load("next.h5").summary()):
        for key in ("central_density", "rest_mass", "tidal_deformability"):
            assert after["stars"][0][key] == pytest.approx(summary["stars"][0][key], rel=2e-3), key


@pytest.mark.slow
def test_the_post_newtonian_orbit_of_a_star_without_a_mass():
    line = "--eos sly --mass1 1.18 --central-density2 2.2e15g/cm3 --spin-rate2 0.05"
    balanced, guessed = (solved(line + more).summary() for more in ("", " --inspiral 1"))
    assert guessed["stars"][1]["mass"] is None
    assert 0.003 < 1 - guessed["omega"] / balanced["omega"] < 0.013  # as for stars that have a mass


@pytest.mark.slow
def test_the_post_newtonian_orbit_does_not_depend_on_how_a_star_is_named():
    orbit = "--eos sly --spin-rate 0.03 --inspiral 1"
    by_density = solved(f"{orbit} --central-density 1e15g/cm3").summary()
    by_mass = solved(f"{orbit} --rest-mass {by_density['stars'][0]['rest_mass']}").summary()
    for key in ("omega", "radial_velocity"):
        assert by_density[key] == pytest.approx(by_mass[key], rel=2e-5)


def test_no_stable_star_has_a_compactness_between_two_branches():
    with pytest.raises(cocalf.NoEquilibrium, match="central density"):
        alone(TWINS, compactness=0.1607)


def test_a_sequence_at_a_held_density_says_that_its_stars_change():
    binary = request("--eos polytrope:2,100 --central-density 0.002 --flow corotating")
    with pytest.warns(cocalf.CocalfWarning, match="rest mass changes") as caught:
        steps = cocalf.sequence(binary, cocalf.Settings(resolution="low"), at=[50, 30])
    change = steps[1].stars[0].rest_mass / steps[0].stars[0].rest_mass - 1
    assert f"by {change:.1e}" in str(caught[0].message)
    assert "rest mass" in str(steps)


STARS = [
    *(f"{TWINS} {size}" for size in ("--mass 1.22", "--mass 1.24", "--mass 1.3", "--central-density 1.6e15g/cm3")),
    *(f"--eos polytrope:2,100 {size}" for size in ("--mass 1.63", "--mass 1.2", "--central-density 0.005")),
    *(f"--eos sly {size}" for size in ("--mass 2.04", "--central-density 2.8e15g/cm3", "--mass1 1.1 --mass2 1.7")),
    "--eos sly --crust sly --central-density 1e7g/cm3",
]
ORBITS = ["--separation-ratio 4.5", "--separation-ratio 9", "--separation-ratio 6 --flow corotating"]
NEUTRON_STAR_ORBITS = ["--separation 40 --spin-rate 0.003", "--separation 40 --impose-omega 0", "--m-omega 0.02"]


@st.composite
def binaries(draw):
    stars = draw(st.sampled_from(STARS))
    return f"{stars} {draw(st.sampled_from(ORBITS if '1e7' in stars else ORBITS + NEUTRON_STAR_ORBITS))}"


@pytest.mark.slow
@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(wanted=binaries(), start=binaries())
@example(wanted=f"{TWINS} --mass 1.24", start=f"{TWINS} --central-density 1.6e15g/cm3")
@example(wanted="--eos sly --mass 2.04", start="--eos sly --central-density 2.8e15g/cm3")
@example(wanted="--eos sly --crust sly --mass 0.6156 --separation 60", start=DWARFS)
def test_a_warm_start_from_any_solution_gives_the_cold_result(wanted, start):
    cold, said = with_warnings(wanted, resolution="low", tolerance=1e-7)
    warm, said_warm = with_warnings(wanted, solved(start, resolution="low"), resolution="low", tolerance=1e-7)
    for key in ("separation", "omega", "adm_mass", "angular_momentum"):
        assert warm[key] == pytest.approx(cold[key], rel=2e-5, abs=1e-10), key
    for warm_star, cold_star in zip(warm["stars"], cold["stars"], strict=True):
        for key in ("central_density", "mass", "tidal_deformability", "radius_toward", "shedding"):
            assert warm_star[key] == pytest.approx(cold_star[key], rel=1e-3), key
    assert said_warm == said
