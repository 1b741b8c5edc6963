"""The time and the memory that large inputs take: tables in three dimensions, and posterior samples."""

import multiprocessing
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
from hot_tables import WRITERS
from hot_tables import table as hot_table

from .processes import Runner, table

Argument = TypeVar("Argument")
Result = TypeVar("Result")
_SHAPE = 300, 60, 160  # density, Y_e and temperature
_NAMES = ["mass_1_source", "mass_2_source", "a_1", "a_2", "tilt_1", "tilt_2", "phi_12"]


def _write_table(name: str) -> Path:
    return WRITERS[name](Path(), hot_table(*_SHAPE))


def _write_samples(count: int) -> None:
    samples = np.random.default_rng(1).random((count, 60)) * 0.05
    samples[:, :2] += 1.3
    header = " ".join([*_NAMES, *(f"other_{number}" for number in range(53))])
    np.savetxt("samples.dat", samples, header=header, comments="")


def _in_own_process(write: Callable[[Argument], Result], argument: Argument) -> Result:
    """A child's largest size starts at its parent's, so the benchmark itself must stay small."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(write, (argument,))


def show_tables(runner: Runner) -> None:
    rows = []
    for name in WRITERS:
        path = _in_own_process(_write_table, name)
        run = runner.cocalf(f"star --eos {path} --temperature 0.1MeV --surface-density 1e8g/cm3 --quiet")
        rows.append((name, f"{path.stat().st_size / 1e6:.0f}", f"{run.seconds:.1f}", f"{run.megabytes:.0f}"))
        path.unlink()
    table(("A table of 300 x 160 x 60 points", "File (MB)", "`cocalf star` (s)", "Memory (MB)"), *rows)


def show_samples(runner: Runner) -> None:
    rows = []
    for count in (10_000, 100_000):
        _in_own_process(_write_samples, count)
        cases = {"file": "samples.dat", "format": "bilby"}
        plans = ({"fixed": {"eos": "sly"}, "cases": cases | more} for more in ({"count": 100, "seed": 1}, {}))
        check = "from cocalf._tasks.sweep import checks, plan; checks.check(plan.read_plan({!r}))"
        rows.append((f"{count:,}", *(f"{runner.run('-c', check.format(plan)).seconds:.1f}" for plan in plans)))
    table(("Samples of 60 columns", "Read, draw 100 and check (s)", "Read and check all (s)"), *rows)
