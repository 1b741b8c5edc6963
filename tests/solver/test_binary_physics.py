"""Theorems, symmetries, limits and convergence of whole binaries."""

import json
import math
import multiprocessing
import os
import subprocess
import sys

import numpy as np
import pytest
from helpers import G2, assert_same, converged, numbers, request, solved, summary_of

import cocalf
from cocalf._base.kernels import kernels
from cocalf._base.threads import kernel_threads, spare_threads
from cocalf._spectral.angles import FIELDS
from cocalf._spectral.grid import RESOLUTIONS

LOW = RESOLUTIONS["low"]
UNEQUAL = "--eos sly --mass1 1.2 --mass2 1.7 --spin1 0.1 --spin2 -0.05 --spin-exponent1 -6 --separation 30"
SWAPPED = "--eos sly --mass2 1.2 --mass1 1.7 --spin2 0.1 --spin1 -0.05 --spin-exponent2 -6 --separation 30"


def test_swapped_stars_mirror_the_result():
    first, second = (solved(line, tolerance=1e-9).summary() for line in (UNEQUAL, SWAPPED))
    for star in (second, *second["stars"]):
        star |= {key: [-value[0], -value[1], value[2]] for key, value in star.items() if np.shape(value) == (3,)}
    second["stars"].reverse()
    assert_same(first, second, 1e-6)


@pytest.mark.parametrize("flow", ["--spin 0.1", "--flow corotating"])
@pytest.mark.parametrize("layout", [{"twins": False}, {"mirrors": 2}, {"mirrors": 1}, {"twins": False, "mirrors": 0}])
def test_each_symmetry_is_only_a_saving(flow, layout):
    plain, general = (converged(f"--eos sly {flow}", LOW, 1e-9, **choices) for choices in ({}, layout))
    assert len(general.state.vector) > 1.5 * len(plain.state.vector)
    assert_same(summary_of(plain), summary_of(general), 1e-6)


def test_threads_give_identical_results():
    assert numbers(solved(UNEQUAL, kernel_threads=1).summary()) == numbers(solved(UNEQUAL, kernel_threads=2).summary())


def test_both_instruction_sets_agree():
    script = "from cocalf._kernels import kernels; from cocalf._cli.main import main; import sys\n"
    script += "print(kernels.variant, file=sys.stderr); main()"
    arguments = [sys.executable, "-c", script, "solve", *UNEQUAL.split(), "--tolerance", "1e-9", "--json"]
    plain = subprocess.run(arguments, env=os.environ | {"COCALF_NO_AVX2": "1"}, capture_output=True, check=True)
    assert plain.stderr.split()[0] == b"_core"
    if kernels.variant == "_core":
        pytest.skip("this processor has no AVX2")
    assert_same(json.loads(plain.stdout), solved(UNEQUAL, tolerance=1e-9).summary(), 1e-7)


