"""The fields at any point: their conventions, smoothness, integrals and constraints."""

from copy import deepcopy

import numpy as np
import pytest
from helpers import G2, awkward_points, changed, converged, run, solved

import cocalf
from cocalf._base.kernels import kernels
from cocalf._request.equation_of_state import barotrope_of
from cocalf._solution.solution import solution_of, spacetime_of
from cocalf._solver.scheme import measured
from cocalf._solver.state import State
from cocalf._spacetime.constraints import CheckBox

UNEQUAL = "--eos sly --mass1 1.8 --mass2 1.2 --spin2 0.1"
TILTED = "--eos apr4 --mass1 1.3 --chi1 0.2,-0.1,0.1 --chi2 0,0.1,-0.1 --spin-exponent -6 --inspiral 1"
CONTACT = "--eos polytrope:2 --compactness 0.18 --separation 1.95 --flow corotating"
BINARIES = [G2, UNEQUAL, TILTED, CONTACT]


def test_signs_against_lorene():
    solution = solved("--eos polytrope:2,123.641105 --rest-mass 1.77916976 --separation 30.4736198")
    at = solution.evaluate(solution.stars[0].centre)
    found = at.lapse, at.metric[0, 0], at.velocity[1], at.shift[1]
    assert found == pytest.approx((0.591970, 2.490550, -0.060495, 0.107285), rel=2e-3)
    assert at.extrinsic_curvature[0, 1] == pytest.approx(-7.215e-4, rel=1e-2)


@pytest.mark.parametrize("line", BINARIES)
def test_everywhere_finite_and_on_the_equation_of_state(line):
    solution = solved(line)
    fields = solution.evaluate(awkward_points(solution))
    assert all(np.isfinite(values).all() for values in vars(fields).values() if values is not None)
    inside = fields.density > 0
    assert 1000 < inside.sum() < len(inside) - 1000
    for values in (fields.density, fields.pressure, fields.specific_internal_energy, fields.velocity):
        assert not values[~inside].any()
    assert np.einsum("nij,ni,nj->n", fields.metric, fields.velocity, fields.velocity).max() < 0.3
    matter, density = barotrope_of(solution.binary.eos), fields.density[inside]
    enthalpy_excess = np.array([matter.enthalpy_excess(value) for value in density])
    pressure = matter.state(enthalpy_excess)[1]
    np.testing.assert_allclose(fields.pressure[inside], pressure, rtol=1e-12)
    np.testing.assert_allclose(
        fields.specific_internal_energy[inside], enthalpy_excess - pressure / density, rtol=1e-12
    )


def test_the_tables_give_the_solvers_fields_at_its_nodes():
    result = converged(UNEQUAL)
    gravity, state = result.problem.gravity, result.state
    nodes = gravity.field_sources(result.fields.metric, state.sources, State(state.shapes).sources)[0].reshape(5, -1)
    interior, matter = result.fields.bodies[0].fluid.interior, result.fields.bodies[0].matter
    solution = changed(solution_of(measured(result, cocalf.Settings())), refined=False)
    fields = solution.evaluate((interior.position.T - state.orbit.axis(0)) * state.separation)
    np.testing.assert_allclose([fields.psi - 1, *fields.shift.T], nodes[[0, 2, 3, 4]], atol=1e-12)
    np.testing.assert_allclose(
        fields.density, barotrope_of(result.problem.binary.eos).state(matter.enthalpy_excess)[0], atol=1e-13
    )


def smooth_fields(solution, points):
    fields = solution.evaluate(points)
    return np.concatenate([fields.psi[..., None], fields.lapse[..., None], fields.shift], axis=-1)


@pytest.mark.parametrize("line", BINARIES[1:])
def test_metric_and_its_slope_are_continuous_at_every_seam(line):
    solution = solved(line)
    grid = spacetime_of(solution).grid
    scale, centres = solution.separation, np.array([star.centre for star in solution.stars])
    rays = np.vstack([np.random.default_rng(8).normal(size=(6, 3)), [[1, 0, 0], [-1, 0, 0]]])
    rays /= np.linalg.norm(rays, axis=1)[:, None]
    spheres = [(centres[index], grid.bodies[-index].edges) for index in (0, 1)]
    spheres.append((centres.mean(axis=0), (*grid.far_edges, 3.0)))
    for centre, edges in spheres:
        for edge in edges:
            size = max(edge, 0.2) * scale
            along = edge * scale + 1e-5 * size * np.array([-2, -1, -1e-6, 1e-6, 1, 2])
            f = smooth_fields(solution, centre + along[:, None, None] * rays)
            strength = abs(f[0] - [1, 1, 0, 0, 0]).max()
            below, above = (3 * f[2] - 4 * f[1] + f[0]) / 2e-5, (4 * f[4] - 3 * f[3] - f[5]) / 2e-5
            assert abs(f[3] - f[2]).max() < 1e-10 * strength + 1e-15
            assert abs(above - below).max() < 1e-5 * strength + 2e-10


