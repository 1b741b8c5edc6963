"""cocalf eccentricity: what it prints and writes, and what it refuses."""

import numpy as np
import pytest
from helpers import run, run_json, solved
from matplotlib.image import imread
from tasks.orbits import SEPARATION, D, T, X, Y, Z, evolved, lines

import cocalf


@pytest.mark.slow
def test_the_command_gives_what_python_gives_and_a_picture(workspace):
    evolved().save("a.h5")
    (workspace / "one").write_text(lines(Z, T, -X / 2, -Y / 2))
    (workspace / "two").write_text(lines(Z, T, X / 2, Y / 2))
    printed = run_json("eccentricity a.h5 one two --columns 2,3,4 --from 2ms --to 3000")
    step = cocalf.reduce_eccentricity(evolved(), "one", "two", columns="2,3,4", start="2ms", end=3000)
    assert printed == step.summary() | {"picture": "eccentricity.png"}
    assert imread("eccentricity.png").std() > 0.05


@pytest.mark.slow
def test_the_warning_of_noise_names_the_flags(workspace):
    evolved().save("a.h5")
    (workspace / "track").write_text(lines(T, SEPARATION + np.random.default_rng(11).normal(0, 0.1, len(T))))
    (workspace / "fit.svg").touch()
    assert "another --from and --to" in run("eccentricity a.h5 track --picture fit.svg --overwrite").stderr
    assert "<svg" in (workspace / "fit.svg").read_text()


@pytest.mark.slow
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
@pytest.mark.slow
def test_refusals(workspace, content, options, cause):
    evolved().save("a.h5")
    (workspace / "track").write_text(content)
    result = run(f"eccentricity a.h5 track {options}")
    assert result.exit_code == 2
    assert cause in result.stderr
    assert {file.name for file in workspace.iterdir()} == {"a.h5", "track"}


def test_head_on_data_have_no_orbit(workspace):
    evolved(0).save("a.h5")
    (workspace / "track").write_text(lines(T, D))
    for line in ("eccentricity a.h5 track", "export a.h5 --format cocal --cocal-grid B -o out"):
        result = run(line)
        assert result.exit_code == 2
        assert "head-on" in result.stderr
    assert {file.name for file in workspace.iterdir()} == {"a.h5", "track"}
