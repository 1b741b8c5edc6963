"""The curves of sequences, and their differences."""

import numpy as np
import pytest
from helpers import run, solved
from tasks.sequences import sequence

import cocalf
from cocalf._solver import post_newtonian


@pytest.mark.slow
def test_a_sequence_in_mass_ratio_is_drawn_against_it():
    axes = sequence("--eos sly --chirp-mass 1.186", vary="mass_ratio", at=(1, 0.8)).plot().axes[0]
    assert (axes.get_xlabel(), list(axes.lines[0].get_xdata())) == ("mass ratio", pytest.approx([0.8, 1]))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::cocalf.CocalfWarning")
def test_the_picture_of_a_sequence_through_the_maximum_mass_has_every_binary():
    line = "--eos polytrope:2 --flow corotating --separation-ratio 2.5 --central-density 0.15"
    steps = sequence(line, vary="central_density", at=(0.15, 0.3, 0.45))
    assert steps[1].m_omega is None
    assert np.isnan(steps.table()["m_omega"][1])
    curve, isolated = steps.plot().axes[0].lines
    assert list(curve.get_xdata()) == [0.15, 0.3, 0.45]
    assert list(curve.get_ydata()) == [binary.adm_mass for binary in steps]
    assert max(isolated.get_ydata()) == pytest.approx(2 * 0.1637, rel=1e-3)
    with pytest.raises(cocalf.InputError, match="orbit alone"):
        steps.plot(relative_to=steps)


@pytest.mark.slow
def test_differences_between_sequences_are_taken_at_equal_omega(workspace):
    plain = sequence("--eos sly", vary="omega", first=0.005, last=0.009, points=5)
    spinning = sequence("--eos sly --chi 0.1", vary="omega", at=(0.0065, 0.0095))
    with pytest.warns(cocalf.CocalfWarning, match="1 of 2 binaries lie outside"):
        panels = spinning.plot(relative_to=plain).axes
    direct, first = solved("--eos sly --omega 0.0065", resolution="low"), spinning[0]
    energy, momentum = (axes.lines[0].get_ydata() for axes in panels[:2])
    assert energy[0] == pytest.approx((first.adm_mass - direct.adm_mass) / 2.7, rel=5e-3)
    assert momentum[0] == pytest.approx(first.angular_momentum / direct.angular_momentum - 1, rel=5e-3)
    assert np.isnan(momentum[1])
    alone, together = (len(plain.plot(*others).axes[0].lines) for others in ([], [spinning]))
    assert together > alone
    plain.save("plain")
    spinning.save("spinning")
    assert run("plot spinning --relative-to plain -o a.png").exit_code == 0
    assert "wholly outside" in run("plot spinning/binary-002.h5 --relative-to plain -o b.png").stderr


@pytest.mark.parametrize("nu", [0.25, 0.2])
def test_post_newtonian_angular_momentum_is_the_printed_series(nu):
    x, pi2 = np.array([0.02, 0.15]), np.pi**2
    third = 135 / 16 + (41 / 24 * pi2 - 6889 / 144) * nu + 31 / 24 * nu**2 + 7 / 1296 * nu**3
    linear = 98869 / 5760 - 6455 / 1536 * pi2 - 256 / 3 * np.log(2) - 128 / 3 * np.euler_gamma - 64 / 3 * np.log(x)
    fourth = (
        2835 / 128 + linear * nu + (356035 / 3456 - 2255 / 576 * pi2) * nu**2 - 215 / 1728 * nu**3 - 55 / 31104 * nu**4
    )
    series = 1 + (3 / 2 + nu / 6) * x + (27 / 8 - 19 / 8 * nu + nu**2 / 24) * x**2 + third * x**3
    spin = (4 - 12 * nu) * x**1.5 + (40 * nu**2 - 16 * nu) * x**2.5
    np.testing.assert_allclose(post_newtonian.angular_momentum(x**1.5, nu), nu * (series + fourth * x**4) / x**0.5)
    np.testing.assert_allclose(
        post_newtonian.angular_momentum(x**1.5, nu, corotating=True), nu * series / x**0.5 + spin
    )
