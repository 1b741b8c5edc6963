"""Solving from COCAL's parameter files. The set in data/ is APR1 at d/r_s = 2, with spin, on the grid Hs2d."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, ROOT, code_blocks, run, run_json

import cocalf
from cocalf._base.files.fixed_columns import Field, spell
from cocalf._eos.formats.cocal import read_eos
from cocalf._formats.cocal.grids import radii_b
from cocalf._formats.cocal.parameters import read_parameters
from cocalf._request.paper_grid import PRESETS
from cocalf._tasks.cocal_input import binary_for

SOLVE = "solve --cocal parameters --resolution low"
SAMPLE = ROOT.parent / "shared" / "legacy-sample"


@pytest.fixture
def folder(workspace):
    return Path(shutil.copytree(DATA / "cocal-v1", "parameters"))


def edit(stem, line, column, text, patches="12"):
    """Type over a line, from a column on."""
    for patch in patches:
        path = Path(f"parameters/{stem}_mpt{patch}.dat")
        lines = path.read_text().split("\n")
        lines[line - 1] = lines[line - 1][: column - 1] + text + lines[line - 1][column - 1 + len(text) :]
        path.write_text("\n".join(lines))


def without_spin(flow="IR"):
    edit("rnspar", 3, 14, flow)
    edit("rnspar_surf", 10, 1, f"{0:23.15E}")


def binary(folder, **given):
    return binary_for(read_parameters(folder, given.get("flow")), given)


@pytest.mark.slow
def test_the_kept_set_gives_the_binary_that_it_was_written_from(folder):
    result = run_json("solve --cocal parameters")
    assert result["separation_ratio"] == pytest.approx(4, rel=1e-5)
    assert result["omega"] == pytest.approx(0.01778835, rel=2e-5)
    assert result["angular_momentum"] == pytest.approx(6.296928, rel=2e-5)


@pytest.mark.skipif(not SAMPLE.exists(), reason="needs the sample set")
@pytest.mark.slow
def test_the_sample_set_has_the_star_of_the_paper():
    result = run_json("solve --cocal", SAMPLE)
    assert result["separation_ratio"] == pytest.approx(4, rel=1e-5)
    assert result["stars"][1]["rest_mass"] == pytest.approx(1.5388)
    assert result["stars"][0]["mass"] == pytest.approx(1.35, abs=1e-6)  # 1.35005 with our own constants
    assert read_parameters(SAMPLE, None).paper_grid() == PRESETS["Hs2d"]


@pytest.mark.parametrize("spins", [("0,0,0.1", "0,0,-0.05"), ("0.05,0,0.02", "0.03,0.04,0")])
@pytest.mark.slow
def test_spin_rates_are_in_units_of_r0_and_on_each_patch_s_axes(folder, spins):
    spins = np.array([spin.split(",") for spin in spins], float)
    for patch, spin in zip("12", spins, strict=True):
        edit("rnspar_surf", 2, 1, f"{0.5:23.15E}{' ' * 50}", patch)
        for line, part in enumerate(spin, 8):
            edit("rnspar_surf", line, 1, f"{part:23.15E}", patch)
    result = run(SOLVE, "-o", "a.h5", "--spin-exponent2", "-2")
    assert "--balance centre" in result.stderr
    solution = cocalf.load("a.h5")
    first, second = solution.summary()["stars"]
    r0 = (sum(star["radius_toward"] + star["radius_away"] for star in (first, second)) / 4) / 0.5
    rates = np.array([first["spin_rate"], np.multiply(second["spin_rate"], [-1, -1, 1])])
    np.testing.assert_allclose(rates * r0, spins, rtol=2e-4, atol=1e-12)
    assert (solution.binary.balance, solution.binary.star2.spin_exponent) == ("mean", -2)


@pytest.mark.slow
def test_the_central_q_is_held_and_the_user_is_told(folder):
    without_spin("CO")
    edit("rnspar", 6, 10, "n")
    edit("rnspar", 13, 1, "  2.000000D-01")
    edit("rnspar", 14, 1, " -9.000000E+00")  # stale
    assert "line 13" in run(SOLVE, "--quiet").stderr
    result = run_json(SOLVE)
    star = result["stars"][0]
    assert (result["flow"], star["central_pressure"] / star["central_density"]) == ("corotating", pytest.approx(0.2))


def test_the_flow_can_be_overridden(folder):
    edit("rnspar", 3, 14, "JB")
    assert "--flow" in run(SOLVE).stderr
    assert binary(folder, flow="spinning").star1.spin == pytest.approx(0.01, rel=2e-3)
    assert binary(folder, flow="spinning", balance="mean").balance == "mean"
    for flow in ("corotating", "irrotational"):
        with pytest.warns(cocalf.CocalfWarning, match="flow='spinning'"):
            found = binary(folder, flow=flow)
        assert (found.flow, found.star2.spin) == (flow, None)
    assert "--flow spinning" in run(SOLVE, "--flow", "irrotational", "--max-iterations", "1").stderr


def test_r_surf_counts_only_on_a_3d_start(folder):
    for patch in "12":
        (folder / f"r_surf_mpt{patch}.dat").write_text(f"{0.5:23.15E}")
    assert binary(folder).separation_ratio == pytest.approx(4)
    edit("rnspar", 9, 4, "3D")
    assert binary(folder).separation_ratio == 5


def test_an_old_set_has_no_surface_files(folder):
    for file in folder.glob("rnspar_surf*"):
        file.unlink()
    edit("rnspar", 2, 1, "   32")
    edit("rnspar", 4, 11, " 2.500E+00")
    found = binary(folder)
    assert (found.separation_ratio, found.star1.spin) == (5, None)


@pytest.mark.parametrize(("nd", "distance"), [(4, 76 / 64), (9, 1.25 + 1.0252984229 / 64)])
def test_d_comes_from_the_indices(folder, nd, distance):
    edit("bin_ex_par", 1, 6, f"{nd:5d}")
    with pytest.warns(cocalf.CocalfWarning, match="sound set"):
        assert binary(folder).separation_ratio == pytest.approx(2 * distance / 0.625, rel=1e-7)


def test_a_set_of_grid_b_is_recognised(folder):
    edit("rnspar", 2, 1, "   32")
    edit("rnspar", 4, 11, "2.012345E0")
    edit("bin_ex_par", 1, 1, "   45    8")
    with pytest.warns(cocalf.CocalfWarning, match="forces r_s to 1"):
        assert binary(folder).separation_ratio == 2 * 2.012345
    assert "needs grid A" in run("solve --cocal parameters --scheme paper").stderr


def test_goals_that_are_not_followed_are_mentioned(folder):
    edit("rnspar_surf", 1, 11, "    2")
    edit("rnspar_surf", 3, 1, "leftover")
    with pytest.warns(cocalf.CocalfWarning, match="goals"):
        assert binary(folder).separation_ratio == pytest.approx(4)


@pytest.mark.parametrize(
    ("rc", "node", "end", "ratio"), [(2, 52, 5, 1.0471770436), (2.012345, 53, 4.9375, 1.0471865893)]
)
def test_grid_b_has_the_known_nodes(rc, node, end, ratio):
    radii = radii_b(32, 192, rc, 100)
    assert (radii[node], radii[100], radii[192]) == (rc, end, pytest.approx(100, rel=1e-13))
    assert (radii[101] - radii[100]) * 16 == pytest.approx(ratio, abs=1e-10)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", {}),
        ("--scheme paper", {"relax": 0.3, "relax_matter": 0.2, "relax_potential": 0.1}),
        ("--scheme paper --mixing anderson", {}),
        (
            "--scheme paper --relax 0.5 --tolerance 1e-4 --grid Hs2b",
            {"relax": 0.5, "relax_matter": 0.2, "relax_potential": 0.1, "tolerance": 1e-4, "grid": "Hs2b"},
        ),
        ("--scheme paper --mixing anderson --resolution low", {"grid": None}),
    ],
)
def test_only_the_paper_scheme_takes_the_grid_and_the_iteration(folder, monkeypatch, options, expected):
    def stop(_, settings, start):
        seen.append(settings)
        raise cocalf.NotConverged

    seen = []
    monkeypatch.setattr("cocalf._tasks.cocal_input.solve", stop)
    without_spin()
    edit("rnspar", 7, 1, " 3.000E-01")
    edit("rnspar", 8, 1, "2.00000d-11.00000D-1")
    assert run(f"solve --cocal parameters {options}").exit_code == 4
    if options:
        expected = {"grid": str(PRESETS["Hs2d"]), "tolerance": 1e-6, "max_iterations": 3000} | expected
    names = "grid", "tolerance", "max_iterations", "relax", "relax_matter", "relax_potential"
    assert {name: getattr(seen[0], name) for name in names} == dict.fromkeys(names) | expected


@pytest.mark.parametrize(
    ("stem", "patch", "line", "column", "text", "words"),
    [
        ("rnspar", "1", 1, 1, "  781", "Nr (columns 1-5): it is 781"),
        ("rnspar", "2", 1, 6, "  4.8", "Ntheta"),
        ("rnspar", "1", 2, 1, "\t50", "tabs"),
        ("rnspar", "1", 3, 14, "XX", "flow"),
        ("rnspar", "2", 3, 19, "LE", "low-eccentricity"),
        ("rnspar", "1", 4, 1, " 1.000E+00", "r_a"),
        ("rnspar", "1", 4, 11, "     1.250", "ten times too small. Write 1.250E+00"),
        ("rnspar", "1", 4, 21, " 1.000E+00", "r_b"),
        ("rnspar", "3", 4, 11, " 7.000E+00", "r_a + Nrm/Nrf"),
        ("rnspar", "1", 6, 10, "Y", "y or n"),
        ("rnspar", "3", 7, 1, "       0.3", "no exponent"),
        ("rnspar", "1", 9, 4, "2D", "1D or 3D"),
        ("rnspar", "1", 10, 1, "     1E-06", "no point"),
        ("rnspar", "2", 14, 1, " -1.500000E+00", "rest mass"),
        ("rnspar", "2", 14, 1, "           NaN", "rest mass"),
        ("rnspar", "2", 14, 1, "      1.0E+999", "too large"),
        ("rnspar_surf", "1", 2, 1, "  1.200000000000000E+00", "at most 1"),
        ("rnspar_surf", "1", 2, 1, "  1.000000000000000E+00", "neither grid"),
        ("rnspar_surf", "1", 2, 1, "   6.250000000000000E-01", "runs past"),
        ("rnspar_surf", "1", 2, 24, " [cocalf 2: fill=0.5]", "Upgrade"),
        ("rnspar_surf", "1", 2, 24, " [cocalf 1: fill=0.0]", "cannot follow"),
        ("rnspar_surf", "2", 10, 1, "                   0.01", "Sz"),
        ("bin_ex_par", "1", 1, 1, "   10    8", "not the node of r_c"),
        ("bin_ex_par", "1", 1, 1, "    72    8", "runs past"),
        ("bin_ex_par", "3", 1, 1, "    1", "must be 0"),
        ("peos_parameter", "1", 1, 9, "   11", "from 1 to 10"),
        ("peos_parameter", "1", 2, 1, "  1.00000E+19", "one of the pieces"),
        ("peos_parameter", "1", 2, 14, "  1.00000E+90", "no star"),
        ("peos_parameter", "1", 4, 1, "  1.00000E+19", "must fall"),
        ("peos_parameter", "1", 4, 14, "            3", "no point"),
        ("peos_parameter", "1", 4, 14, "          1.0", "no Gamma can be 1"),
    ],
)
def test_a_bad_file_is_refused_by_name_line_and_field(folder, stem, patch, line, column, text, words):
    edit(stem, line, column, text, patch)
    result = run(SOLVE)
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"{stem}_mpt{patch}.dat, line {line}, field " in result.stderr
    assert words in result.stderr


def test_missing_short_and_discordant_files_are_refused(folder):
    for file in sorted(folder.iterdir()):
        content = file.read_bytes()
        file.write_bytes(b"".join(content.splitlines(keepends=True)[:-1]))
        assert f"{file.name}, line" in run(SOLVE).stderr
        file.unlink()
        assert f"Cannot read {file}" in run(SOLVE).stderr
        file.write_bytes(content)
    edit("peos_parameter", 4, 14, "          3.1", "2")
    assert "one equation of state" in run(SOLVE).stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve", "--eos"),
        ("solve --eos sly --flow spinning", "--cocal"),
        ("solve --cocal nowhere", "Cannot read nowhere"),
        ("solve --cocal parameters/rnspar_mpt1.dat", "Name the folder"),
        *(
            (f"solve --cocal parameters {option}", f"{option.split()[0]} contradicts --cocal")
            for option in ("--eos sly", "--crust single", "--mass2 1.35", "--chi 0", "--omega 0.01", "--inspiral")
        ),
    ],
)
def test_options_that_contradict_the_files_are_refused(folder, line, words):
    result = run(line)
    assert result.exit_code == 2
    assert words in result.stderr


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("latin-1", "\r")])
def test_files_are_read_as_editors_save_them(folder, encoding, end):
    expected = binary(folder)
    for file in folder.iterdir():
        text = file.read_text().replace("|", "é").replace("E+", "d+") + "any comment\n"
        file.write_bytes(text.replace("\n", end).encode(encoding))
    assert binary(folder) == expected


@pytest.mark.filterwarnings("ignore::cocalf.CocalfWarning")
@pytest.mark.slow
def test_damaged_sets_are_read_or_refused_and_never_crash(folder):
    rng, files, refused = np.random.default_rng(3), sorted(folder.iterdir()), 0
    for _ in range(200):
        content = (file := files[rng.integers(len(files))]).read_bytes()
        lines = [bytearray(line) for line in content.splitlines()]
        for _ in range(2):
            lines[rng.integers(len(lines))][rng.integers(30)] = rng.choice(list(b"0123456789-. "))
        file.write_bytes(b"\n".join(lines))
        try:
            binary(folder)
            read_parameters(folder, None).paper_grid()
        except cocalf.InputError:
            refused += 1
        file.write_bytes(content)
    assert 25 < refused < 175


def test_the_enthalpy_is_1_at_the_bottom_density_in_cocal_s_units(workspace):
    """p = 100 rho^2 with G = c = Msun = 1, down to a density at which h - 1 would be 200 rho."""
    unit = 2.99792458e10**6 / (6.67428e-8**3 * 1.98892e33**2)
    rows = (1e-3 * unit, 1e-4 * unit * 2.99792458e10**2), (1e18, 2.0), (1e-5 * unit, 2.0)
    Path("eos").write_text("            1  1.00000e+15\n" + "".join(f"{a:13.7e}{b:13.7e}\n" for a, b in rows))
    star = cocalf.isolated_star(cocalf.EquationOfState(read_eos(Path("eos"))), cocalf.Star(central_density=1.28e-3))
    assert star.central_pressure == pytest.approx(100 * 1.28e-3**2, rel=2e-7)
    assert star.central_energy_density == pytest.approx(1.28e-3 * (1 + 0.128 - 200e-5), rel=1e-7)


def test_what_is_spelled_is_read_back_to_the_digits_that_fit():
    rng = np.random.default_rng(5)
    for value in rng.choice([-1, 1], 300) * 10 ** rng.uniform(-40, 40, 300):
        text = spell(value, 13)
        assert (len(text), text[0]) == (13, " ")
        assert Field(Path(), 1, 1, 13, "", text).real() == pytest.approx(value, rel=5e-6 if value < 0 else 5e-7)


@pytest.mark.slow
def test_the_fortran_example_of_the_manual(folder):
    Path("main.f90").write_text(*code_blocks("docs/cocal.md", "fortran"))
    flags = shlex.split(run("reader --cflags --libs").stdout)
    subprocess.run([os.environ.get("FC", "gfortran"), "main.f90", *flags, "-o", "main"], check=True)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    output = subprocess.run(["./main"], env=environment, capture_output=True, check=True, text=True).stdout
    result = run_json("info binary.h5")
    q = result["stars"][0]["central_pressure"] / result["stars"][0]["central_density"]
    assert list(map(float, output.split())) == pytest.approx([result["omega"], q], rel=1e-6)


@pytest.mark.slow
def test_the_commands_of_the_manual(folder):
    for line in "".join(code_blocks("docs/cocal.md", "sh")).splitlines():
        smaller = ["--grid=Ntheta=8,Nphi=8,L=4"] * ("export" in line)
        assert run(line.removeprefix("cocalf "), *smaller).exit_code == 0, line
    assert Path("work_area_BNS/bnsflu_3D_mpt2.las").exists()
