"""The thorn CocalfID, in a stand-in for Cactus, with the parameters that the export writes."""

import dataclasses
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from eos_files import quietly
from formats.toolkit_files import THORN, exported, polytrope, thorn_defaults, tilted, with_fractions
from helpers import MIXED, OPENMP, TWO_HOLES, run, solved
from hot_tables import pycompose, table
from tasks.marked import wavering
from tasks.orbits import lines

import cocalf
from cocalf._solution.solution import spacetime_of
from cocalf._tasks.eccentricity.marks import require_evolved
from cocalf._tasks.eccentricity.separation import read_separation

HOST = Path(__file__).parent / "hosts" / "cactus"
NO_MEMORY = Path(__file__).parent / "no_memory.h"
HEADER, GHOSTS, PADDING = 14, 2, (1, 2, 3)  # as host.c reads a block; the padding is along z, y and x
DENSITY, FRACTION, FIRST_RATE, TEMPERATURE, POINTS, WEIGHT = 16, 22, 24, 28, slice(29, 32), 32
slow = pytest.mark.slow


@pytest.fixture(scope="module")
def cactus(tmp_path_factory):
    """Built from the sources that the thorn's own make file lists."""
    folder = tmp_path_factory.mktemp("cactus")
    assert run("importer", "einstein-toolkit", "-o", folder / "CocalfID").exit_code == 0
    listed = (folder / "CocalfID/src/make.code.defn").read_text().partition("=")[2].split()
    sources = [folder / "CocalfID/src" / name for name in listed]
    fortran, strict = os.environ.get("FC", "gfortran"), ["-std=gnu99", "-Wall", "-Werror", OPENMP, f"-I{HOST}"]
    in_c = [HOST / "host.c", *(path for path in sources if path.suffix == ".c")]
    for command in (
        ["cc", "-O1", "-c", *strict, "-include", NO_MEMORY, *in_c],
        [fortran, "-O1", "-c", *(path for path in sources if path.suffix == ".f90")],
        [fortran, "-fopenmp", "host.o", *(f"{path.stem}.o" for path in sources), "-o", "cactus"],
    ):
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stderr
    return folder / "cactus"


@dataclasses.dataclass
class Block:
    """A box of points whose arrays are padded, and full of NaN until the thorn writes."""

    corner: tuple
    shape: tuple
    spacing: float
    bbox: tuple = (1,) * 6
    weight: object = lambda _points: 1.0
    lead: float = 0.0

    @property
    def points(self):
        return self.corner + self.spacing * np.indices(self.shape[::-1])[::-1].transpose(1, 2, 3, 0)

    @property
    def used(self):
        return (slice(None), *map(slice, self.shape[::-1]))

    def write(self, path):
        padded = np.add(self.shape[::-1], PADDING)
        self.arrays = np.full((WEIGHT + 1, *padded), np.nan)
        self.arrays[self.used][POINTS] = np.moveaxis(self.points, -1, 0)
        self.arrays[self.used][WEIGHT] = self.weight(self.points)
        np.r_[self.shape, padded[::-1], self.bbox, self.spacing, self.lead, self.arrays.ravel()].tofile(path)

    def read(self, path):
        self.arrays = np.fromfile(path)[HEADER:].reshape(self.arrays.shape)


def start(cactus, parameters, *blocks, **changes):
    """Run the host on an exported parameter file, some of whose values are changed."""
    given = {name.rpartition("::")[2]: value for name, value in parameters.items()}
    own = {"metric_type": "physical", "out_dir": ".", "ranks": 1, "OMP_NUM_THREADS": 2}
    environment = os.environ | thorn_defaults() | given | {name: str(value) for name, value in (own | changes).items()}
    paths = [Path(f"block{i}").resolve() for i in range(len(blocks))]
    for block, path in zip(blocks, paths, strict=True):
        block.write(path)
    result = subprocess.run([cactus, *paths], cwd="run", env=environment, capture_output=True, text=True, check=False)
    for block, path in zip(blocks, paths, strict=True):
        block.read(path)
    return result


def across_both_stars():
    return Block((-29.0, -7.0, -4.0), (20, 6, 4), 3.0)


