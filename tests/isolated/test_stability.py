"""A star is stable if it has no unstable radial mode, which a rising mass alone does not tell."""

import math

import numpy as np
import pytest
from eos_files import BARYON, DENSITY, C, block, from_cgs, hybrid
from exact_matter import followed_by, polytrope, rows_at
from helpers import run, run_json

import cocalf
from cocalf._isolated.family import family
from cocalf._request.equation_of_state import barotrope_of


def with_heavy_envelopes(last):
    """rho, e and p/c^2 in g/cm^3. The outer crust is so stiff that swollen stars outweigh all neutron stars."""
    phases = polytrope(1e6 / DENSITY, 1e3 / DENSITY, 1.6)
    for density, gamma in ((1e6, 1.15), (3e11, 0.6), (3e12, 1.35), (1.2e14, 2.9), (7e14, 2.0)):
        phases = followed_by(phases, density / DENSITY, gamma=gamma)
    return [DENSITY * column for column in rows_at(phases, np.geomspace(1e3, last, 330) / DENSITY)]


def modes_by_turns(stars, log_excesses):
    """The number of unstable modes from each star to the next, by the rule of Bardeen, Thorne and Meltzer (1966).

    The first star is stable. A mode is lost where the curve of mass against radius turns counterclockwise, and
    regained where it turns clockwise.
    """
    spheres = [stars.sphere(log_excess) for log_excess in log_excesses]
    mass, radius = np.array([(sphere.mass, sphere.radius) for sphere in spheres]).T
    rises, shrinks = np.diff(mass) > 0, radius[2:] < radius[:-2]
    return np.r_[0, np.cumsum((rises[1:] != rises[:-1]) * np.where(shrinks == rises[:-1], 1, -1))]


@pytest.mark.parametrize(
    ("matter", "top", "counts"),
    [
        (lambda: cocalf.load_eos("sly", crust="sly"), 2, [0, 1, 2, 1, 0, 1]),
        (lambda: from_cgs(*with_heavy_envelopes(2e16)[1:]), 0, [2, 3, 2, 1, 0, 1]),
        (lambda: from_cgs(*hybrid(0.9, at=8e14, sound=1.0)), 0.5, [0, 1, 0, 1]),
        (lambda: cocalf.load_eos("polytrope:1.6"), 2, [0, 1, 2]),
    ],
    ids=["white dwarfs", "heavy envelopes", "twins", "a spiral"],
)
def test_the_stable_stars_are_those_that_the_turns_of_the_mass_leave(matter, top, counts):
    stars = family(barotrope_of(matter()))
    places = np.r_[np.arange(-13, -4.2, 0.2), np.arange(-4.2, -3.3, 0.005), np.arange(-3.3, top, 0.04)]
    modes = modes_by_turns(stars, places)
    passed = modes[np.r_[True, np.diff(modes) != 0]].tolist()
    assert passed[-len(counts) :] == counts
    clear = np.flatnonzero(np.diff(modes) == 0) + 1  # the stars that have no turn beside them
    assert [stars.is_stable(math.exp(places[at])) for at in clear] == (modes[clear] == 0).tolist()


@pytest.mark.parametrize("last", np.geomspace(4e15, 3e17, 12))
def test_where_a_table_ends_does_not_change_its_stars(last):
    """The end decides which stars are computed first, and so whether one of them is swollen and heavy."""
    found, expected = (from_cgs(*with_heavy_envelopes(end)[1:]) for end in (last, 3.5e15))
    for ask in (cocalf.maximum_mass_star, lambda eos: cocalf.isolated_star(eos, cocalf.Star(mass=1.4))):
        star, other = ask(found), ask(expected)  # a warning of twins would be an error
        assert (star.mass, star.radius) == pytest.approx((other.mass, other.radius), rel=5e-3)
        assert star.radius < 20 * cocalf.KM
    assert found.mass_radius()["radius_km"].max() < 60


def test_such_a_table_is_described_and_drawn(workspace):
    rho, e, p = with_heavy_envelopes(4e15)
    (workspace / "table").write_text(block(rho / BARYON * 1e-39, e, p * C**2))
    line = "table --eos-columns n:fm^-3,e:g/cm3,p:dyn/cm2"
    assert run_json(f"eos {line} -o a.png")["radius_14_km"] < 20
    assert (workspace / "a.png").stat().st_size > 0
    assert "above the maximum mass" in run(f"star --eos {line} --mass 3.5").stderr


def test_a_table_that_ends_among_unstable_stars_has_only_white_dwarfs():
    heaviest = cocalf.maximum_mass_star(from_cgs(*with_heavy_envelopes(1e14)[1:]))
    assert heaviest.central_density < 3e11 * cocalf.G_PER_CM3
