"""Sweeps: their table, their picture and their folder."""

import contextlib
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, code_blocks, run, solved
from tasks.sweeps import LOW, SWEEP, rows_of

import cocalf
from cocalf._formats.sweep_folder import CaseRow, SweepFolder
from cocalf._tasks.sweep import case

OF_A_CASE = {"case", "status", "cause", "warnings", "file"}


@pytest.mark.slow
def test_every_kind_of_case_is_a_row(workspace):
    (workspace / "cases.csv").write_text(
        "label,mass1,separation,spin_period2,max_iterations,impose_omega\n"
        '"=HYPERLINK(""x"")",2.5,,,,\n-1,1.3,45km,-9ms,,\n"@two\nlines",,10km,,,\n$^$,,,,2,\n+x,,,,,0.01\n,,200,,,0.008'
    )
    (workspace / "plan.toml").write_text('[fixed]\neos = "sly"\nresolution = "low"\n[cases]\nfile = "cases.csv"')
    assert "faster than light" in run(SWEEP).stderr
    with (workspace / "cases.csv").open("a") as file:  # now that row is no column's extreme, and escapes the checks
        file.write("\nx,,300,,,\nx,,100,,,0.0016")
    result = run(f"{SWEEP} --keep-solutions --json")
    counts = json.loads(result.stdout)
    assert (result.exit_code, [counts[key] for key in ("solved", "impossible", "failed", "skipped")]) == (
        4,
        [4, 3, 1, 0],
    )
    assert "8/8" in result.stderr
    rows = rows_of()[:6]
    statuses = ["above_maximum_mass", "solved", "mass_shedding", "not_converged", "solved", "invalid"]
    assert [row["status"] for row in rows] == statuses
    assert [row["input_label"] for row in rows] == ['\'=HYPERLINK("x")', "-1", "'@two lines", "$^$", "'+x", ""]
    assert all(bool(row["cause"]) != bool(row["omega"]) and bool(row["omega"]) == bool(row["file"]) for row in rows)
    assert "eccentric" in rows[4]["warnings"]
    assert (rows[1]["input_separation"], rows[1]["input_spin_period2"]) == ("45km", "'-9ms")
    kept = cocalf.load(workspace / "out" / rows[1]["file"]).row()
    assert {key: rows[1][key] for key in kept} == {key: "" if cell is None else str(cell) for key, cell in kept.items()}
    assert {name for name in rows[1] if not name.startswith("input_")} - set(kept) == OF_A_CASE
    assert kept["omega"] == solved("--eos sly --mass1 1.3 --spin-period2 -9ms", resolution="low", threads=1).omega
    again = run(f"{SWEEP} --json")
    assert (again.exit_code, json.loads(again.stdout)["skipped"], rows_of()[:6]) == (4, 8, rows)
    assert run("plot out --x label --y omega --colour status -o a.png").exit_code == 0


@pytest.mark.slow
def test_the_examples_of_the_manual(workspace):
    first, *others = code_blocks("docs/sweeps.md", "toml")
    (workspace / "plan.toml").write_text(first)
    for line in "".join(code_blocks("docs/sweeps.md", "sh")).splitlines():
        assert run(line.removeprefix("cocalf ")).exit_code == 0, line
    rows = rows_of("survey")
    assert [row["status"] for row in rows] == ["solved"] * 6 + ["above_maximum_mass"] * 3

    axes = cocalf.load("survey").plot(x="input_separation", y="Omega").axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("separation (km)", r"omega ($M_\odot^{-1}$)")
    (points,) = (dots.get_offsets() for dots in axes.collections if dots.get_label() == "mass ratio = 0.85")
    np.testing.assert_array_equal(
        points, [(km, float(row["omega"])) for km, row in zip((45, 52.5, 60), rows[3:6], strict=True)]
    )
    assert [(line.get_label(), list(line.get_xdata())) for line in axes.lines] == [
        ("above_maximum_mass (3)", [45, 52.5, 60])
    ]
    assert "Did you mean omega" in run("plot survey --y omgea -o a.png").stderr

    (workspace / "cases.csv").write_text(*code_blocks("docs/sweeps.md", "csv"))
    (workspace / "posterior_samples.dat").write_text("mass_1_source mass_2_source chi_1\n" + "1.4 1.3 0.02\n" * 5)
    for place, (plan, count) in enumerate(zip(others, (6, 2, 2), strict=True)):
        (workspace / "plan.toml").write_text(plan)
        assert cocalf.sweep("plan.toml", f"out{place}", workers=1)["solved"] == count
    (workspace / "script.py").write_text(*code_blocks("docs/sweeps.md", "python"))  # it has no guard for __main__
    output = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True)
    assert ([line.split()[1] for line in output.stdout.splitlines()], output.stderr) == (
        ["solved", "solved", "above_maximum_mass"],
        "",
    )


