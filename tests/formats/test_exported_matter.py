"""The exported matter is the solved matter, and fields that fail their constraints are not written."""

import numpy as np
import pytest
from helpers import changed, run, solved

import cocalf
from cocalf._solution.solution import spacetime_of
from cocalf._spacetime.pointwise import check_pointwise
from cocalf._spacetime.shells import fit
from cocalf._spacetime.shells.failure import NoShells

FAST = "--black-hole1 --mass1 4.05 --chi1 0.85 --eos sly --mass2 1.35"


def rest_mass(solution, star):
    """The sum over a box, of the exported fields."""
    steps, width = np.linspace(-1, 1, 64, retstep=True)
    reach = 1.2 * star.radius_toward
    at = solution.evaluate(star.centre + reach * np.stack(np.meshgrid(steps, steps, steps), axis=-1))
    return np.sum(at.density * at.lorentz_factor * at.psi**6) * (reach * width) ** 3


@pytest.mark.slow
@pytest.mark.parametrize("orbit", ["--m-omega 0.03 --eccentricity 0", "--separation 70 --eccentricity 0.2"])
def test_beside_a_fast_hole(orbit):
    solution = solved(f"{FAST} {orbit}")
    assert solution.check(steps=4, pointwise=True)["pointwise"]["core"]["hamiltonian_rms"] < 1e-6
    assert rest_mass(solution, solution.stars[1]) == pytest.approx(solution.stars[1].rest_mass, rel=1e-4)


def test_the_matter_has_the_imposed_omega_whatever_the_orbit_has_stored():
    """Beside a fast hole the stored accelerations lag behind, and files were written so."""
    solution = solved("--eos sly --impose-omega 0.008", resolution="low")
    orbit = spacetime_of(solution).orbit
    lagging = changed(solution, orbit=orbit._replace(accelerations=1.02 * orbit.accelerations))
    point = np.add(solution.stars[0].centre, [3, 2, 1])
    assert lagging.evaluate(point).density == solution.evaluate(point).density > 0


@pytest.mark.parametrize("format", ["reader", "cartesian", "athenak"])
def test_fields_that_fail_their_constraints_are_not_written(workspace, monkeypatch, format):
    def fail(star):
        raise NoShells("this test says so")

    solved("--eos sly", resolution="low").save("a.h5")
    monkeypatch.setattr(fit, "fit_shells", fail)
    result = run(f"export a.h5 --format {format} -o out")
    assert (result.exit_code, "fail their constraints" in result.stderr) == (cocalf.NotConverged.exit_code, True)
    assert [path.name for path in workspace.iterdir()] == ["a.h5"]


@pytest.mark.slow
def test_a_star_that_a_resonance_deforms_in_a_weak_tide():
    stars = "--central-density1 0.001592 --central-density2 0.001084 --chi1 -0.3693 --chi2 0.3585"
    orbit = "--separation 24.689 --impose-omega 0.01144 --radial-velocity -0.0032"
    zones = check_pointwise(spacetime_of(solved(f"--eos pcl2 --crust sly {stars} {orbit}")), 300)
    assert max(zone["hamiltonian_rms"] for zone in zones.values()) < 1e-4
