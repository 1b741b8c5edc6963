"""A binary has no momentum, and its stars move rigidly."""

import numpy as np
import pytest
from helpers import DATA, changed, solved

import cocalf

approx, pytestmark = pytest.approx, pytest.mark.slow
SUPERKICK = "--eos sly --chi1 0,0.3,0 --chi2 0,-0.3,0"


def momentum_at_infinity(solution):
    """ADM's surface integral of the exported K_ij, over the mass."""
    cosines, weights = np.polynomial.legendre.leggauss(8)
    angles, sines = np.linspace(0, 2 * np.pi, 16, endpoint=False)[:, None], np.sqrt(1 - cosines**2)
    rays = np.stack([sines * np.cos(angles), sines * np.sin(angles), cosines + 0 * angles], axis=-1)
    radius = 300 * solution.separation
    flux = np.einsum("abij,abj,b->i", solution.evaluate(radius * rays).extrinsic_curvature, rays, weights)
    return flux * radius**2 / (64 * solution.adm_mass)


@pytest.mark.parametrize(
    "line",
    [
        "--black-hole --total-mass 1 --mass-ratio 0.833 --chi1 0.46,0.64,0.45 --chi2 -0.43 --separation 10 "
        "--eccentricity 0",
        "--black-hole1 --mass1 4 --eos sly --separation 8M --eccentricity 1",
        "--black-hole1 --mass1 4 --eos sly --separation 10M --eccentricity 0.999",
        "--eos sly --mass1 1.3 --chi1 0.3,0.2,0.08 --mass2 1.6 --chi2 -0.2,0.1,-0.3",
        "--eos sly --chi1 0,0.3,0.1 --mass2 1.6 --impose-omega 0",
        SUPERKICK,
    ],
)
def test_all_three_parts_of_the_momentum_vanish(line):
    solution = solved(line, resolution="low")
    assert np.linalg.norm(solution.linear_momentum) < 1e-6 * solution.adm_mass
    assert np.linalg.norm(momentum_at_infinity(solution)) < 2e-5  # the error of the fields, at this resolution
    moment = sum(np.multiply(body.centre, body.mass) for body in solution.stars) / solution.total_mass
    assert np.linalg.norm(moment) < 0.02 * solution.separation


def test_the_papers_balance_leaves_no_momentum_along_the_axis():
    assert abs(solved(f"{SUPERKICK} --balance centre", resolution="low").linear_momentum[2]) < 1e-6


def stretching(solution):
    """The difference of the coordinate velocities at the two poles of a star, along z."""
    star = solution.stars[0]
    at = solution.evaluate(np.add(star.centre, np.outer([0.9, -0.9], [0, 0, star.radius_pole])))
    return -np.diff(at.lapse * at.velocity[:, 2] - at.shift[:, 2])[0]


@pytest.mark.parametrize("flow", ["irrotational", "corotating"])
@pytest.mark.parametrize("refined", [True, False])
def test_falling_stars_do_not_shrink(workspace, flow, refined):
    """With the separation, each pole would sink at 0.007."""
    line = f"--eos sly --mass2 1.6 --separation 200 --impose-omega 0.0006 --radial-velocity -0.25 --flow {flow}"
    solved(line, resolution="low").save("a.h5")
    solution = changed(cocalf.load("a.h5"), refined=refined)
    assert abs(stretching(solution)) < 1e-4
    at = solution.evaluate([star.centre for star in solution.stars])
    assert np.diff(at.lapse * at.velocity[:, 0] - at.shift[:, 0])[0] == approx(-0.25, rel=2e-3)
    assert at.density == approx([star.central_density for star in solution.stars], rel=1e-3)


def test_a_stored_binary_whose_stars_shrink_keeps_its_fields(workspace):
    old = cocalf.load(DATA / "solution-v1-infall.h5")
    old.save("again.h5")
    for solution in (old, cocalf.load("again.h5")):
        shrinking = 1.8 * solution.stars[0].radius_pole * solution.radial_velocity / solution.separation
        assert stretching(solution) == approx(shrinking, rel=0.01)
        assert solution.check(steps=4, pointwise=True)["pointwise"]["core"]["momentum_rms"] < 1e-5
