"""The numbers and the sequences of the paper, and the script that makes its figures."""

import csv
import subprocess
import sys

import numpy as np
import paper
import pytest
from helpers import ROOT
from matplotlib.image import imread
from paper_results import fields, polytropes, spinning
from paper_results.study import Study, identical

import cocalf
from cocalf._request.paper_grid import parse_grid

pytestmark = pytest.mark.filterwarnings("ignore::cocalf.CocalfWarning")


@pytest.fixture(scope="module")
def study():
    return Study(points=3)


@pytest.fixture(scope="module")
def apr1(study):
    """The paper's table, as (ours, printed) by row and quantity."""
    table = {}
    for cell in spinning.stars_of_apr1(study).rows:
        table.setdefault(cell["row"], {})[cell["quantity"]] = cell["cocalf"], float(cell["printed"])
    return table


@pytest.mark.slow
def test_the_isolated_star_to_its_printed_digits(apr1):
    star = dict(apr1["star of the sequences"])
    assert star["M_0"][0] == pytest.approx(1.5388, abs=5e-5)  # as in the text
    radius, printed = star.pop("R (km)")
    assert 0 <= radius - printed < 1e-3  # 9.1385, on the edge between two roundings
    assert len(star) == 7
    for name, (ours, printed) in (star | apr1["EOS"]).items():
        assert round(ours, 3) == printed, name


@pytest.mark.slow
def test_the_heaviest_star(apr1):
    """The mass is flat at its maximum, so the place of that is known less well than its height."""
    for name, (ours, printed) in apr1["heaviest star"].items():
        assert ours == pytest.approx(printed, abs=5e-4 if name.startswith("M_") else 1.1e-3), name


@pytest.mark.slow
@pytest.mark.parametrize(("spin", "exponent"), [(0.01, 0), (0.01, -6), (0.05, 0), (0.05, -6)])
def test_the_closest_spinning_binaries(apr1, spin, exponent):
    row = dict(apr1[f"S0 = {spin}, A = {exponent}"])
    ours, printed = row.pop("(J_sp - J_ir)/2")
    assert ours == pytest.approx(printed, 0.03)
    for name, (ours, printed) in row.items():
        assert ours == pytest.approx(printed, abs=1.5e-3), name


@pytest.mark.slow
@pytest.mark.parametrize(("spin", "exponent", "span"), [(0.05, 0, [0.027, 0.066]), (0.01, -6, [0.0017, 0.0035])])
def test_the_span_of_its_estimate_of_chi(study, spin, exponent, span):
    chi = spinning.chi_estimate(spinning.sequence_of(study, spin, exponent), spinning.sequence_of(study))
    assert (np.diff(chi) > 0).all()
    assert chi[[0, -1]] == pytest.approx(span, 0.03)


@pytest.mark.slow
def test_sequences_in_central_density_pass_the_maximum_mass(workspace):
    heaviest = cocalf.maximum_mass_star(polytropes.EOS)
    masses = []
    for ratio in (4, 2.5, 2.125):
        binary = cocalf.Binary.from_options(
            eos=polytropes.EOS, central_density=0.15, flow="corotating", separation_ratio=ratio
        )
        steps = cocalf.sequence(binary, cocalf.Settings(resolution="low"), vary="central_density", at=[0.15, 0.32, 0.5])
        light, heavy, dense = rows = [solution.row() for solution in steps]
        assert [row["central_density1"] for row in rows] == pytest.approx([0.15, 0.32, 0.5])
        assert [row["separation_ratio"] for row in rows] == pytest.approx([ratio] * 3)
        assert [row["komar_mass"] for row in rows] == pytest.approx([row["adm_mass"] for row in rows], 1e-4)
        assert max(light["rest_mass1"], dense["rest_mass1"]) < heaviest.rest_mass < heavy["rest_mass1"]
        needs = ("mass1", "mass2", "tidal_deformability1", "isolated_central_density1", "chi1_z", "m_omega")
        for key in (*needs, "binding_energy"):
            assert heavy[key] is None and None not in (light[key], dense[key]), key
        assert dense["isolated_central_density1"] > heaviest.central_density  # it stays on its branch
        assert steps.summary()["first_law_error"] is steps.summary()["turning_point"] is None
        assert np.isnan(steps.table()["mass1"]).tolist() == [False, True, False]
        masses.append([row["rest_mass1"] for row in rows])
    assert (np.diff(masses, axis=0) > 0).all()  # at any density, a closer star holds more
    steps.save("closest")
    with (workspace / "closest" / "sequence.csv").open() as file:
        assert [row["mass1"] == "" for row in csv.DictReader(file)] == [False, True, False]


