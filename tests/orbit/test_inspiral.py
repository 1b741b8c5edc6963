"""The effective-one-body orbit against closed forms and other models, and its properties over all bodies."""

import math

import numpy as np
import pytest
from helpers import table
from scipy.integrate import solve_ivp

from cocalf._orbit.eccentric import Apoapsis, Ellipse, ellipse_at_apoapsis, ellipse_through
from cocalf._orbit.hamiltonian import Hamiltonian, Member
from cocalf._orbit.inspiral import Inspiral
from cocalf._solver.post_newtonian import angular_momentum, spin_and_tide_terms
from cocalf._solver.remnant import innermost_stable_orbit

approx = pytest.approx
EQUAL = [Member(0.5, 0.0)] * 2


def random_members(rng):
    """Holes to chi = 0.99 and a mass ratio of 20, and stars from neutron stars to white dwarfs."""

    def star():
        mass = rng.uniform(1, 2)
        compactness = rng.uniform(0.1, 0.3) if rng.random() < 0.8 else 10 ** rng.uniform(-4, -1)
        love = 0.2 * (1 - 2 * compactness) ** 2
        return Member(mass, rng.uniform(-0.6, 0.6), 2 / 3 * love / compactness**5, mass / compactness)

    kind = rng.integers(3)
    second = star() if kind else Member(1.0, rng.uniform(-0.99, 0.99))
    hole = Member(second.mass * 20 ** rng.random(), rng.choice([rng.uniform(-0.99, 0.99), 0.99]))
    return [star() if kind == 2 else hole, second][:: rng.choice([1, -1])]


def test_far_apart_it_is_that_of_peters():
    inspiral, speed, nu = Inspiral([Member(3.0, 0.0), Member(1.0, 0.0)]), 1e-3, 3 / 16
    omega = speed**3 / 4
    assert inspiral.left(omega) == approx((1 / (64 * math.pi * nu * speed**5), 20 / (256 * nu * speed**8)), rel=1e-4)
    assert inspiral.radial_velocity(omega) == approx(-64 / 5 * nu * speed**6, rel=1e-4, abs=0)


@pytest.mark.parametrize("chi", [-0.9, 0, 0.6, 0.9])
def test_a_light_body_has_the_orbits_of_kerr(chi):
    model, r = Hamiltonian([Member(1.0, chi), Member(1e-9, 0.0)]), np.array([9.0, 30.0])
    at, root = model.potentials(r), np.sqrt(r)
    j = model.circular_momentum(at)
    assert j == approx((r**2 - 2 * chi * root + chi**2) / (r**0.75 * np.sqrt(root**3 - 3 * root + 2 * chi)), rel=1e-7)
    assert model.omega(at, j) == approx(1 / (root**3 + chi), rel=1e-7)
    stable = Inspiral([Member(1.0, chi), Member(2e-4, 0.0)]).last_stable_radius
    assert stable == approx(innermost_stable_orbit(chi), rel=0.03)


def test_its_angular_momentum_is_the_post_newtonian_one_with_spins_and_tides():
    members, m_omega = [Member(0.6, 0.5), Member(0.4, -0.3, 800.0, 2.5)], 3e-3
    series = angular_momentum(np.array(m_omega), 0.24, more=spin_and_tide_terms(members))
    assert Inspiral(members).angular_momentum(m_omega) == approx(series, rel=3e-5)


def test_its_chirp_is_the_post_newtonian_one():
    """dx/dt of equal holes, from Boyle et al. (2007). The first term that it lacks is some x^3.5 = 1e-6 times 100."""
    inspiral, x, pi = Inspiral(EQUAL), 0.02, math.pi
    third = 178384023737 / 3353011200 + 1475 / 192 * pi**2 - 1712 / 105 * np.euler_gamma - 856 / 105 * math.log(16 * x)
    series = 1 - 487 / 168 * x + 4 * pi * x**1.5 + 274229 / 72576 * x**2 - 254 / 21 * pi * x**2.5 + third * x**3
    earlier, later = (inspiral.left((x * factor) ** 1.5).time for factor in (0.995, 1.005))
    assert 0.01 * x / (earlier - later) == approx(3.2 * x**5 * series, rel=1e-3)


def test_two_holes_merge_when_those_of_seobnrv4_do():
    rows = table("to_merger.csv")
    assert len(rows) > 150
    for row in rows:
        ratio, chi1, chi2, orbits, m_omega, time = map(float, row.values())
        left = Inspiral([Member(1 / (1 + ratio), chi1), Member(ratio / (1 + ratio), chi2)]).left(m_omega)
        assert left.orbits == approx(orbits, abs=0.5, rel=0.06), row
        assert left.time == approx(time, abs=0.5 * time / orbits, rel=0.06), row


