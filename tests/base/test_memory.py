"""What needs more memory than there is gets refused before the work, and what is accepted fits."""

import json
import math
import re
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from helpers import run, solved

from cocalf._base import memory as _memory

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
HUGE_GRID = "Hs2d,Ntheta=384,Nphi=384"

# Runs a command with so many bytes to spare, and reports the need that it stated and how far its memory grew since.
_MEASURED = """
import json, os, resource, sys
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
import cocalf
from cocalf._base import memory as _memory
from cocalf._cli.main import main

def status(key):
    return _memory._sizes(_memory.system.PROC / "self/status")[key]

def watched(work, needed, advice, require=_memory.require_memory):
    report.update(stated=needed, before=status("VmRSS"))
    require(work, needed, advice)

_memory.require_memory, report = watched, {}
cocalf.load("b.h5").evaluate([0, 0, 0])
report["before"], (kind, spare) = status("VmRSS"), (sys.argv.pop(1), float(sys.argv.pop(1)))
limit = int(status({"AS": "VmSize", "DATA": "VmData"}[kind]) + spare)
resource.setrlimit(getattr(resource, "RLIMIT_" + kind), (limit, limit))
try:
    main()
finally:
    json.dump(report | {"grown": status("VmHWM") - report["before"]}, open("report", "w"))
"""


@pytest.fixture
def solution(workspace):
    (found := solved("--eos sly", resolution="low")).save("b.h5")
    return found


def capped(line, spare, kind="AS"):
    words = [sys.executable, "-c", _MEASURED, kind, str(spare), *line.split()]
    result = subprocess.run(words, capture_output=True, text=True, check=False)
    report = json.loads(Path("report").read_text())
    Path("report").unlink()
    return result, report


@pytest.mark.parametrize(
    ("line", "kind"),
    [
        (f"solve --eos sly --scheme paper --grid {HUGE_GRID} -o out", "AS"),
        (f"sequence --eos sly --at 40,39 --scheme paper --grid {HUGE_GRID} -o out", "DATA"),
        ("export b.h5 --format cocal --cocal-grid A --grid Ntheta=240,Nphi=240 -o out", "AS"),
        ("check b.h5 --steps 256", "DATA"),
    ],
)
@pytest.mark.slow
def test_too_large_a_request_is_refused(solution, line, kind):
    result, report = capped(line, 4e8, kind)
    assert result.returncode == 2
    assert re.search(r"needs about [\d.]+ GB of memory, and 0\.\d+ GB are at hand", result.stderr)
    assert report["grown"] < 2e7
    assert [file.name for file in Path().iterdir()] == ["b.h5"]


@pytest.mark.parametrize(
    "line",
    [
        "solve --eos sly --scheme paper --max-iterations 3",
        "export b.h5 --format cocal --cocal-grid B --grid Ntheta=192,Nphi=8,L=4 -o out",
        "check b.h5 --steps 20",
    ],
)
@pytest.mark.slow
def test_the_stated_need_is_enough_and_not_far_more(solution, line):
    result, report = capped(line, 1e9)
    assert result.returncode in (0, 4)
    assert report["grown"] < report["stated"] < 2 * report["grown"]


@pytest.mark.slow
def test_a_long_line_of_points_is_streamed(solution):
    result, report = capped("export b.h5 --format cartesian --extent 6e5,0,0 --spacing 1 -o box.h5", 2.5e8)
    assert result.returncode == 0
    assert report["grown"] < report["stated"]
    with h5py.File("box.h5") as box:
        np.testing.assert_array_equal(box["x"], np.arange(-6e5, 6e5 + 1))
        x = box["x"][::9999]
        np.testing.assert_allclose(box["lapse"][0, 0, ::9999], solution.evaluate(np.outer(x, [1, 0, 0])).lapse, 1e-14)
    Path("box.h5").unlink()


@pytest.mark.parametrize("line", ["eccentricity b.h5 long", "sweep plan.toml -o out"])
@pytest.mark.slow
def test_a_file_on_one_line_is_refused_in_little_memory(solution, line):
    Path("long").write_text("1.5 30.5 " * 4_500_000)
    Path("plan.toml").write_text('[fixed]\neos = "sly"\n[cases]\nfile = "long"\n')
    result, report = capped(line, 1e9)
    assert result.returncode == 2
    assert "lines without end" in result.stderr
    assert report["grown"] < 4e7


@pytest.mark.slow
def test_a_track_that_would_not_fit_is_refused(solution):
    Path("track").write_text("1.5 30.5\n" * 2_000_000)
    result, _ = capped("eccentricity b.h5 track", 4e8)
    assert result.returncode == 2
    assert "Reading track needs about" in result.stderr


def test_the_least_limit_counts(system):
    assert _memory.shared_room() == math.inf
    system("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 4000 kB\nSwapFree: 1000 kB\n")
    assert _memory.shared_room() == 5000 * 1024
    system("proc/self/cgroup", "3:cpu:/other\n2:memory:/slurm/job\n0::/job/step\n")
    for name, text in {"max": "max", "current": "500"}.items():
        system(f"groups/job/step/memory.{name}", text)
    for name, text in {"max": "90000\n", "current": "30000\n", "stat": "anon 1\ninactive_file 700\n"}.items():
        system(f"groups/job/memory.{name}", text)
    assert _memory.shared_room() == 60700
    for name, text in {"limit_in_bytes": "8000", "usage_in_bytes": "7000", "stat": "total_active_file 20"}.items():
        system(f"groups/memory/slurm/job/memory.{name}", text)
    assert _memory.shared_room() == 1020


@pytest.mark.parametrize(
    ("grid", "words"), [(HUGE_GRID, "The paper scheme on this grid needs"), ("Hs2.5d", "Take 1 at most")]
)
def test_a_sweep_counts_its_largest_grid_and_its_workers(system, grid, words):
    system("proc/meminfo", "MemAvailable: 800000 kB\n")
    Path("plan.toml").write_text(f'[fixed]\neos = "sly"\nscheme = "paper"\n[vary]\ngrid = ["Hs2d", "{grid}", "Hs2b"]\n')
    result = run("sweep plan.toml -o out --workers 3")
    assert result.exit_code == 2
    assert words in result.stderr
    assert not Path("out").exists()
