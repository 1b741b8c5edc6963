"""Saving and loading."""

import errno
import os

import h5py
import numpy as np
import pytest
from helpers import DATA, G2, run, run_json, solved

import cocalf
from cocalf._base.files.solution_tree import VERSION
from cocalf._base.files.tree import checksum, to_hdf5
from cocalf._formats.solution_file import encode
from cocalf._solution.solution import solved_of, spacetime_of


def to_tree(solution):
    return encode(solved_of(solution))


@pytest.mark.parametrize(
    "line",
    [
        G2,
        "--eos sly --crust sly --mass2 1.6 --spin1 0.1 --spin-exponent -6 --balance centre",
        "--eos polytrope:2 --central-density 0.32 --separation-ratio 3 --flow corotating",
        "--eos h4 --chi1 0.1,0,0.1 --spin-period2 -9ms --radial-velocity pn --impose-omega pn --gw-frequency 500Hz",
    ],
)
@pytest.mark.slow
def test_save_and_load_lose_nothing(workspace, line):
    solution = solved(line, resolution="low", mixing="anderson", relax_matter=0.9)
    solution.save("é b.h5")
    loaded = cocalf.load(workspace / "é b.h5")
    assert (loaded.binary, loaded.settings) == (solution.binary, solution.settings)
    assert spacetime_of(loaded).grid == spacetime_of(solution).grid
    assert loaded.summary() == solution.summary() == run_json("info 'é b.h5'")
    np.testing.assert_equal(to_tree(loaded), to_tree(solution))
    assert "ADM mass" in run("info 'é b.h5'").stdout


def test_the_file_holds_the_converged_state(workspace):
    first = run_json(f"solve {G2} --tolerance 1e-8 -o a.h5")
    again = run_json(f"solve {G2} --start a.h5")
    assert again["iterations"] == 1
    assert again["omega"] == pytest.approx(first["omega"], rel=1e-12)
    with h5py.File("a.h5") as file:
        assert file.attrs["format_version"] == 1  # only a table needs a later one
        assert len(file["history/residual"]) == first["iterations"]
        assert file["results"].attrs["omega"] == first["omega"]


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_every_released_format_holds_the_fields_of_its_results(version):
    old = cocalf.load(DATA / f"solution-v{version}.h5")
    far = old.evaluate(1e7 * np.vstack([np.eye(3), -np.eye(3)]))
    assert 2e7 * np.mean(far.psi - 1) == pytest.approx(old.adm_mass, rel=1e-4)
    assert 1e7 * np.mean(1 - far.lapse) == pytest.approx(old.komar_mass, rel=1e-4)
    for star in old.stars:
        assert old.evaluate(star.centre).density == pytest.approx(star.central_density or 0, rel=1e-4)
    violation = old.check(steps=8)
    assert violation["hamiltonian_rms"] < 1e-2
    assert violation["momentum_rms"] < 2e-3
    assert cocalf.solve(old.binary, start=old).omega == pytest.approx(old.omega, rel=1e-3)


@pytest.mark.slow
def test_damage_is_noticed_or_harmless(workspace):
    content, rng = (DATA / "solution-v1.h5").read_bytes(), np.random.default_rng(6)
    original, refused = checksum(to_tree(cocalf.load(DATA / "solution-v1.h5"))), 0
    for trial in range(120):
        damaged = bytearray(content)
        if trial % 4:
            damaged[rng.integers(len(content) if trial % 2 else 20_000)] ^= 1 << rng.integers(8)
        else:
            del damaged[rng.integers(len(content)) :]
        (workspace / "a.h5").write_bytes(damaged)
        try:
            assert checksum(to_tree(cocalf.load("a.h5"))) == original  # the flip hit padding
        except cocalf.InputError as error:
            assert "damaged" in str(error)
            refused += 1
    assert refused > 60


def test_foreign_newer_and_edited_files_are_refused(workspace):
    h5py.File("other.h5", "w").close()
    for name, attribute, value in (("newer.h5", "format_version", VERSION + 1), ("edited.h5", "written_by", "me")):
        solved(G2).save(name)
        with h5py.File(name, "r+") as file:
            file.attrs[attribute] = value
    tree = to_tree(solved(G2))
    tree["grid"]["l_max"] += 2
    (workspace / "forged.h5").write_bytes(to_hdf5(tree | {"checksum": checksum(tree)}))
    causes = {"other.h5": "not a cocalf", "newer.h5": "newer", "edited.h5": "checksum", "forged.h5": "do not fit"}
    for name, cause in (causes | {"none.h5": "No such file", ".": "not a file"}).items():
        result = run("info", name)
        assert (result.exit_code, result.stdout) == (2, "")
        assert cause in result.stderr


def test_an_existing_file_survives_unless_it_is_replaced_whole(workspace, monkeypatch):
    (workspace / "a.h5").write_text("mine")
    with pytest.raises(cocalf.InputError, match="exists"):
        solved(G2).save("a.h5")

    def full(_):
        raise OSError(errno.ENOSPC, "")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(cocalf.InputError, match="No space left"):
            solved(G2).save("a.h5", overwrite=True)
    assert [(file.name, file.read_text()) for file in workspace.iterdir()] == [("a.h5", "mine")]
    solved(G2).save("a.h5", overwrite=True)
    assert cocalf.load("a.h5").binary == solved(G2).binary
