"""The kernels of the matter against closed forms and identities."""

import numpy as np
import pytest
from eos_files import from_cgs, hybrid
from scipy.integrate import quad
from scipy.special import beta

import cocalf
from cocalf._base.kernels import kernels
from cocalf._bodies.star.fluid import CLOSED, LEAKING, UNBOUNDED, Fluid, Target
from cocalf._bodies.star.interior import Interior
from cocalf._request.equation_of_state import barotrope_of
from cocalf._spectral.angles import SCALAR, angles
from cocalf._spectral.grid import BodyGrid
from cocalf._spectral.patch import interval, node_radii

SEMI_AXES = np.array([1.1, 0.9, 0.95])[:, None]


def make_fluid(eos="polytrope:2", mirrors=3, crust=None):
    grid = BodyGrid((0, 0.4, 0.7, 0.88, 1.04, 1.2, 2), 5, 5, 1.0, 7)
    matter = barotrope_of(cocalf.load_eos(eos, crust=crust))
    return Fluid(matter, Interior(grid, angles(21, 9, mirrors)), Target(None, 0.2), 0.0, 7)


def ellipsoid(fluid):
    return 0.2 * (1 - np.sum((fluid.interior.position / SEMI_AXES) ** 2, axis=0))


@pytest.mark.parametrize("n", [0.25, 0.5, 1, 1.5, 2.8])
def test_mass_of_an_ellipsoid(n):
    fluid = make_fluid(f"polytrope:{1 + 1 / n}")
    matter, surface = fluid.project(ellipsoid(fluid))
    q = 0.2 / (n + 1)
    volume = 2 * np.pi * SEMI_AXES.prod()
    exact = volume * q**n * np.array([beta(1.5, n + 1), q * beta(1.5, n + 2), n / 0.2 * beta(1.5, n)])
    np.testing.assert_allclose((matter @ fluid.interior.volume)[:2], exact[:2], rtol=1e-6)
    np.testing.assert_allclose((matter @ fluid.interior.volume)[2], exact[2], rtol=1e-6 if n > 0.9 else 2e-2)
    assert (surface.endings == CLOSED).all()


@pytest.mark.parametrize("crust", ["single", "sly"])
def test_quadrature_splits_at_the_joints(crust):
    fluid = make_fluid("apr1", crust=crust)
    squares = np.sum(fluid.interior.position**2, axis=0)
    found = fluid.project(0.4 * (1 - squares))[0][0] @ (fluid.interior.volume * squares)
    joints = np.sqrt(1 - fluid.eos.joints[:-1] / 0.4)
    exact = quad(lambda r: 4 * np.pi * r**4 * fluid.eos.state(0.4 * (1 - r**2))[0], 0, 1, points=joints, epsabs=0)[0]
    assert found == pytest.approx(exact, rel=1e-8)


def test_the_response_of_the_mass_includes_the_jump():
    matter, edges = barotrope_of(from_cgs(*hybrid(0.5))), np.array([0, 0.4, 0.7, 0.9, 1.1])
    radii = node_radii(edges)
    weights = np.diff(edges)[:, None] / 2 * interval().weights * radii**2

    def project(change):
        enthalpy_excess = (0.25 * (1 - radii**2) + change)[:, None]
        return np.sum(
            kernels.project_matter(matter.kernel_pieces, matter.joints, edges, enthalpy_excess)[0][:, :, 0] * weights,
            (1, 2),
        )

    assert project(0)[2] == pytest.approx((project(1e-4)[0] - project(-1e-4)[0]) / 2e-4, rel=1e-3)


def test_surface_and_centre_of_an_ellipsoid():
    interior = make_fluid(mirrors=0).interior
    enthalpy_excess = 0.2 * (1 - np.sum((interior.position / SEMI_AXES) ** 2, axis=0))
    on_axes = interior.angles.along(SCALAR, interior.angles.analyse(SCALAR, enthalpy_excess), np.eye(3))
    surfaces = interior.surface(on_axes[0])
    np.testing.assert_allclose([surface[:2] for surface in surfaces], np.c_[SEMI_AXES, -0.4 / SEMI_AXES], rtol=1e-10)
    x, y, z = interior.position
    wave = np.exp(0.3 * x - 0.2 * y + 0.5 * z)
    assert interior.at_centre(wave) == pytest.approx(1, abs=1e-10)
    np.testing.assert_allclose(interior.gradient_at_centre(wave), [0.3, -0.2, 0.5], atol=1e-10)
    np.testing.assert_allclose(interior.axial_derivative(SCALAR, wave[None])[0], 0.3 * wave, atol=1e-7)


def surface_of_ray(edges, enthalpy_excess):
    """Its radius, dh/dr, how it ends, and h - 1 there."""
    return tuple(part[0] for part in kernels.find_surface(edges, enthalpy_excess[:, None]))


def test_the_slope_at_a_surface_on_an_edge_comes_from_inside():
    edges = np.array([0, 0.5, 1, 1.2])
    enthalpy_excess = 1.0001 - node_radii(edges) ** 2
    enthalpy_excess[2, 3:] = [0.3, -0.9, -0.2, 0.4, -0.9]
    assert surface_of_ray(edges, enthalpy_excess)[:3] == pytest.approx((1, -2, 0), abs=5e-3)


def test_open_rays_are_told_apart():
    interior = make_fluid().interior
    r = interior.radii
    assert surface_of_ray(interior.edges, (r - 0.93) ** 2 + 1e-6)[::2] == (pytest.approx(0.93), LEAKING)
    assert surface_of_ray(interior.edges, (r - 0.93) ** 2 - 1e-6)[::2] == (pytest.approx(0.929), CLOSED)
    assert surface_of_ray(interior.edges, 2 - r) == pytest.approx((1.2, -1, UNBOUNDED, 0.8))
    assert surface_of_ray(interior.edges, 0.1 + 1e-3 * r - r**2)[2] == CLOSED  # a ripple at the centre


