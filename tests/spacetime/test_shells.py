"""The fields that leave cocalf obey the field equations at every point. The stencils here are the tests' own."""

import shlex
import warnings
from functools import cache

import numpy as np
import pytest
from eos_files import columns_of, from_cgs, hybrid
from helpers import DATA, G2, changed, run, run_json, solved

import cocalf
from cocalf._solution.solution import spacetime_of
from cocalf._spacetime.pointwise import ZONES, check_pointwise, violations, zone_points
from cocalf._spacetime.results import mean_radius
from cocalf._spacetime.shells import fit
from cocalf._spacetime.shells.failure import NoShells

slow = pytest.mark.slow
POLYTROPE = "--eos polytrope:2,123.6"
BAG = f"--eos {shlex.quote(str(DATA / 'bag_negative_p.txt'))} --eos-columns e:MeV/fm3,p:MeV/fm3"
TILTED = "--eos sly --chi1 0.3,0.3,0.26 --chi2 0,-0.5,0"
TILTED_AT_THE_CUSP = (
    "--eos h4 --central-density1 0.0007318 --mass2 1.1355 --chi1 0.0645,0.2903,-0.2164 --chi2 -0.0224,-0.1819,-0.1475 "
    "--omega 0.010561"
)


@cache
def binary(name, **settings):
    """A command line, or one of two tables."""
    if name.startswith("--"):
        return solved(name, **settings)
    with warnings.catch_warnings(action="ignore", category=cocalf.CocalfWarning):
        density, energy, pressure = columns_of()
        eos = from_cgs(energy, pressure, 1.01 * density) if name == "table" else from_cgs(*hybrid(0.2))
        stars = cocalf.Star(mass=1.25), cocalf.Star(mass=1.5)
        return cocalf.solve(cocalf.Binary(eos, *stars), cocalf.Settings(**settings))


def residuals(solution, star, points):
    """The Hamiltonian constraint, the momentum constraint's length and the lapse equation, over 16 pi rho_c."""
    step = mean_radius(star) / 5000
    at = solution.evaluate(points)
    ahead, behind = (solution.evaluate(points[:, None] + sign * step * np.eye(3)) for sign in (1, -1))

    def laplacian(of):
        return (of(ahead).sum(axis=1) + of(behind).sum(axis=1) - 6 * of(at)) / step**2

    def flux(fields):
        return np.einsum("nj,njij->ni", fields.psi**2, fields.extrinsic_curvature)

    psi, pressure = at.psi, at.pressure
    inertia = (at.density * (1 + at.specific_internal_energy) + pressure) * at.lorentz_factor**2
    stress = inertia * psi**4 * np.sum(at.velocity**2, axis=1) + 3 * pressure
    square = np.sum(at.extrinsic_curvature**2, axis=(1, 2)) / psi**8
    hamiltonian = -8 * laplacian(lambda fields: fields.psi) / psi**5 - square - 16 * np.pi * (inertia - pressure)
    momentum = (flux(ahead) - flux(behind)) / (2 * step * psi[:, None] ** 6)
    momentum -= 8 * np.pi * (inertia * psi**4)[:, None] * at.velocity
    lapse = 8 * laplacian(lambda fields: fields.lapse * fields.psi) / (at.lapse * psi**5)
    lapse -= 7 * square + 16 * np.pi * (inertia - pressure + 2 * stress)
    found = np.array([hamiltonian, np.linalg.norm(momentum, axis=1) / psi**2, lapse])
    return abs(found) / (16 * np.pi * star.central_density)


def by_zone(solution, star, count=400):
    rng = np.random.default_rng(3)
    return np.array([residuals(solution, star, zone_points(star, zone, count, rng)) for zone in ZONES])


