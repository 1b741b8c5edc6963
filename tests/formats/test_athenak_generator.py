"""The problem generator, in a stand-in for AthenaK, with the parameters that the export writes."""

from pathlib import Path

import numpy as np
import pytest
from formats.athenak_files import read_input, table_binary
from formats.athenak_host import build, start_exported
from helpers import MIXED, TWO_HOLES, run, solved

from cocalf._tasks.eccentricity.marks import require_evolved
from cocalf._tasks.eccentricity.separation import read_separation

pytestmark = pytest.mark.slow

CELLS, GHOSTS = (26, 24, 22), 2  # of the stand-in's blocks
BINARIES = {
    "polytrope": lambda: solved("--eos polytrope:2,123.6 --mass 1.35 --separation 45km", resolution="low"),
    "tilted": lambda: solved("--eos sly --crust sly --mass2 1.6 --chi1 0.1,0.1,0.1 --inspiral 1", resolution="low"),
    "table": table_binary,
}


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    generator = tmp_path_factory.mktemp("athenak") / "ours"
    assert run("importer athenak -o", generator).exit_code == 0
    return build(generator)


def start(program, solution, changes=(), stiffer=1.0):
    solution.export("run", format="athenak")
    return start_exported(program, bool(solution.eos), changes, stiffer)


def cell_centres():
    """[block, z, y, x, 3], with the ghosts."""
    parameters, blocks = read_input("run"), []
    for region in ("refined_region1", "refined_region2"):
        axes = []
        for axis, cells in enumerate(CELLS, 1):
            low, high = (float(parameters[f"{region}/x{axis}{end}"]) for end in ("min", "max"))
            axes.append(low + (np.arange(-GHOSTS, cells + GHOSTS) + 0.5) * (high - low) / cells)
        blocks.append(np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], axis=-1))
    return np.array(blocks)


def written(name):
    """[block, z, y, x, field]"""
    return np.moveaxis(np.fromfile(f"run/{name}").reshape(2, -1, *(n + 2 * GHOSTS for n in CELLS[::-1])), 1, -1)


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-11 * abs(expected).max())


@pytest.mark.parametrize("name", BINARIES)
def test_every_cell_gets_the_fields_or_the_atmosphere(program, workspace, name):
    result = start(program, solution := BINARIES[name]())
    assert result.returncode == 0, result.stderr
    assert result.stdout.splitlines()[0].split() == ["conserved", "z4c2", "constraints2"]
    fields, pairs = solution.evaluate(cell_centres()), (..., *np.triu_indices(3))
    metric, gauge, fluid = map(written, ("metric", "gauge", "fluid"))
    assert_close(metric[..., :6], fields.metric[pairs])
    assert_close(metric[..., 6:12], fields.extrinsic_curvature[pairs])
    assert_close(metric[..., 12], fields.psi**4)
    assert_close(gauge[..., 1], fields.lapse)
    assert_close(gauge[..., 2:], fields.shift)

    floor = float(read_input("run")["mhd/dfloor"])
    star = fields.density >= floor
    assert_close(fluid[star, 0], fields.density[star])
    assert_close(fluid[star, 1:4], (fields.lorentz_factor[..., None] * fields.velocity)[star])
    assert_close(fluid[star, 4], fields.pressure[star])
    gas = [floor, 0, 0, 0, float(solution.binary.eos.pressure(floor))]
    np.testing.assert_allclose(fluid[~star, :5] - gas, 0, atol=1e-9 * gas[-1])
    if name == "table":
        assert_close(fluid[star, 5], fields.electron_fraction[star])
        np.testing.assert_allclose(fluid[~star, 5], float(read_input("run")["mhd/s0_atmosphere"]), rtol=1e-9)


@pytest.mark.parametrize("name", ["polytrope", "tilted"])
def test_trackers_and_centroids_lie_on_the_stars(program, workspace, name):
    result = start(program, solution := BINARIES[name]())
    centres, radius = np.array([star.centre for star in solution.stars]), solution.stars[0].radius_pole
    trackers = np.array(result.stdout.splitlines()[1].split(), float).reshape(2, 3)
    np.testing.assert_allclose(trackers, centres, atol=0.01 * radius)
    assert name == "tilted" or np.all(trackers[:, 2] > 0)

    history = np.genfromtxt("run/binary.centroids.txt", names=True)
    assert list(history["t"]) == [0, 1]  # the restart has added its row
    track, evidence = read_separation([Path("run/binary.centroids.txt")], None)
    require_evolved(*evidence.marks, solution)
    np.testing.assert_allclose(track.distance, [solution.separation] * 2, rtol=3e-3)
    for number, star in enumerate(solution.stars, 1):
        np.testing.assert_allclose([history[f"{axis}{number}"][0] for axis in "xyz"], star.centre, atol=0.01 * radius)
        assert history[f"rest_mass{number}"][0] == pytest.approx(star.rest_mass, rel=1e-3)
        assert 0.98 < history[f"density{number}"][0] / star.central_density < 1


