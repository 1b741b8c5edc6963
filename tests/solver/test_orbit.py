"""Force balance, an imposed Omega, and infall."""

import math

import pytest
from helpers import solved

pytestmark = pytest.mark.slow


def test_mean_balance_leaves_no_momentum_and_centre_balance_no_residual_force():
    line = "--eos sly --spin1 0.65 --spin2 -0.65 --separation 80"
    mean, centre = solved(line), solved(f"{line} --balance centre")
    assert abs(mean.linear_momentum[1]) < 2e-6 * mean.adm_mass < 1e-3 * abs(centre.linear_momentum[1])
    assert abs(centre.stars[0].residual_force[0]) < 1e-4 * abs(mean.stars[0].residual_force[0])


def test_the_axis_leaves_no_momentum():
    line = "--eos sly --mass1 1.3 --chi1 0.1,0.05,0.08 --mass2 1.6 --chi2 -0.04,0.1,-0.06"
    balanced = solved(line, resolution="low", tolerance=1e-8)
    imposed = solved(f"{line} --impose-omega 0.009 --radial-velocity -0.002", resolution="low", tolerance=1e-8)
    assert math.hypot(*balanced.linear_momentum[:2]) < 1e-4 * balanced.adm_mass
    assert math.hypot(*imposed.linear_momentum[:2]) < 1e-6 * imposed.adm_mass
    assert (imposed.omega, imposed.radial_velocity) == pytest.approx((0.009, -0.002), rel=1e-12)


def test_spins_tilted_along_the_line_of_centres_leave_no_momentum_far_apart():
    """There the spin term's force is like the orbit's, so that 1% of it, which g_z bears, would move Omega by 0.2%."""
    line = "--eos eng --mass1 1.6 --mass2 1.95 --chi1 -0.3,0,-0.14 --chi2 -0.33,0,0.21 --separation 128"
    solution = solved(line)
    assert abs(solution.linear_momentum[1]) < 1e-6 * solution.adm_mass


def test_imposing_the_balanced_omega_changes_nothing():
    line = "--eos sly --mass2 1.7"
    balanced = solved(line, tolerance=1e-9)
    imposed = solved(f"{line} --impose-omega {balanced.omega}", tolerance=1e-9)
    assert imposed.angular_momentum == pytest.approx(balanced.angular_momentum, rel=1e-6)
    assert imposed.stars[0].centre == pytest.approx(balanced.stars[0].centre, rel=1e-5)


def test_the_stars_fall_at_the_radial_velocity():
    solution = solved("--eos sly --mass2 1.7 --radial-velocity -0.01")
    at = solution.evaluate([star.centre for star in solution.stars])
    speeds = at.lapse * at.velocity[:, 0] - at.shift[:, 0]
    assert speeds[1] - speeds[0] == pytest.approx(-0.01, rel=0.02)


def test_post_newtonian_orbit_has_no_unit_and_is_near_force_balance():
    stars = "--compactness1 0.17 --compactness2 0.14 --chi 0.2"
    small, large, balanced = (
        solved(f"--eos polytrope:{eos} {stars} --separation {d} {more}", resolution="low")
        for eos, d, more in (("2", 20, "--inspiral 1"), ("2,1e4", 2000, "--inspiral 1"), ("2", 20, ""))
    )
    assert (small.m_omega, small.radial_velocity) == pytest.approx((large.m_omega, large.radial_velocity), 1e-8)
    assert small.omega == pytest.approx(balanced.omega, rel=1e-3)
