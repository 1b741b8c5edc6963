"""Derivatives on deformed shells, against closed forms."""

import numpy as np
import pytest

from cocalf._base.kernels import kernels
from cocalf._spectral.angles import POTENTIALS, SCALAR, VELOCITY, angles
from cocalf._spectral.patch import node_radii

GRID, EDGES = angles(23, 15, 0), np.array([0.5, 0.8, 1.2])
XI, RAYS = node_radii(EDGES), GRID.direction[:, None, :, None]
BULGE = 0.1 * RAYS[0] ** 2 + 0.05 * RAYS[1] * RAYS[2] - 0.03 * RAYS[2]
RADIUS, STRETCH = XI[:, None] + BULGE * XI[:, None] ** 2, 1 + 2 * BULGE * XI[:, None]
X, Y, Z = POSITION = RAYS * RADIUS


def by_ray(nodes, *fields):
    return nodes.reshape(*fields, len(XI), -1, 8)


def jet(parities, values, slopes):
    value, slope, l = GRID.analyse(parities, values), GRID.analyse(parities, slopes), np.arange(GRID.l_max + 1)
    plain = GRID.synthesize(parities * 3, np.hstack([value, slope, -(l * (l + 1))[:, None] * value]))
    theta, phi = GRID.across(parities * 2, np.hstack([value, slope]))
    return by_ray(plain, 3, len(parities)), by_ray(theta, 2, len(parities)), by_ray(phi, 2, len(parities))


def maps():
    plain, theta, phi = jet(SCALAR, RADIUS, STRETCH)
    return np.concatenate([plain[:, 0], [2 * BULGE + 0 * RADIUS], theta[:, 0], phi[:, 0]])


@pytest.mark.parametrize("mirrors", range(4))
def test_the_gradient_on_the_sphere(mirrors):
    grid = angles(7, 5, mirrors)
    x, y, z = n = grid.direction
    theta, phi = grid.across(SCALAR, grid.analyse(SCALAR, np.repeat(x * y**2 + z**4, 8)))
    found = grid.triads[:, 1].T * theta[..., 0].ravel() + grid.triads[:, 2].T * phi[..., 0].ravel()
    gradient = np.array([y**2, 2 * x * y, 4 * z**3])
    np.testing.assert_allclose(found, gradient - n * np.sum(n * gradient, axis=0), atol=1e-12)


def test_a_polynomial_is_exact_at_other_radii():
    known = np.repeat(XI[None, :, None] ** 7, len(GRID.solid_angle), axis=2)
    np.testing.assert_allclose(kernels.at_radii(EDGES, known, RADIUS)[0], RADIUS**7, rtol=1e-9)


def test_harmonic_potentials_give_their_fields_and_their_own_sigma():
    """W = (y z, 0, 0) and chi = x^2 - y^2 give beta = (7 y z - 2 x, 2 y - x z, -x y)/8."""
    zero = 0 * X
    values = np.array([X * Y, X**2 - Z**2, Y * Z, zero, zero, X**2 - Y**2])
    slopes = 2 * values * STRETCH / RADIUS
    curvatures = 2 * values * (STRETCH**2 + 2 * BULGE * RADIUS) / RADIUS**2
    plain, theta, phi = jet(POTENTIALS, values, slopes)
    fields, slope, sigma = kernels.shell_fields(XI, GRID.triads, maps(), plain, theta, phi)
    across = GRID.across(VELOCITY, GRID.analyse(VELOCITY, fields[2:5]))
    kernels.shell_shear(GRID.triads, maps(), slope, *(by_ray(part, 3) for part in across), fields)

    shift = np.array([7 * Y * Z - 2 * X, 2 * Y - X * Z, -X * Y]) / 8
    shear = np.array([zero - 4, 6 * Z, 6 * Y, zero + 4, -2 * X]) / 8
    np.testing.assert_allclose(fields, [*values[:2], *shift, Y, X, zero, 2 * X, zero, -2 * Z, *shear], atol=1e-10)
    np.testing.assert_allclose(sigma, curvatures + (2 * slopes + plain[2] / XI[:, None]) / XI[:, None], atol=1e-10)
