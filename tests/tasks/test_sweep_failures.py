"""One right row for each case of a sweep, whatever befalls its processes, its disk or its scheduler."""

import contextlib
import json
import os
import resource
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from functools import cache
from pathlib import Path

import distributed
import psutil
import pytest
from helpers import run, run_json, solved
from loopback_cluster import HOST, loopback_cluster
from tasks.sweeps import LOW, SWEEP, rows_of

import cocalf
from cocalf._tasks.sweep import case, cluster, workers

pytestmark = pytest.mark.slow
COUNT = 60
PLAN = '[fixed]\neos = "sly"\nresolution = "low"\n[vary]\nseparation = {from = 30, to = 59.5, step = 0.5}\n'


@cache
def omega_at(separation):
    return solved(f"--eos sly --separation {separation}", resolution="low", threads=1).omega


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
    assert all(cocalf.load(f"out/{row['file']}").omega == float(row["omega"]) for row in rows_of()[:12])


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
        return os._exit(1) if task.number == 2 else case.CaseOutcome(task.number, "solved", {})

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
        assert cocalf.load(f"out/{rows_of()[-1]['file']}").omega == omega_at(59.5)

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
