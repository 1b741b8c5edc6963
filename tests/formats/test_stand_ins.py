"""The libraries that stand in for the readers of Elliptica and FUKA, built as their users build them."""

import os
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
from helpers import MIXED, OPENMP, TWO_HOLES, awkward_points, run, solved

CALLERS = Path(__file__).parent / "callers"
NO_MEMORY = Path(__file__).parent / "no_memory.h"
TILTED = "--eos sly --crust sly --mass2 1.6 --chi1 0.1,0.1,0.1 --inspiral 1"
STRICT = "-O1 -Wall -Wextra -pedantic -Werror -fopenmp"
PAIRS = {"xx": (0, 0), "xy": (0, 1), "xz": (0, 2), "yy": (1, 1), "yz": (1, 2), "zz": (2, 2)}


def execute(*command):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)


def built(code, library, compiler, caller, folder):
    assert run("importer", code, "-o", folder / code).exit_code == 0
    in_c = f"{STRICT} -include {shlex.quote(str(NO_MEMORY))}"
    flags = [f"FC={os.environ.get('FC', 'gfortran')}", f"CFLAGS={in_c}", f"CXXFLAGS={STRICT}", "FFLAGS=-O1"]
    paths = [f"-I{folder / code / 'include'}", f"-L{folder / code / 'lib'}"]
    for command in (
        ["make", "-C", folder / code, *flags],
        [compiler, OPENMP, CALLERS / caller, *paths, f"-l{library}", "-lm", "-o", folder / "caller"],
    ):
        result = execute(*command)
        assert result.returncode == 0, result.stderr
    return folder / "caller"


@pytest.fixture(scope="module")
def elliptica(tmp_path_factory):
    return built("elliptica", "elliptica_id_reader", "cc", "elliptica.c", tmp_path_factory.mktemp("elliptica"))


@pytest.fixture(scope="module")
def fuka(tmp_path_factory):
    return built("fuka", "kadath", "c++", "fuka.cpp", tmp_path_factory.mktemp("fuka"))


@pytest.fixture
def expected(workspace):
    """The fields by Elliptica's names and in FUKA's order, at the points of the file `points`."""
    solution = solved(TILTED, resolution="low")
    solution.export("data", format="reader")
    points = awkward_points(solution)
    points.T.tofile("points")
    fields = solution.evaluate(points)
    return {
        "alpha": fields.lapse,
        **{f"beta{axis}": fields.shift[:, i] for i, axis in enumerate("xyz")},
        **{f"adm_g{name}": fields.metric[:, i, j] for name, (i, j) in PAIRS.items()},
        **{f"adm_K{name}": fields.extrinsic_curvature[:, i, j] for name, (i, j) in PAIRS.items()},
        "grhd_rho": fields.density,
        "grhd_epsl": fields.specific_internal_energy,
        "grhd_p": fields.pressure,
        **{f"grhd_v{axis}": fields.velocity[:, i] for i, axis in enumerate("xyz")},
    }


def assert_written(fields):
    for found, wanted in zip(np.fromfile("out").reshape(len(fields), -1), fields, strict=True):
        np.testing.assert_allclose(found, wanted, rtol=0, atol=2e-13 * abs(wanted).max())


@pytest.mark.slow
@pytest.mark.parametrize("which", [slice(None), slice(None, None, -5)])
def test_ellipticas_calls_give_the_fields_by_name(elliptica, expected, which):
    names = list(expected)[which]
    assert execute(elliptica, "data", "points", "out", ",".join(names)).returncode == 0
    assert_written([expected[name] for name in names])


