"""Stars that are far apart follow post-Newtonian theory."""

import pytest
from helpers import solved

import cocalf


def test_wide_binary_is_two_isolated_stars_on_a_post_newtonian_orbit():
    """The stars are far from compact: conformal flatness errs at first post-Newtonian order, by their compactness."""
    solution = solved("--eos polytrope:2,1e4 --mass1 1.2 --mass2 1.7 --separation 12000", tolerance=1e-8)
    nu, g = 1.2 * 1.7 / 2.9**2, 2.9 / 12000
    assert solution.m_omega == pytest.approx(g**1.5 * (1 + (nu - 3) / 2 * g), rel=1e-6)
    assert solution.binding_energy == pytest.approx(-2.9 * nu * g / 2 * (1 + (nu - 7) / 4 * g), rel=1e-3)
    for star in solution.stars:
        alone = cocalf.isolated_star(cocalf.load_eos("polytrope:2,1e4"), cocalf.Star(mass=star.mass))
        for key in ("rest_mass", "proper_mass", "central_density", "central_pressure", "central_energy_density"):
            assert getattr(star, key) == pytest.approx(getattr(alone, key), rel=1e-5), key
        assert star.radius_pole == pytest.approx(alone.isotropic_radius, rel=1e-3)
        assert star.shedding == pytest.approx(1, abs=1e-3)


@pytest.mark.slow
def test_spin_orbit_effect_on_omega_is_post_newtonian_with_mean_balance_only():
    """The stars are far from compact, since self-gravity moves the density maximum by as much as this effect does."""

    def odd_part(balance):
        line = f"--eos polytrope:2,1e3 --mass 0.5 --separation 2000 --balance {balance}"
        up, down = (solved(f"{line} --chi {chi}", tolerance=1e-8).omega for chi in (0.2, -0.2))
        return (up - down) / (up + down)

    expected = -5 / 4 * 0.2 / 2000**1.5
    assert odd_part("mean") == pytest.approx(expected, rel=0.03)
    assert abs(odd_part("centre")) > 3 * abs(expected)


@pytest.mark.slow
def test_spin_orbit_angular_momentum_of_compact_stars_is_post_newtonian():
    """At fixed Omega the separation drops out: J = L + S, with the first two spin-orbit terms in L.

    A few per cent remain, because S is taken about the density maximum.
    """
    x = 0.01
    up, down = (solved(f"--eos sly --m-omega {x**1.5} --chi {chi}", tolerance=1e-8) for chi in (0.1, -0.1))
    spin = 2 * 0.1 * 1.35**2
    orbital = (up.angular_momentum - down.angular_momentum) / 2 - spin
    assert orbital == pytest.approx((-35 / 6 + (427 / 288 - 77 / 8) * x) / 4 * x * spin, rel=0.05)
