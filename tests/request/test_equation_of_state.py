"""An equation of state as functions, against closed forms and against the exported fields."""

import numpy as np
import pytest
from exact_matter import followed_by, polytrope, rows_at, self_bound
from helpers import DATA, solved

import cocalf

SOFT = polytrope(1e-3, 1e-4, 2.2)
HYBRID = followed_by(SOFT, 1e-3, jump=0.25, sound=0.8)


def table_of(phases, densities, baryon_mass=1.0):
    rho, e, p = rows_at(phases, densities)
    return cocalf.EquationOfState.from_arrays(density=baryon_mass * rho, energy_density=e, pressure=p)


def hybrid_table(baryon_mass):
    densities = np.r_[np.geomspace(1e-11, 1e-3 * (1 - 1e-14), 400), np.geomspace(1.25e-3 * (1 + 1e-14), 6e-3, 100)]
    with pytest.warns(cocalf.CocalfWarning, match="phase transition"):
        return table_of(HYBRID, densities, baryon_mass)


@pytest.mark.parametrize(("name", "gamma", "kappa"), [("polytrope:2", 2, 1), ("polytrope:2.5,1000", 2.5, 1000)])
def test_a_polytrope(name, gamma, kappa):
    eos, rho = cocalf.load_eos(name), np.r_[0, np.geomspace(1e-30, 0.5, 40)]
    np.testing.assert_allclose(eos.pressure(rho), kappa * rho**gamma, rtol=1e-14)
    np.testing.assert_allclose(eos.energy_density(rho), rho + kappa * rho**gamma / (gamma - 1), rtol=1e-14)


@pytest.mark.parametrize("crust", ["single", "sly"])
def test_a_fit_has_its_published_pressures_and_obeys_the_first_law(crust):
    eos, first = cocalf.load_eos("sly", crust=crust), 10**34.384 / 2.99792458e10**2
    expected = first * np.array([10 ** (-0.1 * 3.005), 1, 10 ** (0.3 * 2.988), 10 ** (0.3 * 2.988 + 0.2 * 2.851)])
    found = eos.pressure(10 ** np.array([14.6, 14.7, 15, 15.2]) * cocalf.G_PER_CM3)
    np.testing.assert_allclose(found, expected * cocalf.G_PER_CM3, rtol=1e-12)
    rho = np.geomspace(1e3, 3e15, 20_000) * cocalf.G_PER_CM3
    slope = eos.pressure(rho) / rho  # of e/rho against ln rho
    rise = np.cumsum((slope[1:] + slope[:-1]) / 2 * np.diff(np.log(rho)))
    specific = eos.energy_density(rho) / rho
    np.testing.assert_allclose(specific[1:] - specific[0], rise, rtol=1e-5, atol=1e-14)


@pytest.mark.parametrize("baryon_mass", [1.0, 1.009])
def test_a_table_with_a_jump_in_its_own_baryon_mass(baryon_mass):
    eos = hybrid_table(baryon_mass)
    rho, e, p = rows_at(HYBRID, np.r_[np.geomspace(1e-6, 0.999e-3, 50), np.geomspace(1.251e-3, 5.9e-3, 50)])
    np.testing.assert_allclose(eos.pressure(baryon_mass * rho), p, rtol=2e-4)
    np.testing.assert_allclose(eos.energy_density(baryon_mass * rho), e, rtol=1e-5)
    mixed, onset = np.linspace(1.001e-3, 1.249e-3, 5), HYBRID[1]
    np.testing.assert_allclose(eos.pressure(baryon_mass * mixed), onset.pressure, rtol=1e-5)
    np.testing.assert_allclose(
        eos.energy_density(baryon_mass * mixed), mixed * onset.enthalpy - onset.pressure, rtol=1e-6
    )
    with pytest.raises(cocalf.InputError, match=f"goes up to {baryon_mass * 6e-3:.4g}"):
        eos.pressure([1e-3, baryon_mass * 6.001e-3])


