"""The options of `cocalf solve` as keywords."""

from dataclasses import fields

import pytest
from eos_files import BARYON, C, block, columns_of
from helpers import request

import cocalf
from cocalf import G_PER_CM3, HZ, KM, MS, Binary, Settings, Star
from cocalf._cli.main import cocalf as command
from cocalf._request.options import MOTION, OF_BINARY, ORBIT, PER_STAR, SETTINGS

SLY = cocalf.load_eos("sly")
# As text, and as a number
OF_A_STAR = {
    "mass": ("1.2Msun", 1.2),
    "rest_mass": ("1.4 msun", 1.4),
    "compactness": ("0.15", 0.15),
    "central_density": ("8e14g/cm3", 8e14 * G_PER_CM3),
    "spin": ("-0.1", -0.1),
    "chi": ("0.1,0,-0.2", (0.1, 0, -0.2)),
    "spin_period": ("-9ms", -9 * MS),
    "spin_rate": ("300rad/s", 300 * HZ),
    "spin_exponent": ("-6", -6),
}
OF_THE_ORBIT = {
    "separation": ("45km", 45 * KM),
    "separation_ratio": ("5", 5),
    "omega": ("1500rad/s", 1500 * HZ),
    "m_omega": ("0.02", 0.02),
    "gw_frequency": ("512Hz", 512 * HZ),
    "orbits": ("10", 10),
    "time_to_merger": ("30ms", 30 * MS),
    "shedding": ("0.6", 0.6),
    "eccentricity": ("0", 0),
    "radial_velocity": ("PN", "pn"),
    "impose_omega": ("0", 0),
    "flow": ("Corotating", "corotating"),
    "balance": ("CENTRE", "centre"),
    "mass_convention": ("Spinning", "spinning"),
}


def test_the_tables_the_classes_and_the_commands_have_the_same_options():
    assert [one.name for one in fields(Settings)] == list(SETTINGS)
    assert {one.name for one in fields(Star)} - {"eos"} == set(PER_STAR) == set(OF_A_STAR)
    assert {one.name for one in fields(Binary)} - {"eos", "star1", "star2"} == {*ORBIT, *MOTION} - {"inspiral"}
    assert {*OF_THE_ORBIT, "inspiral"} == {*ORBIT, *MOTION}
    solve, sequence = ({one.name for one in command.commands[name].params} for name in ("solve", "sequence"))
    assert solve - {"cocal", "start", "output", "overwrite", "as_json", "quiet"} == {*OF_BINARY, *SETTINGS}
    assert solve - sequence == {"cocal"}


def test_settings_take_the_choices_of_their_table_and_its_defaults():
    for name, entry in SETTINGS.items():
        assert [getattr(Settings(**{name: choice}), name) for choice in entry.choices] == list(entry.choices)
        assert (default := getattr(Settings(), name)) is None or f"[default: {default}]" in entry.help


@pytest.mark.parametrize("name", OF_A_STAR)
def test_an_option_of_a_star_sets_both_or_one(name):
    star = Star(**{name: OF_A_STAR[name][1]})
    for value in OF_A_STAR[name]:
        for ending, stars in (("", (star, star)), ("1", (star, Star())), ("2", (Star(), star))):
            assert Binary.from_options(eos="sly", **{name + ending: value}) == Binary(SLY, *stars)


@pytest.mark.parametrize("name", OF_THE_ORBIT)
def test_an_option_of_the_orbit(name):
    for value in OF_THE_ORBIT[name]:
        assert Binary.from_options(eos=SLY, **{name: value}) == Binary(SLY, **{name: OF_THE_ORBIT[name][1]})


def test_components_may_have_units_and_none_is_not_given():
    assert Binary.from_options(eos=SLY, spin_rate1=["300rad/s", 0, 0.01]).star1.spin_rate == (300 * HZ, 0, 0.01)
    assert Binary.from_options(**dict.fromkeys(OF_BINARY) | {"eos": "SLY"}) == Binary(SLY)


def test_inspiral():
    for value in (True, "true", "Yes", 1):
        assert Binary.from_options(eos=SLY, inspiral=value) == Binary(SLY, radial_velocity="pn", impose_omega="pn")
    for value in (False, "false", 0):
        assert Binary.from_options(eos=SLY, inspiral=value) == Binary(SLY)


def test_masses_from_a_chirp_mass_or_a_total_mass():
    binary = request("--eos sly --chirp-mass 1.186 --mass-ratio 0.8")
    first, second = binary.star1.mass, binary.star2.mass
    assert ((first * second) ** 0.6 / (first + second) ** 0.2, second / first) == pytest.approx((1.186, 0.8))
    binary = request("--eos sly --total-mass 2.7 --mass-ratio 1.25")
    assert (binary.star1.mass, binary.star2.mass) == pytest.approx((1.2, 1.5))
    twins = request("--eos sly --chirp-mass 1.2Msun")
    assert twins.star1.mass == twins.star2.mass == pytest.approx(1.2 * 2**0.2)


def test_the_options_of_the_matter(workspace):
    assert Binary.from_options(eos="sly", crust="SLy").eos == cocalf.load_eos("sly", crust="sly") != SLY
    rho, e, p = columns_of(rows=60)
    (workspace / "mine").write_text(block(rho / BARYON * 1e-39, e, p * C**2))
    columns = "n:fm^-3,e:g/cm3,p:dyn/cm2"
    found = Binary.from_options(
        eos=workspace / "mine", eos_columns=columns, surface_density="1e8g/cm3", baryon_mass="935MeV"
    )
    given = {"columns": columns, "surface_density": 1e8 * G_PER_CM3, "baryon_mass": 935}
    assert found.eos == cocalf.load_eos(workspace / "mine", **given)
    for name in ("surface_density", "baryon_mass"):
        assert found.eos != cocalf.load_eos(workspace / "mine", **given | {name: None})
    with pytest.raises(cocalf.InputError, match=r"\beos_columns"):
        Binary.from_options(eos="mine")
    with pytest.raises(cocalf.InputError, match=r"\bcolumns"):
        cocalf.load_eos("mine")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"separaton": 30}, "Did you mean separation"),
        ({"mass-ratio": 1}, "Did you mean mass_ratio"),
        ({"output": "a.h5"}, "no option 'output'"),
        ({"eos": None}, "no equation of state"),
        ({"eos": SLY, "crust": "sly"}, "Give it to load_eos"),
        ({"separation": "45Hz"}, "in the value of separation"),
        ({"inspiral": "perhaps"}, "true or false"),
        *(({name: 1}, f"^{name} .* Give it to cocalf.Settings") for name in SETTINGS),
    ],
)
def test_mistakes_are_named(options, cause):
    with pytest.raises(cocalf.InputError, match=cause):
        Binary.from_options(**{"eos": "sly"} | options)
