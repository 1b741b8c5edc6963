"""The interface: what is printed, and the help."""

import re
import subprocess
import sys

import pytest
from helpers import G2, run, run_json

from cocalf._cli.main import cocalf as command


def test_json_has_the_promised_keys_and_no_file_is_written(workspace):
    summary = run_json(f"solve {G2}")
    assert set(summary) >= {
        *("converged", "iterations", "seconds", "eos", "separation", "separation_ratio", "omega", "m_omega"),
        *("adm_mass", "komar_mass", "angular_momentum", "linear_momentum", "binding_energy", "stars"),
    }
    assert set(summary["stars"][1]) >= {
        *("mass", "tidal_deformability", "isolated_central_density", "rest_mass", "proper_mass", "central_density"),
        *("central_pressure", "central_energy_density", "centre", "radius_toward", "radius_away", "radius_pole"),
        *("shedding", "spin_rate", "spin_angular_momentum", "chi", "angular_velocity"),
    }
    assert [star["centre"] for star in summary["stars"]] == [[-1.4, 0, 0], [1.4, 0, 0]]
    assert not list(workspace.iterdir())


def test_readable_output_shows_both_units_and_explains_the_spin():
    text = run("solve --eos SLY --separation 45 --spin2 0.1 --crust sly").stdout
    assert all(words in text for words in ("45 = 66.4481 km", "sly crust", "not chi", "spin period (ms)", "g/cm3"))
    scale_free = run(f"solve {G2}").stdout
    assert "ADM mass" in scale_free
    assert "km" not in scale_free
    assert "9.13887 km" in run("star --eos apr1").stdout


def test_star_by_density_with_a_unit_and_the_maximum():
    assert run_json("star --eos sly --central-density 1e15g/cm3")["central_density"] == pytest.approx(
        1e15 / 6.175828e17
    )
    assert run("star --eos sly --maximum --mass 1").exit_code == 2
    result = run("star --eos apr4 --maximum --json")
    assert "acausal" in result.stderr
    assert "acausal" not in result.stdout


def test_help_needs_no_heavy_library():
    script = "import sys, cocalf._cli.main; print({'numpy', 'scipy', 'h5py', 'matplotlib'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "set()\n"
    )


def test_every_help_has_an_example_and_no_summary_is_cut():
    overview = run("--help").stdout
    assert "..." not in overview.partition("Commands:")[2]
    names = [line.split()[0] for line in overview.partition("Commands:\n")[2].splitlines()]
    assert len(names) == 12
    for name in names:
        assert f"cocalf {name} " in run(f"{name} --help").stdout.partition("Example")[2]


@pytest.mark.parametrize("name", ["solve", "sequence"])
def test_long_helps_are_grouped_and_show_each_option_once(name):
    text = run(name, "--help").stdout
    flags = [option.opts[-1] for option in command.commands[name].params if not option.hidden]
    assert sorted(re.findall(r"^  (?:-\w, )?(--[\w-]+)", text.partition("Options:")[2], re.M)) == sorted(
        [*flags, "--help"]
    )
    assert "--chi" in text.partition("Spins:\n")[2].splitlines()[0]
