"""Posterior samples keep their spins, their frame and their masses, or are refused."""

import math
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA
from tasks.sweeps import LOW

import cocalf
from cocalf._tasks.sweep.checks import check
from cocalf._tasks.sweep.plan import read_plan

approx = pytest.approx
LAL = np.genfromtxt(DATA / "lal_spins.dat", names=True, skip_header=1)
MASSES = {"mass_1_source": 1.46, "mass_2_source": 1.27}
LALINFERENCE = {"m1_source": 1.46, "m2_source": 1.27, "a1": 0.03, "a2": 0.02, "tilt1": 0.4, "tilt2": 1, "phi12": 2}
MAPPED = {"m1_source": "mass1", "m2_source": "mass2"}
POLAR = ["a_1", "a_2", "tilt_1", "tilt_2", "phi_12"]
SIGHT = ["theta_jn", "phi_jl", "phase", "reference_frequency"]
COMPONENTS = [f"spin_{body}{axis}" for body in "12" for axis in "xyz"]
pytestmark = pytest.mark.usefixtures("workspace")


def plan_of(columns, fixed=LOW, /, **table):
    rows = [columns, *zip(*map(np.atleast_1d, columns.values()), strict=True)]
    Path("samples.dat").write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    return read_plan({"fixed": fixed, "cases": {"file": "samples.dat", "format": "bilby"} | table})


def spins(plan):
    cases = map(plan.inputs, range(1, plan.count + 1))
    return np.array([[case.get(f"chi{body}_{axis}", 0) for body in "12" for axis in "xyz"] for case in cases])


def of_lal(*names):
    return {name: LAL[name] for name in ("mass_1", "mass_2", "redshift", *names)}


def _with_chirp_mass():
    first, second, shift = LAL["mass_1"], LAL["mass_2"], 1 + LAL["redshift"]
    masses = {"mc_source": (first * second) ** 0.6 / (first + second) ** 0.2 / shift, "q": second / first}
    angles = {"costheta_jn": np.cos(LAL["theta_jn"]), "f_ref": LAL["reference_frequency"]}
    return masses | angles | {name.replace("_", ""): LAL[name] for name in (*POLAR, "phi_jl", "phase", "redshift")}


def _in_plane_and_aligned():
    across = {f"chi_{body}_in_plane": LAL[f"a_{body}"] * np.sin(LAL[f"tilt_{body}"]) for body in "12"}
    return of_lal("phi_12", *SIGHT) | across | {f"chi_{body}": LAL[f"spin_{body}z"] for body in "12"}


@pytest.mark.parametrize(
    "columns",
    [
        of_lal(*COMPONENTS),
        of_lal(*POLAR, *SIGHT),
        of_lal(*POLAR, "phi_1", "phi_2"),
        of_lal(*LAL.dtype.names[3:]) | dict.fromkeys(("chi_eff", "chi_p", "tilt_1_infinity", "final_spin"), LAL["a_1"]),
        _with_chirp_mass(),
        _in_plane_and_aligned(),
    ],
    ids=range(6),
)
def test_every_form_gives_the_spins_of_lal_turned_into_our_frame(columns):
    with pytest.warns(cocalf.CocalfWarning, match=r"precess.*separation\.$"):
        found = spins(plan_of(columns))
    assert found == approx(np.array([LAL[name] for name in COMPONENTS]).T * [-1, -1, 1, -1, -1, 1], abs=1e-7)


def test_a_spin_that_points_away_from_the_companion_does_so_in_the_solution():
    """LAL's x points from body 2 to body 1."""
    with pytest.warns(cocalf.CocalfWarning, match="precess"):
        plan_of(MASSES | dict(zip(COMPONENTS, (0.1, 0.05, 0.02, 0, 0, 0), strict=True)))
        cocalf.sweep({"fixed": LOW, "cases": {"file": "samples.dat", "format": "bilby"}}, "out", workers=1)
    row = {name: column[0] for name, column in cocalf.load("out").table().items()}
    assert [row[f"chi1_{axis}"] for axis in "xyz"] == approx([-0.1, -0.05, 0.02], abs=1e-3)
    assert row["chi1_x"] * (row["centre1_x"] - row["centre2_x"]) > 0
    assert (row["input_mass_convention"], row["mass1"]) == ("spinning", approx(1.46, rel=1e-5))


@pytest.mark.parametrize("table", [{}, {"columns": MAPPED}, {"columns": MAPPED, "format": "csv"}])
def test_the_angles_of_lalinference_are_read(table):
    check(plan := plan_of(LALINFERENCE, **table))
    first, second = spins(plan).reshape(2, 3)
    assert first == approx([0.03 * math.sin(0.4), 0, 0.03 * math.cos(0.4)])
    assert second == approx(0.02 * np.array([math.sin(1) * math.cos(2), math.sin(1) * math.sin(2), math.cos(1)]))
    assert plan.inputs(1)["mass_convention"] == "spinning"


