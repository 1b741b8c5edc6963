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
TO_ELLIPTICA = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])  # from the x axis to the y axis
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


def named_fields(solution, points, turn):
    """By Elliptica's names and in FUKA's order, of the binary turned by this matrix."""
    fields = solution.evaluate(points @ turn)
    shift, velocity = fields.shift @ turn.T, fields.velocity @ turn.T
    metric, curvature = turn @ fields.metric @ turn.T, turn @ fields.extrinsic_curvature @ turn.T
    return {
        "alpha": fields.lapse,
        **{f"beta{axis}": shift[:, i] for i, axis in enumerate("xyz")},
        **{f"adm_g{name}": metric[:, i, j] for name, (i, j) in PAIRS.items()},
        **{f"adm_K{name}": curvature[:, i, j] for name, (i, j) in PAIRS.items()},
        "grhd_rho": fields.density,
        "grhd_epsl": fields.specific_internal_energy,
        "grhd_p": fields.pressure,
        **{f"grhd_v{axis}": velocity[:, i] for i, axis in enumerate("xyz")},
    }


@pytest.fixture
def points(workspace):
    """Those of the file `points`, round the binary of the file `data` as it lies in both frames."""
    solved(TILTED, resolution="low").export("data", format="reader")
    ours = awkward_points(solved(TILTED, resolution="low"))
    (both := np.r_[ours, ours @ TO_ELLIPTICA.T]).T.tofile("points")
    return both


def numbers_of(elliptica, *names):
    result = execute(elliptica, "data", "points", "out", "alpha", *names)
    assert result.returncode == 0, result.stderr
    return np.array(result.stdout.split(), float)


def assert_written(fields):
    for found, wanted in zip(np.fromfile("out").reshape(len(fields), -1), fields, strict=True):
        np.testing.assert_allclose(found, wanted, rtol=0, atol=2e-13 * abs(wanted).max())


@pytest.mark.slow
@pytest.mark.parametrize("which", [slice(None), slice(None, None, -5)])
def test_ellipticas_calls_give_the_fields_by_name_in_its_frame(elliptica, points, which):
    expected = named_fields(solved(TILTED, resolution="low"), points, TO_ELLIPTICA)
    names = list(expected)[which]
    assert execute(elliptica, "data", "points", "out", ",".join(names)).returncode == 0
    assert_written([expected[name] for name in names])


@pytest.mark.slow
def test_ellipticas_names_give_the_binarys_numbers(elliptica, points):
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
        "centre1_y": binary.stars[0].centre[0],
    }
    numbers |= dict(zip(("NSNS_Jx_ADM", "NSNS_Jy_ADM"), TO_ELLIPTICA[:2] @ binary.angular_momentum_vector, strict=True))
    numbers |= {
        f"NSNS_P{axis}_ADM": part for axis, part in zip("xyz", TO_ELLIPTICA @ binary.linear_momentum, strict=True)
    }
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
        for name, vector in {"chi": star.chi, "spin": star.spin_angular_momentum}.items():
            own |= {f"{name}_{axis}": part for axis, part in zip("xyz", TO_ELLIPTICA @ vector, strict=True)}
        numbers |= {prefix + name: value for name, value in own.items()}
    assert dict(zip(numbers, numbers_of(elliptica, *numbers), strict=True)) == numbers


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "system", "bodies"),
    [(TILTED, "NSNS", ["NS1", "NS2"]), (MIXED, "BHNS", ["BH", "NS"]), (TWO_HOLES, "BHBH", ["BH1", "BH2"])],
)
def test_ellipticas_callers_find_the_bodies_where_they_look(elliptica, workspace, line, system, bodies):
    """Trackers go to center - CM. AthenaK's magnetic seeds go to y = -y_CM +- separation/2, by the sign of center_y."""
    (solution := solved(line, resolution="low") if line == TILTED else solved(line)).export("data", format="reader")
    Path("points").touch()
    of_mass = numbers_of(elliptica, *(f"{system}_{axis}_CM" for axis in "xyz"))
    separation, omega = numbers_of(elliptica, f"{system}_separation", f"{system}_angular_velocity")
    for name, body in zip(bodies, solution.stars, strict=True):
        centre = numbers_of(elliptica, *(f"{name}_center_{axis}" for axis in "xyz"))
        np.testing.assert_allclose(centre - of_mass, TO_ELLIPTICA @ body.centre, rtol=0, atol=1e-13)
        seed = np.array([0, np.sign(centre[1]) * separation / 2 - of_mass[1], 0])
        assert seed[1] == pytest.approx(body.centre[0], rel=1e-12)
        if body.kind == "star":
            seed.tofile("points")
            execute(elliptica, "data", "points", "out", "grhd_rho,alpha,betax,grhd_vx")
            density, lapse, shift, velocity = np.fromfile("out")
            assert density == pytest.approx(body.central_density, rel=5e-3)
            assert lapse * velocity - shift == pytest.approx(-omega * seed[1], rel=0.05)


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
def test_a_failure_of_ellipticas_calls_names_its_cause(elliptica, points, file, asked, cause):
    result = execute(elliptica, file, "points", "out", *asked)
    assert result.returncode == 1
    assert cause in result.stderr


@pytest.mark.slow
def test_fukas_call_gives_the_fields_in_its_order(fuka, points):
    assert execute(fuka, "BNS", "data", "points", "out").returncode == 0
    assert_written(list(named_fields(solved(TILTED, resolution="low"), points, np.eye(3)).values()))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "file", "cause"), [("BNS", "missing", "Cannot open missing"), ("BBH", "data", "holds two neutron stars")]
)
def test_a_failure_of_fukas_calls_names_its_cause(fuka, points, system, file, cause):
    result = execute(fuka, system, file, "points", "out")
    assert result.returncode == 1
    assert cause in result.stderr


@pytest.mark.slow
def test_a_want_of_memory_is_not_blamed_on_the_file(elliptica, fuka, points, monkeypatch):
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
        (TWO_HOLES, "BBH", 16, ["BHBH_ADM_mass", "BH1_irreducible_mass", "BH1_max_radius", "BH2_center_y"]),
        (MIXED, "BHNS", 22, ["BHNS_ADM_mass", "BH_irreducible_mass", "BH_max_radius", "NS_center_y"]),
    ],
)
def test_both_stand_ins_load_black_holes(fuka, elliptica, workspace, line, system, count, names):
    (solution := solved(line)).export("data", format="reader")
    hole, other = solution.stars
    points = np.linspace(hole.centre, other.centre, 50)
    points.T.tofile("points")
    assert execute(fuka, system, "data", "points", "out").returncode == 0
    np.testing.assert_allclose(np.fromfile("out").reshape(count, -1)[4], solution.evaluate(points).psi ** 4, 1e-12)
    wanted = [solution.adm_mass, hole.irreducible_mass, hole.horizon_radius, solution.separation / 2]
    np.testing.assert_allclose(numbers_of(elliptica, *names), wanted, rtol=1e-14)
