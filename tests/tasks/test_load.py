"""Folders, as `load` gives them."""

import contextlib
import shutil
import sqlite3
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, solved

import cocalf
from cocalf._formats.sweep_folder import CaseRow, SweepFolder

INPUTS = ["label", "mass1", "separation"]
ROWS = [
    CaseRow(1, "solved", {"input_label": "007", "input_mass1": 1.3, "input_separation": "45km", "omega": 0.5}, None),
    CaseRow(2, "mass_shedding", {"input_label": "12", "input_separation": "-9km", "cause": "=a, b"}, None),
]


def assert_has_the_rows(results):
    table = results.table()
    assert (len(results), {len(column) for column in table.values()}) == (2, {2})
    np.testing.assert_equal(
        {name: table[name].tolist() for name in ("case", "status", *ROWS[0].cells, "cause", "adm_mass")},
        {
            "case": [1, 2],
            "status": ["solved", "mass_shedding"],
            "input_label": ["007", "12"],
            "input_mass1": [1.3, np.nan],
            "input_separation": ["45km", "-9km"],
            "omega": [0.5, np.nan],
            "cause": ["", "=a, b"],
            "adm_mass": [np.nan, np.nan],
        },
    )


@pytest.mark.parametrize("lost", [None, "results.csv", "sweep.sqlite"])
def test_a_sweep_loads_from_either_of_its_files(workspace, lost):
    with SweepFolder("out", "a plan", INPUTS, 3) as folder:
        folder.add(ROWS[::-1])
    if lost:
        Path("out", lost).unlink()
    before = {file: file.read_bytes() for file in Path("out").iterdir()}
    assert_has_the_rows(cocalf.load("out"))
    assert {file: file.read_bytes() for file in Path("out").iterdir()} == before


def test_a_running_sweep_gives_what_is_finished_and_goes_on(workspace):
    with SweepFolder("out", "a plan", INPUTS, 3) as folder:
        empty = cocalf.load("out")
        folder.add(ROWS)
        with Path("out/results.csv").open("a") as table:
            table.write("3,being written,1.")
        running = cocalf.load("out")
        folder.add([ROWS[0]._replace(number=3)])
    assert (len(empty), len(empty.table()["omega"]), len(cocalf.load("out"))) == (0, 0, 3)
    assert_has_the_rows(running)


def test_a_journal_of_version_1_gives_its_table_and_picture_with_the_folder_gone(workspace):
    Path("out").mkdir()
    shutil.copy(DATA / "sweep-v1.sqlite", "out/sweep.sqlite")
    results = cocalf.load("out")
    shutil.rmtree("out")
    table = results.table()
    assert table["mass1"] == pytest.approx(table["input_mass"])
    assert [table[name].dtype.kind for name in ("omega", "iterations", "converged", "input_eos")] == list("fibO")
    panels = results.plot(x="mass", y=["omega", "adm_mass"]).axes
    assert [axes.collections[0].get_offsets().tolist() for axes in panels] == [
        [[*table["input_mass"], *table[name]]] for name in ("omega", "adm_mass")
    ]
    with pytest.raises(cocalf.InputError, match="Did you mean omega"):
        results.plot(y="omgea")


@pytest.mark.parametrize(
    ("separations", "label", "places"),
    [(("14M", "12M"), "separation (M)", [14, 12]), (("14M", "45km"), "input_separation", [0, 1])],
)
def test_a_sweep_s_picture_takes_no_total_mass_for_a_solar_mass(workspace, separations, label, places):
    with SweepFolder("out", "a plan", ["separation"], 2) as folder:
        cells = ({"input_separation": text, "omega": 0.5} for text in separations)
        folder.add([CaseRow(number, "solved", row, None) for number, row in enumerate(cells, 1)])
    (axes,) = cocalf.load("out").plot(y="omega").axes
    assert (axes.get_xlabel(), axes.collections[0].get_offsets()[:, 0].tolist()) == (label, places)


def test_a_folder_of_solutions_is_a_sequence_in_what_differs(workspace):
    for number, line in enumerate(("--eos sly", "--eos sly --mass 1.3"), 1):
        solved(line, resolution="low").save(f"binary-00{number}.h5")
    steps = cocalf.load(workspace)
    assert steps.table()["mass2"] == pytest.approx([1.35, 1.3])
    assert str(steps).splitlines()[2].split()[0] == "mass"


def test_other_folders_are_refused(workspace):
    files = {"empty/notes": "", "foreign/results.csv": "a,b\n1,2\n", "blank/results.csv": "", "new/sweep.sqlite": ""}
    for name, text in (files | {"damaged/sweep.sqlite": "no database" * 20}).items():
        Path(name).parent.mkdir()
        Path(name).write_text(text)
    Path("newer").mkdir()
    with contextlib.closing(
        sqlite3.connect(shutil.copyfile(DATA / "sweep-v1.sqlite", "newer/sweep.sqlite"))
    ) as journal:
        journal.execute("PRAGMA user_version = 2")
    causes = {"empty": "no sequence", "foreign": "not the table of a sweep", "blank": "results.csv", "new": "not begun"}
    for folder, cause in (causes | {"damaged": "damaged", "newer": "Upgrade", "none": "No such file"}).items():
        with pytest.raises(cocalf.InputError, match=cause):
            cocalf.load(folder)
