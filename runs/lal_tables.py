"""Load every table of LALSuite, and compare its maximum mass with the one that LALSimulation finds.

    pip install lalsuite        # which cocalf does not need otherwise
    python3 runs/env.py python runs/lal_tables.py

Each difference over 0.5% is put to a test. A table that starts far inside the crust is continued to vacuum by
LALSimulation, with p proportional to e^(5/3), and not by cocalf; so cocalf is given that continuation. For any other,
LALSimulation is given cocalf's curve in many more rows, to see if the cause is how it interpolates.
The exit code is 1 if a table is refused, or a difference stays unexplained.
"""

import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import lal
import lalsimulation
import numpy as np

import cocalf
from cocalf._base.units import CM
from cocalf._isolated.family import family
from cocalf._request.equation_of_state import barotrope_of

NOTABLE = 5e-3
_PREFIX = "LALSimNeutronStarEOS_"


def heaviest(path: Path) -> float:
    """From LALSimulation's own stars, up to the end of the table."""
    eos: Any = lalsimulation.SimNeutronStarEOSFromFile(str(path))
    top = lalsimulation.SimNeutronStarEOSMaxPressure(eos)

    def mass(pressure: float) -> float:
        return lalsimulation.SimNeutronStarTOVODEIntegrate(pressure, eos)[1] / lal.MSUN_SI

    rough = np.geomspace(3e33, top * (1 - 1e-6), 40)
    best = int(np.argmax(list(map(mass, rough))))
    return max(map(mass, np.geomspace(rough[max(best - 1, 0)], rough[min(best + 1, len(rough) - 1)], 21)))


def resampled(eos: cocalf.EquationOfState, path: Path) -> Path:
    """Our curve through the rows, in LALSimulation's two columns."""
    matter = barotrope_of(eos)
    assert matter.table
    _, pressure, energy = matter.state(matter.table.enthalpy_excess[-1] * np.geomspace(1e-6, 1, 5000))
    np.savetxt(path, np.c_[pressure, energy] * (100 * CM) ** 2, delimiter="\t")
    return path


def continued(eos: cocalf.EquationOfState) -> cocalf.EquationOfState | None:
    """With LALSimulation's outer layers, if it has no crust."""
    matter = barotrope_of(eos)
    assert matter.table
    pressure = matter.table.pressure
    energy = matter.table.density * (1 + matter.table.enthalpy_excess) - pressure
    if energy[0] < 1e13 * cocalf.G_PER_CM3 or pressure[0] < 1e-4 * energy[0]:
        return None
    thinner = np.geomspace(1e-8, 1, 200, endpoint=False)
    return cocalf.EquationOfState.from_arrays(
        energy_density=np.r_[energy[0] * thinner, energy], pressure=np.r_[pressure[0] * thinner ** (5 / 3), pressure]
    )


def explained(eos: cocalf.EquationOfState, ours: float, theirs: float) -> tuple[str, float]:
    """The cause, and the difference that is left without it."""
    if whole := continued(eos):
        return "no crust", family(barotrope_of(whole)).maximum.mass / theirs - 1
    with tempfile.TemporaryDirectory() as folder:
        return "interpolation", ours / heaviest(resampled(eos, Path(folder, "fine.dat"))) - 1


def main() -> None:
    warnings.simplefilter("ignore", cocalf.CocalfWarning)
    tables = sorted(Path(lalsimulation.__file__).parent.parent.rglob(f"{_PREFIX}*"))
    differences, unexplained = [], 0
    print("| Table | Rows | Ours | LALSimulation | Difference | Cause | Left without it |")
    for path in tables:
        eos = cocalf.load_eos(path)
        matter = barotrope_of(eos)
        ours, theirs = family(matter).maximum.mass, heaviest(path)
        differences.append(abs(ours / theirs - 1))
        if differences[-1] > NOTABLE:
            cause, left = explained(eos, ours, theirs)
            unexplained += abs(left) > NOTABLE
            name, rows = path.name.removeprefix(_PREFIX).partition(".")[0], matter.reading and matter.reading.rows
            print(f"| {name} | {rows} | {ours:.4f} | {theirs:.4f} | {ours / theirs - 1:.2%} | {cause} | {left:.3%} |")
    notable = sum(difference > NOTABLE for difference in differences)
    print(f"{len(tables)} tables; median {np.median(differences):.1e}; {notable} over 0.5%, {unexplained} unexplained")
    sys.exit(bool(unexplained or not tables))


if __name__ == "__main__":
    main()
