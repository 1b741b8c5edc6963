"""The survey, and the fit for round orbits."""

import subprocess
import sys

import pytest
import round_orbits
from click.testing import CliRunner
from helpers import ROOT


@pytest.mark.slow
def test_a_small_survey():
    command = [sys.executable, ROOT / "runs" / "survey.py", "--count=4", "--refine=0", "--seed=2"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith("4 solved")


@pytest.mark.slow
def test_the_catalogue_of_round_orbits_may_have_comments(workspace):
    spins = ",".join(f"chi{number}_{axis}" for number in "12" for axis in "xyz")
    lines = ["# Made up", f"eccentricity,separation,omega,radial_velocity,mass1,mass2,angular_momentum,{spins}"]
    lines += [f"<1e-4,{d},{0.91 * d**-1.5},-3e-4,0.5,0.5,1.1,0,0,0,0,0,0" for d in (14, 15, 16)]
    (workspace / "catalogue.csv").write_text("\n".join(lines))
    result = CliRunner().invoke(round_orbits.main, ["catalogue.csv"], catch_exceptions=False)
    assert "corrected, unseen" in result.stdout
