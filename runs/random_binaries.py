"""Seeded random requests for the survey: any matter, any way to name a star, any way to name the orbit."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import cocalf
from cocalf._eos.fits import FITS
from cocalf._isolated.sphere import Sphere
from cocalf._orbit.hamiltonian import Member
from cocalf._orbit.inspiral import Inspiral
from cocalf._request.binary import stars_of
from cocalf._request.equation_of_state import barotrope_of
from cocalf._request.isolated_star import sphere_of

WIDEST = 200 * cocalf.KM
CLOSE = 1.3  # in Roche separations: up to here a binary counts as close to shedding
BY_PERIOD = 0.2  # the share of spinning stars that are given a period
HOLE_SEPARATIONS, STAR_CHI = (7, 30), 0.3  # in total masses; and the most for a star beside a hole


def _choose(rng: np.random.Generator, **shares: float) -> str:
    return str(rng.choice(list(shares), p=list(shares.values())))


def _table(rng: np.random.Generator, fit: cocalf.EquationOfState, path: Path) -> cocalf.EquationOfState:
    """The fit in 60 to 1,000 rows. Half of the tables go over into a core of constant sound speed."""
    densities = np.geomspace(1e5, 6e15, int(math.exp(rng.uniform(math.log(60), math.log(1000))))) * cocalf.G_PER_CM3
    pressure, energy = fit.pressure(densities), fit.energy_density(densities)
    if rng.random() < 0.5:
        first, sound = np.searchsorted(densities, rng.uniform(5e14, 8e14) * cocalf.G_PER_CM3), rng.uniform(0.6, 1)
        enthalpy_density = (energy + pressure)[first] * (densities[first:] / densities[first]) ** (1 + sound)
        gain = (enthalpy_density - enthalpy_density[0]) / (1 + sound)
        energy[first:], pressure[first:] = energy[first] + gain, pressure[first] + sound * gain
    np.savetxt(path, np.c_[densities, energy, pressure] / cocalf.G_PER_CM3)
    return cocalf.load_eos(path, columns="rho:g/cm3,e:g/cm3,p:g/cm3")


def _matter(rng: np.random.Generator, path: Path) -> cocalf.EquationOfState:
    name, kind = str(rng.choice(list(FITS))), _choose(rng, single=0.35, sly=0.35, table=0.3)
    return (
        _table(rng, cocalf.load_eos(name, crust="sly"), path) if kind == "table" else cocalf.load_eos(name, crust=kind)
    )


def _spin(rng: np.random.Generator, chi: tuple[float, float]) -> list[float]:
    direction = rng.normal(size=3)
    return [round(part, 4) for part in (rng.uniform(*chi) * direction / np.linalg.norm(direction)).tolist()]


def _star(rng: np.random.Generator, eos: cocalf.EquationOfState, chi: tuple[float, float] | None) -> cocalf.Star:
    star = cocalf.Star(mass=round(rng.uniform(1.0, 0.97 * (cocalf.maximum_mass_star(eos).mass or 0)), 4))
    if rng.random() < 0.2:  # spin makes such a star heavier, so it starts lighter
        lighter = cocalf.isolated_star(eos, cocalf.Star(mass=1 + 0.7 * ((star.mass or 0) - 1)))
        star = cocalf.Star(central_density=float(f"{lighter.central_density:.4g}"))
    if chi is None:
        return star
    vector = _spin(rng, chi)
    if rng.random() < BY_PERIOD:  # about the same size of spin, along the axis or against it
        alone = sphere_of(barotrope_of(eos), star)
        inertia = 0.237 * alone.mass * alone.radius**2 * (1 + 2.844 * alone.compactness)  # Lattimer and Schutz (2005)
        period = 2 * math.pi * inertia * (1 + math.hypot(*vector) ** 2) / (math.hypot(*vector) * alone.mass**2)
        return replace(star, spin_period=float(f"{math.copysign(period, vector[2]):.4g}"))
    return replace(star, chi=vector)


def _roche_separation(star: Sphere, ratio: float) -> float:
    """Roughly where a star without spin sheds, beside a body of so many times its mass."""
    return 2.1 * star.isotropic_radius * math.cbrt(1 + ratio)


def _with_eccentricity(
    rng: np.random.Generator, separation: float, pair: Sequence[Member]
) -> dict[str, dict[str, Any]]:
    """The ways to ask for an orbit that go through the model of the inspiral, for about this separation."""
    left = Inspiral(pair).left_from(separation / sum(body.mass for body in pair) + 1)
    return {
        "circular": {"separation": separation, "eccentricity": 0.0},
        "eccentric": {"separation": separation, "eccentricity": rng.random() ** 2},
        "orbits": {"orbits": max(left.orbits, 1)} | ({"eccentricity": 0.0} if rng.random() < 0.5 else {}),
    }


def _rounded(orbit: dict[str, Any]) -> dict[str, Any]:
    return {name: value if value == "pn" else float(f"{value:.5g}") for name, value in orbit.items()}


def _as_member(star: Sphere) -> Member:
    return Member(star.mass, 0.0, star.tidal_deformability, star.radius)


def _orbit(rng: np.random.Generator, binary: cocalf.Binary) -> dict[str, Any]:
    first, second = (sphere_of(barotrope_of(binary.eos), star) for star in stars_of(binary))
    # The closest lie near shedding, so some of them must be refused.
    closest = max(_roche_separation(own, other.mass / own.mass) for own, other in ((first, second), (second, first)))
    widest = CLOSE * closest if rng.random() < 0.4 else WIDEST
    separation = closest * (widest / closest) ** rng.random()
    mass, radius = first.mass + second.mass, (first.isotropic_radius + second.isotropic_radius) / 2
    omega = math.sqrt(mass / separation**3) / (1 + 1.35 * mass / separation)
    ratio = separation / radius * (1 + mass / (4 * separation)) ** 2
    orbits: dict[str, dict[str, Any]] = {
        "separation": {"separation": separation},
        "ratio": {"separation_ratio": ratio / (1 + 1.5 / ratio**3)},
        "omega": {"omega": omega},
        "m_omega": {"m_omega": mass * omega},
        "frequency": {"gw_frequency": omega / math.pi},
        "inspiral": {"separation": separation, "impose_omega": "pn", "radial_velocity": "pn"},
        "imposed": {"separation": separation, "impose_omega": omega * rng.uniform(0, 1.1)},
    }
    orbits |= _with_eccentricity(rng, separation, [_as_member(first), _as_member(second)])
    plain = {"separation": 0.15, "ratio": 0.15, "omega": 0.05, "m_omega": 0.05, "frequency": 0.05}
    way = _choose(rng, **plain, inspiral=0.07, imposed=0.08, circular=0.15, eccentric=0.12, orbits=0.13)
    return _rounded(orbits[way])


def random_binary(seed: int, number: int, chi: tuple[float, float], folder: Path) -> cocalf.Binary:
    """A table is written into the folder. If the range of |chi| starts at 0, some binaries have no spin or corotate."""
    rng = np.random.default_rng([seed, number])
    eos = _matter(rng, folder / f"table-{seed}-{number}.txt")
    flow = "spinning" if chi[0] else _choose(rng, spinning=0.6, irrotational=0.3, corotating=0.1)
    first, second = (_star(rng, eos, chi if flow == "spinning" else None) for _ in range(2))
    if flow != "spinning" and rng.random() < 0.4:
        second = first
    binary = cocalf.Binary(eos, first, second, flow="corotating" if flow == "corotating" else "irrotational")
    return replace(binary, **_orbit(rng, binary))


def random_with_hole(seed: int, number: int, chi: tuple[float, float], ratio: float, folder: Path) -> cocalf.Binary:
    """Every other one is mixed. The range of |chi| is that of the holes, and the mass ratio is up to the given one."""
    rng = np.random.default_rng([seed, number])
    heavier, closest = ratio ** rng.random(), 0.0
    bodies: list[cocalf.Star | cocalf.BlackHole]
    matter: dict[str, Any] = {}
    if number % 2:
        matter["eos"] = eos = _matter(rng, folder / f"table-{seed}-{number}.txt")
        bodies = [star := _star(rng, eos, (0, STAR_CHI) if rng.random() < 0.6 else None)]
        alone = sphere_of(barotrope_of(eos), star)
        mass, closest = alone.mass, _roche_separation(alone, heavier)
    else:
        mass = 1.0
        bodies = [cocalf.BlackHole(mass=mass, chi=_spin(rng, chi))]
    bodies.insert(int(rng.integers(2)), cocalf.BlackHole(mass=round(heavier * mass, 4), chi=_spin(rng, chi)))
    closest, widest = (max(share * mass * (1 + heavier), closest) for share in HOLE_SEPARATIONS)
    separation = closest * (widest / closest) ** rng.random()
    pair = [
        Member(body.mass or 0, np.array(body.chi)[2]) if isinstance(body, cocalf.BlackHole) else _as_member(alone)
        for body in bodies
    ]
    orbits = _with_eccentricity(rng, separation, pair) | {
        "separation": {"separation": separation},
        "inspiral": {"separation": separation, "impose_omega": "pn", "radial_velocity": "pn"},
    }
    way = _choose(rng, separation=0.25, inspiral=0.1, circular=0.25, eccentric=0.15, orbits=0.25)
    return cocalf.Binary(star1=bodies[0], star2=bodies[1], **matter, **_rounded(orbits[way]))
