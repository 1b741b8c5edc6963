"""Print the tables of docs/accuracy.md, but for the survey's. It takes about five minutes.

python3 runs/env.py python runs/accuracy.py
"""

import contextlib
import csv
import shlex
import warnings
from functools import cache
from typing import Any

import numpy as np
from speed.processes import RUNS, table

import cocalf
from cocalf._request.binary import stars_of
from cocalf._request.equation_of_state import barotrope_of
from cocalf._request.isolated_star import sphere_of
from cocalf._solution.solution import spacetime_of
from cocalf._spacetime.pointwise import check_pointwise

KEYS, NAMES = ("omega", "adm_mass", "angular_momentum"), ("Omega", "M", "J")
G2 = "--eos polytrope:2 --rest-mass 0.1709 --separation 2.8"


def binary_of(line: str) -> cocalf.Binary:
    """From flags, since that is how the tables and the reference data name a binary."""
    options: dict[str, str | bool] = {}
    for part in line.split("--")[1:]:
        name, *value = shlex.split(part)
        options[name.replace("-", "_")] = value[0] if value else True
    return cocalf.Binary.from_options(**options)


@cache
def solved(line: str, **settings: Any) -> cocalf.Solution:
    return cocalf.solve(binary_of(line), cocalf.Settings(**settings))


def references(name: str) -> list[dict[str, str]]:
    with (RUNS.parent / "tests" / "data" / name).open() as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


def differences(found: cocalf.Solution, expected: dict[str, Any]) -> Any:
    return np.array([getattr(found, key) / float(expected[key] or "nan") - 1 for key in KEYS])


def komar_error(found: cocalf.Solution) -> float:
    return abs(found.komar_mass / found.adm_mass - 1)


def cells(values: Any, form: str = ".1e") -> list[str]:
    return [format(value, form) if np.isfinite(value) else "" for value in values]


def against_references() -> None:
    rows = []
    for resolution in ("low", "medium", "high"):
        pairs = [(solved(row["arguments"], resolution=resolution), row) for row in references("prototype.csv")]
        largest = np.max([abs(differences(*pair)) for pair in pairs], axis=0)
        komar = max(komar_error(found) for found, row in pairs if "spin" not in row["arguments"])
        rows.append((f"`{resolution}`", *cells([*largest, komar])))
    table(("Resolution", *NAMES, "Komar mass"), *rows)
    others = references("other_codes.csv")
    table(
        ("Binary", *NAMES),
        *((row["name"], *cells(differences(solved(row["arguments"]), row))) for row in others),
    )


def first_law() -> None:
    lines = (
        "--eos apr1",
        "--eos sly --mass1 1.8 --mass2 1.1",
        "--eos polytrope:2 --compactness 0.18 --flow corotating",
    )
    rows = []
    for line in lines:
        steps = cocalf.sequence(binary_of(line))
        rows.append((f"`{line}`", *cells([steps.summary()["first_law_error"], max(map(komar_error, steps))])))
    table(("Sequence", "First law", "Komar mass"), *rows)


def constraints() -> None:
    data = RUNS.parent / "tests" / "data"
    lines = (
        "--eos polytrope:2,123.6",
        "--eos polytrope:2,123.6 --mass1 1.3 --mass2 1.5",
        "--eos sly",
        "--eos apr4 --mass1 1.2 --mass2 1.9",
        "--eos sly --chi 0.5",
        "--eos sly --chi1 0.3,0.3,0.26 --chi2 0,-0.5,0",
        "--eos sly --separation 28km",
        "--eos apr4 --separation 24.3km",
        "--eos twin.csv --central-density 1.6e15g/cm3",
        "--eos bag_negative_p.txt --eos-columns e:MeV/fm3,p:MeV/fm3",
    )
    rows: list[tuple[str, ...]] = []
    for line in lines:
        with contextlib.chdir(data):
            zones = check_pointwise(spacetime_of(solved(line))).values()
        rows.append((f"`{line}`", *cells([zone[key] for key in ("hamiltonian_rms", "momentum_rms") for zone in zones])))
    table(("Binary", "Hamiltonian: core", "Skin", "Outside", "Momentum: core", "Skin", "Outside"), *rows)


def fields_against_lorene() -> None:
    """At the centre of star 1 in the Einstein Toolkit's data set G2_I16vs16_D5R33_45km."""
    solution = solved(references("other_codes.csv")[0]["arguments"])
    at = solution.evaluate(solution.stars[0].centre)
    found = np.array([at.lapse, at.psi**4, at.velocity[1], at.shift[1], at.extrinsic_curvature[0, 1]])
    table(
        ("alpha", "psi^4", "v^y", "beta^y", "K_xy"),
        (*cells(found / [0.59197, 2.49055, -0.060495, 0.107285, -7.215e-4] - 1),),
    )


def force_balance() -> None:
    """The leading post-Newtonian term for equal stars is -(5/4) chi (M/d)^(3/2)."""
    rows = []
    for stars, chi, separations in (
        ("--eos sly --mass 1.35", 0.33, (45, 135, 400)),
        ("--eos polytrope:2,1e3 --mass 2", 0.2, (2000,)),
        ("--eos polytrope:2,1e3 --mass 0.5", 0.2, (2000,)),
    ):
        binary = binary_of(stars)
        alone = sphere_of(barotrope_of(binary.eos), stars_of(binary)[0])
        for separation in separations:
            odd = [-5 / 4 * chi * (2 * alone.mass / separation) ** 1.5]
            for balance in ("mean", "centre"):
                line = f"{stars} --separation {separation} --balance {balance}"
                up, down = (solved(f"{line} --chi {sign * chi}", resolution="high").omega for sign in (1, -1))
                odd.append((up - down) / (up + down))
            rows.append((f"`{stars}`", f"{alone.compactness:.3f}", chi, separation, *cells(odd, ".2e")))
    table(("Stars", "M/R", "chi", "Separation", "Post-Newtonian", "`mean`", "`centre`"), *rows)


def paper_scheme() -> None:
    """Each grid has half the steps of the one before. The last two give the limit, as if the error were of order 2."""
    rows = []
    for name, flow in (("Irrotational", ""), ("Corotating", "--flow corotating"), ("S0 = 0.05", "--spin 0.05")):
        spectral = solved(f"{G2} {flow} --balance centre", resolution="high")
        found = [
            solved(f"{G2} {flow}", scheme="paper", mixing="anderson", resolution=size)
            for size in ("low", "medium", "high")
        ]
        errors = [differences(one, spectral.row()) for one in found]
        for grid, error, one in zip(("half of Hs2d", "Hs2d", "Hs3d"), errors, found, strict=True):
            rows.append((name, grid, *cells([*error, komar_error(one)])))
        rows.append((name, "extrapolated", *cells([*(4 * errors[2] - errors[1]) / 3, np.nan])))
    table(("Flow", "Grid", *NAMES, "Komar mass"), *rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", cocalf.CocalfWarning)  # some of these binaries are meant to be extreme
    for part in (against_references, fields_against_lorene, first_law, constraints, force_balance, paper_scheme):
        part()