@pytest.mark.slow
def test_a_folder_that_is_not_this_sweeps_is_refused_and_left_alone(workspace):
    plan = {"fixed": LOW | {"mass": 2.5}}
    cocalf.sweep(plan, "out")
    assert rows_of()[0]["omega"] == ""
    for name in ("foreign", "damaged"):
        (workspace / name).mkdir()
    (workspace / "foreign" / "results.csv").write_text("mine")
    (workspace / "damaged" / "sweep.sqlite").write_text("not a database" * 20)
    shutil.copytree("out", "newer")
    with contextlib.closing(sqlite3.connect("newer/sweep.sqlite")) as journal:
        journal.execute("PRAGMA user_version = 2")
    before = {file: file.read_bytes() for file in workspace.glob("*/*")}
    causes = {"out": "another plan", "foreign": "no sweep", "damaged": "damaged", "newer": "Upgrade"}
    for folder, cause in (causes | {"out/results.csv": "not a folder", "out/results.csv/x": "Cannot write"}).items():
        with pytest.raises(cocalf.InputError, match=cause):
            cocalf.sweep({"fixed": LOW}, folder)
    assert {file: file.read_bytes() for file in workspace.glob("*/*")} == before


@pytest.mark.slow
def test_a_folder_of_version_1_goes_on_and_gets_its_table_back(workspace):
    (workspace / "out").mkdir()
    shutil.copy(DATA / "sweep-v1.sqlite", "out/sweep.sqlite")
    plan = {"fixed": LOW, "sample": {"count": 2, "seed": 1, "mass": {"from": 1.2, "to": 1.4}}}
    counts = cocalf.sweep(plan, "out")
    assert (counts["skipped"], counts["solved"]) == (1, 1)
    assert [float(row["mass1"]) for row in rows_of()] == pytest.approx([float(row["input_mass"]) for row in rows_of()])


def test_results_that_a_later_release_adds_get_columns(workspace):
    with SweepFolder("out", "a plan", [], 2) as folder:
        folder.add([CaseRow(2, "solved", {"omega": 0.5}, None)])
        folder.add([CaseRow(1, "solved", {"novel": 7}, None)])
        assert [(row["omega"], row["novel"]) for row in rows_of()] == [("", "7"), ("0.5", "")]


def test_a_fault_in_the_solver_is_a_row_and_another_release_is_not(monkeypatch):
    task = case.Case(1, {}, {"eos": cocalf.load_eos("sly")}, False)
    monkeypatch.setattr(case, "solve", lambda *_: 1 / 0)
    outcome = case.solve_case(task)
    assert (outcome.status, "ZeroDivisionError" in outcome.cells["cause"]) == ("not_converged", True)
    with pytest.raises(cocalf.InputError, match=r"the sweep has 0\.0"):
        case.solve_case(task._replace(version="0.0"))


@pytest.mark.slow
def test_a_sweep_reads_beside_its_plan_and_never_changes_the_directory(workspace, monkeypatch):
    (workspace / "plans").mkdir()
    solved("--eos sly", resolution="low").save("plans/matter.h5")
    Path("plans/cases.csv").write_text("mass\n2.5\n")
    Path("plans/plan.toml").write_text('[fixed]\neos = "./matter.h5"\n[cases]\nfile = "cases.csv"\n')
    with monkeypatch.context() as patch:
        patch.delattr(os, "chdir")
        assert cocalf.sweep("plans/plan.toml", "out", workers=1)["impossible"] == 1
    assert rows_of(workspace / "out")[0]["status"] == "above_maximum_mass"
