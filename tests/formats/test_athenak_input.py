"""The input file for AthenaK: its matter, its mesh and what is refused."""

from pathlib import Path

import numpy as np
import pytest
from formats.athenak_files import cold_matter, read_athtab, read_input, table_binary
from helpers import DATA, G2, run, solved

import cocalf
from cocalf._formats.importers.athenak.mesh import Mesh, count_blocks
from cocalf._formats.importers.evolution import Region

POLYTROPE = "--eos polytrope:2,123.6 --mass 1.35 --separation 45km"


def low(line):
    return solved(line, resolution="low")


def exported(solution, **options):
    solution.export("run", format="athenak", overwrite=True, **options)
    return read_input("run")


def assert_same_matter(solution, in_pressure, in_energy):
    density, pressure, energy = cold_matter("run")
    inside = (density > 1e-7) & (density < max(star.central_density for star in solution.stars))
    eos = solution.binary.eos
    np.testing.assert_allclose(pressure[inside], eos.pressure(density[inside]), rtol=in_pressure)
    np.testing.assert_allclose(energy[inside], eos.energy_density(density[inside]), rtol=in_energy)


def test_a_polytrope_is_the_same_in_athenaks_units(workspace):
    exported(solution := low(POLYTROPE))
    assert_same_matter(solution, 1e-12, 1e-12)


def test_a_polytrope_without_units_takes_its_kappa(workspace):
    exported(low(G2), kappa=123.6)
    density, pressure, _ = cold_matter("run")
    np.testing.assert_allclose(pressure, 123.6 * density**2, rtol=1e-12)


def test_the_fault_of_athenaks_pieces_is_told_with_its_size(workspace):
    solution = low("--eos sly")
    assert exported(solution)["mhd/dyn_eos"] == "piecewise_poly"
    assert_same_matter(solution, 1e-12, 5e-4)
    density, _, energy = cold_matter("run")
    density, energy = (part[density < solution.stars[0].central_density] for part in (density, energy))
    fault = abs((energy - solution.binary.eos.energy_density(density)) / density).max()
    assert f"epsilon off by {fault:.1e}" in Path("run/binary.athinput").read_text()


def test_pieces_that_athenak_would_get_more_wrong_go_as_a_table(workspace):
    solution = low("--eos apr4")
    assert exported(solution)["mhd/dyn_eos"] == "hybrid"
    assert_same_matter(solution, 1e-12, 1e-12)


@pytest.mark.slow
def test_a_table_reaches_below_the_atmosphere_and_obeys_the_first_law(workspace):
    parameters = exported(solution := table_binary())
    assert_same_matter(solution, 1e-12, 1e-12)
    (density, pressure, energy), table = cold_matter("run"), read_athtab("run/matter.athtab")
    assert density[0] < float(parameters["mhd/dfloor"])
    np.testing.assert_allclose(np.diff(np.log(density)), np.log(density[1] / density[0]), rtol=1e-9)
    assert pressure[0] > 0 and np.all(np.diff(pressure) > 0)
    rises = np.diff(energy / density) / np.diff(np.log(density))
    np.testing.assert_allclose(rises, np.sqrt((pressure / density)[1:] * (pressure / density)[:-1]), rtol=1e-2)
    assert np.all((table["cs2"] > 0) & (table["cs2"] < 1))


def test_matter_with_a_dense_surface_is_refused(workspace):
    with pytest.raises(cocalf.InputError, match="pressure vanishes at"):
        exported(cocalf.load(DATA / "solution-v2.h5"))
    assert not Path("run").exists()


@pytest.mark.parametrize(
    ("more", "mirrored"), [("", True), ("--chi1 0.1", True), ("--flow corotating", True), ("--chi2 0,0.01,0.1", False)]
)
def test_the_mirror_is_used_only_where_the_spins_allow(workspace, more, mirrored):
    parameters = exported(low(f"--eos sly {more}"))
    assert (parameters["mesh/ix3_bc"] == "reflect") == (float(parameters["mesh/x3min"]) == 0) == mirrored


