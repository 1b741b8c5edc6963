"""No column of a table is lost, and nor is a kink between its rows."""

import numpy as np
import pytest
from eos_files import BARYON, NUCLEAR, C, block, columns_of, quietly
from helpers import DATA, run, run_json
from scipy.integrate import cumulative_trapezoid

import cocalf

KINKED = DATA / "kink_between_rows.dat"
ALL = "n:fm^-3,e:MeV/fm3,p:MeV/fm3,cs2"
WITHOUT_SOUND, WITHOUT_N = ALL.removesuffix(",cs2"), ALL.replace("n:fm^-3", "skip")


def with_header(folder, header, *more):
    """e is 1% above what the first law would make of n and p alone, so the stars tell whether it was read."""
    rho, e, p = columns_of(rows=200)
    (folder / "table").write_text(f"# {header}\n" + block(rho / 1.01 / BARYON * 1e-39, e, p * C**2, *more))
    return "table"


def test_the_column_e_over_c2_is_read():
    path = DATA / "energy_over_c2.lorene"
    assert cocalf.load_eos(path) == cocalf.load_eos(path, columns="skip,n:fm^-3,e:g/cm3,p:dyn/cm2,ye")


@pytest.mark.parametrize(
    "heading",
    [
        *(f"{name} [g/cm^3]" for name in ("e/c^2", "e / c^2", "E/c**2", "eps/c2", "rho/c^2", "rho_tot")),
        r"$\epsilon/c^{2}$ [g cm$^{-3}$]",
        "energy density/c^2 (g/cm3)",
        "e/c² [g/cm³]",
    ],
)
def test_so_are_its_other_spellings(workspace, heading):
    found = run_json(f"eos {with_header(workspace, f'n_B [fm^-3]  {heading}  p [dyn/cm^2]')}")
    assert found["maximum_mass"] == pytest.approx(cocalf.maximum_mass_star(cocalf.load_eos("sly")).mass, rel=2e-4)


@pytest.mark.parametrize("heading", ["w [g/cm^3]", "Edichte [MeV/fm^3]", "u [Msun/km^3]"])
def test_an_unknown_density_that_may_be_the_energy_is_refused(workspace, heading):
    result = run(f"eos {with_header(workspace, f'n [fm^-3]  {heading}  p [dyn/cm^2]')}")
    assert result.exit_code == 2
    assert all(words in result.stderr for words in ("Column 2", heading.split()[0].lower(), "--eos-columns"))


def test_one_beside_the_energy_gets_a_warning_unless_the_user_skips_it(workspace):
    with_header(workspace, "n [fm^-3]  e [g/cm^3]  p [dyn/cm^2]  f [MeV/fm^3]  mu [MeV]", *np.ones((2, 200)))
    said = run("star --eos table").stderr
    assert ("Column 4" in said, "Column 5" in said) == (True, False)
    assert run("star --eos table --eos-columns n:fm^-3,e:g/cm3,p:dyn/cm2").stderr == ""


def rows_with(densities, sounds, step):
    """The crust of the sample, and from 0.17 fm^-3 a core whose dp/de is this polygon in n. In nuclear units."""
    crust = np.loadtxt(KINKED)
    crust = crust[crust[:, 0] < 0.171]
    n = np.linspace(0.17, 1.53, 13601)
    sound = np.interp(n, densities, sounds)
    potential = crust[-1, 1:3].sum() / 0.17 * np.exp(cumulative_trapezoid(sound, np.log(n), initial=0))
    e = crust[-1, 1] + cumulative_trapezoid(potential, n, initial=0)
    return np.r_[crust, np.c_[n, e, potential * n - e, sound][step::step]]


def star_of(rows, columns):
    np.savetxt("rows", rows)
    return quietly(cocalf.isolated_star, quietly(cocalf.load_eos, "rows", columns=columns), cocalf.Star(mass=1.4))


def test_the_kink_of_the_sample():
    found = run_json(f"eos {KINKED}")
    assert found["tidal_deformability_14"] == pytest.approx(985, rel=2e-3)
    assert (found["radius_14_km"], found["maximum_mass"]) == pytest.approx((13.388, 2.3005), rel=2e-4)
    assert not found["warnings"]


@pytest.mark.parametrize(
    "core",
    [
        ([0.17, 0.27, 0.4, 1.6], [0.1, 0.36, 0.33, 0.6]),
        ([0.17, 0.35, 0.6, 1.6], [0.2, 0.5, 0.3, 0.5]),
        ([0.17, 0.21, 0.2101, 1.6], [0.045, 0.06, 0.4, 0.6]),
        ([0.17, 0.3, 0.3001, 1.6], [0.045, 0.1, 0.6, 0.7]),
    ],
)
@pytest.mark.parametrize(("columns", "error"), [(ALL, 0.01), (WITHOUT_SOUND, 0.02)])
def test_coarse_rows_give_the_star_of_fine_ones(workspace, core, columns, error):
    """The rows are 0.08 fm^-3 apart. Lambda goes as the fifth power of the radius."""
    coarse, fine = star_of(rows_with(*core, 800), columns), star_of(rows_with(*core, 10), WITHOUT_SOUND)
    assert coarse.tidal_deformability == pytest.approx(fine.tidal_deformability, rel=error)
    assert coarse.radius == pytest.approx(fine.radius, rel=error / 5)


def test_the_sound_speeds_alone_find_the_kink(workspace):
    assert star_of(np.loadtxt(KINKED), WITHOUT_N).tidal_deformability == pytest.approx(985, rel=0.01)


@pytest.mark.parametrize("columns", [ALL, WITHOUT_SOUND])
@pytest.mark.parametrize("error", [0.003, 0.02])
def test_one_wrong_n_does_not_hide_a_kink_elsewhere(workspace, columns, error):
    rows = np.loadtxt(KINKED)
    rows[-6, 0] *= 1 + error
    assert star_of(rows, columns).tidal_deformability == pytest.approx(985, rel=0.01)


@pytest.mark.parametrize("spoil", [np.sqrt, np.zeros_like, np.negative, lambda s: s * np.nan, lambda s: 1.2 * s])
def test_sound_speeds_that_are_not_the_tables_change_nothing(workspace, spoil):
    rows = np.loadtxt(KINKED)
    expected = star_of(rows, WITHOUT_SOUND).radius
    rows[:, 3] = spoil(rows[:, 3])
    assert star_of(rows, ALL).radius == expected


def test_a_header_may_name_the_speed_of_sound(workspace):
    n, e, p, square = np.loadtxt(KINKED).T
    header = "e [g/cm3], p [MeV/fm3], c_s [cm/s]\n"
    (workspace / "table").write_text(header + block(e * NUCLEAR, p, C * np.sqrt(square), mark=","))
    expected = star_of(np.c_[n, e, p, square], WITHOUT_N).tidal_deformability
    assert run_json("eos table")["tidal_deformability_14"] == pytest.approx(expected, rel=1e-5)
