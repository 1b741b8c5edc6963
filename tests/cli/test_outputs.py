"""No output replaces an input or another output, however they are named; modes stay, and drafts do not."""

import os
import shutil
import stat
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, run, solved

import cocalf
from cocalf._base.files.whole_folder import whole_folder

LOW = "--resolution low"
BOX = "--format cartesian --extent 2 --spacing 2"
COCAL = "--format cocal --cocal-grid A --grid Ntheta=8,Nphi=8,L=4,far_Nr=32"
COLUMNS = "--eos-columns rho:g/cm3,e:g/cm3,p:dyn/cm2"
PLAN = '[fixed]\neos = "sly"\nresolution = "low"\n'


def snapshot():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def mode(name):
    return stat.S_IMODE(Path(name).stat().st_mode)


def write_compose(folder):
    """p = K n^2.5 in MeV and fm, with CompOSE's Q1 = p/n and Q7 = e/(n m_n) - 1."""
    folder.mkdir()
    n, mass = np.geomspace(1e-8, 1.5, 200), 939.565
    q1, one = 350 * n**1.5, np.ones_like(n)
    q7 = q1 / 1.5 / mass
    columns = [one, np.arange(len(n)) + 1, one, q1, 0 * n, q7 + q1 / mass, 0 * n, 0 * n, q7, q7, 0 * n]
    np.savetxt(folder / "eos.thermo", np.transpose(columns), "%.14g", header=f"{mass} 938.272 1", comments="")
    np.savetxt(folder / "eos.nb", np.r_[1, len(n), n], "%.14g")
    (folder / "eos.compo").write_text("1 1 1 1 0 0\n")


@pytest.fixture
def inputs(workspace):
    """One input of each kind, and other names for some."""
    solution = solved("--eos sly", resolution="low")
    solution.save("b.h5")
    density = np.geomspace(1e-10, 4e-3, 200)
    pressure = 4000 * density**2.5
    columns = np.c_[density, density + pressure / 1.5, pressure * 2.99792458e10**2]
    np.savetxt("mine.txt", columns / cocalf.G_PER_CM3)
    time, results = np.linspace(0, 2500, 200), solution.summary()
    np.savetxt("track", np.c_[time, results["separation"] * (1 + 0.004 * np.sin(0.8 * results["omega"] * time))])
    write_compose(workspace / "compose")
    shutil.copytree(DATA / "cocal-v1", "set")
    Path("old").mkdir()
    Path("soft.png").symlink_to("mine.txt")
    Path("here").symlink_to(".")
    for name, source in {
        "hard.png": "mine.txt",
        "track.png": "track",
        "solution.png": "b.h5",
        "solution.xdmf": "b.h5",
        "old/binary-007.h5": "b.h5",
        "old/bnsgra_3D_mpt1.las": "b.h5",
        "old/sequence.csv": "mine.txt",
    }.items():
        Path(name).hardlink_to(source)
    Path("twin.xdmf").symlink_to("twin.h5")
    Path("dangling.png").symlink_to("next.h5")
    return workspace


@pytest.mark.parametrize(
    "line",
    [
        *(
            f"solve --eos mine.txt {COLUMNS} -o {name}"
            for name in (
                "mine.txt",
                "./old/../mine.txt",
                "missing/../mine.txt",
                "here/mine.txt",
                "soft.png",
                "hard.png",
            )
        ),
        f"solve --eos soft.png {COLUMNS} -o mine.txt",
        "solve --eos b.h5 -o b.h5",
        "solve --eos compose -o compose/eos.nb",
        "solve --eos compose/eos.nb -o compose/eos.thermo",
        "solve --eos compose -o compose/eos.compo",
        "solve --cocal set -o set/peos_parameter_mpt2.dat",
        f"eos hard.png {COLUMNS} -o hard.png",
        "eos b.h5 -o solution.png",
        f"sequence --eos old/sequence.csv {COLUMNS} -o old",
        "sequence --eos sly --start old/binary-007.h5 -o old",
        "sequence --eos old/binary-007.h5 -o missing/../old",
        "plot solution.png -o solution.png",
        "plot old -o solution.png",
        "plot old --y omega -o soft.png",
        "export b.h5 --format reader -o here/b.h5",
        f"export solution.xdmf {BOX} -o solution.h5",
        f"export b.h5 {BOX} -o twin.h5",
        f"export old/bnsgra_3D_mpt1.las {COCAL} -o old",
        "eccentricity b.h5 track -o track",
        "eccentricity b.h5 track -o b.h5",
        "eccentricity b.h5 track --picture track.png",
        "eccentricity b.h5 track --picture solution.png",
        "eccentricity b.h5 track -o same.png --picture same.png",
        "eccentricity b.h5 track -o here/same.png --picture old/../same.png",
        "eccentricity b.h5 track -o next.h5 --picture dangling.png",
        "eccentricity b.h5 track -o eccentricity.png",
    ],
)
@pytest.mark.slow
def test_nothing_is_lost_to_an_output(inputs, line, monkeypatch):
    monkeypatch.setattr("cocalf._solution.solve.keep_memory", None)  # with which a solve begins, and none may
    before = snapshot()
    result = run(f"{line} --overwrite")
    assert result.exit_code == 2
    assert "would replace" in result.stderr or "the same file" in result.stderr
    assert snapshot() == before