@pytest.mark.parametrize("table", [{}, {"format": "csv", "labels": ["costilt1", "costilt2"]}])
def test_spin1_of_a_release_is_a_magnitude_and_its_masses_are_the_detectors(table):
    names = {f"m{body}_detector_frame_Msun": f"mass{body}" for body in "12"}
    columns = dict(zip(names, (1.45, 1.3), strict=True)) | {
        "spin1": 0.04,
        "spin2": 0.03,
        "costilt1": -1,
        "costilt2": -1,
    }
    with pytest.warns(cocalf.CocalfWarning, match="detector's frame"):
        check(plan := plan_of(columns, columns=names, **table))
    assert spins(plan).tolist() == [[0, 0, -0.04, 0, 0, -0.03]]


def test_spin1_of_a_plain_list_stays_the_papers():
    assert plan_of({"mass1": 1.4, "spin1": 0.04}, format="csv").inputs(1) == LOW | {"mass1": "1.4", "spin1": "0.04"}


def test_the_masses_are_the_spinning_ones_unless_the_plan_says_otherwise():
    columns = MASSES | {"chi_1": 0.4}
    assert plan_of(columns, LOW | {"mass_convention": "static"}).inputs(1)["mass_convention"] == "static"
    assert plan_of(columns).identity() == plan_of(columns, LOW | {"mass_convention": "spinning"}).identity()
    assert plan_of(MASSES, LOW | {"chi1": 0.1}).inputs(1)["mass_convention"] == "spinning"
    check(plan_of(MASSES, LOW | {"spin": 0.1}))
    check(plan_of(columns, {"black_hole": True}))


@pytest.mark.parametrize(
    ("columns", "table", "said"),
    [
        (MASSES | {"eccentricity": 0.1}, {}, "eccentricity, which is not used"),
        (MASSES | {"log10_eccentricity": -2}, {}, "eccentricity, which is not used"),
        (MASSES | {"ecc": 0.1}, {"columns": {"ecc": "eccentricity"}}, "reference frequency, but is taken"),
        (LALINFERENCE | {"a1": 0.4}, {}, "precess, with up to chi = 0.16.*does not fix their azimuths"),
        (MASSES | {"a1": 0.04, "tilt1": 2}, {"columns": {"a1": "chi1"}}, "not used: tilt1"),
        (MASSES | {"chi_1": 0.04, "chi_2": 0.01, "chi_eff": 0.02, "chi_p": 0.3}, {}, "not used: chi_p\\."),
        (MASSES | {"chi_1": 0.04, "secondary_spin": 0.3}, {}, "not used: secondary_spin"),
        (MASSES | {"spin_1x": 0.04}, {"columns": {"spin_1x": "chi1_x"}}, "the reverse of ours"),
        (MASSES | {"a_1": 0.04}, {"columns": {"a_1": "spin1"}}, "S0, which is not chi"),
    ],
)
def test_what_is_lost_is_warned_of(columns, table, said):
    with pytest.warns(cocalf.CocalfWarning, match=said):
        plan_of(columns, **table)


def test_nothing_is_said_of_what_is_zero_or_skipped():
    plan = plan_of(MASSES | {"eccentricity": 0.0, "chi_eff": 0.1}, columns={"chi_eff": "skip"})
    assert plan.inputs(1) == LOW | {"sample": 1, "mass1": 1.46, "mass2": 1.27}


@pytest.mark.parametrize(
    ("columns", "table", "cause"),
    [
        (MASSES | {"chi_eff": 0.1, "chi_p": 0.2}, {}, "chi_eff, chi_p, but no spin of either body"),
        (MASSES | {"a1": 0.1, "theta1": 1, "phi1": 2}, {}, "a1, but not the rest"),
        (MASSES | {"spin_1x": 0.1, "spin_1z": 0.1}, {}, "spin_1x and spin_1z, but not the rest"),
        ({"mass1": 1.4, "spin1": 0.04, "logl": 3}, {"format": "csv", "labels": ["logl"]}, "spin1, but not the rest"),
        (LALINFERENCE | {"tilt1": 23}, {}, "Line 2.*tilt1 = 23.*radians"),
        (MASSES | {"spin1": 0.04, "costilt1": 2}, {}, "costilt1 = 2"),
    ],
)
def test_half_a_spin_is_refused(columns, table, cause):
    with pytest.raises(cocalf.InputError, match=cause):
        plan_of(columns, **table)