def expected_fields(solution, points, atmosphere):
    fields, upper = solution.evaluate(points), np.triu_indices(3)
    thin = fields.density < atmosphere
    assert thin.any()
    assert not thin.all()
    eos = spacetime_of(solution).eos
    pressure = eos.pieces[0].kappa * atmosphere ** eos.pieces[0].gamma
    stars = np.stack([fields.density, fields.specific_internal_energy, fields.pressure], -1)
    gas = [atmosphere, pressure / atmosphere / (eos.pieces[0].gamma - 1), pressure]
    parts = [
        fields.lapse[..., None],
        fields.shift,
        fields.metric[..., *upper],
        fields.extrinsic_curvature[..., *upper],
        np.where(thin[..., None], gas, stars),
        np.where(thin[..., None], 0, fields.velocity),
        np.full((*thin.shape, 1), np.nan),
        np.where(thin, 1, fields.lorentz_factor)[..., None],
        fields.dt_lapse[..., None],
        fields.dt_shift,
    ]
    return np.moveaxis(np.concatenate(parts, -1), -1, 0)


@slow
def test_the_thorn_fills_a_padded_block_with_pythons_fields(cactus, workspace):
    parameters, block = exported(tilted()), across_both_stars()
    result = start(cactus, parameters, block)
    assert result.returncode == 0, result.stderr
    atmosphere = float(parameters["GRHydro::rho_abs_min"])
    expected = expected_fields(tilted(), block.points, atmosphere)
    for place, (found, wanted) in enumerate(zip(block.arrays[block.used], expected, strict=False)):
        digits = 1e-9 if place >= FIRST_RATE else 2e-13  # the rates are differences
        np.testing.assert_allclose(found, wanted, rtol=0, atol=digits * abs(np.nan_to_num(wanted)).max())
    assert block.arrays[block.used][DENSITY].min() == atmosphere
    assert np.isnan(block.arrays[TEMPERATURE]).all()
    block.arrays[block.used] = np.nan
    assert np.isnan(block.arrays).all()


@slow
@pytest.mark.parametrize(
    ("keyword", "places"), [("lapse", [0]), ("shift", [1, 2, 3]), ("dtlapse", [24]), ("dtshift", [25, 26, 27])]
)
def test_a_gauge_field_is_left_alone_unless_its_keyword_is_ours(cactus, workspace, keyword, places):
    block = across_both_stars()
    assert start(cactus, exported(tilted()), block, **{f"initial_{keyword}": "zero"}).returncode == 0
    untouched = np.isnan(block.arrays).all(axis=(1, 2, 3))
    assert np.flatnonzero(untouched).tolist() == sorted([*places, FRACTION, TEMPERATURE])


@slow
def test_a_table_gives_the_electron_fraction_and_a_temperature(cactus, workspace):
    block, ours = across_both_stars(), {"initial_Y_e": "CocalfID", "initial_temperature": "CocalfID"}
    parameters = exported(polytrope(), kappa=100) | {"CocalfID::data_file": "table.cocalf"}
    with_fractions().export("run/table.cocalf", format="reader")
    result = start(cactus, parameters, block, eos_table="unchecked", atmosphere_density=0, **ours)
    assert result.returncode == 0, result.stderr
    found, wanted = block.arrays[block.used], with_fractions().evaluate(block.points).electron_fraction
    assert wanted.any()
    np.testing.assert_allclose(found[FRACTION], wanted, rtol=0, atol=1e-13)
    assert found[DENSITY].min() == 0
    assert (found[TEMPERATURE] == 0.01).all()

    eos = quietly(cocalf.load_eos, pycompose(workspace, table(100, 10, 3)), temperature=0.2)
    warm = quietly(cocalf.solve, cocalf.Binary(eos, separation=50), cocalf.Settings(resolution="low"))
    warm.export("run/table.cocalf", format="reader", overwrite=True)
    assert start(cactus, parameters, block, eos_table="unchecked", atmosphere_density=0, **ours).returncode == 0
    assert (block.arrays[block.used][TEMPERATURE] == 0.2).all()