@pytest.mark.slow
def test_ellipticas_names_give_the_binarys_numbers(elliptica, expected):
    binary = solved(TILTED, resolution="low")
    numbers = {
        "NSNS_separation": binary.separation,
        "NSNS_angular_velocity": binary.omega,
        "NSNS_infall_velocity": binary.radial_velocity,
        "NSNS_ADM_mass": binary.adm_mass,
        "NSNS_Komar_mass": binary.komar_mass,
        "NSNS_binding_energy": binary.binding_energy,
        "NSNS_Jz_ADM": binary.angular_momentum,
        "omega": binary.omega,
    }
    for i, axis in enumerate("xyz"):
        numbers |= {f"NSNS_{axis}_CM": 0, f"NSNS_P{axis}_ADM": binary.linear_momentum[i]}
    for prefix, star in zip(("NS1_", "NS2_"), binary.stars, strict=True):
        radii = star.radius_toward, star.radius_away, star.radius_side, star.radius_pole
        own = {
            "baryonic_mass": star.rest_mass,
            "baryonic_mass_current": star.rest_mass,
            "TOV_ADM_mass": star.mass,
            "rho0_center": star.central_density,
            "pressure_center": star.central_pressure,
            "energy_density_center": star.central_energy_density,
            "mass_shedding_indicator": star.shedding,
            "max_radius": max(radii),
            "min_radius": min(radii),
        }
        for name, vector in {"center": star.centre, "chi": star.chi, "spin": star.spin_angular_momentum}.items():
            own |= {f"{name}_{axis}": part for axis, part in zip("xyz", vector, strict=True)}
        numbers |= {prefix + name: value for name, value in own.items()}
    result = execute(elliptica, "data", "points", "out", "alpha", *numbers)
    assert result.returncode == 0, result.stderr
    assert dict(zip(numbers, map(float, result.stdout.split()), strict=True)) == numbers


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "asked", "cause"),
    [
        ("missing", ["alpha"], "Cannot open missing"),
        ("points", ["alpha"], "not a cocalf reader file"),
        ("data", ["alpha,lapse"], "no field named lapse"),
        ("data", ["alpha", "BHNS_separation"], "has no value of BHNS_separation"),
        ("data", ["alpha", "NS1_colour"], "no value of NS1_colour"),
    ],
)
def test_a_failure_of_ellipticas_calls_names_its_cause(elliptica, expected, file, asked, cause):
    result = execute(elliptica, file, "points", "out", *asked)
    assert result.returncode == 1
    assert cause in result.stderr


@pytest.mark.slow
def test_fukas_call_gives_the_fields_in_its_order(fuka, expected):
    assert execute(fuka, "BNS", "data", "points", "out").returncode == 0
    assert_written(list(expected.values()))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "file", "cause"), [("BNS", "missing", "Cannot open missing"), ("BBH", "data", "holds two neutron stars")]
)
def test_a_failure_of_fukas_calls_names_its_cause(fuka, expected, system, file, cause):
    result = execute(fuka, system, file, "points", "out")
    assert result.returncode == 1
    assert cause in result.stderr


@pytest.mark.slow
def test_a_want_of_memory_is_not_blamed_on_the_file(elliptica, fuka, expected, monkeypatch):
    monkeypatch.setenv("NO_MEMORY", "1")
    for result in (execute(elliptica, "data", "points", "out", "alpha"), execute(fuka, "BNS", "data", "points", "out")):
        assert result.returncode == 1
        assert "not enough memory" in result.stderr


@pytest.mark.parametrize("code", ["elliptica", "fuka"])
def test_an_edited_makefile_is_replaced_only_on_request(workspace, code):
    assert run("importer", code, "-o", "library").exit_code == 0
    (makefile := workspace / "library" / "Makefile").write_text("mine")
    refused = run("importer", code, "-o", "library")
    assert (refused.exit_code, makefile.read_text()) == (2, "mine")
    assert "--overwrite" in refused.stderr
    assert run("importer", code, "-o", "library", "--overwrite").exit_code == 0
    assert "cocalf_kernel.f90" in makefile.read_text()


def test_an_importer_goes_into_an_arrangement_that_is_not_there_yet(workspace):
    assert run("importer einstein-toolkit -o arrangements/Cocalf/CocalfID").exit_code == 0
    assert (workspace / "arrangements/Cocalf/CocalfID/schedule.ccl").is_file()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "system", "count", "names"),
    [
        (TWO_HOLES, "BBH", 16, ["BHBH_ADM_mass", "BH1_irreducible_mass", "BH1_max_radius", "BH2_center_x"]),
        (MIXED, "BHNS", 22, ["BHNS_ADM_mass", "BH_irreducible_mass", "BH_max_radius", "NS_center_x"]),
    ],
)
def test_both_stand_ins_load_black_holes(fuka, elliptica, workspace, line, system, count, names):
    (solution := solved(line)).export("data", format="reader")
    hole, other = solution.stars
    points = np.linspace(hole.centre, other.centre, 50)
    points.T.tofile("points")
    assert execute(fuka, system, "data", "points", "out").returncode == 0
    np.testing.assert_allclose(np.fromfile("out").reshape(count, -1)[4], solution.evaluate(points).psi ** 4, 1e-12)
    found = map(float, execute(elliptica, "data", "points", "out", "alpha", *names).stdout.split())
    assert list(found) == [solution.adm_mass, hole.irreducible_mass, hole.horizon_radius, other.centre[0]]
