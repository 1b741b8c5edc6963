"""Folders for COCAL's readers, read back by a Fortran program that shares nothing with cocalf."""

import os
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, run, run_json, solved

import cocalf
from cocalf._eos.barotrope import chain
from cocalf._formats.cocal import las
from cocalf._formats.cocal.eos_file import check_eos
from cocalf._formats.cocal.grids import choose_mesh
from cocalf._request.equation_of_state import barotrope_of
from cocalf._request.paper_grid import PRESETS

SMALL = "Nrf=32,Nr1=40,Nre=45,Nrm=50,Nr=130,Ntheta=24,Nphi=24,far_Nrf=4,far_Nrm=5,far_Nr=100"
TINY = "Nrf=16,Nr1=20,Nre=22,Nrm=25,Nr=60,Ntheta=8,Nphi=8,L=4,far_Nr=30"
IRROTATIONAL, COROTATING, SPINNING = "--eos apr1", "--eos apr1 --flow corotating", "--eos apr1 --spin 0.05"
TILTED = "--eos apr1 --spin-rate1 0.004,0,0.002 --spin-rate2 0,0.003,-0.002 --spin-exponent2 -2"
POLYTROPE = "--eos polytrope:2 --central-density 0.1 --separation-ratio 4"


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reader")
    source = ROOT / "tests" / "cocal_reader.f90"
    compiler = os.environ.get("FC", "gfortran")
    subprocess.run([compiler, "-std=f2018", "-fcheck=bounds", source, "-o", "reader"], cwd=folder, check=True)
    return folder / "reader"


def export(line, letter, size=SMALL, *more):
    solved(line, resolution="low").save("binary.h5", overwrite=True)
    return run(f"export binary.h5 --format cocal --cocal-grid {letter} --grid {size} -o out", *more)


def table(name, closing=0):
    """The nodes as [phi, theta, r, column], and the closing lines."""
    head, *lines = Path(f"out/{name}.las").read_text().splitlines()
    rows = [np.array(line.split(), float) for line in lines]
    shape = [int(count) + 1 for count in head.split()[::-1]]
    return np.reshape(rows[: len(rows) - closing], (*shape, -1)), rows[len(rows) - closing :]


@pytest.mark.parametrize("letter", "AB")
@pytest.mark.parametrize("line", [IRROTATIONAL, COROTATING, SPINNING, TILTED])
@pytest.mark.slow
def test_a_reader_gets_the_fields_and_the_solver_gets_the_binary(workspace, reader, line, letter):
    assert export(line, letter).exit_code == 0
    solution, rng = solved(line, resolution="low"), np.random.default_rng(1)
    summary = solution.summary()
    near = [star["centre"] + rng.normal(size=(250, 3)) * star["radius_pole"] / 2 for star in summary["stars"]]
    far = rng.normal(size=(300, 3)) * summary["separation"] * 10 ** rng.uniform(-0.5, 3, (300, 1))
    points = np.vstack([*near, far])
    text = "".join(f"{x} {y} {z}\n" for x, y, z in points)
    output = subprocess.run([reader, letter], cwd="out", input=text, capture_output=True, text=True, check=True).stdout
    found, fields = np.loadtxt(output.splitlines()), solution.evaluate(points)
    inside = fields.density > 0
    assert inside.sum() > 300
    assert np.array_equal(found[:, 11] > 0, inside)
    curvature = fields.extrinsic_curvature[:, *np.triu_indices(3)]
    enthalpy_excess = fields.specific_internal_energy + fields.pressure / np.where(inside, fields.density, 1)
    # Cubic interpolation over 15 degrees misses a dipole by 1e-4, and more of higher harmonics and of their slopes.
    # q has a kink where the crust begins, and rho is its third power there.
    for name, columns, expected, tolerance in (
        ("psi", 0, fields.psi, 1e-4),
        ("lapse", 1, fields.lapse, 2e-4),
        ("shift", slice(2, 5), fields.shift, 5e-4),
        ("curvature", slice(5, 11), curvature, 2e-3),
        ("density", 11, fields.density, 2e-2),
        ("pressure", 12, fields.pressure, 1e-3),
        ("enthalpy", 13, 1 + enthalpy_excess, 2e-3),
        ("velocity", slice(14, 17), fields.velocity, 2e-4),
        ("curvature from the shift", slice(17, 23), curvature, 5e-3),
        ("velocity from Phi", slice(23, 26), fields.velocity, 3e-3),
    ):
        assert abs(found[:, columns] - expected).max() < tolerance * abs(expected).max(), name
    # Each patch's share of the far field, which the largest values above would hide
    outer = np.linalg.norm(points, axis=1) > 10 * summary["separation"]
    np.testing.assert_allclose(found[outer, 0] - 1, fields.psi[outer] - 1, rtol=2e-3)

    again = run_json("solve --cocal out --resolution low", *["--spin-exponent2=-2"] * (line == TILTED))
    for key in ("omega", "separation", "adm_mass", "angular_momentum"):
        assert again[key] == pytest.approx(summary[key], rel=5e-5), key
    for star, original in zip(again["stars"], summary["stars"], strict=True):
        np.testing.assert_allclose(star["spin_rate"], original["spin_rate"], rtol=2e-4, atol=1e-12)


