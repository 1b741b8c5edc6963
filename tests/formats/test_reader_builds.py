"""The manual's callers in C and Fortran find the reader through pkg-config and through CMake."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import code_blocks, run, solved

FC = os.environ.get("FC", "gfortran")


def execute(*command):
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout.strip()


@pytest.fixture
def expected(workspace):
    """Writes the examples and their data, and gives what they must print."""
    solution = solved("--eos sly", resolution="low")
    solution.export("binary.cocalf", format="reader")
    for language, name in (("c", "example.c"), ("fortran", "example.f90"), ("cmake", "CMakeLists.txt")):
        Path(name).write_text(*code_blocks("docs/reader.md", language))
    at = solution.evaluate(solution.summary()["stars"][0]["centre"])
    return pytest.approx([float(at.lapse), float(at.density)], rel=1e-13)


def printed(program):
    return list(map(float, execute(program).split()))


@pytest.mark.skipif(not shutil.which("pkg-config"), reason="needs pkg-config")
def test_pkg_config(expected, monkeypatch):
    monkeypatch.setenv("PKG_CONFIG_PATH", run("reader --folder").stdout.strip())
    include, module, libraries = (
        shlex.split(execute("pkg-config", question, "cocalf-reader"))
        for question in ("--cflags", "--variable=fortran_module", "--libs")
    )
    execute("cc", *include, "example.c", *libraries, "-o", "in_c")
    execute(FC, *module, "example.f90", *libraries, "-o", "in_fortran")
    assert printed("./in_c") == expected
    assert printed("./in_fortran") == expected


@pytest.mark.skipif(not shutil.which("cmake"), reason="needs CMake")
def test_cmake(expected):
    execute("cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={run('reader --folder').stdout.strip()}")
    execute("cmake", "--build", "build")
    assert printed("build/in_c") == expected
    assert printed("build/in_fortran") == expected


def test_a_folder_is_not_mixed_with_flags():
    result = run("reader --folder --libs")
    assert (result.exit_code, result.stdout) == (2, "")
