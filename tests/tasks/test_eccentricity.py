"""Eccentricity reduction on orbits that the tests integrate, and the many shapes of a track."""

import gzip
import math

import numpy as np
import pytest
from helpers import run, run_json, solved
from matplotlib.image import imread
from scipy.integrate import solve_ivp

import cocalf

SEPARATION, MASS = 40.0, 2.7
KEPLER = math.sqrt(MASS / SEPARATION**3)
PERIOD = 2 * math.pi / KEPLER


def orbit(omega, radial_velocity=0.0, drag=0.0, orbits=3.3):
    """t, x and y of the relative Newtonian orbit, slowed by a drag."""

    def slopes(_, y):
        return np.r_[y[2:], -MASS * y[:2] / np.hypot(*y[:2]) ** 3 - drag * y[2:]]

    time = np.linspace(0, orbits * PERIOD, 500)
    start = [SEPARATION, 0, radial_velocity, omega * SEPARATION]
    return time, *solve_ivp(slopes, time[[0, -1]], start, "DOP853", time, rtol=1e-11, atol=1e-12).y[:2]


def save_binary(omega, radial_velocity=0.0):
    line = f"--eos sly --separation {SEPARATION} --impose-omega {omega} --radial-velocity {radial_velocity}"
    solved(line, resolution="low").save("a.h5", overwrite=True)


@pytest.mark.parametrize(("error", "velocity"), [(4e-3, 0), (-4e-3, 0), (4e-3, -1e-3), (0, 1e-3)])
def test_one_step_on_a_newtonian_orbit(workspace, error, velocity):
    save_binary(KEPLER * (1 + error), velocity)
    time, x, y = orbit(KEPLER * (1 + error), velocity)
    np.savetxt("track", np.c_[time, np.hypot(x, y)])
    result = run_json("eccentricity a.h5 track")
    assert result["eccentricity"] == pytest.approx(math.hypot(2 * error, velocity / (KEPLER * SEPARATION)), rel=0.02)
    assert result["impose_omega"] == pytest.approx(KEPLER, rel=2e-5)
    assert abs(result["radial_velocity"]) < 1e-4 * KEPLER * SEPARATION
    assert imread(result["picture"]).std() > 0.05


def test_repeated_steps_round_an_inspiral(workspace):
    omega, velocity, found = KEPLER * 1.003, 0.0, []
    for _ in range(3):
        save_binary(omega, velocity)
        time, x, y = orbit(omega, velocity, drag=2e-5)
        np.savetxt("track", np.c_[time, 1.15 * np.hypot(x, y)])  # as a proper distance would be, it is longer
        result = run_json("eccentricity a.h5 track --picture fit.svg --overwrite")
        omega, velocity = result["impose_omega"], result["radial_velocity"]
        found.append(result["eccentricity"])
    assert found[1] < found[0] / 5
    assert found[2] < 1e-4
    assert velocity == pytest.approx(-2 * 2e-5 * SEPARATION, rel=0.02)


def test_the_next_binary_is_the_one_of_the_printed_command(workspace):
    stars = "--eos sly --crust sly --central-density1 1.4e-3 --chi 0.05 --spin-exponent2 -6"
    solved(f"{stars} --separation-ratio 6.5", resolution="low").save("a.h5")
    first = cocalf.load("a.h5").summary()
    time = np.linspace(0, 4000, 300)
    np.savetxt("track", np.c_[time, first["separation"] * (1 + 0.01 * np.sin(0.85 * first["omega"] * time + 1))])
    result = run_json("eccentricity a.h5 track -o b.h5")
    second = cocalf.load("b.h5").summary()
    assert (second["omega"], second["radial_velocity"]) == pytest.approx(
        (result["impose_omega"], result["radial_velocity"])
    )
    assert second["stars"][0]["rest_mass"] == pytest.approx(first["stars"][0]["rest_mass"], rel=1e-6)
    assert run(result["command"].removeprefix("cocalf ").replace("b.h5", "c.h5")).exit_code == 0
    assert cocalf.load("c.h5").binary == cocalf.load("b.h5").binary
    assert "cocalf solve --eos SLy" in run("eccentricity a.h5 track").stdout


def lines(*columns, between=" ", form="{:.12e}"):
    return "".join(between.join(map(form.format, row)) + "\n" for row in zip(*columns, strict=True))


T, X, Y = orbit(KEPLER * 1.004)
D, Z = np.hypot(X, Y), 0 * T
SHAPES = {
    "csv with a title": ("Run 7, 2 stars\n\nTime,Separation\r\n" + lines(T, D, between=",").replace("\n", "\r\n"), ""),
    "spreadsheet": (("sep;t\n" + lines(D, T, between=";").replace(".", ",")).encode("utf-16"), ""),
    "quoted, with a mark": ('\ufeff"t","d"\n' + lines(T, D, between=", ", form='"{:.12f}"'), ""),
    "fortran": ("! t d\n" + lines(T, D).replace("e", "D").replace("\n", " ! ok\n"), ""),
    "units": ("# time [ms]  distance (km)\n" + lines(T / cocalf.MS, D / cocalf.KM, between="\t"), ""),
    "restart": (lines(T[:300], D[:300] + (T[:300] > T[250])) + "# restart\nt d\n" + lines(T[250:], D[250:]), ""),
    "repeated rows, cut short": (lines(T.repeat(2), D.repeat(2)) + "9999 4", ""),
    "descending and packed": (gzip.compress(lines(T[::-1], D[::-1]).encode()), ""),
    "both stars": (lines(T, -X / 2, -Y / 2, Z, X / 2, Y / 2, Z), ""),
    "numbered header": (
        "# 1:iter 2:time 3:x1 4:x2 5:y1 6:y2\n" + lines(Z, T, -X / 3, 2 * X / 3, -Y / 3, 2 * Y / 3),
        "",
    ),
    "chosen by number": (lines(Z, Z, T, Z, D), "--columns 3,5"),
    "chosen by name": ("a b c\n" + lines(D, Z, T), "--columns C,a"),
}


