"""Full and closed streams, narrow encodings and other failures round a command end in words, not in a traceback."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import run, solved

import cocalf

COMMAND = f"{sys.executable} -m cocalf"
needs_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


def shell(line, **environment):
    return subprocess.run(line, shell=True, capture_output=True, env=os.environ | environment, check=False)


@needs_full_device
@pytest.mark.parametrize("line", ["--help", "--version", "solve --eos sly --resolution low -o b.h5"])
@pytest.mark.slow
def test_a_full_stdout_is_named(workspace, line):
    result = shell(f"{COMMAND} {line} > /dev/full")
    assert result.returncode == 2
    assert result.stderr.startswith(b"Error: Cannot write the results to stdout: No space left")
    assert result.stderr.count(b"\n") == 1
    assert Path("b.h5").exists() == ("b.h5" in line)


@pytest.mark.parametrize("redirection", [pytest.param("2> /dev/full", marks=needs_full_device), "2>&-", "<&- >&- 2>&-"])
@pytest.mark.slow
def test_the_work_goes_on_without_stderr(workspace, redirection):
    solved("--eos sly", resolution="low").save("b.h5")
    assert shell(f"{COMMAND} export b.h5 --format cartesian --spacing 9 -o box.h5 {redirection}").returncode == 0
    assert Path("box.h5").read_bytes().startswith(b"\x89HDF")
    assert shell(f"{COMMAND} info missing.h5 {redirection}").returncode == 2


def test_a_broken_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([*COMMAND.split(), "--help"], stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


@pytest.mark.slow
def test_an_output_does_not_replace_the_results(workspace):
    result = shell(f"{COMMAND} solve --eos sly -o b.h5 --overwrite --json > b.h5")
    assert result.returncode == 2
    assert b"stdout" in result.stderr


@pytest.mark.parametrize(
    ("name", "encoding", "shown"),
    [("\N{GREEK SMALL LETTER RHO}", "latin-1", b"\\u03c1"), (os.fsdecode(b"caf\xe9"), "utf-8:strict", b"caf\xe9")],
    ids=["lacking", "no text"],
)
@pytest.mark.slow
def test_a_name_that_the_encoding_lacks(workspace, name, encoding, shown):
    result = shell(f"{COMMAND} sequence --eos sly --resolution low --at 40 -o {name}", PYTHONIOENCODING=encoding)
    assert result.returncode == 0
    assert result.stdout.rstrip().endswith(shown)
    shutil.copytree(name, "other")
    assert run("plot --x separation --y omega -o p.svg other", name).exit_code == 0


@pytest.mark.parametrize(
    "entry",
    [f"mass = {'9' * 5001}", f"mass = 0x{'f' * 5001}", f"chi = [0, 0, {'9' * 400}]", f"mass{'.a' * 2000} = 1"],
    ids=["decimal", "hexadecimal", "component", "nested"],
)
def test_monstrous_values_in_a_plan(workspace, entry):
    Path("plan.toml").write_text(f'[fixed]\neos = "sly"\n{entry}\n')
    result = run("sweep plan.toml -o out")
    assert result.exit_code == 2
    causes = "100 digits", "too deeply", "1000 parts"  # the last is from a recent tomllib, which has a limit of its own
    assert any(cause in result.stderr for cause in causes)


def test_monstrous_values_from_python():
    for values in ([10**5000], range(10**30)):
        with pytest.raises(cocalf.InputError, match=r"digits|at most"):
            cocalf.sweep({"fixed": {"eos": "sly"}, "vary": {"mass": values}}, dry_run=True)
    with pytest.raises(cocalf.InputError, match="The grid has"):
        cocalf.Settings(scheme="paper", grid=f"Nr={'9' * 400}")


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (MemoryError(), "not enough memory"),
        (ImportError("libx.so: failed to map segment from shared object"), "not enough memory"),
        (OSError(5, "Input/output error", "some.file"), "some.file: Input/output error"),
    ],
)
def test_unforeseen_failures_of_the_system(monkeypatch, error, words):
    def fail(*_):
        raise error

    monkeypatch.setattr("cocalf._solution.solve.keep_memory", fail)
    result = run("solve --eos sly")
    assert result.exit_code == 2
    assert words in result.stderr


@pytest.mark.slow
def test_pictures_need_no_backend(workspace):
    assert shell(f"{COMMAND} eos polytrope:2 -o a.svg", MPLBACKEND="absent").returncode == 0
    assert b"<svg" in Path("a.svg").read_bytes()


def test_a_name_that_is_too_long(workspace):
    for line in ("plot {} -o a.png", "info {}", "sweep {} -o out", "solve --eos sly -o {}", "sequence --eos sly -o {}"):
        result = run(line.format("n" * 300))
        assert result.exit_code == 2
        assert "too long" in result.stderr
