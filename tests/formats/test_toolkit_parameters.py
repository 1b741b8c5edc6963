"""The parameter file for the Einstein Toolkit: its grid, its matter and what is refused."""

import dataclasses
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from formats.toolkit_files import exported, polytrope, thorn_defaults, tilted, with_fractions
from helpers import DATA, MIXED, TWO_HOLES, solved

import cocalf
from cocalf._eos.barotrope import chain
from cocalf._formats.importers.einstein_toolkit.grid import boxes_of, count_points
from cocalf._formats.importers.einstein_toolkit.parameters import setup
from cocalf._formats.importers.evolution import evolution_of
from cocalf._solution.solution import spacetime_of

slow = pytest.mark.slow


def tabulated():
    return solved(f"--eos {DATA / 'crust_and_gamma2.lorene'} --mass1 1.2 --mass2 1.2 --separation 40", resolution="low")


@slow
def test_the_parameter_file_sets_only_what_the_thorn_declares(workspace):
    parameters = exported(tilted())
    ours = {re.sub(r"CocalfID::|\[.*", "", name) for name in parameters if name.startswith("CocalfID::")}
    assert "data_file" in ours
    assert ours <= set(thorn_defaults())
    assert Path("run", parameters["CocalfID::data_file"]).is_file()


@slow
@pytest.mark.parametrize(("solution", "options", "mirrored"), [(tilted, {}, False), (polytrope, {"kappa": 100}, True)])
def test_the_mirror_is_used_only_where_the_spins_allow_it(workspace, solution, options, mirrored):
    parameters = exported(solution(), **options)
    assert ("ReflectionSymmetry" in parameters["ActiveThorns"]) == mirrored
    assert (parameters.get("ReflectionSymmetry::reflection_z") == "yes") == mirrored
    assert float(parameters["CoordBase::zmin"]) == (0 if mirrored else -float(parameters["CoordBase::zmax"]))


@slow
@pytest.mark.parametrize("extent", [None, 65, 5000])
@pytest.mark.parametrize("across", [8, 17, 64, 1024])
def test_the_grid_covers_the_stars_and_its_boxes_nest(workspace, across, extent):
    parameters, stars = exported(tilted(), points_across=across, extent=extent), tilted().stars
    levels = int(parameters["Carpet::max_refinement_levels"])
    edge, spacings = float(parameters["CoordBase::xmax"]), float(parameters["CoordBase::dx"]) / 2 ** np.arange(levels)
    assert edge % spacings[0] == 0
    assert edge >= (extent or 12 * tilted().separation)
    assert 1 <= min(star.radius_toward + star.radius_away for star in stars) / spacings[-1] / across < 1.01
    for centre, star in enumerate(stars, 1):
        radii = [float(parameters[f"CarpetRegrid2::radius_{centre}[{level}]"]) for level in range(1, levels)]
        assert radii[-1] > 1.1 * max(star.radius_toward, star.radius_away, star.radius_side, star.radius_pole)
        room = np.diff([*radii[::-1], edge - abs(star.centre[0])])[::-1]
        assert (room >= (12 + 2 * 4) * spacings[1:]).all()  # buffers and ghosts, and four points of the level outside


@slow
def test_the_mirror_nearly_halves_the_points():
    evolution = evolution_of(spacetime_of(tilted()), 64, None)
    whole, half = (count_points(boxes_of(evolution), evolution._replace(mirrored=flag)) for flag in (False, True))
    assert 0.5 < half / whole < 0.55


class OmniTable:
    """A cold table, read by the columns and interpolated as EOS_Omni does."""

    def __init__(self, text):
        lines = text.splitlines()
        self.lowest, self.highest, self.kappa = float(lines[2][9:16]), float(lines[2][25:32]), float(lines[5][8:30])
        self.columns = np.array([[line[i : i + 24] for i in (0, 24, 48)] for line in lines[7:]], float).T
        assert len(lines[2]) == 32
        assert int(lines[1][7:14]) == len(lines) - 7
        assert np.diff(self.columns[2]).all()

    def at(self, density):
        """p, epsilon and c_s"""
        assert self.lowest <= density.min() <= density.max() <= self.highest
        rows = np.linspace(np.log(self.lowest), np.log(self.highest), self.columns.shape[1])
        energy, gamma, sound = (np.interp(np.log(density), rows, column) for column in self.columns)
        return self.kappa * density**gamma, energy, sound


