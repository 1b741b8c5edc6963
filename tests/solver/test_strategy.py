"""Hard binaries are found, and those that do not exist are told apart from them."""

import pytest
from helpers import request, solved

import cocalf
from cocalf._bodies.protocol import Layout
from cocalf._solver import approach, strategy
from cocalf._solver.iterate import Failure

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "line",
    ["--eos sly --mass2 1.3500000135", "--eos ms1 --mass1 2.5 --mass2 1 --separation 50", "--eos sly --mass 2.0191"],
)
def test_extreme_masses_converge(line):
    solution = solved(line)
    assert solution.komar_mass == pytest.approx(solution.adm_mass, rel=1e-5)
    assert solution.iterations < 40


@pytest.mark.parametrize(
    ("line", "resolution"),
    [
        ("--eos polytrope:2 --central-density 0.41818181818181815 --separation-ratio 2.5", "medium"),
        ("--eos polytrope:2 --central-density 0.6 --separation-ratio 2.125", "low"),
        ("--eos apr1 --central-density 2.5e15g/cm3 --separation-ratio 2.125", "low"),
        ("--eos apr1 --central-density 4e15g/cm3 --separation-ratio 4", "low"),
    ],
)
def test_compact_corotating_stars_are_found_and_not_said_to_shed(line, resolution):
    """Their radius swings widely in the first full steps of the iteration."""
    result = solved(f"{line} --flow corotating", resolution=resolution)
    assert result.separation_ratio == pytest.approx(float(line.split()[-1]), 1e-6)
    assert result.komar_mass == pytest.approx(result.adm_mass, 1e-4)


def test_a_light_corotating_companion_still_sheds():
    with pytest.raises(cocalf.MassShedding, match="sheds"):
        solved("--eos sly --mass1 1.9 --mass2 1 --flow corotating --separation 19", resolution="low")


def test_a_failed_cold_start_is_followed_by_an_approach_from_outside(monkeypatch):
    line, run_once, separations = "--eos sly --chi 0.2", strategy.run_once, []

    def failing_when_cold(problem, origins, history=None, **more):
        separations.append(problem.bodies[0].place.separation)
        if not origins and separations[-1] == separations[0]:
            raise Failure([], final=False)
        return run_once(problem, origins, history, **more)

    expected = solved(line).omega
    monkeypatch.setattr(strategy, "gains_from_rough_start", lambda problem: False)
    for module in (strategy, approach):
        monkeypatch.setattr(module, "run_once", failing_when_cold)
    assert cocalf.solve(request(line)).omega == pytest.approx(expected, rel=1e-5)
    assert separations[1] > separations[2] > separations[-1] == separations[0]


def test_an_approach_passes_the_binaries_that_a_cold_start_missed(monkeypatch):
    binary, run_once = request("--eos sly --chi 0.2 --separation 30"), strategy.run_once

    def failing_when_cold_and_close(problem, origins):
        if not origins and problem.binary.separation < 40:
            raise Failure([], final=False)
        return run_once(problem, origins)

    monkeypatch.setattr(approach, "run_once", failing_when_cold_and_close)
    way = approach.approach_to(binary, Layout())
    assert (way.blocked_at, way.last.problem.binary.separation) == (None, 30)


def test_a_fold_without_a_cusp_on_the_axis_is_no_equilibrium():
    line = "--eos apr4 --mass 1.485 --chi1 0.232,-0.236,-0.209 --chi2 -0.232,0.236,-0.209 --separation 18"
    with pytest.raises(cocalf.MassShedding, match="shed"):
        solved(line, resolution="low")
