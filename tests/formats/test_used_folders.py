"""An export into a folder that has run: what it may resume, and what it leaves alone."""

from pathlib import Path

import pytest
from formats.athenak_files import read_input
from formats.toolkit_files import parsed
from helpers import G2, run, solved

pytestmark = pytest.mark.parametrize("code", ["einstein-toolkit", "athenak"])


@pytest.fixture(autouse=True)
def _two_rounds(workspace):
    solved(G2, resolution="low").save("first.h5")
    solved(f"{G2} --radial-velocity -1e-4", resolution="low").save("next.h5")


def exported(code, file, options=""):
    """The checkpoint that the run would resume and the track that it would write, as the code finds them."""
    result = run(f"export {file} --format {code} -o run --overwrite {options}")
    assert result.exit_code == 0, result.stderr
    if code == "athenak":
        name = read_input("run")["job/basename"]
        paths = Path(f"run/rst/{name}.00001.rst"), Path(f"run/{name}.centroids.txt")
    else:
        parameters = parsed(Path("run/binary.par").read_text())
        assert parameters["IO::checkpoint_dir"] == parameters["IO::recover_dir"]
        checkpoint = Path("run", parameters["IO::recover_dir"], "checkpoint.chkpt.it_64.h5")
        paths = checkpoint, Path("run", parameters["IO::out_dir"], "centroids.txt")
    assert (str(paths[1]) in result.stderr) == ("-" in str(paths[1]))
    return paths


def evolve(paths, text):
    for path in paths:
        assert not path.exists()
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)


def test_each_binary_resumes_itself_and_nothing_is_lost(code):
    rounds = [("first.h5", ""), ("next.h5", ""), ("next.h5", "--points-across 32"), ("next.h5", "--kappa 100")]
    for one in rounds:
        evolve(exported(code, *one), repr(one))
    for one in rounds + rounds[::-1]:
        assert [path.read_text() for path in exported(code, *one)] == [repr(one)] * 2


@pytest.mark.parametrize("written", [0, 1], ids=["a checkpoint", "a track"])
def test_either_output_shows_that_the_folder_has_run(code, written):
    evolve([exported(code, "first.h5")[written]], "first")
    assert not any(path.exists() for path in exported(code, "next.h5"))


def test_a_folder_that_has_not_run_keeps_the_usual_names(code):
    paths = exported(code, "first.h5")
    assert str(paths[1]) in ("run/output/centroids.txt", "run/binary.centroids.txt")
    assert exported(code, "next.h5") == paths
    evolve(paths, "next")
    assert not any(path.exists() for path in exported(code, "first.h5"))


@pytest.mark.parametrize("record", [None, b"\xff\0 1 x"], ids=["missing", "damaged"])
def test_a_run_of_unknown_data_is_not_resumed(code, record):
    evolve(exported(code, "first.h5"), "first")
    Path("run/cocalf-runs.txt").unlink()
    if record:
        Path("run/cocalf-runs.txt").write_bytes(record)
    assert not any(path.exists() for path in exported(code, "next.h5"))