def test_stars_merge_when_those_of_teobresums_do():
    for row in table("stars_to_merger.csv"):
        values = list(map(float, row.values()))
        inspiral = Inspiral([Member(*values[:4]), Member(*values[4:8])])
        found = [inspiral.left(m_omega / inspiral.mass).orbits for m_omega in values[8:]]
        assert found == approx([4, 8, 16], abs=0.32 if values[3] else 0.5), row


def test_tides_hasten_the_merger_and_spins_along_the_orbit_delay_it():
    def orbits(chi, tide):
        return Inspiral([Member(1.35, chi, tide, 8.0)] * 2).left(0.006).orbits

    assert orbits(-0.2, 400) < orbits(0, 400) < orbits(0.2, 400)
    assert orbits(0, 1200) < orbits(0, 400) < orbits(0, 50)


@pytest.mark.parametrize("seed", range(60))
def test_what_is_left_falls_with_the_frequency_and_the_eccentricity_and_targets_are_met(seed):
    inspiral = Inspiral(members := random_members(rng := np.random.default_rng(seed)))
    assert Inspiral(members[::-1]).merger_radius == approx(inspiral.merger_radius, rel=1e-6)
    omegas = inspiral.omega_at(inspiral.merger_radius) * np.geomspace(1e-3, 0.999, 40)
    left = np.array([inspiral.left(omega) for omega in omegas])
    assert (np.diff(left, axis=0) < 0).all() and (left > 0).all()
    assert all(inspiral.radial_velocity(omega) < 0 for omega in omegas)

    orbits = left[-1, 0] + 10 ** rng.uniform(0, 3)
    omega = inspiral.omega_with("orbits", orbits)
    assert inspiral.left(omega).orbits == approx(orbits, rel=1e-6)
    assert inspiral.omega_with("time_to_merger", inspiral.left(omega).time) == approx(omega, rel=1e-6)

    start = Apoapsis(inspiral, inspiral.radius_at(omega))
    slowing = [start.slowing(e) for e in np.linspace(0, 1, 41)]
    assert slowing[0] == 1 and slowing[-1] == 0 and (np.diff(slowing) < 0).all()
    eccentric = [Ellipse(start.radius, e).left(inspiral) for e in np.linspace(0, start.most_eccentric, 12)]
    assert (np.diff([one for one in eccentric if one], axis=0) <= 0).all()


@pytest.mark.parametrize("e", [0.1, 0.5, 0.8])
def test_a_wide_eccentric_orbit_decays_as_peters_found(e):
    def rates(a, state):
        e = state[0]
        by_time = -16 / 5 * (1 + 73 / 24 * e**2 + 37 / 96 * e**4) / (a**3 * (1 - e**2) ** 3.5)
        of_e = -76 / 15 * e * (1 + 121 / 304 * e**2) / (a**4 * (1 - e**2) ** 2.5)
        return np.array([of_e, a**-1.5 / (2 * math.pi), 1]) / by_time

    inspiral, apoapsis = Inspiral(EQUAL), 1e6
    _, orbits, time = solve_ivp(rates, (apoapsis / (1 + e), 100), [e, 0, 0], rtol=1e-9, atol=1e-12).y[:, -1]
    assert Ellipse(apoapsis, e).left(inspiral) == approx((orbits, time), rel=1e-3)
    assert Apoapsis(inspiral, apoapsis).slowing(e) == approx(math.sqrt(1 - e), rel=1e-4)


def test_a_light_body_has_darwins_eccentric_orbits_up_to_the_separatrix():
    inspiral, apoapsis = Inspiral([Member(1.0, 0.0), Member(1e-3, 0.0)]), 14.0
    start, e = Apoapsis(inspiral, apoapsis), 0.3

    def momentum(e):
        p = apoapsis * (1 - e)
        return p / math.sqrt(p - 3 - e**2)

    assert start.slowing(e) == approx(momentum(e) / momentum(0), rel=1e-4)
    assert start.most_eccentric == approx((apoapsis - 6) / (apoapsis + 2), abs=0.005)  # p = 6 + 2 e


@pytest.mark.parametrize("e", [0.03, 0.2, 0.45])
def test_an_orbit_is_found_again_from_its_omega(e):
    inspiral, apoapsis = Inspiral([Member(0.7, 0.6), Member(0.3, -0.4)]), 25.0
    model, slowing = inspiral.model, Apoapsis(inspiral, apoapsis).slowing(e)
    assert ellipse_at_apoapsis(inspiral, inspiral.omega_at(apoapsis) * slowing, e) == approx((apoapsis, e), rel=1e-6)
    j = float(model.circular_momentum(at := model.potentials(apoapsis))) * slowing
    omega = float(model.omega(at, j))
    infall = inspiral.radial_velocity(inspiral.omega_at(apoapsis))
    assert ellipse_through(inspiral, omega, j * model.nu, infall) == approx((apoapsis, e), rel=2e-3)
    assert ellipse_through(inspiral, omega, j * model.nu, -0.3) is None
    assert ellipse_at_apoapsis(inspiral, omega, 0.9) is None
