"""The kernels of the field equations against closed forms."""

import numpy as np
import pytest
from scipy.special import betainc, sph_legendre_p

from cocalf._base.kernels import kernels
from cocalf._spectral.angles import FIELDS, HALF_TURN, POTENTIALS, SOURCES, angles
from cocalf._spectral.gravity import Gravity, Sources, source_shapes
from cocalf._spectral.grid import RESOLUTIONS, BodyShape, choose_grid
from cocalf._spectral.patch import CHI, Patch, interval


@pytest.mark.parametrize("count", [1, 8, 16, 65])
def test_gauss_nodes_are_double_precision(count):
    np.testing.assert_allclose(kernels.gauss_nodes(count), np.polynomial.legendre.leggauss(count), atol=2e-15, rtol=0)


def test_interval_interpolates_and_differentiates_its_polynomials():
    polynomial = np.polynomial.Polynomial(np.random.default_rng(1).normal(size=8))
    x, values = np.linspace(-1, 1, 5), polynomial(interval().nodes)
    np.testing.assert_allclose(interval().interpolation(x) @ values, polynomial(x), atol=1e-13)
    np.testing.assert_allclose(values @ interval().derivative, polynomial.deriv()(interval().nodes), atol=1e-12)


def test_legendre_functions_match_scipy():
    cosine = np.linspace(-1, 1, 19)
    table = kernels.legendre_table(cosine, 31, 9)
    for m in range(10):
        expected = sph_legendre_p(np.arange(32)[:, None], m, np.arccos(cosine))[0] * (-1) ** m * np.sqrt(2 * np.pi)
        np.testing.assert_allclose(table[m], expected, atol=1e-12)


def test_the_filling_fades_as_the_incomplete_beta_function():
    """A star's multipoles are those of the source that the filling leaves."""
    patch = Patch([0, 0.2, 0.5], grid := angles(5, 1, 3))
    source, weights = np.zeros(patch.shape), patch.multipole_weights(2)
    source[:, 0, 0, 0] = 1
    found = kernels.own_multipoles(*grid.couplings, patch.radii, 0.5, weights, source, np.zeros_like(source[:, :CHI]))
    left = 1 - betainc(5, 3, (patch.radii / 0.5) ** 2)
    assert found[0, 0, 0] == pytest.approx(np.sum(weights[:, 0] * left), rel=1e-13)


@pytest.mark.parametrize("mirrors", range(4))
def test_analysis_undoes_synthesis(mirrors):
    grid = angles(9, 5, mirrors)
    orders = abs(grid.basis(POTENTIALS).orders)[..., None]
    present = (orders <= 5) & (np.arange(10) >= orders)
    modes = np.random.default_rng(2).normal(size=(3, *present.shape, 8)) * present[..., None]
    np.testing.assert_allclose(grid.analyse(POTENTIALS, grid.synthesize(POTENTIALS, modes)), modes, atol=1e-12)


@pytest.mark.parametrize(("l", "power"), [(0, 0), (1, 3), (5, 7), (12, 4), (21, 0)])
def test_volume_integral_of_a_power(l, power):
    patch = Patch([0, 0.3, 0.5, 1], angles(21, 3, 3))
    r, source = patch.radii, np.zeros(patch.shape)
    source[:, 0, 0, l] = r**power
    particular, regular = 1 / ((power + 2 - l) * (power + 3 + l)), -1 / ((2 * l + 1) * (power + 2 - l))
    value, slope = (part[:, 0, 0, l] for part in patch.volume_integral(source))
    np.testing.assert_allclose(value, particular * r ** (power + 2) + regular * r**l, atol=1e-10)
    np.testing.assert_allclose(
        slope, (power + 2) * particular * r ** (power + 1) + l * regular * r ** (l - 1), atol=1e-7
    )


