"""Binaries of tables, and the files that outlive the table."""

import h5py
import numpy as np
import pytest
from eos_files import (
    DENSITY,
    PUBLIC,
    columns_of,
    equilibrium_fraction,
    from_cgs,
    hybrid,
    needs_public,
    quietly,
    strange_matter,
    texts,
    write,
)
from helpers import solved

import cocalf

pytestmark = pytest.mark.slow


def binary(eos, resolution="low", separation=40.0, **size):
    request = cocalf.Binary(eos, cocalf.Star(**size), cocalf.Star(**size), separation=separation)
    return quietly(cocalf.solve, request, cocalf.Settings(resolution=resolution))


def test_a_binary_of_strange_stars_obeys_the_virial_theorem():
    found = binary(from_cgs(*strange_matter()), "medium")
    assert found.komar_mass == pytest.approx(found.adm_mass, rel=1e-4)


def test_a_binary_with_a_phase_transition_obeys_the_virial_theorem_and_the_first_law():
    eos = from_cgs(*hybrid(0.3))
    near, middle, far = (binary(eos, "medium", separation, mass=1.4) for separation in (34.0, 35.0, 36.0))
    assert middle.stars[0].central_density > 9e14 * cocalf.G_PER_CM3
    assert middle.komar_mass == pytest.approx(middle.adm_mass, rel=1e-5)
    slope = (far.adm_mass - near.adm_mass) / (far.angular_momentum - near.angular_momentum)
    assert slope == pytest.approx(middle.omega, rel=5e-3)


@needs_public
def test_a_binary_past_the_transition_of_dd2frg():
    eos = quietly(cocalf.load_eos, PUBLIC / "LALSimNeutronStarEOS_OOS_DD2FRG_2.dat")
    found = binary(eos, "medium", mass=2.14)
    assert found.stars[0].central_energy_density > 1.21e15 * cocalf.G_PER_CM3
    assert found.komar_mass == pytest.approx(found.adm_mass, rel=1e-5)


@needs_public
@pytest.mark.parametrize(
    ("separation", "resolution", "expected", "tolerances"),
    [
        ("45km", "medium", (0.008702032, 2.674519, 7.263831, 0.0014511), (1e-4, 1e-5, 1e-4, 3e-4)),
        ("45km", "high", (0.008702032, 2.674519, 7.263831, 0.0014511), (2e-5, 4e-6, 2e-5, 1e-4)),
        (30.47362, "medium", (0.00870883, 2.67462, 7.26761), (1.5e-3, 1e-4, 1e-3)),  # LORENE's
    ],
)
def test_reference_binaries(separation, resolution, expected, tolerances):
    request = quietly(cocalf.Binary.from_options, eos=PUBLIC / "eos_akmalpr.d", mass=1.35, separation=separation)
    found = quietly(cocalf.solve, request, cocalf.Settings(resolution=resolution))
    values = found.omega, found.adm_mass, found.angular_momentum, found.stars[0].central_density
    for value, reference, tolerance in zip(values, expected, tolerances, strict=False):
        assert value == pytest.approx(reference, rel=tolerance)


def test_exports_are_in_the_tables_baryon_mass_and_outlive_it(workspace):
    """The same matter with baryons that are 1% heavier has 1% more rest mass, and the same energy."""
    rho, e, p = columns_of()
    eos = from_cgs(e, p, 1.01 * rho, electron_fraction=equilibrium_fraction(rho))
    fit = solved("--eos sly --rest-mass 1.5 --separation 40", resolution="low")
    binary(eos, rest_mass=1.515).save("a.h5")
    solution = cocalf.load("a.h5")
    assert solution.binary.eos == cocalf.load_eos("a.h5") == eos
    star = solution.stars[0]
    points = star.centre + np.outer([0, 0.3, 0.6, 0.9, 1.2], [0, 0, star.radius_pole])
    found, expected = solution.evaluate(points), fit.evaluate(points)
    np.testing.assert_allclose(found.density, 1.01 * expected.density, rtol=2e-4)
    assert (star.rest_mass, star.central_density) == pytest.approx((1.515, found.density[0]), rel=1e-5)
    np.testing.assert_allclose(found.pressure, expected.pressure, rtol=3e-4)
    np.testing.assert_allclose(
        1.01 * (1 + found.specific_internal_energy[:4]), 1 + expected.specific_internal_energy[:4], 2e-5
    )
    np.testing.assert_allclose(
        found.electron_fraction, [*equilibrium_fraction(expected.density[:4] * DENSITY), 0], 1e-3
    )
    assert expected.electron_fraction is None
    assert cocalf.isolated_star(eos, cocalf.Star(mass=star.mass)).rest_mass == pytest.approx(1.515, rel=1e-8)
    solution.export("box.h5", format="cartesian", spacing=2)
    with h5py.File("box.h5") as file:
        np.testing.assert_array_equal(file["electron_fraction"][...] > 0, file["density"][...] > 0)
    assert solution.check(steps=12)["hamiltonian_rms"] == pytest.approx(
        fit.check(steps=12)["hamiltonian_rms"], rel=0.05
    )


@pytest.mark.parametrize("scheme", ["spectral", "paper"])
def test_a_central_density_comes_back_in_the_tables_baryon_mass(scheme):
    rho, e, p = columns_of()
    eos, star = from_cgs(e, p, 1.01 * rho), cocalf.Star(central_density=9e14 * cocalf.G_PER_CM3)
    settings = cocalf.Settings(resolution="low", scheme=scheme, mixing="anderson")
    found = quietly(cocalf.solve, cocalf.Binary(eos, star, star), settings).stars[0]
    assert found.central_density == pytest.approx(star.central_density, rel=1e-6)
    alone = cocalf.isolated_star(eos, cocalf.Star(rest_mass=found.rest_mass))
    assert (alone.mass, alone.central_density) == pytest.approx((found.mass, found.isolated_central_density))


def test_the_name_of_a_table_stays_text_in_pictures(workspace):
    """Between dollar signs matplotlib would read a formula, and fail on this one."""
    write(workspace, {(name := "cost $x^$ 5"): texts(*columns_of())["RNS"]["a"]})
    solution = binary(cocalf.load_eos(name))
    assert "count a baryon mass of 931.19" in repr(solution)
    solution.plot().savefig("b.png")
    steps = cocalf.sequence(solution.binary, solution.settings, at=[40, 45])
    steps.plot().savefig("s.png")
    steps.save("s")