def _omega(line):
    return cocalf.solve(request(line), cocalf.Settings(resolution="low", kernel_threads=2)).summary()["omega"]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_can_solve_after_its_parent():
    here = _omega(G2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(_omega, [G2]).get(timeout=120) == here


def test_errors_fall_with_resolution():
    lines = G2, "--eos apr1 --separation 25.615km", "--eos sly --mass1 2 --mass2 1.2 --separation 26"
    finest = RESOLUTIONS["high"]._replace(l_max=47, degree=13)
    exact = [summary_of(converged(line, finest, 1e-8)) for line in lines]
    errors = [
        math.hypot(
            *(
                solved(line, resolution=name).summary()[key] / limit[key] - 1
                for line, limit in zip(lines, exact, strict=True)
                for key in ("omega", "adm_mass", "angular_momentum")
            )
        )
        for name in ("low", "medium", "high")
    ]
    assert errors[0] > 1.5 * errors[1] > 2.25 * errors[2]
    assert errors[2] < 2e-5


@pytest.mark.parametrize(
    "line",
    [
        "--eos apr4 --mass 2.19 --separation 98",
        "--eos fps --mass 1.8 --separation 14.5",
        "--eos wff1 --mass1 2.12 --mass2 1.3 --separation 30 --flow corotating",
        "--eos ms1 --crust sly --mass 1.0 --separation 600",
        "--eos polytrope:1.6666666666666667 --compactness 1e-5 --separation 130",
        "--eos polytrope:1.45 --compactness 0.01 --separation 150 --flow corotating",
        "--eos polytrope:3 --compactness1 0.25 --compactness2 0.15 --separation 1.5",
        "--eos polytrope:2 --compactness 0.12 --separation 2.5",
        "--eos apr1 --separation 13.6",
        "--eos apr4 --mass1 2.1677 --mass2 1.942 --separation 14.7",
    ],
)
def test_komar_mass_equals_adm_mass_across_the_range(line):
    summary = solved(line).summary()
    assert summary["komar_mass"] == pytest.approx(summary["adm_mass"], rel=1e-5)
    assert abs(summary["linear_momentum"][1]) < 1e-5 * summary["adm_mass"]


def test_angular_momentum_of_the_matter_is_that_at_infinity():
    """The paper's surface integral, of K_ij over a sphere in the asymptotic patch."""
    result = converged(UNEQUAL)
    far = result.problem.gravity.far
    fields = far.angles.synthesize(FIELDS, far.derive_fields(result.found.metric.far))[:, 4, ..., 0].reshape(16, -1)
    (x, y, z), (xx, xy, xz, yy, yz) = far.angles.direction, fields[11:]
    twist = x * (xy * x + yy * y + yz * z) - y * (xx * x + xy * y + xz * z)
    flux = (1 + fields[0]) ** 7 / (2 * (1 + fields[1])) * twist @ far.angles.solid_angle
    at_infinity = flux * far.radii[4, 0] ** 3 / (8 * np.pi) * result.state.scale**2
    assert at_infinity == pytest.approx(summary_of(result)["angular_momentum"], rel=3e-5)


def test_wide_binary_is_two_isolated_stars_on_a_post_newtonian_orbit():
    """The stars are far from compact: conformal flatness errs at first post-Newtonian order, by their compactness."""
    summary = solved("--eos polytrope:2,1e4 --mass1 1.2 --mass2 1.7 --separation 12000", tolerance=1e-8).summary()
    nu, g = 1.2 * 1.7 / 2.9**2, 2.9 / 12000
    assert summary["m_omega"] == pytest.approx(g**1.5 * (1 + (nu - 3) / 2 * g), rel=1e-6)
    assert summary["binding_energy"] == pytest.approx(-2.9 * nu * g / 2 * (1 + (nu - 7) / 4 * g), rel=1e-3)
    for star in summary["stars"]:
        alone = cocalf.isolated_star(cocalf.load_eos("polytrope:2,1e4"), cocalf.Star(mass=star["mass"]))
        for key in ("rest_mass", "proper_mass", "central_density", "central_pressure", "central_energy_density"):
            assert star[key] == pytest.approx(getattr(alone, key), rel=1e-5), key
        assert star["radius_pole"] == pytest.approx(alone.isotropic_radius, rel=1e-3)
        assert star["shedding"] == pytest.approx(1, abs=1e-3)


def test_a_corotating_star_turns_with_the_orbit():
    summary = solved("--eos sly --flow corotating --mass2 1.6").summary()
    for star in summary["stars"]:
        assert star["angular_velocity"] == pytest.approx([0, 0, summary["omega"]], rel=1e-6)
        assert star["spin_period_ms"] * cocalf.MS == pytest.approx(2 * math.pi / summary["omega"], rel=1e-6)


def test_mean_balance_leaves_no_momentum_and_centre_balance_no_tilt():
    line = "--eos sly --spin1 0.65 --spin2 -0.65 --separation 80"
    mean, centre = solved(line).summary(), solved(f"{line} --balance centre").summary()
    assert abs(mean["linear_momentum"][1]) < 2e-6 * mean["adm_mass"] < 1e-3 * abs(centre["linear_momentum"][1])
    assert abs(centre["stars"][0]["residual_force"][0]) < 1e-4 * abs(mean["stars"][0]["residual_force"][0])


@pytest.mark.parametrize(("spin", "exponent", "printed"), [(0.01, 0, 0.0225), (0.01, -6, 0.0062), (0.05, 0, 0.1176)])
def test_spin_contributions_of_the_paper(spin, exponent, printed):
    line = "--eos apr1 --separation 25.615km --balance centre"
    spinning = solved(f"{line} --spin {spin} --spin-exponent {exponent}").summary()
    assert (spinning["angular_momentum"] - solved(line).summary()["angular_momentum"]) / 2 == pytest.approx(
        printed, 0.03
    )


@pytest.mark.parametrize(
    ("line", "settings"),
    [
        (G2, {"mixing": "relaxation"}),
        ("--eos sly --mass2 1.8 --spin 0.1", {"relax": 0.6, "relax_potential": 0.5, "fluid_iterations": 1}),
        ("--eos apr1 --flow corotating", {"relax_matter": 0.7}),
        (G2, {"mixing": "anderson", "relax": 0.7, "relax_matter": 0.8, "fluid_iterations": 2}),
    ],
)
def test_relaxation_finds_the_same_binary(line, settings):
    mixed, relaxed = (solved(line, resolution="low", tolerance=1e-7, **more).summary() for more in ({}, settings))
    assert relaxed["residual"] != mixed["residual"]
    assert settings.get("mixing") == "anderson" or relaxed["iterations"] > 2 * mixed["iterations"]
    for key in ("omega", "adm_mass", "angular_momentum"):
        assert relaxed[key] == pytest.approx(mixed[key], rel=3e-6)


@pytest.mark.parametrize(
    "neighbour", ["--eos sly --separation 31 --spin 0.1", "--eos apr1 --flow corotating --mass2 1.1", G2, UNEQUAL]
)
def test_any_start_gives_the_cold_result(neighbour):
    line, settings = "--eos sly --separation 30 --spin 0.1", cocalf.Settings(tolerance=1e-9)
    warm = cocalf.solve(request(line), settings, start=solved(neighbour, resolution="low"))
    assert_same(warm.summary(), solved(line, tolerance=1e-9).summary(), 1e-6)


def test_a_neighbour_saves_sweeps():
    warm = cocalf.solve(request("--eos sly --separation 30"), start=solved("--eos sly --separation 31"))
    assert warm.summary()["iterations"] < solved("--eos sly --separation 30").summary()["iterations"]


@pytest.mark.parametrize(
    ("load", "expected"), [("0.1 0.1 0.1 1/90 7", 4), ("9 9 9 15/90 7", 2), ("9 9 9 40/90 7", 1), ("", 4)]
)
def test_by_default_only_idle_cores_are_used(tmp_path, monkeypatch, load, expected):
    (tmp_path / "load").write_text(load)
    monkeypatch.setattr("cocalf._kernels._LOAD", tmp_path / "load")
    monkeypatch.setattr("os.cpu_count", lambda: 16)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    with kernel_threads(4):
        assert spare_threads() == expected
