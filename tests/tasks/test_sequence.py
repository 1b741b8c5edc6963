"""Sequences: their physics, their folder, and how they stop."""

import csv
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from helpers import assert_same, run, run_json
from matplotlib.image import imread

import cocalf
from cocalf._pictures.sequences import draw_differences, draw_sequences
from cocalf._solver import post_newtonian
from cocalf._tasks.sequence.folder import load_sequence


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


def test_a_sequence_in_mass_ratio_keeps_the_chirp_mass(workspace):
    result = run("sequence --eos sly --chirp-mass 1.186 --vary mass-ratio --at 1,0.8 --resolution low -o out")
    assert [line.split()[0] for line in result.stdout.splitlines()[2:5]] == ["mass_ratio", "1", "0.8"]
    first, second = np.array([[float(row[f"mass{n}"]) for row in rows_of(workspace / "out")] for n in "12"])
    np.testing.assert_allclose((first * second) ** 0.6 / (first + second) ** 0.2, 1.186)
    axes = draw_sequences([load_sequence(workspace / "out")]).axes[0]
    assert (axes.get_xlabel(), list(axes.lines[0].get_xdata())) == ("mass ratio", pytest.approx([0.8, 1]))


def test_the_picture_of_a_sequence_through_the_maximum_mass_has_every_binary(workspace):
    line = "sequence --eos polytrope:2 --flow corotating --separation-ratio 2.5 --resolution low -o out"
    binaries = run_json(line, "--vary", "central-density", "--at", "0.15,0.3,0.45")["binaries"]
    assert binaries[1]["m_omega"] is None
    curve, isolated = draw_sequences([load_sequence(workspace / "out")]).axes[0].lines
    assert list(curve.get_xdata()) == [0.15, 0.3, 0.45]
    assert list(curve.get_ydata()) == [binary["adm_mass"] for binary in binaries]
    assert max(isolated.get_ydata()) == pytest.approx(2 * 0.1637, rel=1e-3)
    assert "orbit alone" in run("plot out --relative-to out -o a.png").stderr


def test_differences_between_sequences_are_taken_at_equal_omega(workspace):
    line = "sequence --eos sly --resolution low --vary omega"
    run_json(f"{line} --from 0.005 --to 0.009 --points 5 -o plain")
    run_json(f"{line} --at 0.0065,0.0095 --chi 0.1 -o spinning")
    plain, spinning = (load_sequence(workspace / name) for name in ("plain", "spinning"))
    with pytest.warns(cocalf.CocalfWarning, match="1 of 2 binaries lie outside"):
        panels = draw_differences([spinning], plain).axes
    direct, first = run_json("solve --eos sly --resolution low --omega 0.0065"), spinning[0].summary()
    energy, momentum = (axes.lines[0].get_ydata() for axes in panels[:2])
    assert energy[0] == pytest.approx((first["adm_mass"] - direct["adm_mass"]) / 2.7, rel=5e-3)
    assert momentum[0] == pytest.approx(first["angular_momentum"] / direct["angular_momentum"] - 1, rel=5e-3)
    assert np.isnan(momentum[1])
    assert run("plot spinning --relative-to plain -o a.png").exit_code == 0
    assert "wholly outside" in run("plot spinning/binary-002.h5 --relative-to plain -o b.png").stderr


def test_shedding_ends_a_sequence_and_keeps_the_rest(workspace):
    result = run_json("sequence --eos sly --at 30,25,14,13 --resolution low -o out")
    assert "mass shedding" in result["stopped_because"]
    assert len(result["binaries"]) == len(rows_of(workspace / "out")) == 2


@pytest.mark.parametrize(
    ("line", "option", "values"),
    [
        ("--eos sly --chi 0.2", "gw-frequency", "400Hz,440Hz,480Hz,520Hz,560Hz,600Hz"),
        ("--eos apr1 --spin 0.05", "separation", "40,38,36,34,32,30"),
        ("--eos sly --chi2 0.1,0,0.1", "mass2", "1.1,1.15,1.2,1.25,1.3,1.35"),
        ("--eos h4 --flow corotating", "separation", "50,50.001,33,70,50.002,45"),  # no order to extrapolate in
    ],
)
def test_what_a_sequence_learns_saves_sweeps_and_changes_no_result(workspace, line, option, values):
    line += " --resolution low --tolerance 1e-7"
    found = run_json(f"sequence {line} --vary {option} --at {values}")["binaries"]
    cold = run_json(f"solve {line} --{option} {values.split(',')[-1]}")
    assert_same(found[-1], cold, 5e-6)
    if "corotating" not in line:
        assert found[-1]["iterations"] < 0.75 * cold["iterations"]
    if option == "separation":
        assert [binary["separation"] for binary in found] == list(map(float, values.split(",")))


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
