"""What runs/env.py and runs/wheels.py tell a user."""

import ast
import subprocess
import sys
import tomllib

import env
import pytest
from helpers import ROOT


def python(*words):
    return subprocess.run([sys.executable, *words], cwd=ROOT, capture_output=True, text=True, check=False)


def test_an_old_python_is_told_what_is_needed():
    ast.parse((ROOT / "runs/env.py").read_text(), feature_version=(3, 6))
    result = python("-c", "import runpy, sys; sys.version_info = (3, 9, 0); runpy.run_path('runs/env.py')")
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"].removeprefix(">=")
    assert result.returncode == 1
    assert result.stderr.startswith(f"cocalf needs Python {wanted} or newer")


def test_a_step_takes_one_line_unless_it_fails(capfd):
    assert env.run("Talking", sys.executable, "-c", "import sys; print(6 * 7); print(6 * 7, file=sys.stderr)")
    assert capfd.readouterr() == ("", "Talking ...\n")
    assert not env.run("Failing", sys.executable, "-c", "print(6 * 7); exit(1)")
    output, errors = capfd.readouterr()
    assert (output, errors.split()[-1]) == ("", "42")


@pytest.mark.parametrize("version", ["3.9", "311", "3.11 --channel other"])
def test_wheels_are_refused_for_what_is_no_supported_python(tmp_path, version):
    result = python("runs/wheels.py", "--python", version, "-o", tmp_path / "dist")
    assert (result.returncode, "such as 3.11" in result.stderr, list(tmp_path.iterdir())) == (2, True, [])
