"""The lone spinning star against a wide binary, slow rotation and FUKA; and masses that count the energy of spin."""

import math
import re

import pytest
from eos_files import PUBLIC, needs_public
from helpers import request, run, run_json, solved, with_warnings

import cocalf
from cocalf._request.variation import as_arguments

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*acausal")]
approx = pytest.approx

SLY = cocalf.load_eos("sly")


def alone(eos=SLY, convention="static", **star):
    return cocalf.isolated_star(eos, cocalf.Star(**star), mass_convention=convention)


def test_it_has_the_mass_and_spin_of_a_separate_program():
    found = run_json("star --eos sly --rest-mass 1.5 --spin-rate 0.02")
    assert found["spinning_mass"] == approx(1.36015, abs=1e-5)
    assert found["spin_angular_momentum"] == approx(0.6059, abs=1e-4)
    assert found["mass"] == approx(alone(rest_mass=1.5).mass, rel=1e-8)
    assert "spinning_mass" not in run_json("star --eos sly")


@pytest.mark.parametrize("exponent", [0, -6])
def test_it_is_the_limit_of_a_wide_binary(exponent):
    star = alone(mass=1.4, chi=0.4, spin_exponent=exponent)
    line = f"--eos sly --mass 1.4 --chi 0.4 --spin-exponent {exponent} --separation 3000 --impose-omega 0"
    binary, potential = solved(line), star.spinning_mass / 3000
    assert binary.adm_mass == approx(2 * star.spinning_mass * (1 - potential / 2), rel=2e-5)
    found = binary.stars[0]
    assert (found.radius_side, found.radius_pole) == approx(
        (star.radius_equator * (1 - potential), star.radius_pole * (1 - potential)), rel=2e-4
    )
    assert found.spin_period_ms == approx(star.spin_period_ms, rel=2e-4)
    assert 2 * math.pi / found.angular_velocity[2] == approx(found.spin_period * (1 + potential), rel=2e-4)
    assert (found.central_density, found.proper_mass) == approx((star.central_density, star.proper_mass), rel=1e-4)


def test_slow_rotation_adds_half_its_spin_times_its_rate():
    star = alone(mass=1.4, chi=0.05)
    rate = 2 * math.pi / (star.spin_period_ms * cocalf.MS)
    assert star.spinning_mass - star.mass == approx(star.spin_angular_momentum * rate / 2, rel=0.05)


def test_every_way_to_ask_names_the_same_star():
    star = alone(mass=1.4, chi=(0.3, 0, 0))
    others = (
        alone(central_density=star.central_density, chi=0.3),
        alone(rest_mass=star.rest_mass, spin_period=star.spin_period_ms * cocalf.MS),
        alone(convention="spinning", mass=star.spinning_mass, chi=star.spin_angular_momentum / star.spinning_mass**2),
    )
    for other in others:
        assert (other.rest_mass, other.spin_angular_momentum) == approx((star.rest_mass, 0.3 * 1.4**2), rel=1e-6)


@pytest.mark.parametrize("spin", ["--chi {}0.4", "--spin-period {}3ms", "--spin-rate 0,0,{}0.01"])
def test_a_spin_against_z_is_reported_so(spin):
    along, against = (run_json(f"star --eos sly {spin.format(sign)}") for sign in ("", "-"))
    signed = ("chi", "spin_angular_momentum")
    assert all(along[key] > 0 for key in signed)
    assert against == along | {key: -along[key] for key in signed}


def limit_named(line):
    result = run(line)
    assert result.exit_code == 3, result.stderr
    return float(re.search(r"(?:chi|period|rate) of ([\d.e-]*\d)", result.stderr)[1])


@pytest.mark.parametrize(
    ("line", "absurd", "beyond"),
    [
        ("--chi {}", 5, 1.01),
        ("--spin-period {}ms", 0.3, 0.99),
        ("--spin-exponent -6 --spin-rate {}", -1, 1.01),
        ("--central-density 6e14g/cm3 --chi {}", 5, 1.01),
        ("--mass 2.0 --spin-period {}ms", 0.3, 0.99),  # it has no cusp, and swells
    ],
)
def test_the_limit_that_is_named_is_the_limit(line, absurd, beyond):
    line = f"star --eos sly {line}"
    limit = limit_named(line.format(absurd))
    assert run(line.format(limit)).exit_code == 0
    assert limit_named(line.format(beyond * limit)) == limit