class Blob:
    """f = (|x - centre|^2 + width^2)^(-1/2), as psi - 1 = f, alpha psi - 1 = -f/2 and beta = f e."""

    def __init__(self, centre, width, strength, direction):
        self.centre, self.width, self.strength = np.array(centre), width, strength
        self.direction = np.array(direction, float)

    def _jet(self, x):
        arm = x - self.centre
        f = (np.sum(arm**2, axis=-1) + self.width**2) ** -0.5
        hessian = 3 * arm[:, None] * arm[..., None] * f[:, None, None] ** 5 - np.eye(3) * f[:, None, None] ** 3
        return self.strength * f, -self.strength * arm * f[:, None] ** 3, self.strength * hessian

    def source(self, x, turn):
        hessian = self._jet(x)[2]
        laplacian = np.trace(hessian, axis1=1, axis2=2)
        vector = laplacian[:, None] * self.direction + hessian @ self.direction / 3
        return np.vstack([laplacian, -laplacian / 2, (vector * turn).T])

    def fields(self, x, turn):
        f, gradient, _ = self._jet(x)
        gradient, e = gradient * turn, self.direction * turn
        shear = (
            gradient[:, None] * e[:, None] + gradient[..., None] * e - 2 / 3 * np.eye(3) * (gradient @ e)[:, None, None]
        )
        five = shear.reshape(-1, 9)[:, [0, 1, 2, 4, 5]]
        return np.vstack([f, -f / 2, np.outer(e, f), gradient.T, -gradient.T / 2, five.T])


def positions(patch, origin, turn):
    local = patch.angles.direction.T[None, :, None] * patch.radii[:, None, :, None]
    return local.reshape(-1, 3) * turn + [origin, 0, 0]


def empty_sources(grid):
    shapes = source_shapes(grid)
    bodies = [np.zeros(shape) for shape in shapes.bodies]
    return Sources(bodies, [np.zeros(shapes.multipoles) for _ in bodies], np.zeros(shapes.far))


def poisson_errors(resolution, mirrors, blobs):
    """The largest relative errors of psi, alpha psi and beta, of their derivatives, and of the mass, in any patch."""
    shapes = [BodyShape(radius, flattening=0, room=0, flows=False) for radius in (0.2, 0.16)]
    gravity = Gravity(choose_grid(RESOLUTIONS[resolution], shapes, mirrors, 0.1))
    sources = empty_sources(gravity.grid)
    frames = [(gravity.patches[0], -0.5, 1), (gravity.patches[1], 0.5, HALF_TURN), (gravity.far, 0, 1)]
    points = [positions(*frame) for frame in frames]
    excised = [(0.5, gravity.grid.bodies[1].excision_radius), (-0.5, gravity.grid.bodies[0].excision_radius), (0, 0)]
    kept = [np.linalg.norm(x - [at, 0, 0], axis=1) >= size for x, (at, size) in zip(points, excised, strict=True)]
    modes = [
        patch.angles.analyse(SOURCES, sum(blob.source(x, turn) for blob in blobs) * outside)
        for (patch, _, turn), x, outside in zip(frames, points, kept, strict=True)
    ]
    no_matter = [np.zeros_like(modes[index][: star.fluid_intervals]) for index, star in enumerate(gravity.grid.bodies)]
    for source, part in zip([*sources.bodies, sources.far], modes, strict=True):
        source[:, :CHI] = part
    gravity.add_bodies(no_matter, sources)
    gravity.far.complete_source(sources.far)
    metric = gravity.solve(sources)
    series = [gravity.series_of_companion(index, sources) for index in (0, 1)]
    fields = [
        Patch(patch.edges, patch.angles).field_source(  # with every harmonic on every interval
            potentials, companion, np.zeros(patch.shape), (len(patch.radii), len(FIELDS))
        )
        for (patch, *_), potentials, companion in zip(
            frames, [*metric.bodies, metric.far], [*series, None], strict=True
        )
    ]
    errors = []
    for (_, _, turn), x, outside, found in zip(frames, points, kept, fields, strict=True):
        exact = sum(blob.fields(x, turn) for blob in blobs)
        near = outside & (np.linalg.norm(x, axis=1) < 50)
        size = np.repeat([abs(exact[0]).max(), abs(exact[5:8]).max()], [5, 11])
        errors.append(abs(found.reshape(16, -1) - exact)[:, near].max(axis=1) / size)
    mass = gravity.masses(metric, sources)[0]
    worst = np.max(errors, axis=0)
    return np.array([worst[:5].max(), worst[5:].max(), abs(mass / (2 * sum(blob.strength for blob in blobs)) - 1)])