@pytest.fixture
def expected(workspace):
    save_binary(KEPLER * 1.004)
    (workspace / "plain").write_text(lines(T, D))
    return run_json("eccentricity a.h5 plain")


@pytest.mark.parametrize("shape", SHAPES)
def test_tracks_as_they_are_written(workspace, expected, shape):
    content, options = SHAPES[shape]
    (workspace / "track").write_bytes(content if isinstance(content, bytes) else content.encode())
    result = run_json(f"eccentricity a.h5 track {options}")
    for key in ("eccentricity", "impose_omega", "start", "end"):
        assert result[key] == pytest.approx(expected[key], rel=1e-6)


def test_one_file_for_each_star_and_a_window(workspace, expected):
    (workspace / "one").write_text("# [1]=iter [2]=time [3]=x [4]=y [5]=z [6]=vx\n" + lines(Z, T, -X / 2, -Y / 2, Z, Z))
    (workspace / "two").write_text(lines(*(column[::2] for column in (T, X / 2, Y / 2, Z))))
    result = run_json("eccentricity a.h5 one two --from 2ms --to 3000")
    assert result["impose_omega"] == pytest.approx(expected["impose_omega"], rel=1e-5)
    assert (result["start"], result["end"]) == pytest.approx((2 * cocalf.MS, 3000), abs=T[1])


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("t d\n", "", "no rows"),
        (lines(T, D, Z), "", "3 columns"),
        (lines(T, D), "--columns 1,3", "--columns takes"),
        (lines(D, T), "", "does not rise"),
        (lines(T[:100], D[:100]), "", "Evolve for longer"),
        (lines(T, D / 2), "", "Check the columns"),
        (lines(T, np.where(T > 1500, np.nan, D)), "--to 2500", "not finite"),
        (lines(T[:9], D[:9]) + "70 4o.1\n" + lines(T[11:], D[11:]), "", "Line 10"),
        (lines(T[:9], D[:9], between=";").replace(".", ",") + "1.070;40,1\n", "", "In line 10"),
        (lines(np.where(T > 1500, np.nan, T), D), "", "no finite time"),
        ("t[M] d[M]\n" + lines(T, D), "", "ambiguous"),
        (lines(T, D), "-o a.h5", "exists"),
    ],
    ids=range(12),
)
def test_refusals(workspace, content, options, cause):
    save_binary(KEPLER * 1.004)
    (workspace / "track").write_text(content)
    result = run(f"eccentricity a.h5 track {options}")
    assert result.exit_code == 2
    assert cause in result.stderr
    assert {file.name for file in workspace.iterdir()} == {"a.h5", "track"}


REST_MASS = 1.49 * (1 + 1e-3 * np.sin(T / 17))  # as an evolution measures it
POSITIONS = np.array([-X / 2, -Y / 2, Z, X / 2, Y / 2, Z])


@pytest.mark.parametrize(
    "columns",
    [
        REST_MASS * POSITIONS,
        1.08 * POSITIONS,
        0.9 * POSITIONS,
        np.r_[1.3 * POSITIONS[:3], POSITIONS[3:]],
        [REST_MASS * D],
        [D / cocalf.KM],
        [0.8 * D],
    ],
    ids=["volume integrals", "light stars", "lighter stars", "one star", "weighted distance", "km", "shrunk"],
)
@pytest.mark.parametrize("first_row", [0, 3])
def test_scaled_lengths_are_refused(workspace, columns, first_row):
    save_binary(KEPLER * 1.004)
    (workspace / "track").write_text(lines(*(column[first_row:] for column in (T, *columns))))
    result = run("eccentricity a.h5 track")
    assert result.exit_code == 2
    assert "mass times position" in result.stderr


def test_true_lengths_pass_for_what_they_are(workspace, expected):
    line = np.linspace([-SEPARATION / 2, 0, 0], [SEPARATION / 2, 0, 0], 2001)
    stretch = np.sqrt(cocalf.load("a.h5").evaluate(line).metric[:, 0, 0]).mean()
    assert stretch > 1.2
    late, unfound = T > PERIOD / 5, np.where(T > 0, D, 0)
    for columns in ((T, stretch * D), (T, unfound), (T[late], *(1.08 * POSITIONS[:, late]))):  # the last: a new gauge
        (workspace / "track").write_text(lines(*columns))
        assert run_json("eccentricity a.h5 track")["impose_omega"] == pytest.approx(expected["impose_omega"], rel=1e-6)


def test_head_on_data_have_no_orbit(workspace):
    save_binary(0)
    (workspace / "track").write_text(lines(T, D))
    for line in ("eccentricity a.h5 track", "export a.h5 --format cocal --cocal-grid B -o out"):
        result = run(line)
        assert result.exit_code == 2
        assert "head-on" in result.stderr
    assert {file.name for file in workspace.iterdir()} == {"a.h5", "track"}


def test_noise_draws_a_warning(workspace):
    save_binary(KEPLER * 1.004)
    (workspace / "track").write_text(lines(T, SEPARATION + np.random.default_rng(11).normal(0, 0.1, len(T))))
    assert "leaves about as much" in run("eccentricity a.h5 track").stderr
