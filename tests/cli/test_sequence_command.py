"""cocalf sequence: what it prints, its folder, and how it stops."""

import csv
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from helpers import request, run, run_json
from matplotlib.image import imread

import cocalf

pytestmark = pytest.mark.slow


def rows_of(folder):
    with (folder / "sequence.csv").open() as file:
        return list(csv.DictReader(file))


def test_the_headline_command(workspace):
    result = run("sequence --eos apr1 --spin 0.01")
    assert result.exit_code == 0
    assert all(words in result.stdout for words in ("mass shedding", "not chi", "period1 (ms)", "single crust"))
    assert "100%" in result.stderr
    (folder,) = workspace.iterdir()
    rows = rows_of(folder)
    assert len(rows) >= 10
    assert sorted(file.name for file in folder.glob("*.h5")) == [row["file"] for row in rows]
    assert cocalf.load(folder / rows[-1]["file"]).summary()["omega"] == float(rows[-1]["omega"])
    assert float(rows[0]["separation"]) == pytest.approx(9 * run_json("star --eos apr1")["isotropic_radius"])
    assert 0.5 < float(rows[-1]["shedding1"]) < 0.7
    assert np.ptp([float(row["rest_mass1"]) for row in rows]) < 1e-7
    assert imread(folder / "sequence.png").std() > 0.05
    again = run_json("sequence --eos apr1 --spin 0.01 --at 30,40 --resolution low")
    assert again["directory"] == f"{folder.name}-2"
    assert again["first_law_error"] is None


def test_a_failed_binary_keeps_the_rest(workspace):
    result = run("sequence --eos sly --vary chi --at 0,-0.45 --max-iterations 17 --resolution low -o out")
    assert result.exit_code == 4
    assert {file.name for file in (workspace / "out").iterdir()} == {"binary-001.h5", "sequence.csv", "sequence.png"}


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_keeps_what_was_finished(workspace, interrupt):
    line = "sequence --eos sly --from 60 --to 30 --points 900 -o out --quiet"
    with subprocess.Popen(
        [sys.executable, "-m", "cocalf", *line.split()],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),  # CI may ignore it
    ) as process:
        while process.poll() is None and not (workspace / "out" / "binary-003.h5").exists():
            time.sleep(0.02)
        process.send_signal(interrupt)
        _, errors = process.communicate(timeout=120)
    assert (process.returncode, errors.strip()) == (130, "Interrupted.")
    rows = rows_of(workspace / "out")
    assert {file.name for file in (workspace / "out").iterdir()} == {row["file"] for row in rows} | {
        "sequence.csv",
        "sequence.png",
    }
    assert all(cocalf.load(workspace / "out" / row["file"]).summary()["converged"] for row in rows[:3])


def test_overwrite_replaces_only_the_sequence(workspace):
    run_json("sequence --eos sly --at 30,35,40 --resolution low -o out")
    (workspace / "out" / "notes.txt").write_text("mine")
    assert run("sequence --eos sly --at 30 -o out").exit_code == 2
    assert run("sequence --eos sly --at 10 -o out --overwrite").exit_code == 3
    assert len(rows_of(workspace / "out")) == 3
    run_json("sequence --eos sly --at 30 --resolution low -o out --overwrite")
    names = {file.name for file in (workspace / "out").iterdir()}
    assert names == {"binary-001.h5", "notes.txt", "sequence.csv", "sequence.png"}


def test_the_command_gives_what_python_gives(workspace):
    line = "--eos sly --total-mass 2.7"
    printed = run_json(f"sequence {line} --resolution low --vary mass-ratio --from 1 --to 0.8 --points 2 -o out")
    steps = cocalf.sequence(request(line), cocalf.Settings(resolution="low"), vary="mass_ratio", at=[1, 0.8])
    assert cocalf.load("out").summary() == printed | {"stopped_because": None}
    summary = steps.summary()
    for binary in (*summary["binaries"], *printed["binaries"]):
        del binary["seconds"]
    assert summary == printed | {"directory": None}


def test_the_varied_option_leads_the_table(workspace):
    result = run("sequence --eos sly --chirp-mass 1.186 --vary mass-ratio --at 1,0.8 --resolution low -o out")
    assert [line.split()[0] for line in result.stdout.splitlines()[2:5]] == ["mass_ratio", "1", "0.8"]
    assert "orbit alone" in run("plot out --relative-to out -o a.png").stderr


def test_shedding_is_no_failure_and_keeps_the_rest(workspace):
    result = run_json("sequence --eos sly --at 30,25,14,13 --resolution low -o out")
    assert "mass shedding" in result["stopped_because"]
    assert len(result["binaries"]) == len(rows_of(workspace / "out")) == 2
