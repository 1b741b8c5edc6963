"""The paper scheme's grids, stencils and Green's functions, against closed forms."""

import numpy as np
import pytest
from scipy.special import erf

from cocalf import InputError
from cocalf._paper.fitted import Fitted
from cocalf._paper.gravity import PaperGravity, Patches
from cocalf._paper.mesh import Mesh
from cocalf._request.paper_grid import PRESETS, PaperGrid, parse_grid
from cocalf._spectral.angles import SOURCES


def scaled(factor, l_max=6):
    """Hs2d, with each count of intervals times factor/8."""
    counts = {"Nrf": 6, "Nr1": 8, "Nre": 9, "Nrm": 10, "Nr": 24, "Ntheta": 6, "Nphi": 6, "far_Nrf": 2, "far_Nr": 24}
    return PaperGrid(**{name: factor * count for name, count in counts.items()}, far_Nrm=5 * factor // 2, L=l_max)


def ball(factor, l_max=6):
    return Mesh(np.linspace(0, 1, 8 * factor + 1), 8 * factor, 8 * factor, l_max)


def order(errors):
    return np.log2(errors[0] / errors[1])


def test_the_radii_of_hs2d_are_cocals():
    radii = np.array(PRESETS["Hs2d"].star_radii(0.625))
    steps, far_steps = np.diff(radii), np.diff(PRESETS["Hs2d"].far_radii())
    ratios = steps[[51, 81, 150]] / steps[[50, 80, 149]]
    np.testing.assert_allclose(ratios, [1.0968913346, 1.0252984229, 1.1046868376], rtol=1e-10)
    np.testing.assert_allclose(radii[[50, 72, 144, 191, 192]], [0.625, 1.125, 3.75, 90.8014546, 100], rtol=1e-9)
    assert far_steps[-1] / far_steps[-2] == pytest.approx(1.0850653570, rel=1e-10)


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize("ratio", [2.125, 2.6, 3, 4.5])
def test_each_preset_holds_each_ratio(name, ratio):
    grid = parse_grid(name.upper()).holding(ratio)
    radii = np.array(grid.radii_at(ratio))
    assert 2 * radii[grid.Nrm] / radii[grid.Nrf] == pytest.approx(ratio, rel=1e-12)
    assert radii[-1] == pytest.approx(100) and np.diff(radii).min() > 1e-4
    assert parse_grid(str(grid)) == grid


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Hs4d", "'Hs4d'"),
        ("", "''"),
        ("Nr=1.5", "'Nr=1.5'"),
        ("L=8,L=9", "'L=9'"),
        ("Nphi=50", "4 divides"),
        ("L=30", "2 L at most"),
        ("Nrf=70", "Nrf <= Nr1"),
        ("rb=nan", "rb >="),
        ("far_ra=2", "far_ra > 2 r_c"),
        ("Nr=100000", "780"),
    ],
)
def test_bad_grids_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_grid(text)


def wave(position):
    """One function of each parity, and their gradients by complex steps."""

    def values(x, y, z):
        even = np.exp(0.7 * x - y**2 + 0.5 * z**2)
        return np.array([even, y * even, z * even, y * z * even])

    steps = 1e-20j * np.eye(3).reshape(3, 3, *[1] * (position.ndim - 1))
    return values(*position), np.stack([values(*(position + step)).imag * 1e20 for step in steps], axis=1)


def test_stencils_are_of_second_order_at_every_node_and_cell():
    errors = []
    for mesh in (ball(4), ball(8)):
        values, gradient = wave(mesh.nodes.position)
        found = (mesh.node_gradient((0, 1, 2, 3), values), *mesh.cell_values(values))
        exact = (gradient, *wave(mesh.cells.position))
        # A difference in phi is divided by the distance from the axis, and a cell's volume makes up for that.
        weights = 1, 1, np.hypot(*mesh.cells.position[:2])
        errors.append(
            np.array([abs(weight * (a - b)).max() for weight, a, b in zip(weights, found, exact, strict=True)])
        )
    assert order(errors).min() > 1.85


def test_interpolation_is_of_fourth_order_in_every_octant():
    points = np.random.default_rng(1).uniform(-0.57, 0.57, (3, 3000))
    errors = [
        abs(mesh.nodes.interpolate((0, 1, 2, 3), wave(mesh.nodes.position)[0], points) - wave(points)[0]).max()
        for mesh in (ball(4), ball(8))
    ]
    assert order(errors) > 3.5