@slow
def test_the_cold_table_holds_the_stars_matter_in_the_columns_that_eos_omni_reads(workspace):
    parameters = exported(tabulated())
    assert parameters["GRHydro::GRHydro_eos_table"] == "cold_tabulated"
    table = OmniTable(Path("run", parameters["EOS_Omni::coldeos_table_name"]).read_text())
    assert table.lowest < float(parameters["GRHydro::rho_abs_min"])

    star = tabulated().stars[0]
    fields = tabulated().evaluate(star.centre + np.outer(np.linspace(0, 0.98 * star.radius_pole), [0, 0, 1]))
    pressure, energy, sound = table.at(fields.density)
    np.testing.assert_allclose(pressure, fields.pressure, rtol=1e-4)
    np.testing.assert_allclose(energy, fields.specific_internal_energy, rtol=0, atol=1e-6)
    slope = np.gradient(fields.pressure, fields.density * (1 + fields.specific_internal_energy))
    np.testing.assert_allclose(sound[5:25] ** 2, slope[5:25], rtol=0.05)


@slow
@pytest.mark.parametrize("central", [None, 8e-3, 1e-2, 0.3], ids=["its own", "near rho = 1", "to rho = 1", "past it"])
def test_the_cold_table_goes_on_as_a_causal_polytrope_far_beyond_any_collapse(central):
    evolution = evolution_of(spacetime_of(tabulated()), 16, None)
    central, eos = central or max(evolution.central_densities), evolution.spacetime.eos
    table = OmniTable(setup(evolution._replace(central_densities=[central])).files["cold_table.txt"].decode())
    assert table.highest > 99 * central

    last = eos.highest_density * eos.density_ratio * (1 - 1e-9)
    density = np.geomspace(1.002 * last, table.highest, 30_001)
    pressure, energy, sound = table.at(density)
    last_pressure, last_energy = eos.at_density(np.array(last / eos.density_ratio))
    np.testing.assert_allclose(pressure, last_pressure * (density / last) ** 2, rtol=1e-5)
    np.testing.assert_allclose(energy, (last_energy - last_pressure) / last - 1 + pressure / density, rtol=1e-5)
    squared = 2 * pressure / (density * (1 + energy) + pressure)
    assert squared.max() < 1
    np.testing.assert_allclose(sound[5:] ** 2, squared[5:], rtol=0.01)


@slow
def test_more_pieces_than_eos_omni_holds_are_refused():
    evolution = evolution_of(spacetime_of(tilted()), 16, None)

    def with_pieces(count):
        pieces = chain(np.geomspace(1e-6, 1e-3, count - 1), np.linspace(1.5, 3, count), 1.0)
        eos = dataclasses.replace(evolution.spacetime.eos, name='mine"\nCactus::x = 1', pieces=pieces)
        return setup(evolution._replace(spacetime=SimpleNamespace(eos=eos, results=evolution.spacetime.results)))

    assert b"mine" not in with_pieces(10).files["binary.par"]
    with pytest.raises(cocalf.InputError, match="at most 10 polytropic pieces"):
        with_pieces(11)


def test_a_table_with_a_dense_surface_is_refused(workspace):
    with pytest.raises(cocalf.InputError, match=r"EOS_Omni .* cannot hold"):
        exported(with_fractions())
    assert not Path("run").exists()


@slow
@pytest.mark.parametrize("line", [TWO_HOLES, MIXED])
def test_each_body_gets_its_own_levels(workspace, line):
    parameters = exported(solution := solved(line), points_across=32)
    for number, body in enumerate(solution.stars, 1):
        finest = int(parameters[f"CarpetRegrid2::num_levels_{number}"]) - 1
        radius = body.horizon_radius or (body.radius_toward + body.radius_away) / 2
        assert 32 <= 2 * radius / (float(parameters["CoordBase::dx"]) / 2**finest) < 65
        assert float(parameters[f"CarpetRegrid2::radius_{number}[{finest}]"]) > 1.1 * radius