def rms(values):
    return np.sqrt(np.mean(values**2, axis=-1))


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        (POLYTROPE, 1e-5),
        ("--eos sly", 1e-5),
        pytest.param(f"{POLYTROPE} --mass1 1.3 --mass2 1.5", 1e-5, marks=slow),
        pytest.param("--eos apr4 --mass1 1.2 --mass2 1.9", 1e-5, marks=slow),
        pytest.param("--eos sly --crust sly --flow corotating", 1e-5, marks=slow),
        pytest.param("--eos sly --flow corotating --separation 28km --impose-omega 0.006", 1e-5, marks=slow),
        pytest.param("--eos sly --mass 2.03", 1e-5, marks=slow),
        pytest.param("--eos sly --impose-omega 0", 1e-5, marks=slow),
        pytest.param("table", 1e-5, marks=slow),
        pytest.param("--eos sly --chi 0.5", 1e-4, marks=slow),
        pytest.param(TILTED, 1e-4, marks=slow),
        pytest.param("--eos sly --separation 28km", 1e-4, marks=slow),
        pytest.param("--eos apr4 --separation 24.3km", 1e-4, marks=slow),
    ],
)
def test_the_field_equations_hold_in_every_zone_and_at_the_centre(name, limit):
    solution = binary(name)
    for star in solution.stars:
        zones, centre = rms(by_zone(solution, star)), residuals(solution, star, np.array([star.centre]))
        assert zones[:, :2].max() < limit
        assert centre[:2].max() < limit
        assert max(zones[:, 2].max(), centre[2, 0]) < 1e-4


@slow
def test_tilted_stars_next_to_a_cusp_pass_the_limit_of_the_survey():
    zones = check_pointwise(spacetime_of(binary(TILTED_AT_THE_CUSP)), 600)
    assert max(max(zone.values()) for zone in zones.values()) < 1e-4


@slow
@pytest.mark.parametrize("name", [BAG, "hybrid"])
def test_they_hold_beside_a_jump_of_the_density(name):
    """Only a stencil that lies across the jump, one in some hundred, is far off."""
    solution = binary(name)
    star = solution.stars[1]
    assert np.quantile(by_zone(solution, star)[:, :2], 0.9, axis=-1).max() < 1e-5
    assert np.quantile(by_zone(changed(solution, refined=False), star, 100)[:2, 0], 0.9) > 1e-3
    assert (
        max(value for zone in check_pointwise(spacetime_of(solution), 300).values() for value in zone.values()) < 1e-5
    )


@slow
@pytest.mark.parametrize("excess", [1e-6, 1e-4, 1e-2])
def test_they_hold_in_a_tiny_core_of_another_piece(excess):
    solution = solved(f"--eos sly --central-density {1e15 * (1 + excess)}g/cm3")
    star = solution.stars[0]
    near = star.centre + np.outer(np.geomspace(1e-3, 0.3, 200), [0.6, 0, 0.8]) * star.radius_pole
    assert rms(residuals(solution, star, np.vstack([star.centre, near]))[:2]).max() < 1e-5


@slow
@pytest.mark.parametrize("name", [POLYTROPE, "table"])
def test_high_resolution_is_better_in_the_stars(name):
    medium, high = (binary(name, resolution=resolution) for resolution in ("medium", "high"))
    before, after = (rms(by_zone(solution, solution.stars[0])[:2, 0].ravel()) for solution in (medium, high))
    assert after < 0.7 * before


@pytest.mark.parametrize("name", [POLYTROPE, "--eos sly --flow corotating", pytest.param("table", marks=slow)])
def test_the_first_integral_holds(name):
    """Without spin, and with corotation, h u_mu k^mu is a constant."""
    solution = binary(name)
    star = solution.stars[0]
    points = star.centre + np.random.default_rng(4).uniform(-1, 1, (2000, 3)) * star.radius_toward
    points = points[solution.evaluate(points).density > 0]
    at = solution.evaluate(points)
    helical = at.shift + np.cross([0, 0, solution.omega], points)
    energy = at.lorentz_factor * (at.lapse - at.psi**4 * np.sum(helical * at.velocity, axis=1))
    constant = (1 + at.specific_internal_energy + at.pressure / at.density) * energy
    assert np.ptp(constant) / constant.mean() < 1e-5


