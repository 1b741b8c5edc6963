"""LORENE's baryon mass, which is the first row's e/n, and the warning for a rest mass that could be in either."""

import json
import shlex

import pytest
from eos_files import BARYON, MEV, C, block, columns_of, quietly, texts, three_dimensional, write
from helpers import DATA, request, run, run_json, solved, with_warnings

import cocalf
from cocalf._request.equation_of_state import barotrope_of
from cocalf._request.variation import as_arguments

TABLE = DATA / "heavy_baryon.lorene"  # its e/n starts 0.4% above 1.66e-24 g
HEAVY = f"--eos {shlex.quote(str(TABLE))}"
USUAL = BARYON * C**2 / MEV


def test_lorenes_rest_mass_gives_lorenes_star():
    result = run(f"star {HEAVY} --rest-mass 1.49299 --baryon-mass LORENE --json")
    assert (json.loads(result.stdout)["mass"], result.stderr) == (pytest.approx(1.4, abs=1e-5), "")


def test_without_the_option_a_rest_mass_gets_a_warning_that_names_it():
    result = run(f"star {HEAVY} --rest-mass 1.49299 --json")
    assert json.loads(result.stdout)["mass"] == pytest.approx(1.40516, abs=1e-5)
    assert "0.4% more" in result.stderr
    assert "--baryon-mass lorene" in result.stderr
    assert run(f"star {HEAVY} --mass 1.4").stderr == ""
    assert run(f"star {HEAVY} --rest-mass 1.5 --baryon-mass 931.494").stderr == ""


@pytest.mark.parametrize(("excess", "warns"), [(5e-5, False), (2e-4, True), (-2e-4, True)])
def test_the_warning_starts_at_a_part_in_ten_thousand(tmp_path, excess, warns):
    rho, e, p = columns_of()
    path = write(tmp_path, texts(rho / (1 + excess), e, p)["LORENE"])
    assert ("lorene" in run(f"star --eos {path} --rest-mass 1.5").stderr) == warns


@pytest.mark.parametrize("name", ["LORENE", "RNS", "NMMA", "CompOSE"])
@pytest.mark.parametrize("order", [1, -1])
def test_any_table_of_n_gives_the_rest_mass_of_h_1_at_the_surface(tmp_path, name, order):
    rho, e, p = (column[::order] for column in columns_of())
    path = write(tmp_path, texts(rho / 1.007, e, p)[name])
    found = run_json(f"eos {path} --baryon-mass lorene --surface-density 1e5g/cm3")
    assert found["baryon_mass_mev"] == pytest.approx(1.007 * USUAL, rel=1e-5)
    assert found["star_14"]["rest_mass"] == pytest.approx(run_json("star --eos sly --mass 1.4")["rest_mass"], rel=5e-5)


def test_a_hot_table_takes_it_too(tmp_path):
    path = write(tmp_path, three_dimensional(rows=60, temperatures=(0.1,)))
    named, numbered = (
        quietly(cocalf.load_eos, path, baryon_mass=mass, surface_density=1e8 * cocalf.G_PER_CM3)
        for mass in ("lorene", USUAL)
    )
    assert barotrope_of(named).density_ratio == pytest.approx(barotrope_of(numbered).density_ratio, rel=1e-4)
    assert barotrope_of(named).reading.baryon_mass == pytest.approx(USUAL, rel=1e-4)


def test_a_binary_warns_and_keeps_the_option(workspace):
    summary, said = with_warnings(f"{HEAVY} --rest-mass 1.49299 --separation 70km", resolution="low")
    assert (summary["stars"][0]["mass"], said.count("lorene'")) == (pytest.approx(1.40516, abs=1e-5), 1)
    solved(f"{HEAVY} --baryon-mass lorene --rest-mass 1.49299 --separation 70km", resolution="low").save("a.h5")
    loaded = cocalf.load("a.h5")
    assert loaded.stars[0].mass == pytest.approx(1.4, abs=1e-5)
    arguments = shlex.join(as_arguments(loaded.binary, cocalf.Settings()))
    assert "--baryon-mass lorene" in arguments
    assert request(arguments) == loaded.binary
    assert run_json("eos a.h5")["baryon_mass_mev"] == pytest.approx(1.004 * USUAL, rel=1e-6)


def test_what_has_no_such_mass_is_refused(workspace):
    rho, e, p = columns_of(rows=60)
    n = rho / BARYON * 1e-39
    (workspace / "no-energy").write_text(block(n, p * C**2))
    (workspace / "stray").write_text(block(n, [1.2 * e[0], *e[1:]], p * C**2))
    for line, cause in {
        "no-energy --eos-columns n:fm^-3,p:dyn/cm2 --baryon-mass lorene": "no energy density",
        "stray --eos-columns n:fm^-3,e:g/cm3,p:dyn/cm2 --baryon-mass lorene": "data row 1 ",
        "stray --eos-columns skip,e:g/cm3,p:dyn/cm2 --baryon-mass lorene": "no number density",
        "stray --baryon-mass loren": "in MeV, or lorene",
    }.items():
        result = run(f"eos {line}")
        assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
