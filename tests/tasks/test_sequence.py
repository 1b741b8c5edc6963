"""Sequences: their physics, their values, and the object that holds them."""

import csv
import pickle
from dataclasses import replace

import numpy as np
import pytest
from helpers import assert_same, request, solved
from tasks.sequences import LOW, sequence

import cocalf
from cocalf._request.options import NUMERIC
from cocalf._tasks.sequence.span import span_of


@pytest.fixture
def steps():
    return sequence("--eos sly", at=("50km", "45km", 27))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "turns"),
    [
        ("--eos apr1", False),
        ("--eos polytrope:2 --compactness 0.12", False),
        ("--eos polytrope:2 --compactness 0.18 --flow corotating", True),
        ("--eos sly --mass1 1.8 --mass2 1.1", False),
    ],
)
def test_first_law_and_komar_mass_along_a_sequence(line, turns):
    steps = cocalf.sequence(request(line))
    summary, table = steps.summary(), steps.table()
    assert len(steps) >= 10
    assert summary["first_law_error"] < 3e-4
    assert abs(table["komar_mass"] / table["adm_mass"] - 1).max() < 1e-5
    assert "near mass shedding" in summary["stopped_because"]
    assert (summary["turning_point"] is not None) == turns
    if turns:  # the first law puts the minima of M and J at one place
        assert 0 <= 1 - summary["turning_point"]["angular_momentum"] / table["angular_momentum"].min() < 1e-3


@pytest.mark.slow
def test_masses_and_frequencies_can_vary():
    masses = sequence("--eos sly", vary="mass2", first=1.2, last=1.4, points=3)
    assert [binary.stars[1].mass for binary in masses] == pytest.approx([1.2, 1.3, 1.4])
    assert masses.summary()["first_law_error"] is None
    frequencies = sequence("--eos sly", None, vary="gw_frequency", at=("400Hz", "450Hz", "0.5kHz", "550Hz"))
    assert frequencies.table()["gw_frequency_hz"] == pytest.approx([400, 450, 500, 550])
    assert frequencies.summary()["first_law_error"] < 3e-4


@pytest.mark.slow
def test_a_sequence_in_mass_ratio_keeps_the_chirp_mass():
    table = sequence("--eos sly --chirp-mass 1.186", vary="mass_ratio", at=(1, 0.8)).table()
    first, second = table["mass1"], table["mass2"]
    np.testing.assert_allclose((first * second) ** 0.6 / (first + second) ** 0.2, 1.186)
    np.testing.assert_allclose(second / first, [1, 0.8])


def binaries(line, vary="separation", first=None, last=None, points=None, at=None):
    """Those that a sequence would solve."""
    return span_of(vary, first, last, points, at).binaries(request(line), None)[0]


VALUES = {
    **{"mass": 1.2, "rest_mass": 1.4, "compactness": 0.15, "central_density": "8e14g/cm3"},
    **{"spin": 0.1, "chi": 0.1, "spin_period": "9ms", "spin_rate": "300rad/s", "spin_exponent": -2},
    **{"chirp_mass": 1.1, "total_mass": 2.5, "separation": "50km", "separation_ratio": 6, "omega": 0.007},
    **{"m_omega": 0.02, "gw_frequency": "500Hz", "radial_velocity": "pn", "impose_omega": 0.008},
    **{"orbits": 10, "time_to_merger": "30ms", "shedding": 0.7, "eccentricity": 0.1},
}


@pytest.mark.parametrize("name", [name for name in NUMERIC if name.rstrip("12") in VALUES])
def test_any_numeric_option_can_vary(name):
    assert {one.rstrip("12") for one in NUMERIC} - VALUES.keys() == {"mass_ratio", "irreducible_mass"}  # see below
    value = VALUES[name.rstrip("12")]
    assert binaries("--eos sly", name, at=[value]) == [cocalf.Binary.from_options(eos="sly", **{name: value})]


@pytest.mark.parametrize(
    ("line", "vary", "value", "expected"),
    [
        ("--gw-frequency 500Hz", "separation", 40, "--separation 40"),
        ("--rest-mass 1.4 --spin 0.1", "mass2", 1.2, "--rest-mass1 1.4 --mass2 1.2 --spin 0.1"),
        ("--black-hole --mass 5", "irreducible_mass2", 4, "--black-hole --mass1 5 --irreducible-mass2 4"),
        ("--spin 0.1", "chi1", 0.2, "--chi1 0.2 --spin2 0.1"),
        ("--total-mass 2.7", "mass_ratio", 0.8, "--total-mass 2.7 --mass-ratio 0.8"),
        ("--chirp-mass 1.2", "mass_ratio", 0.8, "--chirp-mass 1.2 --mass-ratio 0.8"),
        ("--mass 1.4", "mass_ratio", 0.8, f"--chirp-mass {1.4 / 2**0.2} --mass-ratio 0.8"),
        ("--mass1 1.5 --mass2 1.2", "total_mass", 2.5, "--total-mass 2.5 --mass-ratio 0.8"),
    ],
)
def test_the_varied_option_replaces_what_fixed_the_same_thing(line, vary, value, expected):
    (found,), expected = binaries(f"--eos sly {line}", vary, at=[value]), request(f"--eos sly {expected}")
    assert replace(found, star1=expected.star1, star2=expected.star2) == expected
    for star, other in ((found.star1, expected.star1), (found.star2, expected.star2)):
        assert (star.mass or 0) == pytest.approx(other.mass or 0, rel=1e-14)
        assert replace(star, mass=other.mass) == other


