"""Whether a track belongs to the solution, and with which K that was exported."""

from pathlib import Path

import numpy as np
import pytest
from helpers import G2, run, run_json, solved
from tasks.marked import mark_of, wavering
from tasks.orbits import lines

import cocalf
from cocalf._solution.solution import spacetime_of
from cocalf._spacetime.rescale import rescaled

HEADER = "# t x1 y1 x2 y2\n"
ORBIT = "--eos sly --separation 40 --impose-omega 0.0059"


def low(line):
    return solved(line, resolution="low")


def positions(solution):
    time, distance = wavering(solution)
    apart = distance * np.array([np.cos(solution.omega * time), np.sin(solution.omega * time)])
    return np.array([time, *-apart / 2, *apart / 2])


def reduced(solution, content, **keywords):
    Path("track").write_text(content)
    return cocalf.reduce_eccentricity(solution, "track", **keywords)


def marked(solution):
    return HEADER + mark_of(solution) + lines(*positions(solution))


@pytest.mark.parametrize(
    ("other", "name"),
    [
        (ORBIT.replace("0.0059", "0.0059002"), "omega"),
        (f"{ORBIT} --radial-velocity -1e-5", "radial_velocity"),
        (f"{ORBIT} --mass 1.351", "adm_mass"),
    ],
)
def test_another_solution_is_refused_and_nothing_is_written(workspace, other, name):
    low(other).save("other.h5")
    Path("track").write_text(marked(low(ORBIT)))
    result = run("eccentricity other.h5 track -o next.h5")
    assert result.exit_code == 2
    assert f"track of another binary: its data have {name} =" in " ".join(result.stderr.split())
    assert {path.name for path in workspace.iterdir()} == {"other.h5", "track"}


def test_the_same_binary_solved_from_another_start_is_taken(workspace):
    first = low(ORBIT)
    again = cocalf.solve(first.binary, first.settings, start=low(f"{ORBIT} --mass 1.351"))
    assert again.adm_mass != first.adm_mass
    unmarked = reduced(first, lines(*positions(first)))
    assert reduced(again, marked(first)).impose_omega == pytest.approx(unmarked.impose_omega, rel=1e-7)


def test_every_part_of_a_joined_track_must_be_the_solutions(workspace):
    own = marked(low(ORBIT))
    assert reduced(low(ORBIT), own + own).summary() == reduced(low(ORBIT), own).summary()
    with pytest.raises(cocalf.InputError, match="another binary"):
        reduced(low(ORBIT), own + marked(low(f"{ORBIT} --mass 1.351")))


@pytest.mark.parametrize(("between", "point"), [(",", "."), (";", ","), ("\t", ",")])
def test_a_mark_survives_a_spreadsheet(workspace, between, point):
    content = marked(low(ORBIT)).replace(".", point).replace(" ", between)
    assert reduced(low(ORBIT), content).summary() == reduced(low(ORBIT), marked(low(ORBIT))).summary()
    with pytest.raises(cocalf.InputError, match="another binary"):
        reduced(low(f"{ORBIT} --mass 1.351"), content)


@pytest.mark.parametrize(("old", "new", "cause"), [("track 1", "track 2", "newer"), ("separation=", "", "damaged")])
def test_a_mark_that_cannot_be_read_is_not_passed_over(workspace, old, new, cause):
    with pytest.raises(cocalf.InputError, match=cause):
        reduced(low(ORBIT), marked(low(ORBIT)).replace(old, new))


@pytest.mark.parametrize("has_mark", [True, False])
@pytest.mark.parametrize(
    ("line", "kappa", "factor"), [(G2, 100, 10), ("--eos polytrope:3 --rest-mass 0.1 --separation 2.4", 20.0**4, 20)]
)
def test_another_kappa_gives_the_same_next_binary(workspace, line, kappa, factor, has_mark):
    solution = low(line)
    start = round(2 / solution.omega)
    plain = reduced(solution, marked(solution), start=start)
    mark = mark_of(rescaled(spacetime_of(solution), kappa).results) * has_mark
    Path("track").write_text(HEADER + mark + lines(*factor * positions(solution)))
    solution.save("a.h5")
    found = run_json(f"eccentricity a.h5 track --from {start * factor / cocalf.MS}ms")
    for key in ("eccentricity", "impose_omega", "radial_velocity", "separation", "radial_frequency"):
        assert found[key] == pytest.approx(getattr(plain, key), rel=1e-5)
    assert found["start"] == pytest.approx(factor * plain.start)
    assert f"--separation {solution.separation:g}" in found["command"]


@pytest.mark.parametrize("shape", ["mass times position", "a distance", "a late start"])
def test_an_unmarked_track_that_does_not_show_its_kappa_is_refused(workspace, shape):
    time, *places = positions(low(G2))
    columns = {
        "mass times position": 10 * np.array([time, *np.multiply(1.4, places)]),
        "a distance": 10 * np.array(wavering(low(G2))),
        "a late start": 10 * positions(low(G2))[:, 30:],
    }
    with pytest.raises(cocalf.InputError, match=r"divide the times and the lengths by K\^\(n/2\)"):
        reduced(low(G2), lines(*columns[shape]))
