"""Random matter in closed form, written as a table, gives the stars of that form."""

import warnings
from typing import NamedTuple

import numpy as np
import pytest
from eos_files import DENSITY, table_of
from exact_matter import followed_by, polytrope, rows_at, self_bound, star_of
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid

import cocalf
from cocalf._request.equation_of_state import barotrope_of

pytestmark = pytest.mark.slow

NUCLEAR = 2.7e14 / DENSITY
FIRST, CORE, LAST = 1e4 / DENSITY, NUCLEAR / 10, 10 * NUCLEAR
POLYGON = 1e-4  # the kernels follow rho to 1e-5, which p feels Gamma times, and Gamma stays below 10 at a centre
KEPT = 1e-3  # the share of rho that a table's curve may lose before it is bent

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=30)
counts = st.sampled_from([30, 3000]) | st.floats(np.log(30), np.log(3000)).map(lambda x: round(np.exp(x)))
sounds = st.just(1.0) | st.floats(0.3, 1)


class Matter(NamedTuple):
    phases: list
    jump: tuple = ()  # the densities on its two sides

    def densities(self, count):
        """As in real tables, most rows are in the core, and both ends of a jump are listed. Kinks are not."""
        if not self.phases[0].pressure:
            return np.geomspace(self.phases[0].density, LAST, count)
        spaced = np.r_[np.geomspace(FIRST, CORE, count // 3, endpoint=False), np.geomspace(CORE, LAST, 2 * count // 3)]
        if not self.jump:
            return spaced
        return np.sort(np.r_[spaced[(spaced < 0.999 * self.jump[0]) | (spaced > 1.001 * self.jump[1])], self.jump])

    def tolerance(self, count):
        """A kink of Gamma by g, between rows a step s apart in ln rho, moves the integral of ln p by up to g s^2/8.

        A star is a mean over about one e-fold of density, and responds to ln p with a factor of about 1. Where Gamma
        changes smoothly, that is a row of small kinks, so g is its whole variation. Logarithms play no part for
        self-bound matter of one speed of sound, which is exact.
        """
        if not self.phases[0].pressure:
            return POLYGON
        density, _, pressure = rows_at(self.phases, self.densities(3000))
        gammas = np.diff(np.log(pressure)) / np.diff(np.log(density))
        step = np.log(LAST / CORE) / (2 * count // 3 - 1)
        return POLYGON + np.sum(abs(np.diff(gammas[gammas > 0.1]))) * step**2 / 8


def outer_layers(crust, base, gamma):
    return followed_by(polytrope(NUCLEAR / 2, 0.003 * NUCLEAR, crust), base * NUCLEAR, gamma=gamma)


@st.composite
def piecewise_polytropes(draw):
    gammas = st.just(2.0) | st.floats(1.8, 3.2)
    phases = outer_layers(draw(st.just(2.0) | st.floats(1.35, 1.6)), draw(st.floats(0.3, 0.7)), draw(gammas))
    for low, high in ((1.2, 2), (2.5, 3.5)):
        phases = followed_by(phases, draw(st.floats(low, high)) * NUCLEAR, gamma=draw(gammas))
    return Matter(phases)


@st.composite
def constant_sound_cores(draw):
    if draw(st.integers(0, 3)) == 3:
        return Matter(self_bound(draw(st.floats(1, 2)) * NUCLEAR, draw(sounds)))
    outside = outer_layers(1.357, draw(st.floats(0.3, 0.7)), draw(st.just(2.0) | st.floats(2.5, 3.2)))
    start, jump = draw(st.floats(1.5, 2.5)) * NUCLEAR, draw(st.just(0.0) | st.floats(0.05, 0.4))
    phases = followed_by(outside, start, jump, sound=draw(sounds))
    return Matter(phases, (start, phases[-1].density) if jump else ())


matters = piecewise_polytropes() | constant_sound_cores()
GAMMA_2 = Matter(polytrope(NUCLEAR, 123.6 * NUCLEAR**2, 2.0))
CAUSAL_LIMIT = Matter(followed_by(outer_layers(1.357, 0.5, 3.0), 2 * NUCLEAR, sound=1.0))


def loaded(density, energy, pressure, expected):
    """No warning but of the expected kinds."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", f".*({expected})", cocalf.CocalfWarning)
        return cocalf.EquationOfState.from_arrays(energy_density=energy, pressure=pressure, density=density)


def assert_same_star(matter, count, eos, central_density):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(unstable|acausal)", cocalf.CocalfWarning)
        found = cocalf.isolated_star(eos, cocalf.Star(central_density=central_density))
    exact, tolerance = star_of(matter.phases, central_density), matter.tolerance(count)
    for name, value in exact.items():
        power = 10 if name == "tidal_deformability" else 1  # it goes as R^5/M^5
        assert getattr(found, name) == pytest.approx(value, rel=power * tolerance), name
    epsilon = found.central_energy_density / found.central_density - 1
    assert epsilon == pytest.approx(exact["central_energy_density"] / central_density - 1, abs=tolerance)


@seeded
@given(matters, counts, st.floats(3.6, 5))
@example(GAMMA_2, 30, 3.6)
@example(GAMMA_2, 3000, 3.6)
@example(CAUSAL_LIMIT, 30, 4.0)
@example(CAUSAL_LIMIT, 3000, 4.0)
def test_a_table_gives_the_stars_of_its_exact_form(matter, count, centre):
    density, energy, pressure = rows_at(matter.phases, matter.densities(count))
    eos = loaded(density, energy, pressure, "first-order")
    assert_same_star(matter, count, eos, density[np.searchsorted(density, centre * NUCLEAR)])


@settings(seeded, max_examples=20)
@given(matters, counts, st.floats(3.6, 5))
def test_so_does_one_without_a_rest_mass_density(matter, count, centre):
    density, energy, pressure = rows_at(matter.phases, matter.densities(count))
    eos = loaded(None, energy, pressure, "first-order|far apart")
    assert_same_star(matter, count, eos, density[np.searchsorted(density, centre * NUCLEAR)])


@settings(seeded, max_examples=100)
@given(matters, counts, st.floats(0.98, 1.02))
@example(GAMMA_2, 200, 1.0)
@example(CAUSAL_LIMIT, 200, 1.01)
def test_the_rows_come_back_however_few_they_are(matter, count, baryon_mass):
    density, energy, pressure = rows_at(matter.phases, matter.densities(count))
    eos = loaded(baryon_mass * density, energy, pressure, "first-order")
    assert barotrope_of(eos).density_ratio == pytest.approx(baryon_mass, rel=KEPT)
    core = np.flatnonzero((density > CORE) & (pressure > 0) & ~np.isin(density, matter.jump))
    kernel, low, high = barotrope_of(eos), np.zeros(len(core)), np.full(len(core), table_of(eos).enthalpy_excess[-1])
    for _ in range(45):  # to the pressure of each row
        middle = (low + high) / 2
        low, high = np.where(kernel.state(middle)[1] < pressure[core], [middle, high], [low, middle])
    found_density, _, found_energy = kernel.state(high)
    np.testing.assert_allclose(found_energy, energy[core], rtol=POLYGON)
    np.testing.assert_allclose(
        found_density * barotrope_of(eos).density_ratio, baryon_mass * density[core], rtol=KEPT + POLYGON
    )


@pytest.mark.parametrize("stiffening", [0.2, 0.5])
def test_a_density_from_the_trapezoid_rule_is_not_taken_for_a_kink(stiffening):
    """Smooth matter whose speed of sound rises fast just where its rows grow coarse, as in tables from inference."""
    density, energy, pressure = rows_at(outer_layers(1.357, 0.5, 2.6), np.geomspace(FIRST, NUCLEAR, 400))
    fine = np.linspace(energy[-1], 10 * energy[-1], 18001)
    start = (pressure[-1] - pressure[-2]) / (energy[-1] - energy[-2])
    sound = np.minimum(start + stiffening * (fine / fine[0] - 1), 0.6)
    rising = pressure[-1] + cumulative_trapezoid(sound, fine, initial=0)
    for e, p in zip(fine[1000::1000], rising[1000::1000], strict=True):
        rho, h, twice = density[-1], (energy[-1] + pressure[-1]) / density[-1], 2 * (e - energy[-1])
        step = np.roots([h, h * rho + e + p - twice, -twice * rho]).max()  # 2 de = (h + next h) d rho
        density, energy, pressure = np.r_[density, rho + step], np.r_[energy, e], np.r_[pressure, p]
    with_density, without = (loaded(column, energy, pressure, "far apart") for column in (density, None))
    radii = [cocalf.isolated_star(eos, cocalf.Star(mass=1.4)).radius for eos in (with_density, without)]
    assert radii[0] == pytest.approx(radii[1], rel=1e-9)