@pytest.mark.parametrize("line", [UNEQUAL, TILTED])
def test_curvature_is_the_derivative_of_the_shift(line):
    solution, step = solved(line), 1e-3
    points = np.random.default_rng(9).normal(size=(400, 3)) * [25, 6, 6]
    slope = (solution.evaluate(points[:, None] + step * np.eye(3)).shift) / (2 * step)
    slope -= solution.evaluate(points[:, None] - step * np.eye(3)).shift / (2 * step)
    shear = slope + slope.transpose(0, 2, 1) - 2 / 3 * np.einsum("nii,jk->njk", slope, np.eye(3))
    fields = solution.evaluate(points)
    expected = (fields.psi**4 / (2 * fields.lapse))[:, None, None] * shear
    np.testing.assert_allclose(fields.extrinsic_curvature, expected, atol=5e-4 * abs(expected).max())


@pytest.mark.slow
@pytest.mark.parametrize("line", BINARIES)
def test_masses_and_angular_momentum_from_the_fields_alone(line):
    solution = solved(line)
    cosine, weight = np.polynomial.legendre.leggauss(24)
    phi, sine = np.arange(16)[:, None] * np.pi / 8, np.sqrt(1 - cosine**2)
    rays = np.stack([cosine + 0 * phi, sine * np.cos(phi), sine * np.sin(phi)], axis=-1).reshape(-1, 3)
    solid = np.tile(weight, 16) * np.pi / 8
    x, w = np.polynomial.legendre.leggauss(300)
    of_matter = 0
    for star in solution.stars:
        low, high = np.zeros(len(rays)), np.full(len(rays), min(0.499 * solution.separation, 2 * star.radius_away))
        for _ in range(24):
            middle = (low + high) / 2
            inside = solution.evaluate(star.centre + middle[:, None] * rays).density > 0
            low, high = np.where(inside, middle, low), np.where(inside, high, middle)
        r = np.outer((1 + x) / 2, low)
        points = star.centre + r[..., None] * rays
        at = solution.evaluate(points)
        volume = w[:, None] / 2 * low * solid * r**2 * at.psi**6
        lorentz = (1 - at.psi**4 * np.sum(at.velocity**2, axis=-1)) ** -0.5
        assert np.sum(at.density * lorentz * volume) == pytest.approx(star.rest_mass, rel=2e-5)
        inertia = (at.density * (1 + at.specific_internal_energy) + at.pressure) * lorentz**2
        of_matter += np.sum(inertia * at.psi**4 * np.cross(points, at.velocity)[..., 2] * volume)
    assert of_matter == pytest.approx(solution.angular_momentum, rel=2e-5)
    for radius in (1e3 * solution.separation, 1e8):
        at = solution.evaluate(radius * rays)
        assert radius * (at.psi - 1) @ solid / (2 * np.pi) == pytest.approx(solution.adm_mass, rel=1e-5)
        twist = np.einsum("nij,ni,nj->n", at.extrinsic_curvature, np.cross([0, 0, 1], rays), rays) * at.psi**2
        assert radius**3 * twist @ solid / (8 * np.pi) == pytest.approx(solution.angular_momentum, rel=2e-5)


@pytest.mark.parametrize("line", [UNEQUAL, TILTED])
def test_the_reported_centres_are_the_density_maxima(line):
    solution = solved(line)
    offsets = 1e-3 * (np.moveaxis(np.indices((9, 9, 9)), 0, -1) - 4)
    for star in solution.stars:
        density = solution.evaluate(star.centre + offsets).density
        assert np.unravel_index(density.argmax(), density.shape) == (4, 4, 4)
        assert density.max() == pytest.approx(star.central_density, rel=1e-6)


