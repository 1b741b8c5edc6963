"""Along a sequence in any numeric option, the results have the values that were asked for."""

import numpy as np
import pytest
from helpers import solved

import cocalf
from cocalf._request.options import NUMERIC

pytestmark = pytest.mark.filterwarnings("ignore::cocalf.CocalfWarning")
ROUGH = cocalf.Settings(resolution="low", tolerance=1e-3)


def plain(key):
    return lambda row, star: row[key.format(star)]


# For each option: two values, what else it needs, and its value in the results for star 1 or 2.
VARIED = {
    "mass": ((1.3, 1.4), {}, plain("mass{}")),
    "rest_mass": ((1.45, 1.5), {}, plain("rest_mass{}")),
    "compactness": (
        (0.16, 0.17),
        {},
        lambda row, star: (
            cocalf.isolated_star(cocalf.load_eos("sly"), cocalf.Star(mass=row[f"mass{star}"])).compactness
        ),
    ),
    "central_density": ((0.0015, 0.0016), {}, plain("central_density{}")),
    "spin": ((-0.01, 0.01), {}, lambda row, star: row[f"spin_rate{star}_z"] * row["separation"] / 2.5),
    "chi": ((0.02, 0.04), {}, plain("chi{}_z")),
    "spin_period": ((3000, 4000), {}, plain("spin_period{}")),
    "spin_rate": ((0.001, 0.002), {}, plain("spin_rate{}_z")),
    "chirp_mass": ((1.15, 1.2), {}, lambda row, _: row["mass1"] / 2**0.2),
    "total_mass": ((2.6, 2.8), {}, lambda row, _: row["mass1"] + row["mass2"]),
    "mass_ratio": ((0.9, 1), {"total_mass": 2.7}, lambda row, _: row["mass2"] / row["mass1"]),
    "separation": ((32, 30), {}, plain("separation")),
    "separation_ratio": ((5, 4.8), {}, plain("separation_ratio")),
    "omega": ((0.008, 0.009), {}, plain("omega")),
    "m_omega": ((0.02, 0.022), {}, plain("m_omega")),
    "gw_frequency": ((0.0025, 0.003), {}, lambda row, _: row["omega"] / np.pi),
    "orbits": ((8, 7), {}, plain("orbits_to_merger")),
    "time_to_merger": ((5000, 4000), {}, plain("time_to_merger")),
    "radial_velocity": ((-0.001, -0.002), {}, plain("radial_velocity")),
    "impose_omega": ((0.0086, 0.0087), {}, plain("omega")),
}


def rows_along(name, values, **more):
    binary = cocalf.Binary.from_options(eos="sly", **more)
    return [solution.row() for solution in cocalf.sequence(binary, ROUGH, vary=name, at=values)]


def is_meant(name, star):
    return name[-1] not in "12" or name[-1] == star


def test_no_numeric_option_is_left_out():
    below = {"spin_exponent", "shedding", "eccentricity"}
    assert {name.rstrip("12") for name in NUMERIC} == {*VARIED, *below, "irreducible_mass"}  # these are two stars


@pytest.mark.slow
@pytest.mark.parametrize("name", [*VARIED, "rest_mass1", "central_density2", "chi2"])
def test_every_numeric_option_varies(name):
    values, more, read = VARIED[name.rstrip("12")]
    rows = rows_along(name, values, **more)
    for star in "12":
        assert ([read(row, star) for row in rows] == pytest.approx(list(values), 1e-4)) == is_meant(name, star)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["spin_exponent", "spin_exponent1"])
def test_the_spin_exponent_varies(name):
    """psi^6 is about 3 in these stars."""
    falling, rigid = rows_along(name, (-6, 0), spin=0.05)
    for star in "12":
        assert (rigid[f"chi{star}_z"] > 2 * falling[f"chi{star}_z"] > 0) == is_meant(name, star)


@pytest.mark.slow
def test_the_shedding_varies():
    assert [row["shedding1"] for row in rows_along("shedding", (0.9, 0.85))] == pytest.approx([0.9, 0.85], abs=1e-3)


@pytest.mark.slow
def test_the_eccentricity_varies():
    rows = rows_along("eccentricity", (0, 0.1, 0.2))
    alone = [solved(f"--eos sly --eccentricity {e}", resolution="low").omega for e in (0, 0.1, 0.2)]
    assert [row["omega"] for row in rows] == pytest.approx(alone, rel=ROUGH.tolerance)