def test_the_ways_to_give_the_values():
    def separations(line="--eos sly", **span):
        return [binary.separation for binary in binaries(line, **span)]

    for at in ([40, "30"], "40,30", np.array([40, 30]), range(40, 20, -10), iter([40, 40, 30])):
        assert separations(at=at) == [40, 30]
    assert separations(first="60km", last="40km", points=3) == pytest.approx(np.array([60, 50, 40]) * cocalf.KM)
    assert separations("--eos sly --separation 41", last=30) == list(range(41, 29, -1))
    radius = cocalf.isolated_star(cocalf.load_eos("sly")).isotropic_radius
    assert separations(last=30, points=2) == pytest.approx([9 * radius, 30])
    assert [one.star1.chi for one in binaries("--eos sly", "chi", at=[[0.1, 0, 0], 0.2])] == [(0.1, 0, 0), (0, 0, 0.2)]
    with pytest.raises(cocalf.InputError, match="give the stars by their masses"):
        binaries("--eos sly --rest-mass 1.4", "mass_ratio", at=[0.8])


def test_shedding_ends_a_sequence_and_other_failures_are_raised():
    with pytest.warns(cocalf.CocalfWarning, match="only 1 of the binaries exist"):
        steps = cocalf.sequence(request("--eos sly"), LOW, at=[30, 10, 40])
    assert [one.separation for one in steps] == [30]
    assert "beyond mass shedding" in steps.summary()["stopped_because"]
    with pytest.raises(cocalf.MassShedding):
        sequence("--eos sly", at=(10, 30))
    with pytest.raises(cocalf.AboveMaximumMass):
        sequence("--eos sly", vary="mass", at=(1.3, 2.5))
    with pytest.raises(cocalf.NotConverged):
        cocalf.sequence(request("--eos sly"), replace(LOW, max_iterations=3), at=[30, 50], start=steps[0])


@pytest.mark.slow
def test_a_held_central_density_draws_a_warning_in_the_words_of_python():
    with pytest.warns(cocalf.CocalfWarning, match="no inspiral of the same stars. For that, give rest_mass"):
        cocalf.sequence(request("--eos sly --central-density 1.3e-3"), LOW, at=[40, 30])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "option", "values"),
    [
        ("--eos sly --chi 0.2", "gw-frequency", "400Hz,440Hz,480Hz,520Hz,560Hz,600Hz"),
        ("--eos apr1 --spin 0.05", "separation", "40,38,36,34,32,30"),
        ("--eos sly --chi2 0.1,0,0.1", "mass2", "1.1,1.15,1.2,1.25,1.3,1.35"),
        ("--eos h4 --flow corotating", "separation", "50,50.001,33,70,50.002,45"),  # no order to extrapolate in
    ],
)
def test_what_a_sequence_learns_saves_iterations_and_changes_no_result(line, option, values):
    found = cocalf.sequence(request(line), replace(LOW, tolerance=1e-7), vary=option, at=values)
    cold = solved(f"{line} --{option} {values.split(',')[-1]}", resolution="low", tolerance=1e-7)
    assert_same(found[-1].summary(), cold.summary(), 5e-6)
    if "corotating" not in line:
        assert found[-1].iterations < 0.75 * cold.iterations
    if option == "separation":
        assert [binary.separation for binary in found] == list(map(float, values.split(",")))


def test_it_is_a_sequence_of_solutions(steps):
    assert [one.separation for one in steps] == pytest.approx([50 * cocalf.KM, 45 * cocalf.KM, 27])
    assert (len(steps), steps[-1], steps.index(steps[1]), list(steps[3:])) == (3, steps[2], 1, [])
    assert list(steps[::-2].table()["omega"]) == [steps[2].omega, steps[0].omega]
    assert steps[1:].summary()["binaries"] == [steps[1].summary(), steps[2].summary()]
    assert pickle.loads(pickle.dumps(steps)).summary() == steps.summary()
    with pytest.raises(IndexError):
        steps[3]


def test_its_table_has_the_rows_as_columns(steps):
    table = steps.table()
    assert list(table) == list(steps[0].row())
    for name, column in table.items():
        assert [None if cell != cell else cell for cell in column.tolist()] == [one.row()[name] for one in steps]
    assert [table[name].dtype.kind for name in ("omega", "iterations", "converged", "eos")] == list("fibO")


def test_it_is_silent_and_writes_nothing_unless_asked(workspace, capsys, steps):
    for progress in (False, True):
        (again,) = cocalf.sequence(request("--eos sly"), LOW, at=[27], start=steps[2], progress=progress)
        output, errors = capsys.readouterr()
        assert (output, "100%" in errors, bool(errors)) == ("", progress, progress)
    assert again.iterations < 4
    assert not any(workspace.iterdir())


@pytest.mark.slow
def test_its_folder_is_that_of_the_command_and_loads_again(workspace, steps):
    steps.save("a/b")
    with (workspace / "a/b/sequence.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [(row["file"], float(row["omega"])) for row in rows] == [
        (f"binary-00{number}.h5", one.omega) for number, one in enumerate(steps, 1)
    ]
    loaded = cocalf.load("a/b")
    assert loaded.summary() == steps.summary() | {"directory": "a/b", "stopped_because": None}
    with pytest.raises(cocalf.InputError, match="overwrite=True"):
        steps.save("a/b")
    (workspace / "a/b/notes").touch()
    loaded[2:].save("a/b", overwrite=True)
    assert {file.name for file in (workspace / "a/b").iterdir()} == {
        "binary-001.h5",
        "notes",
        "sequence.csv",
        "sequence.png",
    }
    assert cocalf.load("a/b")[0].separation == 27
