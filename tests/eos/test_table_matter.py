"""A table keeps its matter: where rho(h) is straight, where p crosses zero, where it is cut, and in stored files."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from eos_files import (
    BARYON,
    DENSITY,
    NUCLEAR,
    block,
    columns_of,
    equilibrium_fraction,
    from_cgs,
    quietly,
    table_of,
    texts,
    write,
)
from exact_matter import followed_by, polytrope, rows_at, self_bound, star_of
from helpers import DATA

import cocalf
from cocalf._eos.tables import tabulate
from cocalf._request.equation_of_state import barotrope_of

LOW = cocalf.Settings(resolution="low")
SATURATION, MEV = 2.7e14 / DENSITY, NUCLEAR / DENSITY
GAMMA_2 = polytrope(SATURATION, 123.6 * SATURATION**2, 2.0)
CRUST = followed_by(polytrope(SATURATION / 2, 0.003 * SATURATION, 1.357), SATURATION / 2, gamma=3.0)
CAUSAL_LIMIT = followed_by(CRUST, 1.5 * SATURATION, sound=1.0)
BAG, BAG_COLUMNS = self_bound(240 * MEV, 1 / 3), "e:MeV/fm3,p:MeV/fm3"
BARYON_MASS = BARYON * 1e39 / NUCLEAR  # in MeV
ABOVE = 250.0 + 100 * np.arange(24)


def cgs_rows(phases, count=300, first=1e4):
    return [column * DENSITY for column in rows_at(phases, np.geomspace(first, 2.5e15, count) / DENSITY)]


def warnings_of(eos):
    return " ".join(barotrope_of(eos).reading.warnings)


def assert_stars_of(phases, eos, tolerance=1e-4, centre=7e14 / DENSITY):
    """The polygon follows rho to 1e-5, which p and Lambda magnify up to tenfold."""
    found = cocalf.isolated_star(eos, cocalf.Star(central_density=centre))
    for name, value in star_of(phases, centre).items():
        assert getattr(found, name) == pytest.approx(value, rel=tolerance), name


@pytest.mark.parametrize(
    ("name", "exact", "rest_mass"),
    [
        ("gamma2.csv", "polytrope:2,123.6", 1.491107),
        ("gamma2_wrong.lorene", "polytrope:2,120", 1.49299),
        ("gamma2_refused.lorene", "polytrope:2,120", 1.49299),
        ("crust_and_gamma2.lorene", DATA / "crust_and_gamma2.polytrope", 1.46521),
    ],
)
def test_a_table_of_gamma_2_gives_the_star_of_its_polytrope(name, exact, rest_mass):
    """And no warning, which would be an error here."""
    found, expected = (
        cocalf.isolated_star(cocalf.load_eos(eos), cocalf.Star(mass=1.4)) for eos in (DATA / name, exact)
    )
    assert found.rest_mass == pytest.approx(rest_mass, rel=1e-5)
    for key in ("rest_mass", "radius", "central_density", "central_energy_density", "central_pressure"):
        assert getattr(found, key) == pytest.approx(getattr(expected, key), rel=1e-4)


@pytest.mark.parametrize("phases", [GAMMA_2, CAUSAL_LIMIT], ids=["Gamma = 2", "c_s = 1"])
def test_the_matter_comes_back_from_the_fields_of_a_binary(workspace, phases):
    rho, e, p = cgs_rows(phases, 2000)
    eos = from_cgs(e, p, rho, electron_fraction=equilibrium_fraction(rho))
    assert not warnings_of(eos)
    assert_stars_of(phases, eos)
    cocalf.solve(cocalf.Binary(eos, cocalf.Star(mass=1.4), cocalf.Star(mass=1.4), separation=45.0), LOW).save("a.h5")
    solution = cocalf.load("a.h5")
    star = solution.stars[0]
    found = solution.evaluate(star.centre + np.outer([0, 0.2, 0.5, 0.7, 0.8], [0, 0, star.radius_pole]))
    assert found.density[0] > 1.5 * SATURATION
    _, energy, pressure = rows_at(phases, found.density)
    np.testing.assert_allclose(found.pressure, pressure, rtol=1e-4)
    np.testing.assert_allclose(found.specific_internal_energy, energy / found.density - 1, atol=1e-4)
    np.testing.assert_allclose(found.electron_fraction, equilibrium_fraction(found.density * DENSITY), atol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["CompOSE", "RNS", "SGRID or Elliptica", "LAL, 2 columns"])
def test_the_causal_limit_in_other_formats(tmp_path, name):
    path = write(tmp_path, texts(*cgs_rows(CAUSAL_LIMIT, 3000))[name])
    assert_stars_of(CAUSAL_LIMIT, cocalf.load_eos(path, baryon_mass=BARYON_MASS if name == "CompOSE" else None))


def test_the_speed_of_sound_where_the_density_is_straight_in_h():
    """Gamma = 2 has c_s^2 = 1 - 1/h. A stretch and the rows around it span under 4% in h - 1, so 2% in c_s."""
    rho, e, p = cgs_rows(GAMMA_2, 3000)
    matter = barotrope_of(from_cgs(e, p, rho))
    for enthalpy_excess in (0.1, 0.3, 0.9):
        assert matter.fastest_sound(enthalpy_excess) == pytest.approx(
            np.sqrt(enthalpy_excess / (1 + enthalpy_excess)), rel=0.02
        )


def test_a_long_table_keeps_a_step_in_its_electron_fraction_and_its_last_row():
    rho, e, p = cgs_rows(GAMMA_2, 20_001)
    fraction = np.where(rho > 5e14, 0.1 + rho / 1e16, 0.05)
    density, kept = table_of(from_cgs(e, p, rho, electron_fraction=fraction)).fractions
    np.testing.assert_allclose(np.interp(np.log(rho), np.log(density * DENSITY), kept), fraction, atol=1e-4)


@pytest.mark.slow
def test_noise_in_the_last_digits_leaves_nodes_for_every_part():
    rho, e, p = ([float(f"{value:.3e}") for value in column] for column in cgs_rows(CAUSAL_LIMIT, 50_000))
    eos = from_cgs(*map(np.array, (e, p, rho)))
    assert not warnings_of(eos)
    found = quietly(cocalf.isolated_star, eos, cocalf.Star(central_density=9e14 / DENSITY))
    assert found.rest_mass == pytest.approx(star_of(CAUSAL_LIMIT, 9e14 / DENSITY)["rest_mass"], rel=1e-3)


@pytest.mark.parametrize("first", [1e4, 1e11])
def test_rho_and_p_alone_give_the_internal_energy_of_a_polytrope(workspace, first):
    rho, _, p = cgs_rows(GAMMA_2, first=first)
    assert_stars_of(GAMMA_2, cocalf.load_eos(write(workspace, {"t": block(rho, p)}), columns="rho:g/cm3,p:g/cm3"))


def test_rho_and_p_alone_cannot_tell_the_binding_of_dense_matter(workspace):
    rho, _, p = rows_at(BAG, 240 * MEV * np.geomspace(1, 8, 100))
    with pytest.warns(cocalf.CocalfWarning, match="that is a guess.*column of e"):
        cocalf.load_eos(write(workspace, {"t": block(rho, p)}), columns="rho:geometric,p:geometric")


def test_too_few_rows_are_said_to_be_so_and_not_to_break_the_first_law():
    rho, e, p = cgs_rows(CAUSAL_LIMIT, 30)
    assert "far apart" in warnings_of(from_cgs(e, p))
    assert not warnings_of(from_cgs(e, p, rho))


def test_an_error_in_rho_does_not_bend_the_matter():
    rho, e, p = columns_of(rows=60)
    expected = cocalf.isolated_star(from_cgs(e, p), cocalf.Star(mass=1.4))
    eos = from_cgs(e, p, rho * (1 + rho / 1e17))
    assert "rest-mass density that is" in warnings_of(eos)
    assert cocalf.isolated_star(eos, cocalf.Star(mass=1.4)).radius == pytest.approx(expected.radius, rel=1e-9)


def test_a_fault_in_the_interpolation_is_owned(monkeypatch):
    rho, e, p = columns_of()
    monkeypatch.setattr(tabulate, "_MOST_NODES", 150)
    told = warnings_of(from_cgs(e, p, rho))
    assert "fault of cocalf and not of the table" in told
    assert "first law" not in told
    monkeypatch.setattr(tabulate, "_MOST_NODES", 8)
    with pytest.raises(cocalf.InputError, match="fault of cocalf and not of the table"):
        from_cgs(e, p, rho)


def test_a_bag_with_negative_pressures_ends_at_zero():
    """Witten (1984) has a maximum mass of 2.033 for B = 56 MeV/fm^3, which goes as B^(-1/2)."""
    eos = cocalf.load_eos(DATA / "bag_negative_p.txt", columns=BAG_COLUMNS)
    heaviest, found = cocalf.maximum_mass_star(eos), cocalf.isolated_star(eos, cocalf.Star(mass=1.4))
    assert heaviest.mass == pytest.approx(2.033 * np.sqrt(56 / 60), rel=1e-3)
    exact = star_of(BAG, found.central_density)
    assert (1.4, found.radius) == pytest.approx((exact["mass"], exact["radius"]), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("below", [[239.0], [240.0], [100, 150, 200, 240], [100, 239.999], [240.001]])
@pytest.mark.parametrize("columns", [BAG_COLUMNS, f"{BAG_COLUMNS},rho:MeV/fm3"])
def test_every_way_to_reach_zero_pressure(workspace, below, order, columns):
    e = np.r_[below, ABOVE][::order]
    p = (e - 240) / 3
    rho = 240 * ((e + p) / 240) ** 0.75
    assert_stars_of(BAG, cocalf.load_eos(write(workspace, {"t": block(e, p, rho)}), columns=columns))


@pytest.mark.parametrize("surface", [100, 230, 240])
def test_a_surface_density_below_the_crossing_changes_nothing(surface):
    eos = cocalf.load_eos(DATA / "bag_negative_p.txt", columns=BAG_COLUMNS, surface_density=surface * MEV)
    assert_stars_of(BAG, eos)


@pytest.mark.parametrize("dip", [[0.2, 0.1, -1], [0.2, -3, -8, -5], [0.2, -1], [0.2, 0.1, 0, -9, -7]])
def test_a_spinodal_dip_below_zero(workspace, dip):
    e = np.r_[1, 10, np.linspace(30, 150, len(dip) - 1), 240 + 3 * dip[-1], ABOVE]
    p = np.r_[0.003, 0.05, dip, (ABOVE - 240) / 3]
    with pytest.warns(cocalf.CocalfWarning, match="self-bound matter with no crust"):
        eos = cocalf.load_eos(write(workspace, {"t": block(e, p)}), columns=BAG_COLUMNS)
    assert_stars_of(BAG, eos)


@pytest.mark.parametrize("temperature", [0.0, 0.1])
def test_a_compose_table_that_crosses_zero(workspace, temperature):
    rho, e, p = (column * DENSITY for column in rows_at(BAG, 240 * MEV * np.geomspace(0.7, 8, 40)))
    write(workspace, texts(rho, e, p)["CompOSE"] | {"eos.t": f"1\n1\n{temperature}\n"})
    assert_stars_of(BAG, cocalf.load_eos(".", baryon_mass=BARYON_MASS))


@pytest.mark.parametrize("rows", [[100], [250], [250, 251, 252], [399]])
@pytest.mark.parametrize("factor", [-1, 0])
def test_a_lost_sign_or_value_does_not_pass_for_self_bound_matter(rows, factor):
    rho, e, p = columns_of()
    p[rows] *= factor
    with pytest.raises(cocalf.InputError, match=rf"row {rows[-1] + 1} .*not positive") as caught:
        from_cgs(e, p, rho)
    assert not re.search("surface.density", str(caught.value))


@pytest.mark.parametrize("surface", [241, 245, 250, 300])
def test_a_cut_above_the_crossing_says_that_it_leaves_pressure(surface):
    with pytest.warns(cocalf.CocalfWarning, match="surface density cuts the table .* pressure of .* on the surface"):
        eos = cocalf.load_eos(DATA / "bag_negative_p.txt", columns=BAG_COLUMNS, surface_density=surface * MEV)
    assert table_of(eos).density[0] - table_of(eos).pressure[0] == pytest.approx(surface * MEV)


@pytest.mark.parametrize(
    ("first", "surface", "cause"),
    [(1e4, 1e8, None), (1e4, 1e13, "surface density cuts"), (2e14, None, "starts at"), (2e14, 1e8, "starts at")],
)
def test_pressure_on_the_surface_is_warned_of(workspace, first, surface, cause):
    path = write(workspace, texts(*cgs_rows(CRUST, first=first))["LORENE"])
    told = warnings_of(quietly(cocalf.load_eos, path, surface_density=surface and surface / DENSITY))
    assert (cause in told and "dyn/cm2 on the surface" in told) if cause else not told


def test_a_cut_keeps_the_matter_above_it(workspace):
    path = write(workspace, texts(*cgs_rows(GAMMA_2))["LORENE"])
    eos = quietly(cocalf.load_eos, path, surface_density=1e14 / DENSITY)
    found = cocalf.isolated_star(eos, cocalf.Star(central_density=7e14 / DENSITY))
    exact = star_of(GAMMA_2, 7e14 / DENSITY)
    for name in ("central_pressure", "central_energy_density"):
        assert getattr(found, name) == pytest.approx(exact[name], rel=1e-4)


def test_the_guessed_skin_of_a_white_dwarf_is_warned_of():
    rho = np.geomspace(1e6, 1e8, 100)
    with pytest.warns(cocalf.CocalfWarning, match="makes up much of each star"):
        cocalf.EquationOfState.from_arrays(energy_density=rho, pressure=3e12 * rho ** (5 / 3), units="cgs")


def test_a_stored_table_with_a_density_ratio_from_two_nodes_opens_with_a_warning(workspace):
    eos = cocalf.load_eos(DATA / "gamma2.csv")
    ends = {name: getattr(table_of(eos), name)[[0, -1]] for name in ("enthalpy_excess", "density", "pressure")}
    faulty = replace(table_of(eos), **ends, sound=np.array([0.23]), density_ratio=1.275637)
    star = cocalf.Star(mass=1.4)
    stored = cocalf.EquationOfState(replace(barotrope_of(eos), table=faulty))
    cocalf.solve(cocalf.Binary(stored, star, star, separation=45.0), LOW).save("a.h5")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert table_of(cocalf.load("a.h5").binary.eos) == faulty
    assert "Load the table again from its own file, and solve again" in str(caught[0].message)
    with warnings.catch_warnings(action="error"), pytest.raises(cocalf.CocalfWarning, match="Load the table again"):
        cocalf.load("a.h5")