def test_the_drawn_velocity_potential_is_that_of_the_flow(study):
    """Its rays start at the centre, so only a flow without curl gives back h u_i across them."""
    slices = fields.Slices(
        study.solve(identical(polytropes.EOS, cocalf.Star(compactness=0.18), 2.5 / 0.76), "Hs2d"), "Hs2d"
    )
    for centre in (0, 2.5):
        edges = slices.fields(np.outer(centre + np.array([-0.765, -0.755, 0.755, 0.765]), [1, 0, 0]))
        assert (edges.density > 0).tolist() == [False, True, True, False]
    point, step = np.array([3.0, 0.1, 0]), np.array([0, 1e-4, 0])
    above, below = slices.velocity_potential(np.array([point + step, point - step]))
    at = slices.fields(point)
    speed = at.psi**2 * np.linalg.norm(at.velocity)
    current = (1 + 2 * at.density) * at.psi**4 * at.velocity[1] / np.sqrt(1 - speed**2)
    assert (above - below) / 2e-4 == pytest.approx(current, 1e-5)


def test_the_grids_of_the_papers_scheme_keep_their_separation():
    changed = Study(scheme="paper", halve=True, changes="ntheta=16, L=8")
    for ratio in polytropes.RATIOS:
        for one in (Study(scheme="paper"), changed):
            grid = parse_grid(one.settings(polytropes._filled_grid(ratio)).grid)
            assert (2 * grid.rc, grid.Nrf) == (ratio, grid.Nr1)
    grid = parse_grid(changed.settings("Hs2b").grid)
    assert (grid.rc, grid.Nrf, grid.Ntheta, grid.Nphi, grid.L) == (1.0625, 30, 16, 24, 8)


def script(line):
    command = [sys.executable, ROOT / "runs" / "paper.py", *line.split()]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.slow
def test_the_script(workspace):
    names = ("figure-6", "figure-9", "figure-12", "figure-14")
    result = script(f"{' '.join(names)} --points 3 --resolution low -o out")
    assert result.returncode == 0, result.stderr
    assert result.stdout == (workspace / "out" / "comparison.md").read_text()
    for name in names:
        assert f"| {name} |" in result.stdout
        assert imread(workspace / "out" / f"{name}.png").std() > 0.05
    with (workspace / "out" / "figure-6.csv").open() as file:
        ratios = [float(row["separation_ratio"]) for row in csv.DictReader(file)]
    assert 2.5 / np.array(ratios) == pytest.approx([0.5, 0.685, 0.87, 0.5, 0.645, 0.79])
    again = script("figure-12 -o out")
    assert again.returncode == 2 and "--overwrite" in again.stderr


@pytest.mark.slow
def test_the_script_reports_a_binary_that_fails(workspace, monkeypatch, capsys):
    monkeypatch.setitem(polytropes.LAST_IRROTATIONAL, 0.12, 1.3)  # the stars would overlap
    assert not paper.make_all(Study(points=2, resolution="low"), ["figure-9", "figure-12"], workspace)
    assert "figure-9 failed. With --eos polytrope:2 --compactness 0.12" in capsys.readouterr().err
    assert {file.name for file in workspace.iterdir()} == {"comparison.md", "figure-12.csv", "figure-12.png"}
    assert "overlap" in (workspace / "comparison.md").read_text()