@pytest.mark.parametrize("mirrors", [0, 3])
def test_potential_flow_in_a_turning_ellipsoid(mirrors):
    fluid = make_fluid(mirrors=mirrors)
    x, y, z = fluid.interior.position
    density = fluid.project(ellipsoid(fluid))[0][0]
    gradient = fluid.flow.gradient(fluid.flow.fit(density, np.array([-y, x - 3, 0 * z])))
    a, b = SEMI_AXES[:2, 0] ** 2
    inside = ellipsoid(fluid) > 0
    exact = (a - b) / (a + b) * np.array([y, x, 0 * z]) - [[0], [3], [0]]
    np.testing.assert_allclose(gradient[:, inside], exact[:, inside], atol=1e-6)


def test_the_limit_on_angular_degree_keeps_harmonics_below_it():
    fluid = make_fluid(mirrors=0)
    capped = Fluid(fluid.eos, fluid.interior, fluid.target, 0.0, 3).flow
    x, y, z = fluid.interior.position
    weight = fluid.project(0.2 * (1 - x**2 - y**2 - z**2))[0][0]
    third = np.array([y * z, x * z, x * y])
    fourth = np.array([(3 * x**2 - y**2) * y, (x**2 - 3 * y**2) * x, 0 * z])
    np.testing.assert_allclose(capped.gradient(capped.fit(weight, third + fourth)), third, atol=1e-8)


@pytest.fixture
def points():
    rng = np.random.default_rng(4)
    return rng.uniform(1, 1.4, 50), rng.uniform(0.5, 0.9, 50), *rng.uniform(-0.08, 0.08, (3, 3, 50))


def test_the_enthalpy_of_a_flow_obeys_the_first_integral(points):
    psi, lapse, helical, spin, gradient = points
    enthalpy_excess, slope = kernels.flowing_enthalpy(0.9, psi, lapse, helical, spin, gradient)
    time = kernels.lorentz_factor(psi, enthalpy_excess, gradient + spin) / lapse
    velocity = (gradient + spin) / (psi**4 * (1 + enthalpy_excess) * time) - helical
    np.testing.assert_allclose((1 + enthalpy_excess) / time + np.sum(velocity * gradient, axis=0), 0.9, rtol=1e-13)
    np.testing.assert_allclose(time**2 * (lapse**2 - psi**4 * np.sum((velocity + helical) ** 2, axis=0)), 1, rtol=1e-13)
    nearby = kernels.flowing_enthalpy(0.9 + 1e-7, psi, lapse, helical, spin, gradient)[0]
    np.testing.assert_allclose(slope, (nearby - enthalpy_excess) / 1e-7, rtol=1e-6)


def test_corotation_is_a_flow_without_mismatch(points):
    psi, lapse, helical, *_ = points
    enthalpy_excess, time = kernels.corotating_enthalpy(0.9, psi, lapse, helical)
    current = psi**4 * (1 + enthalpy_excess) * time * helical
    lorentz = kernels.lorentz_factor(psi, enthalpy_excess, current)
    np.testing.assert_allclose(
        [(1 + enthalpy_excess) / time, lorentz / (lapse * time)], np.outer([0.9, 1], np.ones(50)), rtol=1e-13
    )
    state = psi, lapse, helical, psi, enthalpy_excess, lorentz
    assert abs(kernels.current_step(lapse, np.ones(3), *state, current)[1]).max() < 1e-14
    assert abs(kernels.corotating_velocity(psi, lapse, helical, enthalpy_excess, lorentz, current)).max() < 1e-14
    weight, step = kernels.current_step(lapse, np.ones(3), *state, current - 1)  # a uniform mismatch counts 1/G
    np.testing.assert_allclose(
        step, 1 / np.average(psi**4 * (1 + enthalpy_excess) * time, weights=weight * lapse), rtol=1e-12
    )


def test_matter_source_projects_the_stress_tensor(points):
    psi, lapse, (density, pressure, enthalpy_excess), current, _ = points
    lorentz = kernels.lorentz_factor(psi, enthalpy_excess, current)
    inertia, u = density * (1 + enthalpy_excess), current / (1 + enthalpy_excess)
    energy = inertia * lorentz**2 - pressure
    stress = inertia * np.sum(u**2, axis=0) / psi**4 + 3 * pressure
    scalars = -2 * np.pi * psi**5 * energy, 2 * np.pi * lapse * psi**5 * (energy + 2 * stress)
    found = kernels.matter_source(3.0, psi, lapse, density, pressure, enthalpy_excess, lorentz, current)
    np.testing.assert_allclose(found / 9, [*scalars, *(16 * np.pi * lapse * inertia * lorentz * u)], atol=1e-13)


def test_no_numbers_hang_or_crash_the_searching_kernels():
    """These are the kernels whose loops and indices depend on the data."""
    fluid, rng = make_fluid("sly", crust="sly"), np.random.default_rng(5)
    wild = [np.nan, np.inf, -np.inf, 0.0, 1e300, -1e300, 1e-300, 0.1, -0.1]
    for share in (0.01, 0.3, 1.0):
        enthalpy_excess = np.where(
            rng.random(len(fluid.interior.volume)) < share, rng.choice(wild, len(fluid.interior.volume)), 0.1
        )
        assert set(fluid.project(enthalpy_excess)[1].endings) <= {CLOSED, LEAKING, UNBOUNDED}
    for central in wild:
        for table in (fluid.eos.kernel_pieces, rng.choice(wild, (3, 4))):
            assert 0 <= kernels.integrate_star(table, central, 1e-8, 500)[1] <= 500
