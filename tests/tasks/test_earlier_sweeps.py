"""Sweeps over tables that the last release began: each has the first of two cases."""

import contextlib
import shutil
import sqlite3
import warnings
from pathlib import Path

import pytest
from helpers import DATA
from tasks.sweeps import rows_of

import cocalf

pytestmark = pytest.mark.slow


def go_on(table, masses=(1.2, 1.3), resolution="low"):
    plan = {"fixed": {"eos": table, "resolution": resolution}, "vary": {"mass": list(masses)}}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*first-order", cocalf.CocalfWarning)
        return cocalf.sweep(plan, "out", workers=1)


def begun(journal, table):
    Path("out").mkdir()
    shutil.copy(DATA / journal, "out/sweep.sqlite")
    shutil.copy(DATA / table, table)


def test_it_goes_on_and_is_then_held_to_its_plan(workspace):
    begun("sweep-v1-twin.sqlite", "twin.csv")
    with pytest.warns(cocalf.CocalfWarning, match="An earlier cocalf began"):
        counts = go_on("twin.csv")
    assert (counts["skipped"], counts["solved"]) == (1, 1)
    assert [float(row["mass1"]) for row in rows_of()] == pytest.approx([1.2, 1.3])
    assert go_on("twin.csv")["skipped"] == 2
    with pytest.raises(cocalf.InputError, match="another plan"):
        go_on("twin.csv", (1.2, 1.3, 1.35))


@pytest.mark.parametrize("change", [{"masses": (1.25, 1.3)}, {"resolution": "medium"}])
def test_other_inputs_are_refused(workspace, change):
    begun("sweep-v1-twin.sqlite", "twin.csv")
    with pytest.raises(cocalf.InputError, match="another plan"):
        go_on("twin.csv", **change)


def test_other_matter_under_the_same_name_is_refused(workspace):
    begun("sweep-v1-twin.sqlite", "twin.csv")
    header, *rows = (workspace / "twin.csv").read_text().split()
    stiffer = [f"{start},{1.02 * float(pressure)}" for start, pressure in (row.rsplit(",", 1) for row in rows)]
    (workspace / "twin.csv").write_text("\n".join([header, *stiffer]))
    with pytest.raises(cocalf.InputError, match="another plan"):
        go_on("twin.csv")


def test_rows_of_a_misread_table_are_not_joined_by_right_ones_but_still_load(workspace):
    begun("sweep-v1-gamma2.sqlite", "gamma2_wrong.lorene")
    with pytest.raises(cocalf.InputError, match="misread a table"):
        go_on("gamma2_wrong.lorene")
    assert list(cocalf.load("out").table()["status"]) == ["solved"]


@pytest.mark.parametrize(
    ("fixed", "changed"),
    [
        ({"eccentricity": 0}, "eccentricity"),
        ({"spin_period1": "20ms"}, "spin_period1"),
        ({"black_hole1": True, "mass1": 4}, "default separation"),
        ({"black_hole1": True, "mass1": 4, "separation": 70}, None),
    ],
)
def test_rows_whose_options_have_changed_their_meaning_are_not_joined_by_new_ones(workspace, fixed, changed):
    plan = {"fixed": {"eos": "sly", "resolution": "low"} | fixed, "vary": {"mass2": [1.3, 1.4]}}
    cocalf.sweep(plan, "out", workers=1)
    with contextlib.closing(sqlite3.connect("out/sweep.sqlite")) as journal, journal:  # as the last release left it
        journal.execute("DELETE FROM about WHERE key = 'conventions'")
        journal.execute("DELETE FROM cases WHERE number = 2")
    refusal = pytest.raises(cocalf.InputError, match=f"its {changed} gave") if changed else contextlib.nullcontext()
    with refusal:
        cocalf.sweep(plan, "out", workers=1)
    assert len(cocalf.load("out").table()["status"]) == (1 if changed else 2)