@pytest.mark.parametrize("name", ["--eos sly", *(pytest.param(name, marks=slow) for name in (TILTED, BAG, "table"))])
def test_fields_and_slopes_are_continuous_at_every_edge_of_the_shells(name):
    solution = binary(name)
    mesh, fields, _ = fit.shells_of(spacetime_of(solution))[0]
    star, rays = solution.stars[0], np.random.default_rng(5).normal(size=(4, 3))
    rays /= np.linalg.norm(rays, axis=1)[:, None]
    right_ends = np.repeat(mesh.radius.sum(axis=-1, keepdims=True), 8, axis=-1)
    radii = mesh.angles.along((0,), right_ends, rays)[0, ..., 0] * fields.stretch * solution.separation
    step = 1e-5 * star.radius_pole
    along = radii + step * np.array([-2, -1, -1e-6, 1e-6, 1, 2])[:, None, None]
    at = solution.evaluate(star.centre + along[..., None] * rays)
    is_smooth = ~np.isin(np.arange(1, len(mesh.edges)), mesh.jumps)
    for f, has_kinks in ((at.psi, False), (at.lapse, False), (at.shift, False), (at.extrinsic_curvature, True)):
        size = np.ptp(f)
        below, above = (3 * f[2] - 4 * f[1] + f[0]) / 2e-5, (4 * f[4] - 3 * f[3] - f[5]) / 2e-5
        assert abs(f[3] - f[2]).max() < 1e-9 * size
        assert abs(above - below)[is_smooth | (not has_kinks)].max() < 1e-5 * size


def test_a_solve_does_not_pay_for_them():
    with warnings.catch_warnings(action="error"):
        solution = cocalf.solve(solved(G2).binary, cocalf.Settings(resolution="low"))
    assert "tables" not in vars(spacetime_of(solution))
    solution.evaluate([0, 0, 0])
    assert "shells1" in [section.name for section in spacetime_of(solution).tables.sections]


@pytest.mark.parametrize("version", [1, 2])
def test_an_old_file_gets_them_and_psi_hardly_moves(version):
    solution = cocalf.load(DATA / f"solution-v{version}.h5")
    star, plain = solution.stars[0], changed(solution, refined=False)
    points = zone_points(star, "skin", 200, np.random.default_rng(6))
    assert 0 < abs(solution.evaluate(points).psi - plain.evaluate(points).psi).max() < 3e-5
    after, before = (np.median(residuals(one, star, points)[0]) for one in (solution, plain))
    assert after < before / 50


def test_a_star_whose_shells_fail_keeps_the_solvers_fields_with_a_warning(monkeypatch):
    solution, fit_shells = solved("--eos sly --mass2 1.6", resolution="low"), fit.fit_shells

    def fail_for_the_heavier(star):
        if star.rest_mass > 1.7:
            raise NoShells("this test says so")
        return fit_shells(star)

    monkeypatch.setattr(fit, "fit_shells", fail_for_the_heavier)
    half, plain = changed(solution), changed(solution, refined=False)
    with pytest.warns(cocalf.CocalfWarning, match="round star 2 could not be refined, since this test says so"):
        first, second = (rms(by_zone(half, star, 100))[1, 0] for star in half.stars)
    assert first < 1e-5
    assert second == pytest.approx(rms(by_zone(plain, plain.stars[1], 100))[1, 0], rel=1e-2)


def test_the_pointwise_check_agrees_with_these_stencils_and_sees_the_solvers_floor():
    plain = changed(solved(POLYTROPE), refined=False)
    star = plain.stars[0]
    points = zone_points(star, "core", 400, np.random.default_rng(7))
    found, expected = violations(spacetime_of(plain), star, points), residuals(plain, star, points)[:2]
    np.testing.assert_allclose(rms(found), rms(expected), rtol=0.02)
    assert check_pointwise(spacetime_of(plain), 400)["skin"]["hamiltonian_rms"] > 1e-4


@slow
def test_the_pointwise_check_keeps_clear_of_round_off_in_a_white_dwarf():
    dwarfs = solved("--eos sly --crust sly --central-density 1e7g/cm3 --separation-ratio 5")
    assert max(zone["hamiltonian_rms"] for zone in check_pointwise(spacetime_of(dwarfs), 300).values()) < 1e-5


def test_the_command_adds_the_zones_only_if_asked(workspace):
    solved(G2, resolution="low").save("a.h5")
    assert "pointwise" not in run_json("check a.h5 --steps 4")
    zones = run_json("check a.h5 --steps 4 --pointwise")["pointwise"]
    assert list(zones) == ["core", "skin", "outside"]
    assert all(0 < zone[key] < 1e-4 for zone in zones.values() for key in ("hamiltonian_rms", "momentum_rms"))
    assert "skin" in run("check a.h5 --steps 4 --pointwise").stdout