@pytest.mark.parametrize("line", [G2, CONTACT, "--eos apr1 --separation 13.6"])
def test_matter_ends_at_the_reported_radii_and_does_not_come_back(line):
    solution = solved(line)
    star, separation = solution.stars[0], solution.separation
    for name, ray in (("toward", [1, 0, 0]), ("away", [-1, 0, 0]), ("pole", [0, 0, 1]), ("side", [0, -1, 0])):
        radii = np.r_[
            0.9999 * getattr(star, f"radius_{name}"),
            np.linspace(1.0001 * getattr(star, f"radius_{name}"), separation / 2, 400),
        ]
        density = solution.evaluate(star.centre + np.outer(radii, ray)).density
        assert density[0] > 0
        assert not density[1:].any()


def test_shapes_and_bad_points():
    solution = solved(G2)
    for shape in ((), (0,), (2, 5)):
        fields = solution.evaluate(np.ones((*shape, 3), int))
        assert (fields.psi.shape, fields.shift.shape, fields.metric.shape) == (shape, (*shape, 3), (*shape, 3, 3))
    for bad in ([1, 2], [[1, 2, 3], [1]], [0, np.nan, 0], [1j, 0, 0], "abc", 1.0):
        with pytest.raises(cocalf.InputError, match="points"):
            solution.evaluate(bad)


def test_stencils_converge_at_fourth_order_on_a_boosted_puncture():
    """Bowen and York's curvature solves the momentum constraint with any psi, and psi = 1 + 1/r is harmonic."""

    def errors(step):
        x = np.moveaxis(np.indices((5, 5, 5)) - 2, 0, -1) * step + [1.0, 0.7, -0.4]
        r = np.linalg.norm(x, axis=-1)[..., None, None]
        n, p = x[..., None] / r, np.array([[0.1, -0.2, 0.3]])
        bowen = 1.5 / r**2 * (n * p + (n * p).swapaxes(-1, -2) - (np.eye(3) - n * n.swapaxes(-1, -2)) * (p @ n))
        fields, psi = np.zeros((5, 5, 5, 23)), 1 + 1 / r[..., 0]
        fields[..., [4, 7, 9]], fields[..., 10:16] = psi**4, bowen[..., *np.triu_indices(3)] / psi**2
        hamiltonian, momentum, _ = kernels.constraints(step, fields)
        return abs(
            np.array([hamiltonian.item() + np.sum(bowen[2, 2, 2] ** 2) / psi[2, 2, 2, 0] ** 12, momentum.item()])
        )

    np.testing.assert_allclose(errors(0.04) / errors(0.02), 16, rtol=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("line", "limit"), [(G2, 5e-4), ("--eos sly --spin 0.15", 1.5e-3)])
def test_constraints_hold(line, limit):
    result = solved(line).check()
    assert result["hamiltonian_rms"] < limit
    assert result["momentum_rms"] < 2e-4
    assert sum(region["points"] for region in result["regions"].values()) == result["points"] > 1e6
    assert result["regions"]["outside"]["hamiltonian_rms"] < 0.1 * result["regions"]["near_surface"]["hamiltonian_rms"]


def test_the_command_prints_the_regions(workspace):
    solved(G2).save("a.h5")
    assert "near surface" in run("check a.h5 --steps 6").stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fields", "spoiled", "spared"), [([0], "hamiltonian", "momentum"), ([3], "momentum", "hamiltonian")]
)
def test_check_sees_a_spoiled_solution(fields, spoiled, spared):
    good = solved(G2)
    sources = deepcopy(spacetime_of(good).sources)
    sources.bodies[0][:3, fields] *= 1.01 if spoiled == "hamiltonian" else 1.05
    before = good.check(steps=16)
    with pytest.warns(cocalf.CocalfWarning, match="not that of the metric"):
        after = changed(good, sources=sources).check(steps=16)
    assert after[f"{spoiled}_rms"] > 5 * before[f"{spoiled}_rms"]
    assert after[f"{spoiled}_rms"] / before[f"{spoiled}_rms"] > after[f"{spared}_rms"] / before[f"{spared}_rms"]


@pytest.mark.slow
def test_the_gap_between_distant_stars_is_sampled():
    solution = solved("--eos sly --separation 2000")
    box = CheckBox(solution.stars, 8)
    assert sum(slab.planes for slab in box.slabs()) < box.along / 10
    result = solution.check(steps=8)
    assert result["points"] == box.along * box.across**2
    assert result["hamiltonian_rms"] < 1e-3