@pytest.mark.parametrize(("across", "extent"), [(8, 61), (24, 100), (64, None), (200, 2000)])
def test_the_mesh_has_the_points_and_the_extent_that_were_asked(workspace, across, extent):
    solution = low("--eos sly --mass1 1.2 --mass2 1.7")
    parameters = exported(solution, points_across=across, extent=extent)

    def value(name):
        return float(parameters[name])

    spacings = [(value(f"mesh/x{i}max") - value(f"mesh/x{i}min")) / value(f"mesh/nx{i}") for i in (1, 2, 3)]
    finest = np.array(spacings) / 2 ** (value("mesh_refinement/num_levels") - 1)
    assert finest * across == pytest.approx(min(star.radius_toward + star.radius_away for star in solution.stars))
    assert value("mesh/x1max") >= (extent or 12 * solution.separation)
    assert all(value(f"mesh/nx{i}") % value(f"meshblock/nx{i}") == 0 for i in (1, 2, 3))
    for number, star in enumerate(solution.stars):
        assert value(f"z4c/co_{number}_x") == star.centre[0]
        assert value(f"z4c/co_{number}_radius") > max(star.radius_toward, star.radius_away)
        assert value(f"refined_region{number + 1}/level") == value("mesh_refinement/num_levels") - 1


@pytest.mark.parametrize(("mirrored", "share"), [(False, 1), (True, 0.5)])
def test_nested_cubes_have_their_known_number_of_blocks(mirrored, share):
    mesh = Mesh(block=16, roots=4, levels=3, spacing=1.0, mirrored=mirrored)
    assert count_blocks(mesh, [Region(0j, radius=1.0, coarser=0, hole=None)]) == share * (4**3 + 3 * (4**3 - 2**3))


@pytest.mark.parametrize(("across", "edge", "cells"), [(24, 8, 3e5), (64, 20, 5e6), (128, 32, 5e7)])
def test_the_blocks_are_those_that_fit_the_stars_best(workspace, across, edge, cells):
    """With blocks of 16^3 cells at 24 points across, and of 32^3 at 64, the mesh would have three times as many."""
    parameters = exported(low(POLYTROPE), points_across=across)
    assert int(parameters["meshblock/nx1"]) == edge
    assert int(parameters["mesh_refinement/max_nmb_per_rank"]) * edge**3 < 1.15 * cells


def test_head_on_data_run_for_some_times_of_free_fall(workspace):
    solution = low("--eos sly --impose-omega 0")
    free_fall = np.pi / 2 * np.sqrt(solution.separation**3 / (2 * solution.adm_mass))
    assert 1 < float(exported(solution)["time/tlim"]) / free_fall < 4


def test_the_command_says_what_the_run_needs_and_keeps_an_edited_file(workspace):
    low(POLYTROPE).save("binary.h5")
    assert "million cells" in run("export binary.h5 --format athenak -o run").stderr
    Path("run/binary.athinput").write_text("mine")
    assert run("export binary.h5 --format athenak -o run").exit_code == 2
    assert Path("run/binary.athinput").read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--format athenak --points-across 4", "points across a star"),
        ("--format athenak --extent 10km", "distance of the boundary"),
        ("--format athenak --extent 100,100,100", "takes one number"),
        ("--format athenak --spacing 1", "--spacing is for --format cartesian"),
        ("--format reader --points-across 32", "--points-across is for --format einstein-toolkit or --format athenak"),
    ],
)
def test_a_bad_option_is_named(workspace, options, cause):
    low(POLYTROPE).save("binary.h5")
    result = run(f"export binary.h5 {options} -o run")
    assert (result.exit_code, Path("run").exists()) == (2, False)
    assert cause in " ".join(result.stderr.split())