@pytest.mark.parametrize("letter", "AB")
def test_the_files_keep_the_conventions(workspace, letter):
    assert export(SPINNING, letter, TINY, "--quiet").stderr == ""
    summary = solved(SPINNING, resolution="low").summary()
    metric, _ = table("bnsgra_3D_mpt1")
    fluid, ((omega, constant, r0), (exponent, *spin)) = table("bnsflu_3D_mpt1", 2)
    gradient, sigma = table("bnsdvep_3D_mpt1")[0], table("bnssur_3D_mpt1")[0]
    assert metric[0, 0, 0, 3] > 0 > gradient[0, 0, 0, 1]
    assert (omega / r0, constant, exponent) == pytest.approx(
        (summary["omega"], summary["stars"][0]["euler_constant"], 0)
    )
    assert np.array(spin) / r0 == pytest.approx(summary["stars"][0]["spin_rate"])
    assert sigma.max() <= 1
    assert sigma[[0, 4], 4, 0] == pytest.approx(1, abs=1e-6)
    np.testing.assert_allclose(fluid[:, :, -1, 0], 1e-14 * fluid[0, 0, 0, 0], rtol=1e-11)
    assert not fluid[:, :, 0, 1].any()
    np.testing.assert_allclose(fluid[::-1, ..., 1], -fluid[..., 1], atol=1e-11)
    for nodes in (metric, fluid):
        assert np.array_equal(nodes[0], nodes[-1])
        assert not np.ptp(nodes[:, 0], axis=0).any()
    for file in Path("out").glob("*mpt1*"):
        assert file.read_bytes() == file.with_name(file.name.replace("mpt1", "mpt2")).read_bytes()
    nodes = np.loadtxt("out/bnsgrids_3D_mpt1.las", skiprows=1)
    node = sum(map(int, Path("out/bin_ex_par_mpt1.dat").read_text().split()[:2]))
    values = {line[:22].strip(): line[24:].split() for line in Path("out/bnsphyseq.dat").read_text().splitlines()}
    assert list(values) == ["Omega", "R0", "d*R0", "restmass", "admmass_asymp", "rho_max"]
    assert float(*values["d*R0"]) == pytest.approx(nodes[node] * r0)
    assert nodes[[-19, -10, -1]] == pytest.approx([100, np.pi, 2 * np.pi])


@pytest.mark.slow
def test_a_polytrope_keeps_its_k_or_takes_another(workspace):
    summary = solved(POLYTROPE, resolution="low").summary()
    for more, length in (([], 1), (["--kappa=100", "--overwrite"], 10)):
        assert export(POLYTROPE, "B", TINY, *more).exit_code == 0
        again = run_json("solve --cocal out --resolution low")
        assert again["omega"] * length == pytest.approx(summary["omega"], rel=2e-5)
        assert again["stars"][0]["central_density"] * length**2 == pytest.approx(0.1, rel=1e-6)


@pytest.mark.slow
def test_a_wide_binary_with_its_balance_comes_back_from_grid_b(workspace):
    line = "--eos apr1 --separation 100km --spin 0.2 --balance centre"
    assert export(line, "B", TINY).exit_code == 0
    assert table("bnssur_3D_mpt1")[0].max() < 0.7
    assert run_json("solve --cocal out --resolution low")["omega"] == pytest.approx(
        solved(line, resolution="low").summary()["omega"], rel=5e-5
    )


@pytest.mark.slow
def test_the_user_hears_of_what_the_files_lose(workspace):
    result = export("--eos sly --chi 0.35 --spin-exponent 1", "A", TINY, "--quiet")
    assert result.exit_code == 0
    assert "--balance centre" in result.stderr
    assert "spin exponent" in result.stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--eos apr1 --mass1 1.45", "unequal"),
        ("--eos apr1 --radial-velocity -0.002", "radial velocity"),
        ("--eos apr1 --impose-omega pn", "imposed"),
        ("--eos apr1 --crust sly", "--crust single"),
        ("--eos apr1 --separation 500km", "under 8 intervals"),
        ("--eos polytrope:2 --compactness 0.12 --flow corotating --separation-ratio 2.4", "--cocal-grid A"),
    ],
)
@pytest.mark.slow
def test_what_the_conventions_cannot_hold_is_refused(workspace, line, words):
    result = export(line, "B", TINY)
    assert result.exit_code == 2
    assert words in result.stderr
    assert [file.name for file in workspace.iterdir()] == ["binary.h5"]


