"""Compare the orbits to merger with those of LALSuite's effective-one-body models, over seeded random binaries.

    pip install lalsuite        # which cocalf does not need otherwise
    python3 runs/env.py python runs/merger.py

Each model's merger is the peak of its amplitude. Differences are ours minus the model's, from 16, 8 and 4 orbits out.
"""

import math
from collections.abc import Iterator
from typing import Any

import click
import numpy as np

import cocalf
from cocalf._orbit.hamiltonian import Member
from cocalf._orbit.inspiral import Inspiral
from cocalf._request.equation_of_state import barotrope_of
from cocalf._request.isolated_star import sphere_of

MODELS = {"two stars": ("SEOBNRv4T", "TEOBResumS"), "a hole and a star": ("TEOBResumS",), "two holes": ("SEOBNRv4",)}
ORBITS, MATTER, SAMPLING = (16, 8, 4), ("sly", "apr4", "h4", "mpa1", "ms1", "alf2"), 65536


def draw(kind: str, rng: np.random.Generator) -> list[Member]:
    eos = barotrope_of(cocalf.load_eos(str(rng.choice(MATTER))))
    spheres = (sphere_of(eos, cocalf.Star(mass=mass)) for mass in rng.uniform(1.1, 1.9, 2))
    members = [Member(one.mass, rng.uniform(-0.3, 0.3), one.tidal_deformability, one.radius) for one in spheres]
    if kind == "two holes":
        members = [Member(1.4 * 20 ** rng.random(), rng.uniform(-0.99, 0.99)), Member(1.4, rng.uniform(-0.99, 0.99))]
    elif kind != "two stars":
        members[0] = Member(members[1].mass * rng.uniform(1, 6), rng.uniform(-0.7, 0.7))
    return members


def differences(model: str, members: list[Member]) -> Iterator[float]:
    import lal
    import lalsimulation

    inspiral, (first, second), tides = Inspiral(members), members, lal.CreateDict()
    lalsimulation.SimInspiralWaveformParamsInsertTidalLambda1(tides, first.tidal_deformability)
    lalsimulation.SimInspiralWaveformParamsInsertTidalLambda2(tides, second.tidal_deformability)
    start = inspiral.omega_with("orbits", 1.5 * max(ORBITS)) / math.pi / cocalf.HZ
    bodies: list[Any] = [first.mass * lal.MSUN_SI, second.mass * lal.MSUN_SI, 0, 0, first.chi, 0, 0, second.chi]
    name = lalsimulation.GetApproximantFromString(model)
    plus, cross = lalsimulation.SimInspiralChooseTDWaveform(
        *bodies, 1e22, 0, 0, 0, 0, 0, 1 / SAMPLING, start, start, tides, name
    )
    wave = plus.data.data + 1j * cross.data.data
    phase = abs(np.unwrap(np.angle(wave[: abs(wave).argmax() + 1]))) / 2
    left, omega = (phase[-1] - phase) / (2 * math.pi), np.gradient(phase) * SAMPLING * cocalf.HZ
    for orbits in ORBITS:
        yield inspiral.left(float(np.interp(-orbits, -left, omega))).orbits - orbits


@click.command(help=__doc__)
@click.option("--count", default=25, show_default=True, help="Binaries of each kind.")
def main(count: int) -> None:
    for kind, models in MODELS.items():
        rng = np.random.default_rng(2015)
        binaries = [draw(kind, rng) for _ in range(count)]
        for model in models:
            found = np.array([list(differences(model, members)) for members in binaries])
            print(f"{kind}, {model}: median {np.median(found):+.2f}, from {found.min():+.2f} to {found.max():+.2f}")


if __name__ == "__main__":
    main()
