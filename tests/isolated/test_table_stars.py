"""Isolated stars of tables: with a dense surface, with a jump, and at the table's end."""

import numpy as np
import pytest
from eos_files import (
    DENSITY,
    columns_of,
    from_cgs,
    hybrid,
    quietly,
    strange_matter,
    texts,
    write,
)
from scipy.integrate import solve_ivp
from scipy.interpolate import PchipInterpolator

import cocalf
from cocalf._isolated.family import family
from cocalf._request.equation_of_state import barotrope_of
from cocalf._tasks.describe import description


def test_uniform_density_gives_schwarzschilds_star():
    e = 5e14 * (1 + 1e-9 * np.arange(60))
    eos = from_cgs(e, 5e14 * np.r_[0, np.geomspace(1e-4, 1, 59)])
    star = quietly(cocalf.isolated_star, eos, cocalf.Star(compactness=0.2))
    root = np.sqrt(1 - 2 * 0.2)
    assert star.mass == pytest.approx(4 * np.pi / 3 * star.radius**3 * 5e14 / DENSITY, rel=1e-6)
    assert star.central_pressure == pytest.approx(5e14 / DENSITY * (1 - root) / (3 * root - 1), rel=1e-6)
    light = quietly(cocalf.isolated_star, eos, cocalf.Star(compactness=1e-4))
    assert 1.5 * light.tidal_deformability * 1e-4**5 == pytest.approx(0.75, rel=1e-3)  # Love's k2


def test_a_strange_star():
    """Witten (1984) has M = 2.033 and R = 11.09 km at the maximum, for p = (e - 4B)/3 with B = 56 MeV/fm^3."""
    heaviest = cocalf.maximum_mass_star(from_cgs(*strange_matter()))
    assert (heaviest.mass, heaviest.radius / cocalf.KM) == pytest.approx((2.033, 11.09), rel=1e-3)


def test_a_jump_against_a_plain_integration():
    e, p = hybrid(0.3)
    star = cocalf.isolated_star(from_cgs(e, p), cocalf.Star(central_density=1.2e15 * cocalf.G_PER_CM3))
    e, p = e / DENSITY, p / DENSITY
    inner, outer = (PchipInterpolator(np.log(p[part]), np.log(e[part])) for part in (slice(400, None), slice(400)))

    def slopes(log_p, y, law):
        (r, m), pressure, energy = y, np.exp(log_p), np.exp(law(log_p))
        step = -pressure * r * (r - 2 * m) / ((energy + pressure) * (m + 4 * np.pi * r**3 * pressure))
        return step, 4 * np.pi * r**2 * energy * step

    y = [1e-4, 4 * np.pi / 3 * 1e-12 * star.central_energy_density]
    for law, ends in ((inner, (star.central_pressure, p[400])), (outer, (p[400], p[0]))):
        y = solve_ivp(slopes, np.log(ends), y, args=(law,), rtol=1e-9, atol=1e-20).y[:, -1]
    assert (star.radius, star.mass) == pytest.approx(y, rel=1e-5)


def test_twin_stars():
    eos = from_cgs(*hybrid(0.9, at=8e14, sound=1.0))
    stars = family(barotrope_of(eos))
    log_excesses = np.linspace(-2.5, 0.5, 200)
    masses = np.array([stars.sphere(log_excess).mass for log_excess in log_excesses])
    first, low = np.flatnonzero(np.diff(np.diff(masses) > 0))[:2] + 1  # the first peak, and the trough after it
    mass = masses[[first, low]].mean()
    with pytest.warns(cocalf.CocalfWarning, match="twin stars"):
        thinner = cocalf.isolated_star(eos, cocalf.Star(mass=mass))
    assert thinner.mass == pytest.approx(mass, rel=1e-9)
    assert thinner.central_density < 8e14 * cocalf.G_PER_CM3
    assert 0 <= cocalf.maximum_mass_star(eos).mass - max(masses) < 1e-4
    with pytest.raises(cocalf.InputError, match="jumps from 8e"):
        cocalf.isolated_star(eos, cocalf.Star(central_density=1e15 * cocalf.G_PER_CM3))
    between = stars.sphere(log_excesses[first : low + 1].mean()).central_density
    with pytest.warns(cocalf.CocalfWarning, match="unstable"):
        cocalf.isolated_star(eos, cocalf.Star(central_density=between))


@pytest.mark.parametrize(
    "ask",
    [
        cocalf.maximum_mass_star,
        lambda eos: cocalf.isolated_star(eos, cocalf.Star(mass=1.9)),
        lambda eos: cocalf.isolated_star(eos, cocalf.Star(central_density=1.1e15 * cocalf.G_PER_CM3)),
        lambda eos: cocalf.solve(cocalf.Binary.from_options(eos=eos, mass2=1.9)),
        lambda eos: cocalf.solve(cocalf.Binary.from_options(eos=eos, central_density="1.1e15g/cm3")),
    ],
    ids=["maximum", "mass", "central density", "mass in a binary", "central density in a binary"],
)
def test_nothing_is_extrapolated(tmp_path, ask):
    eos = cocalf.load_eos(write(tmp_path, texts(*columns_of(last=1e15))["RNS"]))
    with pytest.raises(cocalf.AboveMaximumMass, match="reaches higher densities"):
        ask(eos)


def test_a_short_table_is_described_without_a_maximum_mass(tmp_path):
    eos = cocalf.load_eos(write(tmp_path, texts(*columns_of(last=1e15))["RNS"]))
    with pytest.warns(cocalf.CocalfWarning, match="ends before the maximum mass"):
        found = description(eos)
    assert found["maximum_mass"] is None
    assert found["radius_14_km"] == pytest.approx(11.46, abs=0.01)
