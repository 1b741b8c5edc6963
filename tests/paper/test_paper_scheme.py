"""Binaries by the paper's scheme. It shares no discretisation with the spectral one, so each checks the other."""

import numpy as np
import pytest
from helpers import G2, request, solved

import cocalf
from cocalf._solution.solution import solved_of, spacetime_of

HALF = "Nrf=25,Nr1=32,Nre=36,Nrm=40,Nr=96,Ntheta=24,Nphi=24,far_Nrf=8,far_Nrm=10,far_Nr=96"
TINY = "Nrf=12,Nr1=16,Nre=18,Nrm=20,Nr=48,Ntheta=12,Nphi=12,L=6,far_Nrf=4,far_Nrm=5,far_Nr=48"
KEYS = ("adm_mass", "omega", "angular_momentum")


def by_paper(line, grid=HALF, mixing="anderson", **settings):
    return solved(line.strip(), scheme="paper", grid=grid, mixing=mixing, **settings)


def differences(line, grid):
    paper, spectral = by_paper(line, grid), solved(f"{line} --balance centre")
    return np.array([getattr(paper, key) / getattr(spectral, key) - 1 for key in KEYS])


@pytest.mark.slow
@pytest.mark.parametrize("flow", ["", "--flow corotating", "--spin 0.05"])
def test_hs2d_agrees_with_the_spectral_scheme(flow):
    line = f"{G2} {flow}"
    assert (abs(differences(line, "Hs2d")) < [5e-4, 3e-3, 3e-3]).all()
    results = by_paper(line, "Hs2d")
    assert abs(results.komar_mass / results.adm_mass - 1) < 2e-4


@pytest.mark.slow
@pytest.mark.parametrize("flow", ["", "--flow corotating"])
def test_a_binary_converges_at_second_order_or_better(flow):
    coarse, fine = (abs(differences(f"{G2} {flow}", grid)) for grid in (HALF, "Hs2d"))
    assert (coarse / fine > 3.5).all()


@pytest.mark.slow
def test_the_papers_relaxation_ends_where_anderson_mixing_does():
    relaxed, mixed = by_paper(G2, TINY, None), by_paper(G2, TINY)
    assert relaxed.iterations > 2 * mixed.iterations and relaxed.residual < 1e-6
    for key in KEYS:
        assert getattr(relaxed, key) == pytest.approx(getattr(mixed, key), rel=3e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        (G2, {"rest_mass": 0.1709, "separation": 2.8}),
        ("--eos sly --chi 0.3 --omega 0.009", {"chi": [0, 0, 0.3], "omega": 0.009}),
        ("--eos sly --spin-rate -0.01 --m-omega 0.02", {"spin_rate": [0, 0, -0.01], "m_omega": 0.02}),
        ("--eos h4 --spin-period 5ms --gw-frequency 300Hz", {"spin_period_ms": 5, "gw_frequency_hz": 300}),
        (
            "--eos polytrope:2 --central-density 0.35 --separation-ratio 2.125 --flow corotating",
            {"central_density": 0.35, "separation_ratio": 2.125},
        ),
        ("--eos polytrope:1.6666667 --compactness 2e-4 --separation-ratio 3.5", {"separation_ratio": 3.5}),
    ],
)
def test_the_outer_loop_meets_each_target(line, wanted):
    results = by_paper(line).summary()
    for key, value in wanted.items():
        assert (results | results["stars"][1])[key] == pytest.approx(value, rel=2e-6)
    assert abs(differences(line, HALF)).max() < 1e-2


@pytest.mark.slow
def test_a_very_compact_star_does_not_end_on_the_false_solution():
    assert abs(differences("--eos sly --mass 2.0 --separation 35km", "Hs2d")).max() < 3e-3


@pytest.mark.slow
def test_the_error_estimate_covers_the_error():
    """The estimate is the distance from the spectral scheme, so the error is taken from the paper's own grids.

    Hs2d halves every interval, which at second order takes away three quarters of the error.
    """
    coarse, fine = by_paper(G2), by_paper(G2, "Hs2d")
    for key in (*KEYS, "binding_energy"):
        estimate, change = getattr(coarse.error_estimate, key), abs(getattr(coarse, key) - getattr(fine, key))
        assert 0.5 * estimate < change < estimate, key