@slow
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"GRHydro_eos_table": "Ideal_Fluid", "gl_gamma": 2}, "eos_tolerance"),
        ({"hybrid_gamma[5]": 3}, "eos_tolerance"),
        ({"eos_table": "Other"}, 'no equation of state "Other"'),
        ({"eos_error": 1}, "does not cover"),
        ({"ActiveThorns": "CarpetReduce CarpetRegrid2"}, "unchecked"),
        ({"data_file": "missing"}, "Cannot open missing"),
        ({"NO_MEMORY": 1}, "not enough memory"),
        ({"initial_hydro": "zero"}, "must both be"),
        ({"metric_type": "static conformal"}, "physical"),
        ({"initial_Y_e": "CocalfID"}, "has no Y_e"),
        ({"ActiveThorns": "CarpetReduce CarpetRegrid2 ReflectionSymmetry", "reflection_z": "yes"}, "tilted"),
        ({"ActiveThorns": "CarpetReduce CarpetRegrid2 RotatingSymmetry180"}, "both stars on the grid"),
        ({"ActiveThorns": "CarpetRegrid2"}, "needs the thorn CarpetReduce"),
        ({"ActiveThorns": "CarpetReduce"}, "needs the thorn CarpetRegrid2"),
        ({"out_dir": "nowhere"}, "Cannot write nowhere/centroids.txt"),
    ],
)
def test_a_run_that_would_be_wrong_stops_with_the_cause(cactus, workspace, changes, cause):
    result = start(cactus, exported(tilted()), across_both_stars(), **changes)
    assert result.returncode == 1
    assert cause in result.stderr


@slow
def test_a_polytrope_is_an_ideal_fluid_of_its_own_gamma(cactus, workspace):
    parameters = exported(polytrope(), kappa=123.6)
    assert parameters["GRHydro::GRHydro_eos_table"] == "Ideal_Fluid"
    assert float(parameters["EOS_Omni::poly_k"]) == pytest.approx(123.6, rel=1e-14)
    assert start(cactus, parameters, across_both_stars()).returncode == 0
    assert "eos_tolerance" in start(cactus, parameters, across_both_stars(), gl_gamma=2.01).stderr


def two_levels(lead=0.0):
    """A coarse level, and a fine one over x < 0 in two blocks whose ghost zones overlap inside star 1."""

    def left(points):
        return (1 - np.sign(points[..., 0])) / 2

    return [
        Block((-28.0, -10.0, -10.0), (57, 21, 21), 1.0, weight=lambda points: 1 - left(points), lead=lead),
        Block((-28.0, -9.8, -9.8), (16 + GHOSTS, 29, 29), 0.7, (1, 0, 1, 1, 1, 1)),
        Block((-28 + 0.7 * (16 - GHOSTS), -9.8, -9.8), (24 + GHOSTS, 29, 29), 0.7, (0, 1, 1, 1, 1, 1)),
    ]


def history():
    return np.loadtxt("run/centroids.txt", ndmin=2)


@slow
def test_the_centroids_and_the_boxes_follow_the_stars_round_the_orbit(cactus, workspace):
    stars, turn = tilted().stars, 0.15
    result = start(cactus, exported(tilted()), *two_levels(), steps=30, turn=turn, centroids_every=2)
    assert result.returncode == 0, result.stderr
    rows, (before, after) = history(), np.array(result.stdout.split(), float).reshape(2, 6)
    assert rows[:, 0].tolist() == list(range(0, 31, 2))
    assert before.tolist() == [*stars[0].centre, *stars[1].centre]
    np.testing.assert_allclose(after, rows[-1, 1:7], rtol=0, atol=1e-13)
    np.testing.assert_allclose(rows[0, 1:7], before, rtol=0, atol=0.05)
    for x, y in (rows[:, 1:3].T, rows[:, 4:6].T):
        np.testing.assert_allclose(x + 1j * y, (x[0] + 1j * y[0]) * np.exp(1j * turn * rows[:, 0]), rtol=1e-10)
    np.testing.assert_allclose(rows[:, 7:9] / [star.rest_mass for star in stars], 1, rtol=3e-3)
    np.testing.assert_allclose(rows[:, 9:] / [star.central_density for star in stars], 1, rtol=1e-2)
    track, evidence = read_separation([Path("run/centroids.txt")], None)
    require_evolved(*evidence.marks, tilted())
    np.testing.assert_allclose(track.distance, np.full(16, tilted().separation), rtol=3e-3)