# One blob in each star; one between them, across both excised spheres; two wide ones, across S_a and S_b, whose shifts
# cancel far away as a binary's do.
ALIGNED = [
    Blob((-0.5, 0, 0), 0.12, 0.03, (0, -1, 0)),
    Blob((0.51, 0, 0), 0.1, 0.02, (0, 1.5, 0)),
    Blob((0.1, 0, 0), 0.7, 0.05, (0, 0, 0)),
    Blob((0.3, 0, 0), 3.0, 0.1, (0, 1, 0)),
    Blob((0.3, 0, 0), 2.0, 0.1, (0, -1, 0)),
]
GENERAL = [
    Blob((-0.5, 0.01, 0.008), 0.12, 0.03, (0.4, -1, 0.6)),
    Blob((0.51, -0.01, 0.006), 0.1, 0.02, (-0.6, 1.5, -0.9)),
    Blob((0.1, 0.05, -0.06), 0.7, 0.05, (0, 0, 0)),
    Blob((0.3, 0.2, 0.1), 3.0, 0.1, (1, 1, -1)),
    Blob((0.3, -0.1, 0.2), 2.0, 0.1, (-1, -1, 1)),
]


@pytest.mark.parametrize(("mirrors", "blobs"), [(3, ALIGNED), (2, ALIGNED), (1, ALIGNED), (0, GENERAL)])
def test_three_patches_solve_poisson_and_the_shift_equation(mirrors, blobs):
    np.testing.assert_array_less(poisson_errors("medium", mirrors, blobs), [1e-4, 2e-3, 1e-5])


def test_poisson_solution_converges():
    low, medium, high = (poisson_errors(name, 3, ALIGNED) for name in ("low", "medium", "high"))
    assert np.all((high < medium / 2) & (medium < low / 2))


def test_field_source_against_tensor_algebra():
    fields = np.random.default_rng(3).uniform(-0.3, 0.3, (16, 50))
    psi, lapse = 1 + fields[0], (1 + fields[1]) / (1 + fields[0])
    xx, xy, xz, yy, yz = fields[11:]
    curvature = np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, -xx - yy]]) / (2 * lapse)  # K^i_j
    square = np.einsum("ij...,ji...->...", curvature, curvature)
    log_gradient = (fields[8:11] - lapse * fields[5:8]) / (psi * lapse) - 6 * fields[5:8] / psi
    vector = 2 * lapse * np.einsum("ij...,j...->i...", curvature, log_gradient)
    found = kernels.gravity_source(np.ones(50), fields)
    np.testing.assert_allclose(found, [-(psi**5) * square / 8, 7 / 8 * lapse * psi**5 * square, *vector], atol=1e-13)


@pytest.mark.parametrize("mirrors", [0, 3])
def test_the_fused_source_is_that_of_its_steps(mirrors):
    patch = Patch([0, 0.3, 0.5, 1], grid := angles(9, 3, mirrors))
    potentials = patch.volume_integral(
        grid.analyse(POTENTIALS, np.random.default_rng(4).normal(size=(6, 24, len(grid.solid_angle))))
    )
    fields = grid.synthesize(FIELDS, patch.derive_fields(potentials))
    expected = grid.analyse(SOURCES, kernels.gravity_source(np.ones(fields[0].size), fields.reshape(16, -1)))
    kept = patch.field_source(potentials, None, source := np.zeros(patch.shape), (2, 5))
    np.testing.assert_allclose(kept, fields[:5, :2], atol=1e-15)
    np.testing.assert_allclose(source[:, :CHI], expected, atol=1e-15)
    assert abs(expected).max() > 1e-5
