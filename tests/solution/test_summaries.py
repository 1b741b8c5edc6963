"""How results show themselves in a terminal and in a notebook."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import run, solved

import cocalf
from cocalf._formats.sweep_folder import CaseRow, SweepFolder

MARKUP = "<i id='a'>&lt;"  # as the name of a table and of folders


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    density = np.geomspace(1e-9, 4e-3, 200)
    pressure = 4000 * density**2.5
    eos = cocalf.EquationOfState.from_arrays(energy_density=density + pressure / 1.5, pressure=pressure, name=MARKUP)
    steps = cocalf.sequence(cocalf.Binary(eos), cocalf.Settings(resolution="low"), at=[40])
    time = np.linspace(0, 4000, 200)
    step = cocalf.reduce_eccentricity(steps[0], time, 40 * (1 + 0.004 * np.sin(0.8 * steps[0].omega * time)))
    with SweepFolder(tmp_path_factory.mktemp("sweep") / MARKUP, "a plan", [], 3) as folder:
        folder.add([CaseRow(1, "solved", {}, None), CaseRow(2, "solved", {}, None), CaseRow(3, "invalid", {}, None)])
    return {"eos": eos, "solution": steps[0], "sequence": steps, "step": step, "sweep": cocalf.load(folder.path)}


@pytest.mark.parametrize("kind", ["eos", "solution", "sequence", "step", "sweep"])
def test_html_is_a_table_of_the_text_and_a_user_s_text_stays_text(results, kind):
    page = ElementTree.fromstring(f"<div>{results[kind]._repr_html_().replace('<br>', '<br/>')}</div>")
    assert {"table", "tr", "td"} <= {part.tag for part in page.iter()} <= {"div", "p", "br", "table", "tr", "td"}
    assert "&lt;" in "".join(page.itertext())
    assert all(cell.text in repr(results[kind]) for cell in page.iter("td") if cell.text)


def test_the_text_has_the_main_numbers(results):
    solution, step = results["solution"], results["step"]
    assert re.search(rf"^Omega +{solution.omega:.7g} = .* rad/s +\+- ", repr(solution), re.M)
    assert re.search(rf"^40 +59.065 +{solution.omega:.7g} ", repr(results["sequence"]), re.M)
    assert re.search(rf"^Omega +{solution.omega:.9g} +{step.impose_omega:.9g}$", repr(step), re.M)
    assert [line.split()[-1] for line in repr(results["sweep"]).splitlines()[2:]] == ["2", "1", "3"]


def test_a_solution_prints_as_the_command_prints_it(workspace):
    (solution := solved("--eos sly", resolution="low")).save("a.h5")
    assert run("info a.h5").stdout == f"{solution}\n" == f"{solution!r}\n"


def test_an_equation_of_state_shows_its_landmarks():
    assert repr(cocalf.load_eos("sly")) == (
        "<EquationOfState SLy (single crust): maximum mass 2.06, R(1.4) 11.46 km, Lambda(1.4) 307.1>"
    )
    assert repr(cocalf.load_eos("polytrope:2")).endswith("maximum mass 0.1637>")
    assert repr(cocalf.load_eos("polytrope:1.3,1")).endswith("stable stars none>")


@pytest.mark.slow
def test_a_picture_shows_itself(results):
    assert results["sequence"].plot()._repr_png_().startswith(b"\x89PNG")
