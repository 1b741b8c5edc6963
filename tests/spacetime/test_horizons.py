"""The exported fields on, round and inside a horizon."""

import h5py
import numpy as np
import pytest
from helpers import MIXED, TWO_HOLES, solved
from numpy.polynomial import chebyshev

import cocalf
from cocalf._spacetime.filling import filled
from cocalf._spacetime.radial import DEGREE

pytestmark = pytest.mark.slow

TILTED = "--black-hole --mass1 0.6 --mass2 0.4 --chi1 0.4,0.3,-0.2 --inspiral 1 --separation 9"
RAYS = np.random.default_rng(3).normal(size=(40, 3))
RAYS /= np.linalg.norm(RAYS, axis=1, keepdims=True)


def metric_at(solution, points):
    at, shape = solution.evaluate(points), (*points.shape[:-1], -1)
    curvature = at.extrinsic_curvature * solution.stars[0].mass
    return np.concatenate([part.reshape(shape) for part in (at.psi, at.lapse, at.shift, curvature)], axis=-1)


@pytest.mark.parametrize("line", [TWO_HOLES, MIXED, TILTED])
def test_the_horizon_is_one_and_the_constraints_hold_round_it(line):
    found = solved(line).check(steps=8, pointwise=True)
    assert found["pointwise"]["horizon"]["expansion_max"] < 1e-5
    for zone in found["pointwise"].values():
        assert max(zone["hamiltonian_rms"], zone["momentum_rms"]) < 1e-5
    assert ("core" in found["pointwise"]) == ("inside" in found["regions"]) == (line == MIXED)
    finer = solved(line).check(steps=16)["regions"]["horizon"]["hamiltonian_rms"]
    assert 8 < found["regions"]["horizon"]["hamiltonian_rms"] / finer < 24  # the box's own fourth-order error


@pytest.mark.parametrize(
    "line",
    [
        "--mass2 1.0745 --chi1 0.0992,-0.0803,0.0964 --chi2 0.3487,-0.0817,-0.427 --separation 35.987",
        "--mass2 1.5038 --chi1 0.4633,0.5673,-0.2513 --chi2 0.0475,-0.0272,-0.38 --separation 28.83",
    ],
)
def test_the_first_steps_leave_no_mode_on_a_horizon(line):
    solution = solved(f"--black-hole --mass1 1 {line}")
    assert solution.check(steps=8, pointwise=True)["pointwise"]["horizon"]["expansion_max"] < 1e-5


@pytest.mark.parametrize("line", [MIXED, TILTED])
def test_the_fields_on_a_horizon_give_its_mass_and_spin(line):
    hole = (solution := solved(line)).stars[0]
    cosine, weights = np.polynomial.legendre.leggauss(16)
    cosine, phi = np.meshgrid(cosine, np.arange(32) * np.pi / 16)
    rays = np.stack([np.sqrt(1 - cosine**2) * np.cos(phi), np.sqrt(1 - cosine**2) * np.sin(phi), cosine], axis=-1)
    at, area = (
        solution.evaluate(hole.centre + hole.horizon_radius * rays),
        hole.horizon_radius**2 * weights * np.pi / 16,
    )
    assert np.sqrt(np.sum(at.psi**4 * area) / (16 * np.pi)) == pytest.approx(hole.irreducible_mass, rel=1e-6)
    flux = np.einsum("...ij,...j,...->...i", at.extrinsic_curvature, rays, at.psi**2 * area) / (8 * np.pi)
    spin = np.cross(hole.horizon_radius * rays, flux).sum(axis=(0, 1))
    assert spin == pytest.approx(hole.spin_angular_momentum, abs=2e-6 * hole.mass**2)


@pytest.mark.parametrize("line", [MIXED, TILTED])
def test_the_inside_is_a_smooth_vacuum(line):
    hole = (solution := solved(line)).stars[0]
    points = hole.centre + RAYS[:, None] * np.linspace(-1.2, 1.2, 961)[:, None] * hole.horizon_radius
    at, second = solution.evaluate(points), np.diff(metric_at(solution, points), 2, axis=1)
    assert not at.density.any()
    assert 0.1 < at.lapse.min() < 0.25
    assert abs(np.diff(second, axis=1)).max() < 0.1 * abs(second).max()  # a jump in it would be all of it

    near = 1e-3 * hole.horizon_radius * RAYS  # there each field is one quadratic in x, y and z
    terms = np.c_[np.ones(len(near)), near, np.einsum("ni,nj->nij", near, near).reshape(-1, 9)]
    values = metric_at(solution, hole.centre + near)
    assert abs(terms @ np.linalg.lstsq(terms, values)[0] - values).max() < 1e-8


def test_a_horizon_inside_the_first_edge_keeps_the_solution_round_it():
    table = np.zeros((1, 2, 1, 1, DEGREE + 1))
    table[0, 0, 0, 0] = chebyshev.chebinterpolate(lambda x: 1 / (1.15 + 0.15 * x), DEGREE)
    edges, inner = filled(np.array([1.0, 1.3]), table, horizon_radius=0.98)
    assert edges[1] < 0.98
    assert chebyshev.chebval(-1, inner[1, 0, 0, 0]) == pytest.approx(1 / edges[1], rel=1e-9)


def test_a_hole_beside_a_polytrope_is_rescaled_with_it(workspace):
    solution = solved("--black-hole1 --mass1 0.42 --eos polytrope:2 --rest-mass2 0.15 --separation 6")
    solution.export("box.h5", format="cartesian", kappa=100, extent=[-15, -15, 0, 0, 0, 0])
    with h5py.File("box.h5") as file:
        assert file.attrs["horizon_radius1"] == pytest.approx(10 * solution.stars[0].horizon_radius)
        assert file["lapse"][0, 0, 0] == pytest.approx(solution.evaluate([-1.5, 0, 0]).lapse)


@pytest.mark.parametrize("line", [TWO_HOLES, MIXED])
def test_a_file_and_a_picture_keep_the_horizons(workspace, line):
    (solution := solved(line)).save("binary.h5")
    loaded, points = cocalf.load("binary.h5"), solution.stars[0].centre + RAYS * np.linspace(0, 60, 40)[:, None]
    assert (loaded.binary, loaded.summary()) == (solution.binary, solution.summary())
    np.testing.assert_array_equal(metric_at(loaded, points), metric_at(solution, points))
    circles = [patch.radius * cocalf.KM for patch in loaded.plot().axes[0].patches]
    assert circles == pytest.approx([body.horizon_radius for body in solution.stars if body.kind == "black_hole"])