def test_python_keeps_the_table_too(inputs):
    eos = cocalf.load_eos("mine.txt", columns=COLUMNS.split()[1])
    solution, before = cocalf.solve(cocalf.Binary(eos), cocalf.Settings(resolution="low")), snapshot()
    with pytest.raises(cocalf.InputError, match=r"would replace mine\.txt"):
        solution.save("soft.png", overwrite=True)
    assert snapshot() == before


@pytest.mark.parametrize("name", ["plan.toml", "cases.csv"])
@pytest.mark.slow
def test_a_sweep_keeps_its_plan_and_its_cases(workspace, name):
    Path("plan.toml").write_text(f'{PLAN}[cases]\nfile = "cases.csv"\n')
    Path("cases.csv").write_text("mass\n3\n")
    assert run("sweep plan.toml -o out --workers 1").exit_code == 0
    Path(name).replace("out/results.csv")
    Path(name).symlink_to("out/results.csv")
    before = snapshot()
    assert "would replace" in run("sweep plan.toml -o out").stderr
    assert snapshot() == before


@pytest.mark.slow
def test_a_solution_is_refined_in_place_and_outputs_may_lie_beside_inputs(inputs):
    assert run(f"solve --eos sly {LOW} --separation 40 --start b.h5 -o b.h5 --overwrite").exit_code == 0
    assert cocalf.load("b.h5").summary()["separation"] == pytest.approx(40)
    for _ in range(2):
        assert run(f"solve --eos compose {LOW} -o compose/b.h5 --overwrite").exit_code == 0
        assert run("plot old -o old/sequence.png --overwrite").exit_code == 0


@pytest.mark.parametrize(
    "line",
    [
        "solve --eos sly -o missing/../track",
        "sequence --eos sly -o missing/../old",
        f"export b.h5 {COCAL} -o missing/../set",
    ],
)
def test_no_spelling_stands_in_for_overwrite(inputs, line):
    before = snapshot()
    assert "already exists" in run(line).stderr
    assert snapshot() == before


@pytest.mark.parametrize(
    "line",
    [
        "solve --eos sly -o new/",
        "solve --eos sly -o new/.",
        "export b.h5 --format reader -o new/",
        f"export b.h5 {BOX} -o new/",
        "plot b.h5 -o new.png/",
        "eccentricity b.h5 track -o new/",
    ],
)
def test_the_name_of_a_folder_makes_no_file(inputs, line):
    before = snapshot()
    assert "names a folder" in run(line).stderr
    assert snapshot() == before


@pytest.mark.parametrize(
    ("line", "files"),
    [
        (f"solve --eos sly {LOW} -o out", ["out"]),
        (f"export b.h5 {BOX} -o out.h5", ["out.h5", "out.xdmf"]),
        (f"export b.h5 {COCAL} -o out/", ["out/rnspar_mpt1.dat", "out/bnsgra_3D_mpt3.las"]),
        (f"sequence --eos sly {LOW} --at 40,39 -o out/", ["out/binary-002.h5", "out/sequence.csv", "out/sequence.png"]),
    ],
)
@pytest.mark.slow
def test_overwrite_keeps_the_mode(inputs, line, files):
    assert run(line).exit_code == 0
    modes = dict(zip(files, (0o600, 0o440, 0o666), strict=False))
    for name, bits in modes.items():
        Path(name).chmod(bits)
    assert run(f"{line} --overwrite").exit_code == 0
    assert {name: mode(name) for name in files} == modes


_WRITER = """
from pathlib import Path
from cocalf._base.files.whole_folder import whole_folder
from cocalf._base.files.writing import whole_file
with whole_file("one", False), whole_folder(Path("two"), False, []), whole_folder(Path("empty"), False, []) as draft:
    (draft / "part").touch()
    print("writing", flush=True)
    input()
"""


@pytest.mark.slow
def test_drafts_stay_while_their_process_lives_and_no_longer(workspace):
    Path("empty").mkdir()
    solution = solved("--eos sly", resolution="low")
    with subprocess.Popen([sys.executable, "-c", _WRITER], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        assert writer.stdout.readline() == b"writing\n"
        drafts = set(workspace.rglob("*.part"))
        for draft in drafts:
            os.utime(draft, (0, 0))
        solution.save("b.h5")
        assert len(drafts) == 3
        assert set(workspace.rglob("*.part")) == drafts
        writer.kill()
    with whole_folder(Path("empty"), False, ["new"]) as draft:
        (draft / "new").touch()
    assert set(map(str, snapshot())) == {"b.h5", "empty", "empty/new"}


def test_a_draft_of_another_machine_stays_for_a_week(workspace):
    days = {".cocalf-0123456789ab-1-0123abcd.part": 6, ".cocalf-0123456789ab-2-0123abcd.part": 8}
    days |= {".cocalf-0123456789ab.part": 8, ".download.part": 100}
    for name, age in days.items():
        Path(name).touch()
        os.utime(name, (time.time() - age * 86400,) * 2)
    solved("--eos sly", resolution="low").save("b.h5")
    assert set(map(str, snapshot())) == {"b.h5", ".cocalf-0123456789ab-1-0123abcd.part", ".download.part"}
