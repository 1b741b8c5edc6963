"""Stars with no orbit: at rest, or falling straight at each other."""

import numpy as np
import pytest
from helpers import assert_same, run, solved

import cocalf

FALLING = "--eos sly --mass2 1.7 --separation 60km --impose-omega 0 --radial-velocity -0.1"


def test_stars_at_rest_are_time_symmetric_and_have_the_energy_of_brill_and_lindquist():
    solution = solved("--eos sly --mass2 1.7 --separation 200 --impose-omega 0")
    summary = solution.summary()
    first, second = (star["mass"] for star in summary["stars"])
    energy = -first * second / 200 * (1 - (first + second) / (2 * 200))
    assert summary["binding_energy"] == pytest.approx(energy, rel=3e-4)
    assert (summary["omega"], summary["angular_momentum"]) == (0, 0)
    assert summary["stars"][0]["centre"][0] == pytest.approx(-200 * second / (first + second))
    at = solution.evaluate(np.array(summary["stars"][0]["centre"]) + np.random.default_rng(1).normal(size=(50, 3)) * 4)
    assert at.density.any()
    assert not (at.shift.any() or at.velocity.any() or at.extrinsic_curvature.any())


def test_falling_stars_are_symmetric_about_their_line_and_have_no_momentum():
    solution = solved(FALLING)
    summary = solution.summary()
    assert np.abs([summary["angular_momentum"], *summary["linear_momentum"]]).max() < 1e-6
    centres = np.array([star["centre"] for star in summary["stars"]])
    at = solution.evaluate(centres)
    assert np.diff(at.lapse * at.velocity[:, 0] - at.shift[:, 0])[0] == pytest.approx(-0.1, rel=0.02)
    ring = solution.evaluate(centres[0] + [[1, 3 * np.cos(angle), 3 * np.sin(angle)] for angle in range(6)])
    for values in (ring.density, ring.lapse, ring.velocity[:, 0]):
        np.testing.assert_allclose(values, values[0], rtol=1e-7)
    assert summary["error_estimate"]["adm_mass"] < 1e-5


@pytest.mark.slow
def test_it_is_the_limit_of_a_slow_orbit():
    still, slow = (solved(FALLING.replace("omega 0", f"omega {omega}")).summary() for omega in (0, 1e-8))
    for key in ("adm_mass", "komar_mass", "binding_energy"):
        assert still[key] == pytest.approx(slow[key], rel=1e-6)
    assert slow["error_estimate"]["adm_mass"] == pytest.approx(still["error_estimate"]["adm_mass"], rel=0.01)


@pytest.mark.slow
def test_files_and_pictures(workspace):
    solved(FALLING).save("a.h5")
    assert_same(cocalf.load("a.h5").summary(), solved(FALLING).summary(), 1e-15)
    for line in (
        "info a.h5",
        "plot a.h5 -o a.png",
        "export a.h5 --format reader -o a.dat",
        "sequence --eos sly --impose-omega 0 --at 80km,60km --resolution low",
    ):
        result = run(line)
        assert (result.exit_code, "Warning" in result.stderr) == (0, False), line
