"""The two worked examples run, and give the figures that their pages quote."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from formats.athenak_host import build, start_exported
from helpers import ROOT, code_blocks, run

import cocalf

pytestmark = pytest.mark.slow


def follow(block):
    for line in block.splitlines():
        result = run(line.removeprefix("cocalf "), *["--steps=6"] * ("check" in line))
        assert result.exit_code == 0, result.stderr
    return result.output


def write_track(solution, eccentricity):
    """Three orbits of an inspiral that starts at apoapsis, in the generator's own columns."""
    path = Path("run/binary.centroids.txt")
    header = path.read_text().splitlines()[0]
    time = np.linspace(0, 3 * solution.orbital_period, 600)
    shrinking = solution.radial_velocity / solution.separation
    phase = 2 * solution.omega / shrinking * (1 - (1 + shrinking * time) ** -0.5)  # by Kepler's third law
    distance = solution.separation * (1 + shrinking * time + eccentricity * (np.cos(0.8 * phase) - 1))
    direction = np.array([np.cos(phase), np.sin(phase), 0 * time])
    positions = [star.centre[0] / solution.separation * distance * direction for star in solution.stars]
    rest = np.ones((len(header.lstrip("# ").split()) - 7, len(time)))
    np.savetxt(path, np.vstack([time, *positions, rest]).T, header=header, comments="")


def test_from_a_table_to_an_evolution_and_its_eccentricity(workspace):
    matter, binary, evolution, eccentricity = code_blocks("docs/example.md", "sh")
    exec(*code_blocks("docs/example.md", "python"), {})
    assert "2.048" in follow(matter)
    follow(binary)
    solution = cocalf.load("gw170817.h5")
    assert [round(star.mass, 3) for star in solution.stars] == [1.461, 1.271]
    assert (round(solution.separation_km, 1), round(solution.gw_frequency_hz)) == (48.3, 513)

    assert "6.78 million cells, and needs 79" in follow(evolution)
    assert start_exported(build(workspace / "generator"), has_matter=True).returncode == 0
    history = np.genfromtxt("run/binary.centroids.txt", names=True)
    assert history["x2"][0] - history["x1"][0] == pytest.approx(solution.separation, rel=3e-3)

    write_track(solution, 0.005)
    follow(eccentricity)
    # At apoapsis the orbit is too slow, by e k^2/2 over 1 - (1 + 3 nu) M/r, where k^2 = (kappa/Omega)^2 = 1 - 6 M/r.
    too_slow = 0.005 * 0.8**2 / 2 / (1 - 1.75 * (1 - 0.8**2) / 6)
    assert cocalf.load("next.h5").omega / solution.omega - 1 == pytest.approx(too_slow, rel=0.05)
    assert Path("next-run/binary.athinput").exists()


def test_binding_energies(workspace):
    script = runpy.run_path(str(ROOT / "docs/binding_energy.py"))
    assert {file.name for file in workspace.iterdir()} == {"binding-energy.png", "tides.png"}
    curves = [line.get_data() for line in script["of_tides"].lines[:4]]
    for frequency, excess in curves:  # far apart, stars are point masses up to second post-Newtonian order
        assert abs(excess[0]) < (2.7 * np.pi * frequency[0] * cocalf.HZ) ** 2 / 8
    at_600_hz = [np.interp(600, *curve) for curve in curves]
    assert at_600_hz == sorted(at_600_hz)  # in the order of their tidal deformabilities