def test_fitted_coordinates_find_an_ellipsoid_and_keep_its_mass():
    axes, errors = np.array([0.9, 0.8, 0.7]), []
    for mesh in (ball(4), ball(8)):
        enthalpy_excess = 1 - np.sum((mesh.nodes.position / axes[:, None, None, None]) ** 2, axis=0)
        fitted = Fitted(mesh, enthalpy_excess, len(mesh.radii))
        density = fitted.enthalpy_excess_at(fitted.cells)
        mass = density.ravel() @ fitted.points(0, 1).volume
        cells = mesh.cells.rays.solid_angle[..., None] * mesh.cells.radii**2 * np.diff(mesh.radii)
        assert np.sum(fitted.confined(density[None]) * cells) == pytest.approx(mass, rel=1e-12)
        errors.append(abs(mass / (8 * np.pi / 15 * axes.prod()) - 1))
    assert order(errors) == pytest.approx(2, abs=0.1)


def two_clouds(position, width):
    """The five sources and potentials of Gaussian clouds at x = 0 and 2.5, which reach across S_e.

    The scalars are monopoles, and the vector's parts are their derivatives, with the parities of a shift.
    """
    sources, potentials = 0, 0
    for centre in (0.0, 2.5):
        x, y, z = position[0] - centre, position[1], position[2]
        r = np.sqrt(x**2 + y**2 + z**2 + 1e-8)
        cloud, inside = np.exp(-((r / width) ** 2)) / (np.pi**1.5 * width**3), erf(r / width)
        monopole, slope = -inside / (4 * np.pi * r), (inside / (4 * np.pi * r) - width**2 * cloud / 2) / r**2
        shapes = [y, x, 0 * z]
        sources += np.array([cloud, -2 * cloud, *(-2 * cloud / width**2 * shape for shape in shapes)])
        potentials += np.array([monopole, -2 * monopole, *(slope * shape for shape in shapes)])
    return sources, potentials


@pytest.mark.parametrize("width", [0.3, 0.6])
def test_poisson_on_three_patches_is_of_second_order(width):
    errors = []
    for factor in (4, 8):
        grid = scaled(factor, l_max=12)
        gravity = PaperGravity(grid, np.array(grid.star_radii(0.75)))
        central = np.array([1.25, 0, 0])[:, None, None, None]
        fields = Patches(*(np.zeros((5, *mesh.nodes.shape)) for mesh in (gravity.near, gravity.far)))
        source = two_clouds(gravity.near.cells.position, width)[0] * gravity.kept
        far_source = two_clouds(gravity.far.cells.position + central, width)[0]
        for _ in range(9):
            near = gravity.solve_near(source, fields)
            fields = Patches(near, gravity.solve_far(far_source, near))
        exact = two_clouds(gravity.near.nodes.position, width)[1]
        inner = np.s_[..., 1 : grid.Nr1]
        errors.append(
            abs(fields.near - exact)[inner].max(axis=(1, 2, 3))[:4] / abs(exact[inner]).max(axis=(1, 2, 3))[:4]
        )
        errors[-1] = np.append(errors[-1], abs(np.pi * gravity.masses(fields.far)[0] + 1))
    # The midpoint rule has the mass of a cloud that lies within equal intervals almost exactly.
    assert ((order(errors) > 1.8) | (errors[1] < 1e-5)).all() and errors[1].max() < 2e-3


def test_the_asymptotic_patch_meets_both_boundaries():
    """Lap u = r^-4 (1 + z^2/r^2) between two spheres: the source crosses S_a and S_b, and has l = 0 and 2."""
    errors = []
    for count in (40, 80):
        mesh = Mesh(np.geomspace(1, 9, count + 1), count // 2, 8, 4)
        r, cosine = mesh.radii, mesh.nodes.rays.direction[2][..., None]
        exact = (2 / 3 - (cosine**2 - 1 / 3) / 4) / r**2
        exact -= (2 / 3 - (cosine**2 - 1 / 3) * (r / 9) ** 2 / 4) / 81
        source = (1 + mesh.cells.rays.direction[2][..., None] ** 2) / mesh.cells.radii**4
        modes = mesh.with_both_values(
            mesh.volume_integral(SOURCES[:1], source[None]), mesh.sphere_modes(SOURCES[:1], exact[None, ..., 0])
        )
        errors.append(abs(mesh.nodes.rays.from_modes(SOURCES[:1], modes)[0] - exact).max())
    assert order(errors) == pytest.approx(2, abs=0.1) and errors[1] < 1e-4
