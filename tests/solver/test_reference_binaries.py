"""Binaries from a cold start against a separate program, other codes, the paper and a finer grid."""

import math

import numpy as np
import pytest
from helpers import G2, converged, numbers, solved, summary_of, table

from cocalf._base.kernels import kernels
from cocalf._bodies.star.surface import surface_on
from cocalf._spectral.grid import RESOLUTIONS

PROTOTYPE = {row["name"]: row for row in table("prototype.csv")}
KEYS = ("omega", "adm_mass", "angular_momentum", "central_density1", "central_density2")
TOLERANCES = {"medium": (1e-4, 1e-5, 1e-4, 3e-4, 3e-4), "high": (2e-5, 4e-6, 2e-5, 1e-4, 1e-4)}
# At high resolution two rows are further from the converged solution than their tolerance. Each has a test below.
OFF_AT_HIGH = ("apr1-spin", "sly-compact")


def assert_row(summary, row, tolerances):
    found = numbers(summary)
    for key, tolerance in zip(KEYS, tolerances, strict=False):
        if row[key]:
            assert found[key] == pytest.approx(float(row[key]), rel=tolerance), key


@pytest.mark.slow
@pytest.mark.parametrize("name", PROTOTYPE)
def test_medium_resolution(name):
    row = PROTOTYPE[name]
    result = converged(row["arguments"], tolerance=1e-6)
    summary = summary_of(result)
    assert_row(summary, row, TOLERANCES["medium"])
    assert summary["stars"][0]["spin_angular_momentum"][2] == pytest.approx(float(row["spin1_z"]), rel=2e-2)
    if "spin" not in row["arguments"]:
        assert summary["komar_mass"] == pytest.approx(summary["adm_mass"], rel=1e-5)
    for side, name_of_ray in ((1, "toward"), (-1, "away")):
        expected = float(row[f"radius_{name_of_ray}1"])
        x, phi = kernels.gauss_nodes(52)[0][-1], np.arange(12) * math.pi / 6  # the reference's innermost ring
        ring = np.c_[np.full(12, side * x), math.sqrt(1 - x**2) * np.c_[np.cos(phi), np.sin(phi)]]
        surfaces = surface_on(result.fields.bodies[0].fluid, result.fields.bodies[0].matter, ring)
        radii = [surface.radius * summary["separation"] for surface in surfaces]
        assert min(radii) * (1 - 3e-4) < expected < max(radii) * (1 + 3e-4)
        if name not in ("g2-near-contact", "sly-tilted"):  # whose surfaces slope steeply between that ring and the axis
            assert summary["stars"][0][f"radius_{name_of_ray}"] == pytest.approx(expected, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in PROTOTYPE if name not in OFF_AT_HIGH])
def test_high_resolution(name):
    row = PROTOTYPE[name]
    assert_row(solved(row["arguments"], resolution="high").summary(), row, TOLERANCES["high"])


@pytest.mark.slow
def test_the_closest_reference_binary_carries_an_angular_error():
    """With the reference's 25 degrees J agrees; refined, it settles elsewhere, and the Komar test gets better."""
    row, high = PROTOTYPE["apr1-spin"], RESOLUTIONS["high"]
    assert_row(summary_of(converged(row["arguments"], high._replace(l_max=25))), row, TOLERANCES["high"])
    coarse, fine, finer = (
        summary_of(converged(PROTOTYPE["apr1-close"]["arguments"], high._replace(l_max=l))) for l in (25, 45, 55)
    )
    assert fine["angular_momentum"] == pytest.approx(finer["angular_momentum"], rel=2e-6)
    assert abs(finer["komar_mass"] / finer["adm_mass"] - 1) < 0.2 * abs(coarse["komar_mass"] / coarse["adm_mass"] - 1)


@pytest.mark.slow
def test_the_most_compact_reference_binary_is_converged_here():
    """The reference's Omega is 3e-5 lower. So large an error in the force would show in the Komar mass."""
    arguments = PROTOTYPE["sly-compact"]["arguments"]
    high = solved(arguments, resolution="high").summary()
    edges = tuple(np.arange(1, 13) / 10)
    finer = summary_of(converged(arguments, RESOLUTIONS["high"]._replace(l_max=45, degree=13, inner_edges=edges)))
    assert_row(high, numbers(finer), [tolerance / 4 for tolerance in TOLERANCES["high"]])
    assert finer["komar_mass"] == pytest.approx(finer["adm_mass"], rel=1e-7)
    unbalanced = solved(f"{arguments} --impose-omega {PROTOTYPE['sly-compact']['omega']}", resolution="high").summary()
    assert abs(unbalanced["komar_mass"] - high["komar_mass"] - unbalanced["adm_mass"] + high["adm_mass"]) > 5e-7 * 4


@pytest.mark.parametrize("row", table("other_codes.csv"), ids=lambda row: row["name"])
def test_other_codes(row):
    assert_row(solved(row["arguments"]).summary(), row, (1.5e-3, 1e-4, 1e-3))


@pytest.mark.slow
@pytest.mark.parametrize(("spin", "exponent", "printed"), [(0.01, 0, 0.0225), (0.01, -6, 0.0062), (0.05, 0, 0.1176)])
def test_spin_contributions_of_the_paper(spin, exponent, printed):
    line = "--eos apr1 --separation 25.615km --balance centre"
    spinning = solved(f"{line} --spin {spin} --spin-exponent {exponent}")
    assert (spinning.angular_momentum - solved(line).angular_momentum) / 2 == pytest.approx(printed, 0.03)


@pytest.mark.slow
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