def test_matter_that_the_file_cannot_hold_is_refused():
    eos = barotrope_of(cocalf.load_eos("apr1"))
    check_eos(replace(eos, pieces=chain(np.geomspace(1e-5, 1e-3, 9), [2.0] * 10, 100)))
    with pytest.raises(cocalf.InputError, match="at most 10 pieces"):
        check_eos(replace(eos, pieces=chain(np.geomspace(1e-5, 1e-3, 10), [2.0] * 11, 100)))
    with pytest.raises(cocalf.InputError, match="is a table"):
        check_eos(replace(eos, pieces=()))
    with pytest.raises(cocalf.InputError, match="continuous"):
        check_eos(replace(eos, pieces=(*eos.pieces[:-1], eos.pieces[-1]._replace(density=2e-3))))


@pytest.mark.slow
def test_a_folder_is_replaced_only_on_request_and_only_when_whole(workspace, monkeypatch):
    assert export(IRROTATIONAL, "A", TINY).exit_code == 0
    Path("out/notes.txt").write_text("mine")
    before = {file: file.read_bytes() for file in Path("out").iterdir()}
    assert "--overwrite" in export(COROTATING, "A", TINY).stderr
    with monkeypatch.context() as patch:
        patch.setattr("cocalf._formats.cocal.export._TOO_WRONG", 0)
        assert "first integral" in export(COROTATING, "A", TINY, "--overwrite").stderr
    assert {file: file.read_bytes() for file in Path("out").iterdir()} == before
    assert export(COROTATING, "A", TINY, "--overwrite").exit_code == 0
    assert {file.name for file in before.keys() ^ set(Path("out").iterdir())} == {
        f"bnsdvep_3D_mpt{patch}.las" for patch in "12"
    }


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--format cocal -o out", "--cocal-grid B"),
        ("--format reader --cocal-grid A -o out", "contradicts"),
        ("--format cocal --cocal-grid A --spacing 1 -o out", "contradicts"),
        ("--format cocal --cocal-grid A --grid Nphi=7 -o out", "Nphi"),
        ("--format cocal --cocal-grid A --grid far_Nrf=7 -o out", "ten columns"),
        ("--format cocal --cocal-grid A -o no/out", "Cannot write"),
        ("--format cocal --cocal-grid A -o binary.h5 --overwrite", "the solution itself"),
    ],
)
@pytest.mark.slow
def test_bad_options_are_refused(workspace, options, words):
    solved(IRROTATIONAL, resolution="low").save("binary.h5")
    result = run(f"export binary.h5 {options}")
    assert result.exit_code == 2
    assert words in result.stderr


@pytest.mark.parametrize("preset", PRESETS)
def test_every_binary_gets_a_sound_grid(preset):
    for ratio in np.geomspace(1.06, 15, 25):
        for letter in "AB"[: 1 + (ratio >= 1.25)]:
            mesh = choose_mesh(letter, PRESETS[preset], ratio)
            radii, steps, grid = mesh.radii, np.diff(mesh.radii), mesh.shared
            assert (radii[mesh.Nrf], radii[mesh.Nrm], radii[-1]) == pytest.approx((mesh.rs, mesh.rc, grid.rb))
            assert mesh.rc / mesh.rs <= ratio * (1 + 1e-15)
            assert mesh.Nrf <= mesh.Nre < mesh.Nrm < len(steps) <= 780
            assert (mesh.rs == 1) == (mesh.Nrf == mesh.Nr1)
            assert steps.min() > 0
            assert 2 * mesh.rc < grid.far_ra < 0.35 * (grid.rb - mesh.rc)


@pytest.mark.parametrize("decimals", [12, 15])
def test_reals_are_spelled_as_c_and_fortran_spell_them(decimals):
    rng = np.random.default_rng(2)
    edges = [0, -0.0, 1, -10, 1e-5, 1 - 1e-14, 9.9999999999996e22, 1e-99, 9e-100, -1e-300]
    values = np.r_[edges, rng.normal(size=2990) * 10 ** rng.uniform(-90, 90, 2990)].reshape(-1, 3)
    lines = las.rows(values, decimals).decode().splitlines()
    width, exact = decimals + 8, 0
    for line, row in zip(lines, np.where(abs(values) < 1e-99, 0, values), strict=True):
        assert len(line) == 3 * width
        exact += line == "".join(f"{value:{width}.{decimals}E}" for value in row)
        cells = [float(line[start : start + width]) for start in range(0, len(line), width)]
        np.testing.assert_allclose(cells, row, rtol=max(0.51 * 10.0**-decimals, 1e-15))
    assert exact > (990 if decimals == 12 else 300)
