"""The shedding measure, and the verdicts on binaries at the edge of what exists."""

import numpy as np
import pytest
from helpers import changed, request, solved, with_warnings

import cocalf


def shedding(line, **settings):
    return solved(line, **settings).summary()["stars"][0]["shedding"]


def verdict(line, **settings):
    try:
        solved(line, **settings)
    except cocalf.CocalfError as error:
        return error.exit_code
    return 0


def test_it_falls_steadily_to_the_end_of_a_sequence():
    with pytest.warns(cocalf.CocalfWarning):
        steps = cocalf.sequence(request("--eos apr4"), first="27km", last="22km", points=11)
    result, measures = steps.summary(), steps.table()["shedding1"]
    assert 0 < measures[-1] < 0.4 < measures[0] < 1
    assert (np.diff(measures) < 0).all()
    assert result["turning_point"] is None
    assert "mass shedding" in result["stopped_because"]


@pytest.mark.slow
def test_verdicts_on_the_way_through_the_cusp():
    """Sure to exist, then too near to tell, then sure not to; and never back."""
    codes = [verdict(f"--eos apr4 --separation {km}km") for km in (24.6, 24.3, 24, 23.7, 23.4, 23, 22)]
    assert codes == sorted(codes, key=[0, 4, 3].index)
    assert set(codes) == {0, 4, 3}


@pytest.mark.slow
def test_a_binary_that_sheds_at_high_resolution_is_not_returned_at_a_lower():
    with pytest.raises(cocalf.NoEquilibrium, match="shed"):
        solved("--eos apr4 --separation 23.7km", resolution="high")
    for resolution in ("low", "medium"):
        with pytest.raises(cocalf.CocalfError, match="shed"):
            solved("--eos apr4 --separation 23.7km", resolution=resolution)


@pytest.mark.slow
def test_far_from_its_companion_a_star_has_one_measure_for_any_spin_axis():
    axes = ("0,0,0.55", "0.55,0,0", "0,0.55,0", "0.33,0,0.44", "0,0,-0.55")
    measures = [shedding(f"--eos sly --chi1 {chi} --separation 600km", resolution="low") for chi in axes]
    assert measures == pytest.approx([measures[0]] * len(axes), rel=0.02)


@pytest.mark.slow
def test_a_fast_spin_along_the_line_of_centres_is_near_shedding():
    summary, said = with_warnings("--eos sly --chi1 0.65,0,0 --separation 60km")
    assert summary["stars"][0]["shedding"] == pytest.approx(
        shedding("--eos sly --chi1 0.65 --separation 60km"), abs=0.04
    )
    assert "Star 1 is near mass shedding" in said and "Star 2" not in said


@pytest.mark.parametrize(("refined", "tolerance"), [(False, 2e-3), (True, 5e-3)])
def test_it_is_the_ratio_of_surface_gravities_in_the_fields(refined, tolerance):
    """It is measured on the solver's. The shells move it by less than a higher resolution does, which is 2%."""
    solution = changed(solved("--eos polytrope:2,123.6 --mass 1.4 --separation 28"), refined=refined)
    star, slopes = solution.summary()["stars"][0], []
    for name, direction in (("toward", [1, 0, 0]), ("pole", [0, 0, 1])):
        radii = star[f"radius_{name}"] - np.array([1e-3, 2e-3])
        slopes.append(np.diff(solution.evaluate(star["centre"] + radii[:, None] * direction).density)[0])  # h - 1 ~ rho
    assert star["shedding"] == pytest.approx(slopes[0] / slopes[1], rel=tolerance)


@pytest.mark.slow
def test_spin_alone_does_not_pass_for_a_cusp():
    slower, faster = (solved(f"--eos sly --chi {chi} --separation 200km").summary() for chi in (0.78, 0.82))
    between, said = with_warnings("--eos sly --chi 0.8 --separation 200km")
    assert between["adm_mass"] == pytest.approx((slower["adm_mass"] + faster["adm_mass"]) / 2, rel=2e-5)
    assert slower["stars"][0]["shedding"] > between["stars"][0]["shedding"] > faster["stars"][0]["shedding"]
    assert "resonance" in said


@pytest.mark.slow
@pytest.mark.parametrize(("chi", "km"), [(-0.7, 40), (-0.6, 35)])
def test_a_binary_beyond_the_resonance_of_a_spin_against_the_orbit_is_found_from_a_cold_start(chi, km):
    cold = solved(f"--eos sly --chi {chi} --separation {km}km", resolution="low")
    wider = solved(f"--eos sly --chi {chi} --separation {km + 3}km", resolution="low")
    warm = with_warnings(f"--eos sly --chi {chi} --separation {km}km", wider, resolution="low")[0]
    assert cold.omega == pytest.approx(warm["omega"], abs=cold.error_estimate.omega)
    assert cold.stars[0].shedding == pytest.approx(warm["stars"][0]["shedding"], abs=0.03)


@pytest.mark.slow
def test_a_refusal_quotes_the_ratio_that_was_asked_for():
    with pytest.raises(cocalf.CocalfError, match=r"at a separation ratio of 2\.1\b"):
        solved("--eos sly --separation-ratio 2.1", resolution="low")


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    ["--eos sly --chi 0.3 --separation 3e4km", "--eos polytrope:2,123.6 --mass1 1.5 --mass2 1e-5 --separation 2e4km"],
)
def test_binaries_far_apart_obey_keplers_law(line):
    summary = solved(line).summary()
    kepler = np.sqrt(summary["adm_mass"] / summary["separation"] ** 3)
    assert abs(summary["omega"] - kepler) < 2e-4 * kepler + 3 * summary["error_estimate"]["omega"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::cocalf.CocalfWarning")
def test_a_spin_in_the_plane_is_printed_with_one_sign():
    steps = cocalf.sequence(request("--eos sly --chi1 0.5,0,0"), cocalf.Settings(resolution="low"), points=4)
    lines = str(steps).splitlines()
    column = lines[2].index("chi1")
    assert [line[column:].split()[0] for line in lines[3:7]] == ["0.5"] * 4
