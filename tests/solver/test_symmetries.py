"""Swapped and mirrored binaries, and the savings that their symmetries allow."""

import numpy as np
import pytest
from helpers import UNEQUAL, assert_same, converged, solved, summary_of

from cocalf._solution.solution import spacetime_of
from cocalf._spectral.grid import RESOLUTIONS

pytestmark = pytest.mark.slow

LOW = RESOLUTIONS["low"]
SWAPPED = "--eos sly --mass2 1.2 --mass1 1.7 --spin2 0.1 --spin1 -0.05 --spin-exponent2 -6 --separation 30"
ONE, TWO = np.array([0.1, 0.05, 0.08]), np.array([-0.04, 0.1, -0.06])  # tilted spins
POLAR = ("centre", "residual_force")
VELOCITY = ("linear_momentum",)
AXIAL = ("spin_rate", "spin_angular_momentum", "chi", "angular_velocity", "angular_momentum_vector")


def tilted(first, second, masses=(1.3, 1.6), more=""):
    stars = [f"--mass{n} {masses[n - 1]} --chi{n} {','.join(map(str, chi))}" for n, chi in ((1, first), (2, second))]
    return solved(" ".join(["--eos sly", *stars, *more.split()]), resolution="low", tolerance=1e-8)


def transformed(solution, polar, velocity, axial):
    summary = solution.summary()
    signs = dict.fromkeys(POLAR, polar) | dict.fromkeys(VELOCITY, velocity) | dict.fromkeys(AXIAL, axial)
    for part in (summary, *summary["stars"]):
        part |= {key: np.multiply(part[key], sign).tolist() for key, sign in signs.items() if key in part}
    return summary


def renumbered(summary):
    return summary | {"stars": summary["stars"][::-1], "mass_ratio": 1 / summary["mass_ratio"]}


def without(summary, *keys):
    """Those that are taken on one ray, which a mirror moves."""
    return summary | {"stars": [{key: star[key] for key in star if key not in keys} for star in summary["stars"]]}


def test_swapped_stars_mirror_the_result():
    first, second = (solved(line, tolerance=1e-9).summary() for line in (UNEQUAL, SWAPPED))
    for star in (second, *second["stars"]):
        star |= {key: [-value[0], -value[1], value[2]] for key, value in star.items() if np.shape(value) == (3,)}
    assert_same(first, renumbered(second), 1e-6)


@pytest.mark.parametrize("flow", ["--spin 0.1", "--flow corotating"])
@pytest.mark.parametrize(
    "layout", [{"share_patch": False}, {"mirrors": 2}, {"mirrors": 1}, {"share_patch": False, "mirrors": 0}]
)
def test_each_symmetry_is_only_a_saving(flow, layout):
    plain, general = (converged(f"--eos sly {flow}", LOW, 1e-9, **choices) for choices in ({}, layout))
    assert len(general.state.vector) > 1.5 * len(plain.state.vector)
    assert_same(summary_of(plain), summary_of(general), 1e-6)


@pytest.mark.parametrize(
    ("polar", "velocity", "axial"), [((1, 1, -1), (1, 1, -1), (-1, -1, 1)), ((1, -1, 1), (-1, 1, -1), (1, -1, 1))]
)
def test_mirror_images(polar, velocity, axial):
    """In z; and in y, with time reversed."""
    image = transformed(tilted(ONE * axial, TWO * axial), polar, velocity, axial)
    moved = ("radius_pole", "radius_side", "shedding")
    assert_same(without(image, *moved), without(tilted(ONE, TWO).summary(), *moved), 1e-6)


def test_swapped_tilted_stars_with_infall():
    turn, more = (-1, -1, 1), "--inspiral 1"
    swapped = transformed(tilted(TWO * turn, ONE * turn, (1.6, 1.3), more), turn, turn, turn)
    assert_same(renumbered(swapped), tilted(ONE, TWO, more=more).summary(), 1e-6)


def test_a_vanishing_tilt_gives_the_aligned_result():
    nearly, aligned = (tilted((tilt, tilt, 0.1), (0, 0, -0.1)).summary() for tilt in (1e-10, 0))
    assert_same(nearly, aligned, 1e-6)


def test_identical_tilted_stars_share_a_patch():
    identical, general = (tilted(ONE, ONE * (-1, -1, 1), (1.35, mass)) for mass in (1.35, 1.35 * (1 + 1e-8)))
    assert [len(spacetime_of(solution).bodies) for solution in (identical, general)] == [1, 2]
    assert_same(identical.summary(), general.summary(), 1e-6)
