"""A solve meets the spins, the frequency and the central density that were asked for."""

import pytest
from helpers import solved

import cocalf

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("given", "chi"), [("0", (0, 0, 0)), ("0.6", (0, 0, 0.6)), ("-0.45", (0, 0, -0.45)), ("0.2,0,0.3", (0.2, 0, 0.3))]
)
def test_chi_is_met(given, chi):
    for star in solved(f"--eos sly --chi {given}").stars:
        assert star.chi == pytest.approx(chi, abs=1e-6)


def test_spin_period_and_rate_are_met():
    first, second = solved("--eos sly --spin-period1 -4ms --spin-rate2 900rad/s --omega 0.007").stars
    assert (first.spin_period_ms, first.chi[2] < 0) == (pytest.approx(4, rel=1e-6), True)
    assert second.spin_rate == pytest.approx([0, 0, 900 * cocalf.HZ], rel=1e-6)


@pytest.mark.parametrize("resolution", ["low", "medium"])
@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        ("--eos sly --omega 1500rad/s --spin 0.1", "omega", 1500 * cocalf.HZ),
        ("--eos h4 --m-omega 0.025 --mass2 1.6", "m_omega", 0.025),
        ("--eos sly --m-omega 0.025 --central-density 1e15g/cm3 --chi 0.1", "m_omega", 0.025),
        ("--eos apr4 --gw-frequency 600Hz --inspiral 1", "gw_frequency_hz", 600),
        ("--eos sly --gw-frequency 40Hz", "gw_frequency_hz", 40),
        ("--eos sly --separation-ratio 4 --mass1 1.2", "separation_ratio", 4),
        (
            "--eos polytrope:2 --central-density 0.2 --separation-ratio 2.125 --flow corotating",
            "separation_ratio",
            2.125,
        ),
    ],
)
def test_targets_are_met_in_one_run(line, key, value, resolution):
    solution = solved(line, resolution=resolution)
    assert getattr(solution, key) == pytest.approx(value, rel=1e-6)
    assert solution.iterations < 45


def test_a_target_gives_the_binary_of_its_separation():
    target = solved("--eos sly --central-density 1e15g/cm3 --omega 0.008", tolerance=1e-8)
    star = target.stars[0]
    assert star.central_density == pytest.approx(1e15 * cocalf.G_PER_CM3, rel=1e-9)
    direct = solved(f"--eos sly --rest-mass {star.rest_mass} --separation {target.separation}", tolerance=1e-8)
    for key in ("omega", "adm_mass", "angular_momentum", "binding_energy"):
        assert getattr(direct, key) == pytest.approx(getattr(target, key), rel=2e-6)
