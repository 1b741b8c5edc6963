"""A binary that is not solved gets a true reason, and advice that works."""

import re

import pytest
from helpers import solved

import cocalf

pytestmark = pytest.mark.slow
AGAINST = "--eos sly --mass1 1.49 --mass2 1.33 --chi2 -0.4 --eccentricity 0 --mass-convention spinning"


def test_a_very_fast_hole_beside_a_star_is_found():
    line = "--black-hole1 --mass1 3.9 --chi1 0.93 --eos sly --mass2 1.46 --separation 9.3M --eccentricity 0"
    assert solved(line).stars[0].chi[2] == pytest.approx(0.93, abs=1e-6)


def test_the_advice_on_too_fast_a_hole_names_a_spin_that_solves_at_the_same_separation():
    line = "--black-hole1 --mass1 5 --eos sly --separation 10M --chi1"
    with pytest.raises(cocalf.NotConverged, match="spins too fast") as refusal:
        solved(f"{line} 0.968", resolution="low")
    chi = float(re.search(r"\|chi\| = ([\d.]+\d)", str(refusal.value))[1])
    assert 0.92 < chi < 0.968
    assert solved(f"{line} {chi}", resolution="low").converged


def test_within_a_resonance_the_advice_is_true_each_way():
    with pytest.raises(cocalf.NoEquilibrium, match=r"star 1 .* resonance .* slower .* faster"):
        solved(f"{AGAINST} --chi1 -0.47 --separation 42km")
    for way_out in ("-0.47 --separation 50km", "-0.4 --separation 42km", "-0.62 --separation 42km"):
        assert solved(f"{AGAINST} --chi1 {way_out}", resolution="low").converged


def test_a_tilted_spin_within_a_resonance_has_no_equilibrium():
    line = "--eos alf2 --mass1 1.53 --mass2 1.21 --chi1 -0.11,0.43,-0.38 --chi2 0,0,-0.01 --separation 53km"
    with pytest.raises(cocalf.NoEquilibrium, match="resonance"):
        solved(f"{line} --eccentricity 0 --mass-convention spinning")


@pytest.mark.parametrize(
    "line",
    [
        "--eos alf1 --mass1 1.0956 --mass2 1.3602 --chi1 0.22,0,-0.29 --chi2 0.12,0.15,-0.14 --separation 15.724",
        "--eos fps --mass1 1.1807 --mass2 1.3588 --separation 16.477",
        "--eos bbb2 --mass 1.4 --chi1 -0.235 --chi2 0.3 --separation 17.8",  # 2% within a fold
    ],
)
def test_a_binary_beyond_the_end_of_its_equilibria_is_said_to_shed(line):
    with pytest.raises(cocalf.MassShedding):
        solved(line)
