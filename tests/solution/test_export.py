"""`Solution.export` writes what the command writes."""

import contextlib
from pathlib import Path

import numpy as np
import pytest
from helpers import run, solved

import cocalf

POLYTROPE = "--eos polytrope:2 --central-density 0.1 --separation-ratio 4"
TINY = "Nrf=16,Nr1=20,Nre=22,Nrm=25,Nr=60,Ntheta=8,Nphi=8,L=4,far_Nr=30"
EXPORTS = {
    "reader": {},
    "reader --kappa 123.6 --threads 1": {"kappa": 123.6, "threads": 1},
    "cartesian --spacing 1": {"spacing": 1},
    "cartesian --extent '' --spacing 2": {"spacing": 2},
    "cartesian --extent 0.1 --spacing ''": {"extent": 0.1},
    "cartesian --extent 0.25": {"extent": 0.25},
    "cartesian --extent 2,1,0 --spacing 0.5": {"extent": np.array([2, 1, 0]), "spacing": "0.5"},
    "cartesian --kappa 100 --extent -30km,9,0,9,0,0 --spacing 5km": {
        "kappa": "100",
        "extent": ("-30km", 9, 0, 9, 0, 0),
        "spacing": 5 * cocalf.KM,
    },
    f"cocal --cocal-grid A --grid {TINY}": {"cocal_grid": "A", "grid": TINY},
    f"cocal --cocal-grid b --grid {TINY} --kappa 100": {"cocal_grid": "b", "grid": TINY, "kappa": 100},
}


@pytest.fixture
def solution(workspace):
    (found := solved(POLYTROPE, resolution="low")).save("a.h5")
    return found


def files_in(folder):
    return {file.relative_to(folder): file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


@pytest.mark.parametrize("line", EXPORTS)
def test_the_bytes_are_those_of_the_command(solution, capsys, line):
    for folder in ("command", "python"):
        Path(folder).mkdir()
    assert run(f"export a.h5 -o command/out --format {line}").exit_code == 0
    solution.export(Path("python/out"), format=line.split()[0], **EXPORTS[line])
    assert files_in("python") == files_in("command") != {}
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("line", ["reader", "cartesian --spacing 1", f"cocal --cocal-grid A --grid {TINY}"])
@pytest.mark.slow
def test_only_overwrite_replaces_and_never_the_solution_s_own_file(solution, line):
    loaded, keywords = cocalf.load("a.h5"), EXPORTS[line] | {"format": line.split()[0]}
    loaded.export("out", **keywords)
    with pytest.raises(cocalf.InputError, match="use overwrite=True"):
        loaded.export("out", **keywords)
    loaded.export("out", overwrite=True, **keywords)
    Path("elsewhere").mkdir()
    Path("elsewhere/link").symlink_to("../a.h5")
    before = files_in(".")
    for name in ("../a.h5", "link"):
        with contextlib.chdir("elsewhere"), pytest.raises(cocalf.InputError, match="the solution itself"):
            loaded.export(name, overwrite=True, **keywords)
    assert files_in(".") == before
    loaded.save("a.h5", overwrite=True)  # which loses nothing


def test_progress_is_shown_on_request(solution, capsys):
    solution.export("out", format="cartesian", spacing=1, progress=True)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"format": "hdf5"}, "one of reader, cartesian, cocal"),
        ({"format": "reader", "spacing": 1}, "^spacing is for format='cartesian', and contradicts format='reader'"),
        ({"format": "cartesian", "grid": "Hs2d"}, "^grid is for format='cocal'"),
        ({"format": "cartesian", "extent": [1, 2]}, "^extent takes a half width"),
        ({"format": "cartesian", "spacing": [1, 2]}, "^spacing takes one number"),
        ({"format": "cartesian", "spacing": "1km"}, "no physical units"),
        ({"format": "cocal"}, "Give cocal_grid='B'"),
        ({"format": "cocal", "cocal_grid": "C"}, "one of A, B"),
    ],
)
def test_a_refusal_names_the_keywords(solution, workspace, keywords, cause):
    with pytest.raises(cocalf.InputError, match=cause):
        solution.export("out", **keywords)
    assert [file.name for file in workspace.iterdir()] == ["a.h5"]
