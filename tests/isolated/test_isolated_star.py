"""The TOV star, against other integrators, closed forms and the first law."""

import math

import numpy as np
import pytest
from helpers import table

import cocalf
from cocalf._base.units import DYN_PER_CM2
from cocalf._eos.fits import FITS
from cocalf._isolated.family import find_sphere
from cocalf._request.equation_of_state import barotrope_of

pytestmark = pytest.mark.filterwarnings("ignore:.*acausal")


@pytest.mark.slow
@pytest.mark.parametrize("row", table("isolated_stars.csv"), ids=lambda row: f"{row['eos']}-{row['crust']}")
def test_fits_against_other_integrators(row):
    eos = cocalf.load_eos(row["eos"].swapcase(), crust=row["crust"])
    heaviest = cocalf.maximum_mass_star(eos)
    assert heaviest.mass == pytest.approx(float(row["Mmax_Msun"]), rel=1e-5)
    assert heaviest.radius / cocalf.KM == pytest.approx(float(row["R_at_Mmax_km"]), rel=5e-4)
    assert barotrope_of(eos).pieces[-3].density / cocalf.G_PER_CM3 == pytest.approx(
        float(row["rho_join_g_cm3"]), rel=1e-5
    )
    if not row["R14_km"]:
        with pytest.raises(cocalf.AboveMaximumMass, match="maximum mass"):
            cocalf.isolated_star(eos, cocalf.Star(mass=1.4))
        return
    star = cocalf.isolated_star(eos, cocalf.Star(mass=1.4))
    assert star.radius / cocalf.KM == pytest.approx(float(row["R14_km"]), rel=1e-5)
    assert star.rest_mass == pytest.approx(float(row["M0_14_Msun"]), rel=1e-5)
    assert 1.5 * star.tidal_deformability * star.compactness**5 == pytest.approx(float(row["k2_14"]), rel=1e-4)
    assert star.tidal_deformability == pytest.approx(float(row["Lambda14"]), rel=1e-4)
    assert math.log10(star.central_pressure / DYN_PER_CM2) == pytest.approx(float(row["log10_pc14_dyn_cm2"]), abs=2e-5)


def test_newtonian_limit_of_the_n_1_polytrope():
    star = cocalf.isolated_star(cocalf.load_eos("polytrope:2"), cocalf.Star(compactness=1e-8))
    assert star.radius == pytest.approx(math.sqrt(math.pi / 2), rel=1e-6)
    assert star.mass == pytest.approx(4 / math.pi * star.central_density * star.radius**3, rel=1e-6)
    assert 1.5 * star.tidal_deformability * 1e-40 == pytest.approx((15 - math.pi**2) / (2 * math.pi**2), rel=1e-6)


def test_polytropes_scale_with_kappa():
    small, large = (
        cocalf.isolated_star(cocalf.load_eos(name), cocalf.Star(compactness=0.18))
        for name in ("polytrope:2", "polytrope:2,100")
    )
    assert (small.central_density, small.mass, small.rest_mass) == pytest.approx(
        (0.1954765, 0.1567362, 0.1709505), 1e-6
    )
    assert (large.mass, large.radius) == pytest.approx((10 * small.mass, 10 * small.radius), rel=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_every_way_to_name_a_star_gives_it_and_the_first_law_holds(seed):
    rng = np.random.default_rng(seed)
    eos = cocalf.load_eos(rng.choice(list(FITS)), crust=rng.choice(["single", "sly"]))
    mass = rng.uniform(0.4, 0.999) * cocalf.maximum_mass_star(eos).mass
    star = cocalf.isolated_star(eos, cocalf.Star(mass=mass))
    for size in ("rest_mass", "compactness", "central_density"):
        assert cocalf.isolated_star(eos, cocalf.Star(**{size: getattr(star, size)})).mass == pytest.approx(mass, 1e-9)
    below, above = (cocalf.isolated_star(eos, cocalf.Star(mass=mass + step)) for step in (-1e-4, 1e-4))
    assert 2e-4 / (above.rest_mass - below.rest_mass) == pytest.approx(math.sqrt(1 - 2 * star.compactness), rel=1e-5)


def test_isotropic_profile_obeys_the_hamiltonian_constraint():
    eos = barotrope_of(cocalf.load_eos("polytrope:2"))
    sphere = find_sphere(eos, "compactness", 0.18)
    energy = eos.state(sphere.enthalpy_excess)[2]
    mass = np.trapezoid(4 * np.pi * sphere.radii**2 * sphere.psi**5 * energy, sphere.radii)
    assert mass == pytest.approx(sphere.mass, rel=2e-4)
    assert sphere.psi[-1] == pytest.approx(1 + sphere.mass / (2 * sphere.isotropic_radius), rel=1e-13)


def test_warnings_of_acausal_and_unstable_stars():
    with pytest.warns(cocalf.CocalfWarning, match="acausal"):
        cocalf.maximum_mass_star(cocalf.load_eos("apr4"))
    with pytest.warns(cocalf.CocalfWarning, match="unstable"):
        cocalf.isolated_star(cocalf.load_eos("polytrope:2"), cocalf.Star(central_density=0.33))
