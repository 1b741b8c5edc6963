"""What must hold for any binary: the virial theorem, the two angular momenta, and the first integral."""

import math

import numpy as np
import pytest
from helpers import UNEQUAL, changed, converged, solved, summary_of

import cocalf
from cocalf._solution.solution import spacetime_of
from cocalf._spectral.angles import FIELDS

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "line",
    [
        "--eos apr4 --mass 2.19 --separation 98",
        "--eos fps --mass 1.8 --separation 14.5",
        "--eos wff1 --mass1 2.12 --mass2 1.3 --separation 30 --flow corotating",
        "--eos ms1 --crust sly --mass 1.0 --separation 600",
        "--eos polytrope:1.6666666666666667 --compactness 1e-5 --separation 130",
        "--eos polytrope:1.45 --compactness 0.01 --separation 150 --flow corotating",
        "--eos polytrope:3 --compactness1 0.25 --compactness2 0.15 --separation 1.5",
        "--eos polytrope:2 --compactness 0.12 --separation 2.5",
        "--eos apr1 --separation 13.6",
        "--eos apr4 --mass1 2.1677 --mass2 1.942 --separation 14.7",
    ],
)
def test_komar_mass_equals_adm_mass_across_the_range(line):
    solution = solved(line)
    assert solution.komar_mass == pytest.approx(solution.adm_mass, rel=1e-5)
    assert abs(solution.linear_momentum[1]) < 1e-5 * solution.adm_mass


def test_angular_momentum_of_the_matter_is_that_at_infinity():
    """The paper's surface integral, of K_ij over a sphere in the asymptotic patch."""
    result = converged(UNEQUAL)
    far = result.problem.gravity.far
    fields = far.angles.synthesize(FIELDS, far.derive_fields(result.fields.metric.far))[:, 4, ..., 0].reshape(16, -1)
    (x, y, z), (xx, xy, xz, yy, yz) = far.angles.direction, fields[11:]
    twist = x * (xy * x + yy * y + yz * z) - y * (xx * x + xy * y + xz * z)
    flux = (1 + fields[0]) ** 7 / (2 * (1 + fields[1])) * twist @ far.angles.solid_angle
    at_infinity = flux * far.radii[4, 0] ** 3 / (8 * np.pi) * result.state.separation**2
    assert at_infinity == pytest.approx(summary_of(result)["angular_momentum"], rel=3e-5)


def test_a_corotating_star_turns_with_the_orbit():
    solution = solved("--eos sly --flow corotating --mass2 1.6")
    for star in solution.stars:
        assert star.angular_velocity == pytest.approx([0, 0, solution.omega], rel=1e-6)
        assert star.spin_period_ms * cocalf.MS == pytest.approx(2 * math.pi / solution.omega, rel=1e-6)


@pytest.mark.parametrize("line", ["--chi 0.5", "--chi1 0.4,0,0.3 --spin-exponent -6 --mass2 1.5 --inspiral 1"])
@pytest.mark.parametrize(("refined", "limit"), [(False, 1e-12), pytest.param(True, 1e-5, marks=pytest.mark.slow)])
def test_first_integral_at_fast_spin(line, refined, limit):
    """The solver's own matter is made from it. That on the shells is made from the metric before its last change."""
    solution = changed(solved(f"--eos sly {line}"), refined=refined)
    star, omega = solution.stars[0], solution.omega
    x = np.random.default_rng(12).uniform(-1, 1, (300, 3)) * 0.5 * star.radius_pole
    points = star.centre + x
    at = solution.evaluate(points)
    psi4, h = at.psi[:, None] ** 4, (1 + at.specific_internal_energy + at.pressure / at.density)[:, None]
    current = psi4 * h * at.velocity / np.sqrt(1 - psi4 * np.sum(at.velocity**2, axis=1, keepdims=True))
    gradient = current - psi4 * at.psi[:, None] ** solution.binary.star1.spin_exponent * np.cross(star.spin_rate, x)
    helical = (
        at.shift
        + np.cross([0, 0, omega], points)
        + solution.radial_velocity / solution.separation * np.array(star.centre)
    )
    helical += spacetime_of(solution).orbit.boost
    h = h + (x @ star.residual_force)[:, None]
    energy = np.sqrt(h**2 + np.sum(current**2, axis=1, keepdims=True) / psi4) / at.lapse[:, None]  # h u^t
    constant = (h**2 / energy)[:, 0] + np.sum((current / (psi4 * energy) - helical) * gradient, axis=1)
    misses = constant / star.euler_constant - 1
    assert (np.sqrt(np.mean(misses**2)) if refined else abs(misses).max()) < limit
    assert refined or solution.check(steps=16)["hamiltonian_rms"] < 4e-3
