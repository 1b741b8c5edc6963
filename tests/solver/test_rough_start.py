"""First iterations on fewer harmonics save full ones, and change nothing else."""

import pytest
from helpers import G2, assert_same, converged, request, solved, summary_of

import cocalf
from cocalf._solver import strategy
from cocalf._solver.rough import RoughStep, gains_from_rough_start
from cocalf._solver.step import SpectralStep
from cocalf._spectral.grid import RESOLUTIONS

ALIGNED = "--eos sly --mass1 1.5 --mass2 1.3 --chi 0.2"
TILTED = "--eos sly --mass1 1.5 --mass2 1.3 --chi1 0.1,0.1,0.1 --chi2 0,-0.2,0.1"


@pytest.mark.parametrize(
    ("line", "resolution"),
    [
        (G2, "medium"),
        (ALIGNED, "low"),
        pytest.param(TILTED, "medium", marks=pytest.mark.slow),
        pytest.param(f"{ALIGNED} --inspiral 1", "high", marks=pytest.mark.slow),
    ],
)
def test_the_same_binary_in_fewer_full_steps(monkeypatch, line, resolution):
    steps, step = [], SpectralStep.__call__
    monkeypatch.setattr(SpectralStep, "__call__", lambda self, old: steps.append(type(self)) or step(self, old))
    from_rough = converged(line, RESOLUTIONS[resolution], tolerance=1e-9)
    assert steps[0] is RoughStep
    assert len(from_rough.history) == len(steps)
    full_steps = steps.count(SpectralStep)

    monkeypatch.setattr(strategy, "gains_from_rough_start", lambda problem: False)
    plain = converged(line, RESOLUTIONS[resolution], tolerance=1e-9)
    assert full_steps < len(plain.history) - 4
    assert_same(summary_of(from_rough), summary_of(plain), 1e-6)


def test_if_the_rough_steps_fail_the_solve_starts_afresh(monkeypatch):
    def overflow(self, old):
        raise OverflowError

    expected = solved(G2).omega
    monkeypatch.setattr(RoughStep, "__call__", overflow)
    assert cocalf.solve(request(G2)).omega == pytest.approx(expected, rel=2e-6)


def test_a_loose_tolerance_still_gives_the_highest_degrees():
    result = converged("--eos sly", tolerance=1e-2)
    assert result.state.sources.bodies[0][..., -1, :].any()


@pytest.mark.parametrize(
    "line", ["--eos apr1 --flow corotating", "--eos sly --separation-ratio 2.5", "--eos sly --chi 0.2 --separation 400"]
)
def test_stars_that_corotate_are_strongly_deformed_or_spin_far_apart_go_without(line):
    assert not gains_from_rough_start(converged(line, RESOLUTIONS["low"]).problem)


def test_a_few_iterations_all_go_to_the_full_grid():
    with pytest.raises(cocalf.NotConverged, match="in 5 steps"):
        cocalf.solve(request(G2), cocalf.Settings(max_iterations=5))
