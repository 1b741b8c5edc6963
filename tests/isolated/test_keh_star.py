"""The one-dimensional Green's-function star, against the TOV star and a closed form."""

import math

import numpy as np
import pytest

import cocalf
from cocalf._eos.fits import FITS
from cocalf._isolated.family import family
from cocalf._isolated.keh import keh_sphere
from cocalf._request.equation_of_state import barotrope_of

QUANTITIES = ("mass", "rest_mass", "proper_mass", "radius", "isotropic_radius", "compactness", "tidal_deformability")


def matter(name, crust=None):
    return barotrope_of(cocalf.load_eos(name, crust=crust))


def errors(eos, enthalpy_excess, **mesh):
    keh, tov = keh_sphere(eos, enthalpy_excess, **mesh), family(eos).sphere(math.log(enthalpy_excess))
    return np.array([abs(getattr(keh, name) / getattr(tov, name) - 1) for name in QUANTITIES])


@pytest.mark.slow
@pytest.mark.parametrize("crust", ["single", "sly"])
def test_every_fit_up_to_and_past_its_maximum_mass(crust):
    for name in FITS:
        eos = matter(name, crust=crust)
        for share in (0.2, 1, 1.7):
            found = errors(eos, share * family(eos).maximum.enthalpy_excess[0])
            assert found[:-1].max() < 4e-6 and found[-1] < 2e-5, (name, share)


@pytest.mark.parametrize(
    ("name", "crust", "enthalpy_excess", "tolerance"),
    [
        ("polytrope:1.6667", None, 2e-4, 1e-5),
        ("polytrope:1.6667", None, 1e-10, 1e-5),
        ("sly", "sly", 1e-4, 1e-5),
        ("sly", "sly", 2e-3, 2e-5),
        ("polytrope:1.34", None, 1e-3, 1e-5),
        ("polytrope:1.25", None, 0.02, 1e-4),
        ("polytrope:1.21", None, 1e-3, 1e-3),
        ("polytrope:10", None, 1.0, 1e-5),
        ("polytrope:2", None, 4.0, 2e-5),
    ],
)
def test_white_dwarfs_and_soft_stiff_and_dense_polytropes(name, crust, enthalpy_excess, tolerance):
    assert errors(matter(name, crust=crust), enthalpy_excess).max() < tolerance


@pytest.mark.parametrize("name", ["polytrope:1.5", "polytrope:2", "polytrope:5"])
def test_second_order(name):
    found = np.array([errors(matter(name), 0.2, half_intervals=count) for count in (100, 200, 400)])
    np.testing.assert_allclose(np.log2(found[:-1] / found[1:]), 2, atol=0.05)


def test_the_profile_is_the_tov_star_s():
    eos = matter("apr1")
    keh, tov = keh_sphere(eos, 0.4), family(eos).sphere(math.log(0.4))
    assert (keh.radii[0], keh.radii[-1], keh.enthalpy_excess[-1]) == (0, keh.isotropic_radius, 0)
    np.testing.assert_allclose(np.interp(tov.radii, keh.radii, keh.enthalpy_excess), tov.enthalpy_excess, atol=1e-6)
    np.testing.assert_allclose(np.interp(tov.radii, keh.radii, keh.psi), tov.psi, atol=1e-6)


def test_the_newtonian_polytrope_of_index_one():
    """h - 1 follows sin(x)/x, R^2 = pi K/2, and the Love number k2 is (15 - pi^2)/(2 pi^2)."""
    star = keh_sphere(matter("polytrope:2"), 1e-9)
    np.testing.assert_allclose(star.enthalpy_excess / 1e-9, np.sinc(star.radii / star.radius), atol=1e-6)
    assert star.radius == pytest.approx(math.sqrt(math.pi / 2), 1e-6)
    assert 1.5 * star.tidal_deformability * star.compactness**5 == pytest.approx(7.5 / math.pi**2 - 0.5, 1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "enthalpy_excess"), [("polytrope:1.21", 0.1), ("polytrope:2", 100)])
def test_a_star_out_of_reach_is_refused(name, enthalpy_excess):
    with pytest.raises(cocalf.NotConverged, match="Use the TOV star"):
        keh_sphere(matter(name), enthalpy_excess)