def test_a_centrally_condensed_star_breaks_up_as_roches_model_does():
    """With all of the mass at the centre, the cusp is at 3/2 of the polar radius, and turns at Kepler's rate."""
    eos = cocalf.load_eos("polytrope:1.35")
    density = alone(eos, compactness=1e-4).central_density
    limit = limit_named(f"star --eos polytrope:1.35 --central-density {density} --spin-rate 1")
    star = alone(eos, central_density=density, spin_rate=limit)
    assert limit == approx(math.sqrt(star.spinning_mass / (1.5 * star.radius_pole) ** 3), rel=0.02)


def test_the_heaviest_star_of_a_spin_bounds_the_others():
    """Breu and Rezzolla, MNRAS 459, 646 (2016), find M/M_TOV = 1 + 0.13 x^2 + 0.07 x^4, with x = chi/0.7, if rigid."""
    found = run_json("star --eos sly --maximum --chi 0.35")
    assert found["spinning_mass"] / cocalf.maximum_mass_star(SLY).mass == approx(1.037, abs=0.01)
    assert (found["chi"], found["tidal_deformability"]) == (approx(0.35), None)
    refused = run(f"star --eos sly --mass {1.001 * found['mass']} --chi 0.35 --mass-convention spinning")
    assert (refused.exit_code, "at this spin" in refused.stderr) == (3, True)


@pytest.mark.parametrize(
    ("line", "code", "cause"),
    [
        ("star --eos sly --spin-period 0.3ms", 3, "breaks up"),
        ("star --eos sly --mass 2.1 --chi 0.5", 3, "--mass-convention spinning"),
        ("star --eos sly --mass 4 --chi 5 --mass-convention spinning", 3, "so heavy"),
        ("star --eos sly --central-density 1.2e15g/cm3 --chi 5", 3, "--mass-convention spinning"),
        ("solve --eos sly --mass1 2.1 --chi1 0.5", 3, "--mass-convention spinning"),
        ("solve --eos sly --spin 0.1 --mass-convention spinning", 2, "S0"),
        ("solve --eos sly --chi 0.1 --mass-convention spinning --scheme paper", 2, "spinning stars"),
    ],
)
def test_a_refusal_names_its_cause(line, code, cause):
    result = run(line)
    assert (result.exit_code, cause in result.stderr) == (code, True), result.stderr


def test_the_two_conventions_name_the_same_binary(workspace):
    static, star = solved("--eos sly --mass 1.4 --chi1 0.3"), alone(mass=1.4, chi=0.3)
    chi = star.spin_angular_momentum / star.spinning_mass**2
    spinning = solved(f"--eos sly --mass1 {star.spinning_mass} --chi1 {chi} --mass2 1.4 --mass-convention spinning")
    assert (spinning.omega, spinning.adm_mass) == approx((static.omega, static.adm_mass), rel=1e-5)
    assert spinning.binding_energy == approx(static.binding_energy - (star.spinning_mass - 1.4), abs=1e-5)
    assert spinning.stars[0].tidal_deformability == approx(static.stars[0].tidal_deformability, rel=1e-5)
    spinning.save("a.h5")
    assert (
        cocalf.load("a.h5").binary
        == spinning.binary
        == request(" ".join(as_arguments(spinning.binary, spinning.settings)))
    )


def test_a_star_held_at_its_density_gets_the_spinning_mass_of_its_rest_mass():
    line = "--eos sly --central-density 0.0015 --spin-period 3ms --mass-convention spinning"
    star = solved(line, resolution="low").stars[0]
    assert star.mass == approx(alone(rest_mass=star.rest_mass, spin_period=3 * cocalf.MS).spinning_mass, rel=1e-7)


@needs_public
def test_fukas_stars_and_binaries():
    eos = cocalf.load_eos(table := PUBLIC / "togashi.lorene")
    ratio = alone(eos, "spinning", mass=1.18, chi=0.6).rest_mass / alone(eos, mass=1.18).rest_mass
    assert ratio == approx(0.98825, rel=1e-3)

    bodies = f"--eos {table} --mass1 1.18 --mass2 2.42 --chi2 0.52 --mass-convention spinning"
    summary, said = with_warnings(f"{bodies} --separation 30.2")
    lighter, heavier = summary["stars"]
    assert heavier["rest_mass"] / lighter["rest_mass"] == approx(2.26697, rel=3e-3)
    assert (heavier["mass"], heavier["chi"][2]) == approx((2.42, 0.52), rel=1e-6)
    assert "Only its spin holds up star 2" in said

    mixed = solved(
        f"{bodies} --black-hole2 --chi1 0.6 --separation 35 --impose-omega 0.008070909 --radial-velocity -0.001302"
    )
    assert mixed.adm_mass == approx(3.5676, rel=2e-3)
    assert mixed.angular_momentum == approx(14.522, rel=1e-2)
