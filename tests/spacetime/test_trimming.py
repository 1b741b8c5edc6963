"""Leaving out the small modes of the tables changes the fields by far less than their error."""

import numpy as np
import pytest
from helpers import G2, awkward_points, changed, solved

from cocalf._base.threads import kernel_threads
from cocalf._solution.solution import spacetime_of
from cocalf._spacetime import trimming
from cocalf._spacetime.fields import name_fields
from cocalf._spacetime.sections import sections_of
from cocalf._spacetime.shells.fit import shells_of
from cocalf._spacetime.tables import Tables
from cocalf._spacetime.trimming import Trimming

TILTED = "--eos apr4 --mass1 1.3 --chi1 0.2,-0.1,0.1 --chi2 0,0.1,-0.1 --spin-exponent -6 --inspiral 1"
MIXED = "--black-hole1 --mass1 4.05 --chi1 0,0.4,0.3 --eos sly --separation 55"
BINARIES = [G2, TILTED, pytest.param(MIXED, marks=pytest.mark.slow)]


@pytest.mark.parametrize("line", BINARIES)
def test_the_trimmed_fields_are_the_whole_ones(line):
    solution = solved(line)
    spacetime, points = spacetime_of(solution), awkward_points(solution)
    with kernel_threads(None):  # as for the trimmed ones: BLAS on more threads rounds otherwise
        tables = Tables(sections_of(spacetime, shells_of(spacetime), Trimming(0.0)), has_fractions=False)
    whole, trimmed = name_fields(tables.evaluate(points), np.zeros), solution.evaluate(points)
    assert np.count_nonzero(spacetime.tables.reals) < 0.7 * np.count_nonzero(tables.reals)
    for name, limit in {
        "psi": 1e-8,
        "lapse": 1e-8,
        "shift": 1e-6,
        "extrinsic_curvature": 2e-6,
        "velocity": 1e-6,
    }.items():
        expected = getattr(whole, name)
        assert abs(getattr(trimmed, name) - expected).max() < limit * abs(expected).max(), name
    np.testing.assert_array_equal(trimmed.density, whole.density)


@pytest.mark.parametrize("line", BINARIES)
def test_the_degrees_pass_over_zeros_alone(line):
    solution = solved(line)
    tables, points = spacetime_of(solution).tables, awkward_points(solution)
    *others, last = tables.sections
    assert last.name == "degrees"
    np.testing.assert_array_equal(Tables(others, has_fractions=False).evaluate(points), tables.evaluate(points))


@pytest.mark.slow
@pytest.mark.parametrize("line", BINARIES)
def test_the_constraints_do_not_see_it(monkeypatch, line):
    trimmed = solved(line).check(pointwise=True)["pointwise"]
    monkeypatch.setattr(trimming, "_AT_L_MAX", 0)
    whole = changed(solved(line)).check(pointwise=True)["pointwise"]
    assert trimmed != whole
    for zone in ("core", "skin", "outside"):
        for name in ("hamiltonian_rms", "momentum_rms"):
            assert trimmed[zone][name] < 1.5 * whole[zone][name]