@pytest.mark.slow
@pytest.mark.parametrize("flow", ["", "--flow corotating", "--spin 0.05"])
def test_the_fields_are_those_of_the_binary(flow, workspace):
    paper, spectral = by_paper(f"{G2} {flow}", "Hs2d"), solved(f"{G2} {flow} --balance centre")
    paper.save("paper.h5")
    loaded = cocalf.load("paper.h5")
    assert (loaded.summary(), loaded.settings) == (paper.summary(), paper.settings)
    assert abs(spacetime_of(paper).bodies[0].residual_force).max() < 1e-3
    points = np.random.default_rng(3).normal(size=(3000, 3)) * [1.5, 0.4, 0.4]
    found, expected = loaded.evaluate(points), spectral.evaluate(points)
    inside = (found.density > 0) & (expected.density > 0)
    for name, tolerance in (("psi", 5e-4), ("lapse", 5e-4), ("shift", 3e-3), ("density", 1e-2), ("velocity", 3e-3)):
        first, second = (getattr(one, name)[inside if name == "velocity" else ...] for one in (found, expected))
        assert 0 < abs(first - second).max() < tolerance * abs(second).max(), name


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The error estimate is poor")
def test_a_sequence_starts_from_its_neighbour():
    settings = cocalf.Settings(scheme="paper", mixing="anderson", grid=TINY)
    last, cold = cocalf.sequence(request(G2), settings, at=[3, 2.8])[-1], by_paper(G2, TINY)
    assert (last.scheme, last.omega) == ("paper", pytest.approx(cold.omega, rel=3e-6))
    assert solved_of(last).history.residual[0] < solved_of(cold).history.residual[0]


@pytest.mark.slow
@pytest.mark.parametrize("scheme", [{}, {"scheme": "paper", "grid": TINY, "mixing": "anderson"}])
def test_the_keh_star_leads_to_the_same_binary(scheme):
    keh, tov = solved(G2, first_guess="keh", **scheme), solved(G2, **scheme)
    assert keh.omega == pytest.approx(tov.omega, rel=3e-6)
    assert solved_of(keh).history.residual[0] != solved_of(tov).history.residual[0]


@pytest.mark.slow
def test_threads_do_not_change_the_result():
    one, two = (by_paper(G2, TINY, threads=count) for count in (1, 2))
    assert one.omega == pytest.approx(two.omega, rel=1e-10)


@pytest.mark.parametrize(
    ("options", "settings", "error", "cause"),
    [
        ({"mass1": 1.4}, {}, cocalf.InputError, "stars differ. The default scheme, spectral"),
        ({"spin1": 0.01}, {}, cocalf.InputError, "stars differ"),
        ({"chi": (0.1, 0, 0.1)}, {}, cocalf.InputError, "tilted"),
        ({"inspiral": True}, {}, cocalf.InputError, "infall"),
        ({"spin": 0.01, "balance": "mean"}, {}, cocalf.InputError, "balance.*mean.* contradicts"),
        ({"separation": "80km"}, {"grid": "WD"}, cocalf.InputError, "too wide"),
        ({}, {"grid": "Hs2d", "resolution": "low"}, cocalf.InputError, "contradict"),
        ({"separation": "22km"}, {}, cocalf.MassShedding, "shed"),
        ({}, {"grid": TINY, "max_iterations": 3}, cocalf.NotConverged, "more iterations"),
    ],
)
def test_refusals(options, settings, error, cause):
    binary = cocalf.Binary.from_options(eos="sly", **options)
    with pytest.raises(error, match=cause):
        cocalf.solve(binary, cocalf.Settings(scheme="paper", **settings))


def test_a_grid_needs_the_paper_scheme():
    with pytest.raises(cocalf.InputError, match="paper scheme"):
        cocalf.Settings(grid="Hs2d")
