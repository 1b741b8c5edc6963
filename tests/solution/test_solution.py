"""A solution as users hold it, and the ways in which there is none."""

import copy
import dataclasses
import json
import pickle

import numpy as np
import pytest
from helpers import G2, request, run_json, solved

import cocalf

LOW = cocalf.Settings(resolution="low")
LINE = "--eos sly --chirp-mass 1.186 --mass-ratio 0.9 --chi1 0.05 --separation 45km"


@pytest.fixture
def solution():
    return solved(LINE, resolution="low")


def assert_has(record, summary):
    """Each key is an attribute of the same value and of Python's own type, with tuples for lists."""
    if isinstance(summary, dict):
        for key, value in summary.items():
            assert_has(getattr(record, key), value)
    elif isinstance(summary, list):
        assert type(record) is tuple
        for part, value in zip(record, summary, strict=True):
            assert_has(part, value)
    else:
        assert (type(record), record) == (type(summary), summary)


@pytest.mark.parametrize("line", [LINE, G2])
def test_every_key_of_the_json_is_an_attribute(workspace, line):
    (solution := solved(line, resolution="low")).save("a.h5")
    printed = run_json("info a.h5")
    assert printed == solution.summary()
    assert_has(solution, printed)
    assert_has(cocalf.load("a.h5"), printed)
    assert (solution.binary, solution.settings) == (request(line), LOW)


def test_it_is_frozen(solution):
    for record, name in ((solution, "omega"), (solution.stars[0], "mass"), (solution.error_estimate, "omega")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(record, name, 0.0)
    before = json.dumps(solution.summary())
    solution.summary()["stars"][0]["centre"][0] = solution.row()["omega"] = 0
    assert json.dumps(solution.summary()) == before


def test_it_survives_pickling_and_copying(solution):
    for other in (pickle.loads(pickle.dumps(solution)), copy.deepcopy(solution)):
        assert (other.summary(), other.binary) == (solution.summary(), solution.binary)
        assert other.evaluate([1, 2, 3]).lapse == solution.evaluate([1, 2, 3]).lapse


def test_a_row_is_flat(solution):
    row, (first, second) = solution.row(), solution.stars
    assert {type(cell) for cell in row.values()} == {bool, int, float, str, type(None)}
    assert [row[name] for name in ("omega", "mass2", "chi1_z", "linear_momentum_y", "adm_mass_error")] == [
        *(solution.omega, second.mass, first.chi[2], solution.linear_momentum[1], solution.error_estimate.adm_mass)
    ]
    scale_free = solved(G2, resolution="low").row()
    assert (list(scale_free), scale_free["separation_km"]) == (list(row), None)


def test_check_is_the_json_of_the_command(workspace, solution, capsys):
    solution.save("a.h5")
    coarse = solution.check(steps=4)
    assert capsys.readouterr() == ("", "")
    assert coarse == run_json("check a.h5 --steps 4")
    assert solution.check(steps=8, threads=1, progress=True)["hamiltonian_rms"] < coarse["hamiltonian_rms"] / 2
    assert "100%" in capsys.readouterr().err


@pytest.mark.slow
def test_the_picture_shows_this_solution(workspace, solution):
    panels = {axes.get_ylabel(): axes for axes in solution.plot().axes}
    x, lapse = panels["lapse"].lines[0].get_data()
    np.testing.assert_allclose(lapse, solution.evaluate(np.outer(x * cocalf.KM, [1, 0, 0])).lapse, rtol=1e-9)
    residuals = panels["relative size"].lines[0].get_ydata()
    assert (len(residuals), residuals[-1]) == (solution.iterations, solution.residual)
    assert not any(workspace.iterdir())


@pytest.mark.parametrize(
    ("options", "kind", "other"),
    [
        ("--separation 10km", cocalf.MassShedding, cocalf.AboveMaximumMass),
        ("--spin 5", cocalf.MassShedding, cocalf.AboveMaximumMass),
        ("--mass2 2.5", cocalf.AboveMaximumMass, cocalf.MassShedding),
        ("--compactness 0.4", cocalf.AboveMaximumMass, cocalf.MassShedding),
    ],
)
def test_the_two_kinds_of_no_equilibrium(options, kind, other):
    with pytest.raises(cocalf.NoEquilibrium) as caught:
        cocalf.solve(request(f"--eos sly {options}"), LOW)
    error = pickle.loads(pickle.dumps(caught.value))  # as from a user's own pool of processes
    assert (isinstance(error, kind), isinstance(error, other), str(error)) == (True, False, str(caught.value))


def test_the_paper_scheme_refuses_only_a_mean_balance_that_was_chosen_for_spinning_stars(workspace, solution):
    paper = cocalf.Settings(scheme="paper", grid="Ntheta=8,Nphi=8,L=4", max_iterations=1)
    eos, star = cocalf.load_eos("sly"), cocalf.Star(spin=0.01)
    by_default = cocalf.Binary(eos, star, star)
    for binary in (cocalf.Binary(eos, star, star, balance="mean"), request("--eos sly --spin 0.01 --balance mean")):
        assert binary == by_default
        with pytest.raises(cocalf.InputError, match="balance='mean' contradicts the paper scheme"):
            cocalf.solve(binary, paper)
    solution.save("a.h5")
    loaded = dataclasses.replace(cocalf.load("a.h5").binary, star1=star, star2=star)
    for binary in (pickle.loads(pickle.dumps(by_default)), loaded, cocalf.Binary(eos, balance="mean")):
        with pytest.raises(cocalf.NotConverged):
            cocalf.solve(binary, paper)