def test_self_bound_matter_has_no_pressure_below_its_surface():
    bag = self_bound(7e-4, 1 / 3)
    eos, (rho, e, p) = table_of(bag, np.geomspace(7e-4, 6e-3, 200)), rows_at(bag, np.geomspace(7.1e-4, 6e-3, 17))
    np.testing.assert_allclose(eos.pressure(rho), p, rtol=2e-4)
    np.testing.assert_allclose(eos.energy_density(rho), e, rtol=1e-5)
    assert eos.pressure([0, 3e-4]).tolist() == [0, 0]
    assert eos.energy_density([0, 3e-4]) == pytest.approx([0, 3e-4], rel=1e-7)


@pytest.mark.parametrize("stored", [False, True])
def test_the_exported_fields_lie_on_the_curve(stored):
    solution = cocalf.load(DATA / "solution-v2.h5") if stored else solved("--eos sly", resolution="low")
    eos, star = solution.binary.eos, solution.stars[0]
    fields = solution.evaluate(star.centre + np.outer(np.linspace(0, 1.1 * star.radius_pole, 99), [0, 0, 1]))
    assert 80 < np.count_nonzero(fields.density) < 99
    np.testing.assert_allclose(eos.pressure(fields.density), fields.pressure, rtol=1e-9)
    energy = fields.density * (1 + fields.specific_internal_energy)
    np.testing.assert_allclose(eos.energy_density(fields.density), energy, rtol=1e-9)
    assert eos.pressure(star.central_density) == pytest.approx(star.central_pressure, rel=1e-9)


@pytest.mark.parametrize("shape", [(), (0,), (1,), (2, 0), (3, 1, 2)])
def test_any_shape(shape):
    rho = np.random.default_rng(0).uniform(0, 2e-3, shape[::-1]).T
    for eos in (cocalf.load_eos("sly"), cocalf.load(DATA / "solution-v2.h5").binary.eos):
        for function in (eos.pressure, eos.energy_density):
            assert function(rho).shape == function(rho.tolist()).shape == shape
            np.testing.assert_allclose(function(rho).ravel(), [function(float(one)) for one in rho.flat], rtol=1e-14)
            assert function(0) == 0


@pytest.mark.parametrize(("density", "cause"), [(-1e-3, "not negative"), (np.inf, "finite"), (1e15, "G_PER_CM3")])
def test_bad_densities(density, cause):
    with pytest.raises(cocalf.InputError, match=cause):
        cocalf.load_eos("sly").pressure([1e-3, density])


def test_the_mass_radius_curve_of_a_polytrope():
    curve = cocalf.load_eos("polytrope:2").mass_radius()
    peak = np.argmax(curve["mass"])
    assert (curve["mass"][peak], curve["rest_mass"][peak]) == pytest.approx((0.1637, 0.1799), abs=1e-4)
    assert np.all(np.diff(curve["central_density"]) > 0)
    assert curve["stable"][:peak].all()
    assert not curve["stable"][peak + 1 :].any()
    assert curve["mass"][0] < 0.02 < curve["mass"][-1] < 0.163
    assert np.isnan(curve["radius_km"]).all()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::cocalf.CocalfWarning")
def test_the_mass_radius_curve_is_made_of_isolated_stars():
    for eos in (cocalf.load_eos("sly"), hybrid_table(1.009)):
        curve = eos.mass_radius()
        assert max(curve["mass"]) == pytest.approx(cocalf.maximum_mass_star(eos).mass, rel=1e-9)
        for row in (0, 40, 80):
            star = cocalf.isolated_star(eos, cocalf.Star(central_density=curve["central_density"][row])).summary()
            for name in curve.keys() - {"stable"}:
                assert curve[name][row] == pytest.approx(star[name], rel=1e-6), name


@pytest.mark.parametrize("lone_star", [cocalf.isolated_star, cocalf.maximum_mass_star])
def test_a_lone_star_of_other_matter_is_refused(lone_star):
    with pytest.raises(cocalf.InputError, match="matter of its own, H4"):
        lone_star(cocalf.load_eos("sly"), cocalf.Star(eos=cocalf.load_eos("h4")))
