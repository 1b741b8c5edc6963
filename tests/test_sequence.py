"""Sequences: their physics, their folder, and how they stop."""

import csv
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from helpers import run, run_json
from matplotlib.image import imread

import cocalf
from cocalf import _post_newtonian as post_newtonian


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


@pytest.mark.parametrize(
    ("line", "turns"),
    [
        ("--eos apr1", False),
        ("--eos polytrope:2 --compactness 0.12", False),
        ("--eos polytrope:2 --compactness 0.18 --flow corotating", True),
        ("--eos sly --mass1 1.8 --mass2 1.1", False),
    ],
)
def test_first_law_and_komar_mass_along_a_sequence(workspace, line, turns):
    result = run_json(f"sequence {line}")
    assert len(result["binaries"]) >= 10
    assert result["first_law_error"] < 3e-4
    assert max(abs(binary["komar_mass"] / binary["adm_mass"] - 1) for binary in result["binaries"]) < 1e-5
    assert (result["turning_point"] is not None) == turns
    if turns:  # the first law puts the minima of M and J at one place
        least = min(binary["angular_momentum"] for binary in result["binaries"])
        assert 0 <= 1 - result["turning_point"]["angular_momentum"] / least < 1e-3


def test_any_numeric_option_can_vary(workspace):
    masses = run_json("sequence --eos sly --vary mass2 --from 1.2 --to 1.4 --points 3 --resolution low")
    assert [binary["stars"][1]["mass"] for binary in masses["binaries"]] == pytest.approx([1.2, 1.3, 1.4])
    assert masses["first_law_error"] is None
    frequencies = run_json("sequence --eos sly --vary gw-frequency --at 400Hz,450Hz,0.5kHz,550Hz")
    assert [binary["gw_frequency_hz"] for binary in frequencies["binaries"]] == pytest.approx([400, 450, 500, 550])
    assert frequencies["first_law_error"] < 3e-4


def test_shedding_ends_a_sequence_and_keeps_the_rest(workspace):
    result = run_json("sequence --eos sly --at 30,25,14,13 --resolution low -o out")
    assert "mass shedding" in result["stopped_because"]
    assert len(result["binaries"]) == len(rows_of(workspace / "out")) == 2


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


@pytest.mark.parametrize("nu", [0.25, 0.2])
def test_post_newtonian_angular_momentum_is_the_printed_series(nu):
    x, pi2 = np.array([0.02, 0.15]), np.pi**2
    third = 135 / 16 + (41 / 24 * pi2 - 6889 / 144) * nu + 31 / 24 * nu**2 + 7 / 1296 * nu**3
    linear = 98869 / 5760 - 6455 / 1536 * pi2 - 256 / 3 * np.log(2) - 128 / 3 * np.euler_gamma - 64 / 3 * np.log(x)
    fourth = (
        2835 / 128 + linear * nu + (356035 / 3456 - 2255 / 576 * pi2) * nu**2 - 215 / 1728 * nu**3 - 55 / 31104 * nu**4
    )
    series = 1 + (3 / 2 + nu / 6) * x + (27 / 8 - 19 / 8 * nu + nu**2 / 24) * x**2 + third * x**3
    spin = (4 - 12 * nu) * x**1.5 + (40 * nu**2 - 16 * nu) * x**2.5
    np.testing.assert_allclose(post_newtonian.angular_momentum(x**1.5, nu), nu * (series + fourth * x**4) / x**0.5)
    np.testing.assert_allclose(
        post_newtonian.angular_momentum(x**1.5, nu, corotating=True), nu * series / x**0.5 + spin
    )
