"""Sweeps: their table, their picture, and one right row for each case whatever befalls them."""

import contextlib
import csv
import json
import os
import resource
import shlex
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import threading
import time
from functools import cache
from pathlib import Path

import distributed
import numpy as np
import psutil
import pytest
from helpers import DATA, code_blocks, run, run_json, solved
from loopback_cluster import HOST, loopback_cluster

import cocalf
from cocalf._base.files.csv_table import RESULT_COLUMNS, flatten
from cocalf._formats.sweep_folder import Row, SweepFolder
from cocalf._tasks.sweep import case, cluster, workers
from cocalf._tasks.sweep.picture import draw_columns

COUNT = 60
PLAN = '[fixed]\neos = "sly"\nresolution = "low"\n[vary]\nseparation = {from = 30, to = 59.5, step = 0.5}\n'
LOW = {"eos": "sly", "resolution": "low"}
SWEEP = "sweep plan.toml -o out --workers 2"


def rows_of(folder="out"):
    with Path(folder, "results.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert all(None not in (*row, *row.values()) for row in rows)  # none is too long or too short
    return rows


@cache
def omega_at(separation):
    return solved(f"--eos sly --separation {separation}", resolution="low", threads=1).summary()["omega"]


def assert_one_right_row_for_each_case(folder="out"):
    rows = rows_of(folder)
    assert [(row["case"], row["status"]) for row in rows] == [(str(n + 1), "solved") for n in range(COUNT)]
    assert [float(row["omega"]) for row in rows] == [omega_at(30 + n / 2) for n in range(COUNT)]


def assert_goes_on(line=SWEEP):
    """The rows that are there are kept to the last digit of their times, and the others are added."""
    before = rows_of()
    counts = run_json(line)
    assert 0 < len(before) <= counts["skipped"] < COUNT
    assert counts["solved"] == COUNT - counts["skipped"]
    assert_one_right_row_for_each_case()
    after = rows_of()
    assert all(row == after[int(row["case"]) - 1] for row in before)
    assert {file.name for file in Path("out").iterdir()} <= {"results.csv", "sweep.sqlite", "solutions"}


def wait_until(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def lines_written():
    return Path("out/results.csv").read_bytes().count(b"\n") if Path("out/results.csv").exists() else 0


@contextlib.contextmanager
def under_way(line=SWEEP):
    """A driver that has a few rows, and is paused so that it cannot finish before the test has had its say."""
    Path("plan.toml").write_text(PLAN)
    with subprocess.Popen(
        [sys.executable, "-m", "cocalf", *line.split(), "--quiet", "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),  # CI may ignore it
    ) as driver:
        try:
            wait_until(lambda: driver.poll() is not None or lines_written() > 3)
            assert driver.poll() is None, driver.stderr.read()
            driver.send_signal(signal.SIGSTOP)
            yield driver
        finally:
            driver.kill()


def finish(driver):
    driver.send_signal(signal.SIGCONT)
    output, errors = driver.communicate(timeout=240)
    return driver.returncode, output, errors.strip()


def workers_of(driver):
    found = [child for child in psutil.Process(driver.pid).children() if "LokyProcess" in " ".join(child.cmdline())]
    assert len(found) == 2
    return found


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
    kept = flatten(cocalf.load(workspace / "out" / rows[1]["file"]).summary())
    assert {key: rows[1][key] for key in kept} == {key: "" if cell is None else str(cell) for key, cell in kept.items()}
    assert set(RESULT_COLUMNS) <= set(kept)
    assert (
        kept["omega"]
        == solved("--eos sly --mass1 1.3 --spin-period2 -9ms", resolution="low", threads=1)._results["omega"]
    )
    again = run(f"{SWEEP} --json")
    assert (again.exit_code, json.loads(again.stdout)["skipped"], rows_of()[:6]) == (4, 8, rows)
    assert run("plot out --x label --y omega --colour status -o a.png").exit_code == 0


def test_the_examples_of_the_manual(workspace):
    first, *others = code_blocks("docs/sweeps.md", "toml")
    (workspace / "plan.toml").write_text(first)
    for line in "".join(code_blocks("docs/sweeps.md", "sh")).splitlines():
        assert run(line.removeprefix("cocalf ")).exit_code == 0, line
    rows = rows_of("survey")
    assert [row["status"] for row in rows] == ["solved"] * 6 + ["above_maximum_mass"] * 3

    axes = draw_columns([workspace / "survey" / "results.csv"], "input_separation", ["Omega"], None).axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("input_separation (km)", "omega")
    (points,) = (dots.get_offsets() for dots in axes.collections if dots.get_label() == "input_mass_ratio = 0.85")
    np.testing.assert_array_equal(
        points, [(km, float(row["omega"])) for km, row in zip((45, 52.5, 60), rows[3:6], strict=True)]
    )
    assert [(line.get_label(), list(line.get_xdata())) for line in axes.lines] == [
        ("above_maximum_mass (3)", [45, 52.5, 60])
    ]
    assert "Did you mean omega" in run("plot survey --y omgea -o a.png").stderr

    (workspace / "cases.csv").write_text(*code_blocks("docs/sweeps.md", "csv"))
    for plan, count in zip(others, (6, 2), strict=True):
        (workspace / "plan.toml").write_text(plan)
        assert cocalf.sweep("plan.toml", f"out{count}", workers=1)["solved"] == count
    (workspace / "script.py").write_text(*code_blocks("docs/sweeps.md", "python"))  # it has no guard for __main__
    output = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True)
    assert ([line.split()[1] for line in output.stdout.splitlines()], output.stderr) == (
        ["solved", "solved", "above_maximum_mass"],
        "",
    )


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


def test_a_folder_of_version_1_goes_on_and_gets_its_table_back(workspace):
    (workspace / "out").mkdir()
    shutil.copy(DATA / "sweep-v1.sqlite", "out/sweep.sqlite")
    plan = {"fixed": LOW, "sample": {"count": 2, "seed": 1, "mass": {"from": 1.2, "to": 1.4}}}
    counts = cocalf.sweep(plan, "out")
    assert (counts["skipped"], counts["solved"]) == (1, 1)
    assert [float(row["mass1"]) for row in rows_of()] == pytest.approx([float(row["input_mass"]) for row in rows_of()])


def test_results_that_a_later_release_adds_get_columns(workspace):
    with SweepFolder("out", "a plan", [], 2) as folder:
        folder.add([Row(2, "solved", {"omega": 0.5}, None)])
        folder.add([Row(1, "solved", {"novel": 7}, None)])
        assert [(row["omega"], row["novel"]) for row in rows_of()] == [("", "7"), ("0.5", "")]


def test_a_killed_driver_takes_its_workers_along_and_loses_nothing(workspace):
    with under_way(f"{SWEEP} --keep-solutions") as driver:
        assert "Another sweep is using out" in run(SWEEP).stderr
        orphans = workers_of(driver)
        driver.kill()

    def ended(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.status() == psutil.STATUS_ZOMBIE
        return True

    wait_until(lambda: all(map(ended, orphans)))
    assert_goes_on(f"{SWEEP} --keep-solutions")
    assert sorted(map(str, Path("out/solutions").iterdir())) == [f"out/{row['file']}" for row in rows_of()]
    assert all(cocalf.load(f"out/{row['file']}").summary()["omega"] == float(row["omega"]) for row in rows_of()[:12])


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_of_all_its_processes_loses_nothing(workspace, interrupt):
    with under_way() as driver:
        os.killpg(driver.pid, interrupt)
        assert finish(driver) == (130, "", "Interrupted.")
    assert_goes_on()


def test_a_killed_worker_does_not_end_the_sweep(workspace):
    with under_way() as driver:
        workers_of(driver)[0].kill()
        code, output, errors = finish(driver)
    assert (code, json.loads(output)["solved"], errors) == (0, COUNT, "")
    assert_one_right_row_for_each_case()


def test_only_the_case_that_kills_its_workers_is_given_up(monkeypatch):
    def fatal_for_the_second(task):
        return os._exit(1) if task.number == 2 else case.Outcome(task.number, "solved", {})

    monkeypatch.setattr(workers, "solve_case", fatal_for_the_second)
    with contextlib.closing(workers.LocalWorkers(1)) as pool:
        batches = pool.solve(case.Case(number, {}, None, False) for number in range(1, 6))
        outcomes = sorted(outcome[:2] for batch in batches for outcome in batch)
    assert outcomes == [(number, "not_converged" if number == 2 else "solved") for number in range(1, 6)]


def test_closed_workers_leave_no_thread_that_holds_a_semaphore():
    before = set(threading.enumerate())
    with contextlib.closing(workers.LocalWorkers(1)) as pool:
        pool._start()
        assert pool._feeders  # they are found by a name that loky might change
    assert set(threading.enumerate()) <= before


def test_a_fault_in_the_solver_is_a_row_and_another_release_is_not(monkeypatch):
    task = case.Case(1, {}, cocalf.load_eos("sly"), False)
    monkeypatch.setattr(case, "solve", lambda *_: 1 / 0)
    outcome = case.solve_case(task)
    assert (outcome.status, "ZeroDivisionError" in outcome.cells["cause"]) == ("not_converged", True)
    with pytest.raises(cocalf.InputError, match=r"the sweep has 0\.0"):
        case.solve_case(task._replace(version="0.0"))


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
def test_a_limit_on_the_size_of_files_loses_nothing(workspace):
    with under_way() as driver:
        resource.prlimit(driver.pid, resource.RLIMIT_FSIZE, (Path("out/sweep.sqlite").stat().st_size + 999,) * 2)
        code, output, errors = finish(driver)
    assert (code, output, errors.count("\n"), "run the same command" in errors) == (2, "", 0, True)
    assert_goes_on()


@pytest.mark.parametrize(("size", "more"), [("120k", ""), ("1m", " --keep-solutions")])
def test_a_full_disk_loses_nothing(workspace, size, more):
    """The disk is a small one of the test's own, which no other process sees. What it holds is then moved to room."""
    (workspace / "plan.toml").write_text(PLAN)
    (workspace / "disk").mkdir()
    mount = f"mount -t tmpfs -o size={size} tmpfs disk"
    if not shutil.which("unshare") or subprocess.run(["unshare", "-rm", *mount.split()], check=False).returncode:
        pytest.skip("needs a mount namespace")
    command = f"{shlex.quote(sys.executable)} -m cocalf {SWEEP.replace('out', 'disk/out')}{more} --quiet"
    script = f"{mount} && {command}; code=$?; cp -r disk/out out; exit $code"
    result = subprocess.run(["unshare", "-rm", "sh", "-c", script], capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr.count("\n"), "run the same command" in result.stderr) == (2, 1, True)
    assert "No space left" in result.stderr or "disk is full" in result.stderr
    assert_goes_on(SWEEP + more)
    assert {f"out/{row['file']}" for row in rows_of() if more} == set(map(str, Path("out").glob("solutions/*")))


def test_dask_gives_the_same_numbers_and_survives_a_worker_and_a_scheduler(workspace):
    with loopback_cluster(2) as dask:
        line = f"sweep plan.toml -o out --scheduler {dask.address}"
        with under_way(f"{line} --keep-solutions") as driver:
            dask.workers[0].kill()
            code, output, errors = finish(driver)
        assert (code, json.loads(output)["solved"], errors) == (0, COUNT, "")
        assert_one_right_row_for_each_case()
        assert cocalf.load(f"out/{rows_of()[-1]['file']}").summary()["omega"] == omega_at(59.5)

        with distributed.Client(dask.address, set_as_default=False) as client:
            assert cocalf.sweep({"fixed": LOW, "vary": {"mass": [1.3, 2.5]}}, "other", scheduler=client)["solved"] == 1
            assert client.status == "running"

        shutil.rmtree("out")
        with under_way(line) as driver:
            dask.scheduler.kill()
            code, output, errors = finish(driver)
        assert (code, output, errors.count("\n"), "scheduler is gone" in errors) == (2, "", 0, True), errors
    assert_goes_on()


def test_a_scheduler_that_is_not_there_is_refused(workspace, monkeypatch):
    (workspace / "plan.toml").write_text(PLAN)
    monkeypatch.setattr(cluster, "_PATIENCE", 0.3)
    with socket.socket() as silent:
        silent.bind((HOST, 0))
        line = f"sweep plan.toml -o out --scheduler tcp://{HOST}:{silent.getsockname()[1]}"
        assert "No Dask scheduler answers" in run(line).stderr
        assert "contradicts" in run(f"{line} --workers 2").stderr
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "[dask]" in run(line).stderr
    assert not (workspace / "out").exists()
