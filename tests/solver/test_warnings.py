"""What is said of a binary that converged."""

import warnings

import pytest
from helpers import request

import cocalf

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("line", "tolerance", "words"),
    [
        ("--eos polytrope:2 --compactness 0.18 --separation 1.95 --flow corotating", None, "near mass shedding"),
        ("--eos h4 --mass2 2 --separation 50", None, "Star 2 is near the maximum mass"),
        ("--eos sly", 1e-3, "estimate is poor"),
        ("--eos sly --impose-omega 0.008", None, "eccentric"),
        ("--eos apr4 --mass 2.1 --separation 50", None, "acausal"),
        ("--eos sly --chi 0.3", None, ""),
    ],
)
def test_warnings(line, tolerance, words):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", cocalf.CocalfWarning)
        solution = cocalf.solve(request(line), cocalf.Settings(tolerance=tolerance))
    assert bool(caught) == bool(words)
    assert words in " ".join(str(warning.message) for warning in caught)
    assert "estimated error" in repr(solution)


def test_a_supramassive_star_has_no_isolated_mass():
    with pytest.warns(cocalf.CocalfWarning) as caught:
        solution = cocalf.solve(
            request("--eos polytrope:2 --central-density 0.3 --separation-ratio 2.5 --flow corotating")
        )
    assert any("no isolated counterpart" in str(warning.message) for warning in caught)
    assert solution.m_omega is solution.binding_energy is solution.stars[0].mass is solution.stars[0].chi is None
