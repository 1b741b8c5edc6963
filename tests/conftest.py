import importlib
import os
import sys
from pathlib import Path

import pytest

if "PYTEST_XDIST_WORKER" in os.environ:  # the workers fill the cores already
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_configure(config):
    importlib.import_module("cocalf")  # an editable install rebuilds now, and not in all workers at once
    if sys.platform == "darwin":  # numpy gives these falsely on Apple's processors
        config.addinivalue_line("filterwarnings", "ignore:.* encountered in matmul:RuntimeWarning")


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def system(workspace, monkeypatch):
    """Gives a function that writes what Linux would tell."""
    monkeypatch.setattr("cocalf._base.system.PROC", workspace / "proc")
    monkeypatch.setattr("cocalf._base.system.CGROUPS", workspace / "groups")

    def tell(name, text):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)

    return tell
