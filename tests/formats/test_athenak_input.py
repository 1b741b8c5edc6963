"""The input file for AthenaK: its matter, its mesh and what is refused."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from formats.athenak_files import UNIT, cold_matter, of_pieces, read_athtab, read_input, table_binary
from helpers import DATA, G2, run, solved

import cocalf
from cocalf._eos.barotrope import Barotrope, chain
from cocalf._formats.importers.athenak.matter import matter_of
from cocalf._formats.importers.athenak.mesh import Mesh, count_blocks
from cocalf._formats.importers.evolution import Region, evolution_of
from cocalf._solution.solution import spacetime_of

POLYTROPE = "--eos polytrope:2,123.6 --mass 1.35 --separation 45km"
slow = pytest.mark.slow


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


def with_pieces(densities, gammas):
    """The matter that the export chooses, were these the pieces of SLy's stars."""
    evolution = evolution_of(spacetime_of(low("--eos sly")), 16, None)
    eos = replace(evolution.spacetime.eos, pieces=chain(densities, gammas, 0.09))
    return matter_of(evolution._replace(spacetime=SimpleNamespace(eos=eos)))


@pytest.mark.parametrize(
    ("densities", "gammas", "kind"),
    [
        ([2e-4], [1.36, 3], "piecewise_poly"),
        ([2e-4, 8e-4, 2e-3], [1.36, 3, 3, 3], "piecewise_poly"),
        ([2e-4, 8e-4], [1.36, 3, 3.0001], "hybrid"),
        ([2e-4, 1e-2], [1.36, 3, 2], "hybrid"),  # far above the central density
        ([1e-9, 2e-4], [1.36, 1.36, 3], "hybrid"),
    ],
)
def test_pieces_stay_pieces_only_if_athenak_gets_every_joint_right(densities, gammas, kind):
    assert with_pieces(densities, gammas).parameters["dyn_eos"] == kind
    joints = {f"mhd/pwp_density_pieces_{i}": UNIT * density for i, density in enumerate([0, *densities])}
    powers = {f"mhd/pwp_gamma_pieces_{i}": gamma for i, gamma in enumerate(gammas)}
    density, _, energy = of_pieces(joints | powers | {"mhd/pwp_poly_rmd": UNIT * 0.09 ** (-1 / 0.36)})
    true_energy = Barotrope("", None, True, chain(densities, gammas, 0.09)).at_density(density)[1]
    assert (abs(energy / true_energy - 1).max() < 1e-12) == (kind == "piecewise_poly")


@pytest.mark.parametrize("name", ["sly", *(pytest.param(name, marks=slow) for name in ("ms1", "ms1b", "ps", "apr4"))])
def test_the_table_of_pieces_holds_them_between_its_rows_too(workspace, name):
    """The generator compares the pressure at densities of its own, and one of them may lie next to a joint."""
    parameters = exported(solution := low(f"--eos {name} --separation 60km"))
    assert parameters["mhd/dyn_eos"] == "hybrid"
    assert_same_matter(solution, 1e-12, 1e-12)
    density, pressure, _ = cold_matter("run")
    joints = np.array([piece.density for piece in spacetime_of(solution).eos.pieces[1:]])
    between = np.exp(np.interp(np.log(joints), np.log(density), np.log(pressure)))
    np.testing.assert_allclose(between, solution.binary.eos.pressure(joints), rtol=5e-4)
    assert density[-1] > 100 * solution.stars[0].central_density


@slow
def test_a_table_reaches_from_below_the_atmosphere_to_beyond_a_collapse_and_obeys_the_first_law(workspace):
    parameters = exported(solution := table_binary())
    assert_same_matter(solution, 1e-12, 1e-12)
    (density, pressure, energy), table = cold_matter("run"), read_athtab("run/matter.athtab")
    assert density[0] < float(parameters["mhd/dfloor"])
    assert density[-1] > 100 * solution.stars[0].central_density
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
