"""Each declared quantity reaches every output, and has the dimension that it declares."""

import json
import re

import numpy as np
import pytest
from helpers import G2, solved

from cocalf._base.quantities import ALWAYS, NEVER, quantities
from cocalf._formats.reader_file import scalars
from cocalf._solution.solution import spacetime_of
from cocalf._spacetime.rescale import rescaled
from cocalf._spacetime.results import ErrorEstimate, HoleResults, Results, StarResults

OF_HOLES = ("remnant_rest_mass", "irreducible_mass", "horizon_radius")  # which two stars lack


def generic(kappa=None, more=""):
    """A binary in which no quantity vanishes. For Gamma = 2, lengths and masses go as the root of K."""
    eos, length = (f"polytrope:2,{kappa}", kappa**0.5) if kappa else ("polytrope:2", 1)
    stars = f"--mass1 {0.13 * length} --mass2 {0.15 * length} --chi1 0.05,0.08,0.1 --chi2 -0.06,0.04,-0.05"
    line = f"--eos {eos} {stars} --separation {4 * length} --radial-velocity -0.004"
    return solved(f"{line} {more}", resolution="low", tolerance=1e-8)


def declared(*kinds):
    cases = [(kind, name, quantity) for kind in kinds for name, quantity in quantities(kind) if name not in OF_HOLES]
    ids = [f"{kind.__name__}.{name}" for kind, name, _ in cases]
    return pytest.mark.parametrize(("kind", "name", "quantity"), cases, ids=ids)


def records(results, kind):
    """By the ending of their columns."""
    first, second = results.stars
    endings = {Results: {"": results}, StarResults: {"1": first, "2": second}}
    return endings.get(kind, {"_error": results.error_estimate})


def printed(solution, kind):
    """The cells of the table of the binary or of its stars, by label."""
    whole, stars = repr(solution).split("star 1")
    rows = (re.split(r" {2,}", line.strip()) for line in (whole if kind is Results else stars).splitlines())
    return {label: cells for label, *cells in rows}


def numbers_in(text):
    return [float(number) for number in re.findall(r"(?<![\w.])-?\d[\d.]*(?:e[-+]\d+)?", text)]


@declared(Results, StarResults, ErrorEstimate)
def test_it_is_in_the_json_the_row_and_the_readers_scalars(kind, name, quantity):
    solution = generic(100)
    summary, row, named = json.loads(json.dumps(solution.summary())), solution.row(), scalars(spacetime_of(solution))
    parts = {"": summary, "1": summary["stars"][0], "2": summary["stars"][1], "_error": summary["error_estimate"]}
    for ending, record in records(solution, kind).items():
        value = getattr(record, name)
        assert parts[ending][name] == (list(value) if quantity.is_vector else value)
        columns = [f"{name}{ending}_{axis}" for axis in "xyz"] if quantity.is_vector else [name + ending]
        assert [row[column] for column in columns] == [named[column] for column in columns] == np.ravel(value).tolist()


@declared(Results, StarResults)
def test_it_is_printed_as_declared(kind, name, quantity):
    solution, label = generic(100), quantity.label or name.replace("_", " ")
    table = printed(solution, kind)
    assert (label in printed(solved(G2, resolution="low"), kind)) == (
        quantity.printed == ALWAYS and not quantity.conversion
    ), "a binary with no spin and no units"
    assert (label in table) == (quantity.printed != NEVER)
    if quantity.printed == NEVER:
        return
    for index, record in enumerate(records(solution, kind).values()):
        value, cell, (_, unit, size) = getattr(record, name), table[label][index], quantity.dimension
        if unit and not quantity.is_vector:
            assert cell.endswith(f" {unit}")
            value = value, value / size
        assert numbers_in(cell) == pytest.approx(np.ravel(value).tolist(), rel=1e-5, abs=0)


def test_each_error_is_printed_beside_its_quantity():
    solution, of_binary = generic(100), dict(quantities(Results))
    for name, quantity in quantities(ErrorEstimate):
        assert quantity.dimension == of_binary[name].dimension
        cells = printed(solution, Results)[of_binary[name].label or name.replace("_", " ")]
        assert cells[-1] == f"+- {getattr(solution.error_estimate, name):.1e}"


@declared(Results, StarResults, ErrorEstimate)
def test_rescaled_it_is_that_of_the_binary_solved_with_the_new_k(kind, name, quantity):
    more = "--balance centre" * ((kind, name) == (Results, "linear_momentum"))  # any other binary is at rest
    found, expected = rescaled(spacetime_of(generic(None, more)), 100).results, generic(100, more)
    for ending, record in records(expected, kind).items():
        value = getattr(record, name)
        assert np.any(value), "a zero has any dimension"
        assert (getattr(records(generic(), kind)[ending], name) is None) == bool(quantity.conversion)
        difference = np.subtract(getattr(records(found, kind)[ending], name), value)
        assert np.linalg.norm(difference) < 1e-6 * np.linalg.norm(value)


@pytest.mark.slow
def test_the_quantities_of_a_mixed_binary_reach_every_output_with_their_dimensions():
    def mixed(eos, length):
        bodies = f"--black-hole1 --mass1 {0.4 * length} --chi1 0.2,0.1,0.4 --mass2 {0.13 * length}"
        return solved(f"--eos {eos} {bodies} --separation {7 * length}", resolution="low", tolerance=1e-8)

    solution, found = mixed("polytrope:2,100", 10), rescaled(spacetime_of(mixed("polytrope:2", 1)), 100).results
    hole, named, summary = solution.stars[0], scalars(spacetime_of(solution)), solution.summary()
    assert found.remnant_rest_mass == pytest.approx(named["remnant_rest_mass"], rel=1e-6)
    assert summary["remnant_rest_mass"] == solution.remnant_rest_mass > 0
    for name, quantity in quantities(HoleResults):
        value, columns = getattr(hole, name), [f"{name}1_{axis}" for axis in "xyz"]
        assert [named[key] for key in (columns if quantity.is_vector else [f"{name}1"])] == np.ravel(value).tolist()
        assert np.linalg.norm(np.subtract(getattr(found.stars[0], name), value)) < 1e-6 * np.linalg.norm(value)
    assert list(summary["stars"][0]) == list(summary["stars"][1])
    assert (summary["stars"][0]["kind"], hole.rest_mass, solution.stars[1].horizon_radius) == ("black_hole", None, None)
    assert all(label in repr(solution) for label in ("black hole 1", "irreducible mass", "left outside the hole"))
