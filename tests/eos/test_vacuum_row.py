"""A table with a row of vacuum reaches the surface, however far its next row lies."""

from contextlib import nullcontext

import numpy as np
import pytest

import cocalf


@pytest.mark.parametrize("gamma", [2, 2.5])
def test_evenly_spaced_rows_from_zero_give_the_star_of_their_polytrope(gamma):
    kappa = 123.6 * 1e3 ** (gamma - 2)
    density = np.linspace(0, 4e-3, 100)
    pressure = kappa * density**gamma
    with pytest.warns(cocalf.CocalfWarning, match="continued as a polytrope") if gamma == 2 else nullcontext():
        table = cocalf.EquationOfState.from_arrays(
            energy_density=density + pressure / (gamma - 1), pressure=pressure, density=density
        )
    found, exact = (
        cocalf.isolated_star(eos, cocalf.Star(mass=1.4))
        for eos in (table, cocalf.load_eos(f"polytrope:{gamma},{kappa}"))
    )
    for name in ("radius", "rest_mass", "tidal_deformability", "central_density"):
        assert getattr(found, name) == pytest.approx(getattr(exact, name), rel=5e-4), name