@slow
def test_the_mirror_gives_the_whole_mass_in_the_plane(cactus, workspace):
    half = Block((-28.0, -11.0, -2.0), (57, 23, 14), 1.0, weight=lambda points: (1 + np.sign(points[..., 2])) / 2)
    assert start(cactus, exported(polytrope(), kappa=123.6), half).returncode == 0
    (row,) = history()
    assert row[3] == row[6] == 0
    np.testing.assert_allclose(row[7:9], polytrope().stars[0].rest_mass * 123.6**0.5, rtol=2e-3)


@slow
def test_no_row_is_written_while_matter_lies_on_a_level_at_another_time(cactus, workspace):
    assert start(cactus, exported(tilted()), *two_levels(lead=0.5)).returncode == 0
    assert not Path("run/centroids.txt").exists()


@slow
def test_one_rank_writes_the_sums_of_all_and_a_restart_appends(cactus, workspace):
    parameters, block = exported(tilted()), across_both_stars()
    start(cactus, parameters, block, rank=1)
    assert not Path("run/centroids.txt").exists()
    start(cactus, parameters, block)
    start(cactus, parameters, block, recovered=1, ranks=2)
    alone, both = history()
    np.testing.assert_allclose(both, alone * [*[1] * 7, 2, 2, 1, 1], rtol=1e-14)
    assert Path("run/centroids.txt").read_text().count("# t x1 y1 z1 x2 y2 z2 ") == 1
    start(cactus, parameters, block)
    assert len(history()) == 1


@slow
def test_a_restart_does_not_add_to_the_track_of_other_data(cactus, workspace):
    start(cactus, exported(tilted()), across_both_stars())
    result = start(cactus, exported(polytrope(), kappa=123.6, overwrite=True), across_both_stars(), recovered=1)
    assert (result.returncode, len(history())) == (1, 1)
    assert "would mix two binaries" in result.stderr


@slow
def test_the_track_of_an_export_with_kappa_belongs_to_its_solution_alone(cactus, workspace):
    assert start(cactus, exported(polytrope(), kappa=123.6), across_both_stars()).returncode == 0
    head = "".join(Path("run/centroids.txt").read_text().splitlines(keepends=True)[:2])
    time, distance = wavering(polytrope())
    Path("track").write_text(head + lines(*123.6**0.5 * np.array([time, -distance, *[0 * time] * 9])))
    step, plain = (cocalf.reduce_eccentricity(polytrope(), *track) for track in (["track"], [time, distance]))
    assert step.impose_omega == pytest.approx(plain.impose_omega, rel=1e-7)
    with pytest.raises(cocalf.InputError, match="track of another binary"):
        cocalf.reduce_eccentricity(cocalf.solve(step.binary, polytrope().settings, start=polytrope()), "track")


def test_the_schedule_names_the_routines_that_the_host_runs():
    scheduled = re.findall(r"SCHEDULE (\w+)", (THORN / "schedule.ccl").read_text())
    assert sorted(scheduled) == sorted(re.findall(r"(CocalfID_\w+)\(&", (HOST / "host.c").read_text()))


@slow
@pytest.mark.parametrize("line", [TWO_HOLES, MIXED])
def test_a_hole_is_loaded_and_its_boxes_follow_it(cactus, workspace, line):
    solution, turn = solved(line), 0.002
    parameters = exported(solution)
    radii = [1.2 * (body.horizon_radius or body.radius_toward) for body in solution.stars]
    blocks = [
        Block(tuple(np.subtract(body.centre, radius)), (25,) * 3, radius / 12)
        for body, radius in zip(solution.stars, radii, strict=True)
    ]
    result = start(cactus, parameters, *blocks, steps=8, turn=turn, centroids_every=1)
    assert result.returncode == 0, result.stderr
    np.testing.assert_allclose(blocks[0].arrays[blocks[0].used][0], solution.evaluate(blocks[0].points).lapse, 1e-12)
    last = np.reshape(list(map(float, result.stdout.split())), (2, 2, 3))[1]
    for body, found, radius in zip(solution.stars, last, radii, strict=True):
        assert abs(complex(*found[:2]) - complex(*body.centre[:2]) * np.exp(8j * turn)) < 0.05 * radius
    assert ("GRHydro" in parameters["ActiveThorns"]) == bool(solution.eos)
    assert float(parameters["AHFinderDirect::initial_guess__coord_sphere__radius[1]"]) == pytest.approx(radii[0] / 1.2)
