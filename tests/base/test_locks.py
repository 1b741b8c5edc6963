"""Sweeps and the set-up on the file systems of clusters, whose locks fake_locks.c imitates."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import env
import pytest
from helpers import ROOT, run

import cocalf

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="preloads a C library"),
]
SWEEP = "sweep plan.toml -o out --workers 1 --keep-solutions"
_HOLDER = """
from pathlib import Path
from cocalf._formats.sweep_folder import _locked
with _locked(Path("out")):
    print("holding", flush=True)
    input()
"""


@pytest.fixture(scope="module")
def mounted(tmp_path_factory):
    """Gives the environment of a process that sees such a file system."""
    library = tmp_path_factory.mktemp("locks") / "fake_locks.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, ROOT / "tests" / "fake_locks.c", "-ldl"], check=True)
    return lambda kind: os.environ | {"LD_PRELOAD": str(library), "FAKEFS": kind}


@pytest.fixture
def plan(workspace):
    Path("plan.toml").write_text('[fixed]\neos = "sly"\nresolution = "low"\nmass = 1.3\n')


def python(environment, *words):
    return subprocess.run([sys.executable, *words], env=environment, capture_output=True, text=True, check=False)


def sweep(environment):
    return python(environment, "-m", "cocalf", *SWEEP.split())


@pytest.mark.parametrize("kind", ["nfs", "enolck", "enosys"])
def test_a_sweep_runs_alone_and_goes_on_after_a_kill(plan, mounted, kind):
    Path("out").mkdir()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", _HOLDER], env=mounted(kind), **pipes) as holder:
        assert holder.stdout.readline() == b"holding\n"
        assert "Another sweep is using" in sweep(mounted(kind)).stderr
        assert "Another sweep is using" in run(SWEEP).stderr
        holder.kill()
    assert sweep(mounted(kind)).returncode == 0
    assert {file.name for file in Path("out").iterdir()} == {"results.csv", "sweep.sqlite", "solutions"}
    (row,) = csv.DictReader(Path("out/results.csv").read_text().splitlines())
    assert float(row["omega"]) == cocalf.load(Path("out", row["file"])).summary()["omega"]
    assert python(mounted(kind), "-m", "cocalf", "info", f"out/{row['file']}").returncode == 0


def test_the_claim_of_another_machine_is_named(plan, mounted):
    Path("out").mkdir()
    (claim := Path("out/.sweep-0123456789ab-1-0123abcd.claim")).touch()
    result = sweep(mounted("enolck"))
    assert result.returncode == 2
    assert "has no locks" in result.stderr
    assert f"remove {claim}" in result.stderr
    assert list(Path("out").iterdir()) == [claim]


@pytest.fixture
def checkout(workspace):
    (workspace / "runs").mkdir()
    for name in ("runs/env.py", "runs/constraints.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, name)
    return workspace.resolve()


@pytest.mark.parametrize("kind", ["nfs", "enolck", "enosys"])
def test_a_built_environment_needs_no_locks(checkout, mounted, kind, monkeypatch):
    monkeypatch.setattr(env, "ROOT", checkout)
    Path(".venv").mkdir()
    Path(".venv/cocalf-stamp").write_text(f"{checkout}\n{env.fingerprint(sys.executable)}")
    result = python(mounted(kind) | {"FC": sys.executable}, "runs/env.py", "echo", "ran")
    assert (result.returncode, result.stdout) == (0, "ran\n")


@pytest.mark.parametrize("kind", ["enolck", "enosys"])
def test_a_build_without_locks_names_that_cause(checkout, mounted, kind):
    result = python(mounted(kind), "runs/env.py", "true")
    assert result.returncode == 1
    assert result.stderr.startswith(f"The file system of {checkout} has no file locks")
    assert not Path(".venv").exists()
