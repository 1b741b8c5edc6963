"""Compact corotating stars, whose radius swings widely in the first full steps of the iteration."""

import pytest
from helpers import run, solved


@pytest.mark.parametrize(
    ("line", "resolution"),
    [
        ("--eos polytrope:2 --central-density 0.41818181818181815 --separation-ratio 2.5", "medium"),
        ("--eos polytrope:2 --central-density 0.6 --separation-ratio 2.125", "low"),
        ("--eos apr1 --central-density 2.5e15g/cm3 --separation-ratio 2.125", "low"),
        ("--eos apr1 --central-density 4e15g/cm3 --separation-ratio 4", "low"),
    ],
)
def test_they_are_found_and_not_said_to_shed(line, resolution):
    result = solved(f"{line} --flow corotating", resolution=resolution).summary()
    assert result["separation_ratio"] == pytest.approx(float(line.split()[-1]), 1e-6)
    assert result["komar_mass"] == pytest.approx(result["adm_mass"], 1e-4)


def test_a_light_companion_still_sheds():
    line = "solve --eos sly --mass1 1.9 --mass2 1 --flow corotating --separation 19 --resolution low"
    result = run(line)
    assert result.exit_code == 3 and "sheds" in result.stderr
