"""What the conditions on a horizon see of its multipoles."""

import numpy as np
import pytest

from cocalf._bodies.hole.alone import lone_patch
from cocalf._bodies.hole.horizon import Horizon
from cocalf._spectral.angles import SOURCES
from cocalf._spectral.patch import CHI, VECTOR


@pytest.mark.parametrize(("l", "m"), [(0, 0), (4, 2), (11, 0), (6, 3), (11, 3)])
def test_a_multipole_has_its_slope_up_to_the_highest_degree_and_order(l, m):
    """d/dr of (a/r)^(l+1) is -(l + 1)/a on the horizon. The patch ends at l = 11 and m = 3."""
    horizon = Horizon(patch := lone_patch())
    multipoles = np.zeros((CHI, *patch.shape[2:4]))
    multipoles[:VECTOR, list(patch.angles.orders[0]).index(m), l] = 0.01, 0.02
    potentials = patch.volume_integral(np.zeros(patch.shape))
    horizon.add(horizon.source_of(multipoles, 1.0), potentials)
    at = horizon.fields(1.0, potentials)
    values = patch.angles.values_on_sphere(SOURCES[:VECTOR], multipoles[:VECTOR])
    assert abs(values).max() > 1e-3
    np.testing.assert_allclose([at.psi - 1, at.lapse_psi - 1], values, atol=1e-8)
    np.testing.assert_allclose([at.psi_slope, at.lapse_psi_slope], -(l + 1) * values, atol=1e-7)
