"""A solve gives one result on any threads, instruction set or process, and takes only idle cores."""

import json
import multiprocessing
import os
import subprocess
import sys

import pytest
from helpers import G2, ROOT, UNEQUAL, assert_same, numbers, request, solved

import cocalf
from cocalf._base.kernels import VARIANT
from cocalf._base.threads import _most_threads, kernel_threads, spare_threads


@pytest.mark.slow
def test_threads_give_identical_results():
    assert numbers(solved(UNEQUAL, threads=1).summary()) == numbers(solved(UNEQUAL, threads=2).summary())


@pytest.mark.slow
def test_both_instruction_sets_agree():
    script = (
        "import json; from helpers import solved; from cocalf._base.kernels import VARIANT\n"
        f"print(json.dumps([VARIANT, solved({UNEQUAL!r}, tolerance=1e-9).summary()]))"
    )
    environment = os.environ | {"COCALF_NO_AVX2": "1"}
    plain = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT / "tests", env=environment, capture_output=True, check=True
    )
    variant, summary = json.loads(plain.stdout)
    assert variant == "_core"
    if VARIANT == "_core":
        pytest.skip("this processor has no AVX2")
    assert_same(summary, solved(UNEQUAL, tolerance=1e-9).summary(), 1e-7)


def _omega(line):
    return cocalf.solve(request(line), cocalf.Settings(resolution="low", threads=2)).omega


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_can_solve_after_its_parent():
    here = _omega(G2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(_omega, [G2]).get(timeout=120) == here


@pytest.mark.parametrize(
    ("load", "expected"), [("0.1 0.1 0.1 1/90 7", 4), ("9 9 9 15/90 7", 2), ("9 9 9 40/90 7", 1), ("", 4)]
)
def test_by_default_only_idle_cores_are_used(tmp_path, monkeypatch, load, expected):
    (tmp_path / "load").write_text(load)
    monkeypatch.setattr("cocalf._base.threads._LOAD", tmp_path / "load")
    monkeypatch.setattr("os.cpu_count", lambda: 16)
    monkeypatch.setattr("cocalf._base.threads._most_threads", lambda: 8)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    with kernel_threads(4):
        assert spare_threads() == expected


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/job/step", {"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000"}, 2),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/job", {"job/cpu.max": "max 100000"}, 6),
        ("4:cpu,cpuacct:/job", {"cpu/job/cpu.cfs_quota_us": "300000", "cpu/job/cpu.cfs_period_us": "100000"}, 3),
        ("4:cpu,cpuacct:/job", {"cpu/job/cpu.cfs_quota_us": "-1", "cpu/job/cpu.cfs_period_us": "100000"}, 6),
    ],
)
def test_by_default_a_control_groups_quota_is_kept(system, monkeypatch, membership, files, expected):
    system("proc/self/cgroup", membership + "\n")
    for name, text in files.items():
        system(f"groups/{name}", text + "\n")
    monkeypatch.setattr("cocalf._base.threads._most_threads", _most_threads.__wrapped__)
    monkeypatch.setattr("cocalf._base.threads._idle_cores", lambda: 16)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    with kernel_threads(6):
        assert spare_threads() == expected