def test_a_restart_keeps_its_mark_and_stops_in_a_folder_of_other_data(program, workspace):
    start(program, BINARIES["polytrope"]())
    head = Path("run/binary.centroids.txt").read_text().splitlines()[:2]
    restart = {"host/restart": "true", "problem/data_mark": head[1].removeprefix("# cocalf track ")}
    assert start_exported(program, True, restart).returncode == 0

    BINARIES["tilted"]().export("run", format="athenak", overwrite=True)
    result = start_exported(program, True, restart)
    assert (result.returncode, Path("run/binary-2.centroids.txt").exists()) == (1, False)
    assert "restart file is of other data" in result.stderr


def test_the_gauge_can_be_left_to_the_code(program, workspace):
    changes = {"problem/initial_lapse": "precollapsed", "problem/initial_shift": "zero"}
    result = start(program, BINARIES["polytrope"](), changes)
    assert result.stdout.splitlines()[0].endswith("precollapsed")
    assert not written("gauge")[..., 2:].any()


def test_an_ideal_gas_of_the_polytropes_gamma_is_taken(program, workspace):
    assert start(program, BINARIES["polytrope"](), {"mhd/dyn_eos": "ideal"}).returncode == 0


@pytest.mark.parametrize(
    ("name", "changes", "stiffer", "cause"),
    [
        ("polytrope", {}, 1.002, "equation of state is not that of the initial data"),
        ("tilted", {}, 0.998, "that `cocalf export` writes for SLy"),
        ("table", {}, 1.02, "equation of state is not"),
        ("polytrope", {"mhd/dyn_eos": "ideal", "mhd/gamma": 1.9}, 1, "equation of state is not"),
        ("polytrope", {"mhd/dyn_eos": "newer"}, 1, "cannot be compared"),
        ("polytrope", {"problem/initial_data_file": "missing"}, 1, "Cannot open missing"),
        ("polytrope", {"problem/initial_shift": "none"}, 1, "must be cocalf or zero, and not none"),
        ("polytrope", {"mhd/dfloor": -1}, 1, "dfloor is no density"),
        ("tilted", {"mesh/x3min": 0}, 1, "no mirror in z"),
    ],
)
def test_a_run_that_would_be_wrong_stops(program, workspace, name, changes, stiffer, cause):
    result = start(program, BINARIES[name](), changes, stiffer)
    assert result.returncode == 1
    assert cause in result.stderr


def test_a_want_of_memory_is_not_blamed_on_the_file(program, workspace, monkeypatch):
    monkeypatch.setenv("NO_MEMORY", "1")
    result = start(program, BINARIES["polytrope"]())
    assert result.returncode == 1
    assert "not enough memory" in result.stderr


@pytest.mark.parametrize("line", [TWO_HOLES, MIXED])
def test_a_hole_is_loaded_and_followed(program, workspace, line):
    result = start(program, solution := solved(line))
    assert result.returncode == 0, result.stderr
    fields, parameters = solution.evaluate(cell_centres()), read_input("run")
    assert_close(written("metric")[..., 0], fields.psi**4)
    row, hole = np.loadtxt("run/binary.centroids.txt")[0], solution.stars[0]
    assert np.linalg.norm(row[1:4] - hole.centre) < 0.05 * hole.horizon_radius
    assert row[7:9] == pytest.approx([0, solution.stars[1].rest_mass or 0], rel=1e-2)
    assert int(parameters["fastflow/num_horizons"]) == (1 if solution.eos else 2)
    assert float(parameters["mesh/x3min"]) < 0


def test_a_tracker_of_the_wrong_kind_stops_the_run(program, workspace):
    result = start(program, solved(MIXED), {"z4c/co_0_type": "NS"})
    assert result.returncode == 1
    assert "co_0_type must be BH" in result.stderr
