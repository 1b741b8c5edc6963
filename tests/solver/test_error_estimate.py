"""The estimate holds for every way to ask, and a warning says where a theorem shows that it does not."""

import shlex

import numpy as np
import pytest
from eos_files import DENSITY
from helpers import DATA, G2, request, solved, with_warnings

import cocalf
from cocalf._bodies.star import integrals

BAG = f"--eos {shlex.quote(str(DATA / 'bag_negative_p.txt'))} --eos-columns e:MeV/fm3,p:MeV/fm3"


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        G2,
        "--eos apr1 --separation 14",
        "--eos sly --chi 0.33 --separation 1200",
        "--eos sly --mass1 2 --mass2 1.1",
        "--eos sly --separation-ratio 2.7",
        "--eos sly --separation-ratio 2.3",
        "--eos sly --central-density 1e15g/cm3 --separation-ratio 2.6",
        "--eos sly --chi -0.3 --gw-frequency 750Hz",
        "--eos sly --separation 60km --impose-omega 0.009",
        "--eos sly --crust sly --central-density 1e7g/cm3 --separation-ratio 20",
        f"{BAG} --separation 500km",
        "--eos sly --crust sly --central-density 1e12g/cm3 --separation-ratio 6",
        "--eos sly --crust sly --central-density 2.5e14g/cm3 --separation-ratio 6",
        "--eos h4 --chi1 0.38,0,0 --chi2 -0.38,0,0 --separation 24 --impose-omega 1e-4",
    ],
)
@pytest.mark.parametrize("resolution", ["low", "medium"])
def test_it_holds_and_is_not_idle(line, resolution):
    """The estimate has room for the tolerance, of which an iteration may by luck use none. So it is idle only if it
    stays far above the error when the tolerance is small too."""
    fine = solved(line, resolution="high").summary()

    def error_over_estimate(**settings):
        coarse = solved(line, resolution=resolution, **settings).summary()
        ratios = [
            abs(coarse[key] - fine[key]) / error for key, error in coarse["error_estimate"].items() if coarse[key]
        ]
        assert len(ratios) >= 3
        return max(ratios)

    assert error_over_estimate() < 3
    assert error_over_estimate() > 0.02 or error_over_estimate(tolerance=1e-9) > 0.02


@pytest.mark.slow
@pytest.mark.parametrize("resolution", ["low", "medium"])
def test_it_holds_head_on(resolution):
    """Rigid stars on one line have next to no flow, so their masses are a hundred times better than the estimate."""
    line = "--eos sly --mass2 1.7 --separation 60km --impose-omega 0 --radial-velocity -0.1"
    coarse, fine = solved(line, resolution=resolution), solved(line, resolution="high")
    assert abs(coarse.adm_mass - fine.adm_mass) < coarse.error_estimate.adm_mass < 1e-5


@pytest.fixture
def cut_table(workspace):
    """Gamma = 2 from 2e14 g/cm3 up, which leaves pressure on the surface."""
    density = np.geomspace(2e14, 3e15, 200) / DENSITY
    pressure = 123.6 * density**2
    np.savetxt("cut.txt", np.c_[density, density + pressure, pressure] * DENSITY)
    return "--eos cut.txt --eos-columns rho:g/cm3,e:g/cm3,p:g/cm3 --mass 1.2"


def test_a_failure_of_the_virial_theorem_is_warned_of(cut_table):
    summary, said = with_warnings(cut_table)
    assert abs(summary["komar_mass"] / summary["adm_mass"] - 1) > 0.01
    assert "Komar and ADM masses differ" in said


@pytest.mark.slow
@pytest.mark.parametrize("more", ["", "--chi 0.3", "--impose-omega 0", "--inspiral 1", "--flow corotating"])
def test_no_theorem_is_held_against_a_sound_binary(more):
    assert with_warnings(f"--eos sly {more}")[1] == ""


@pytest.mark.slow
def test_a_failure_of_the_first_law_is_warned_of(monkeypatch):
    def sequence():
        return cocalf.sequence(request("--eos sly"), first="60km", last="40km", points=5)

    assert sequence().summary()["first_law_error"] < 1e-3
    momentum = integrals.momentum
    monkeypatch.setattr(integrals, "momentum", lambda *star: 1.05 * momentum(*star))
    with pytest.warns(cocalf.CocalfWarning, match="The first law, dM = Omega dJ, fails by 4.8e-02"):
        sequence()


@pytest.mark.slow
def test_an_omega_far_from_the_post_newtonian_is_warned_of():
    said = with_warnings("--eos sly --chi 0.3 --separation 600km --balance centre")[1]
    assert "Omega is 61% above" in said and "mean balance" in said
    assert "Omega is" not in with_warnings("--eos sly --mass 2 --separation-ratio 2.8", resolution="low")[1]
