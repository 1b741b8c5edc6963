"""One matter in density, Y_e and temperature, from closed forms, written in each format. Tests and benchmarks use it.

The free energy per unit rest mass is  f = sum of K rho^(Gamma - 1)/(Gamma - 1) + S (1 - 2 Y)^2 + L Y^(4/3) - A T^2,
with S and L rising as powers of rho and A falling. All else follows from it, so the first law holds exactly.
"""

from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

C, NEUTRON = 2.99792458e10, 939.565  # cm/s, MeV
MEV_PER_FM3 = 1.602176634e33 / C**2  # in g/cm^3
_SATURATION = 2.7e14  # g/cm^3


class Table(NamedTuple):
    density: Array  # g/cm^3
    fraction: Array
    temperature: Array  # MeV
    pressure: Array  # over c^2, in g/cm^3, as [density, fraction, temperature]
    epsilon: Array
    potential: Array  # df/dY


def state(density: Array, fraction: Array, temperature: Array | float) -> tuple[Array, Array, Array]:
    """p/c^2, epsilon and df/dY."""
    u = density / _SATURATION
    symmetry, leptons = 0.03 * u**0.7, 0.25 * u ** (1 / 3)
    terms = {1 / 3: leptons * fraction ** (4 / 3) + 0.01 * u ** (1 / 3), 0.7: symmetry * (1 - 2 * fraction) ** 2}
    terms[2.0] = 0.008 * u**2
    thermal = 1e-5 * temperature**2 / (1 + u)
    pressure = density * (sum(power * term for power, term in terms.items()) + thermal * u / (1 + u))
    potential = 4 / 3 * leptons * fraction ** (1 / 3) - 4 * symmetry * (1 - 2 * fraction)
    return pressure, sum(terms.values()) + thermal, potential + 0 * pressure


def table(densities: int, fractions: int, temperatures: int) -> Table:
    axes = np.geomspace(1e4, 4e15, densities), np.linspace(0.005, 0.6, fractions), np.geomspace(0.01, 100, temperatures)
    return Table(*axes, *state(*np.meshgrid(*axes, indexing="ij", sparse=True)))


def _compose(matter: Table) -> dict[str, Array]:
    n = matter.density / (NEUTRON * MEV_PER_FM3)
    q1 = NEUTRON * matter.pressure / matter.density[:, None, None]
    return {
        "nb": n,
        "yq": matter.fraction,
        "t": matter.temperature,
        "Q1": q1,
        "Q5": matter.potential,
        "Q7": matter.epsilon,
    }


def stellar_collapse(folder: Path, matter: Table) -> Path:
    shift = 2e19
    fields = {
        "logpress": np.log10(matter.pressure * C**2),
        "logenergy": np.log10(matter.epsilon * C**2 + shift),
        "munu": NEUTRON * matter.potential,
    }
    with h5py.File(path := folder / "collapse.h5", "w") as file:
        file.update({"logrho": np.log10(matter.density), "logtemp": np.log10(matter.temperature)})
        file.update({"ye": matter.fraction, "energy_shift": [shift]})
        file.update({name: field.transpose(1, 2, 0) for name, field in fields.items()})
    return path


def pycompose(folder: Path, matter: Table) -> Path:
    with h5py.File(path := folder / "pycompose.h5", "w") as file:
        file["mn"] = NEUTRON
        for name, values in _compose(matter).items():
            file.create_dataset(name, data=values, compression="gzip", compression_opts=1)
    return path


def athtab(folder: Path, matter: Table, kind: str = "<f8") -> Path:
    arrays = _compose(matter)
    order, precision = "little" if "<" in kind else "big", "double" if "8" in kind else "single"
    sections = {
        "metadata": ["version=1.0", f"endianness={order}", f"precision={precision}"],
        "scalars": [f"mn={NEUTRON}"],
        "points": [f"{name}={len(arrays[name])}" for name in ("nb", "yq", "t")],
        "fields": ["Q1", "Q5", "Q7"],
    }
    lines = (line for name, body in sections.items() for line in (f"<{name}begin>", *body, f"<{name}end>"))
    with (path := folder / "matter.athtab").open("wb") as file:
        file.write("".join(f"{line}\n" for line in lines).encode())
        for values in arrays.values():
            file.write(values.astype(kind).tobytes())
    return path


def compose(folder: Path, matter: Table) -> Path:
    arrays = _compose(matter)
    for name in ("nb", "yq", "t"):
        np.savetxt(folder / f"eos.{name}", arrays[name], header=f"1\n{len(arrays[name])}", comments="")
    n, y, t = np.indices(matter.pressure.shape).reshape(3, -1) + 1
    rows = np.column_stack([t, n, y, *(arrays[name].ravel() for name in ("Q1", "Q5", "Q7"))])
    form = "%d %d %d %.12e 0 0 0 %.12e 0 %.12e 0"
    np.savetxt(path := folder / "eos.thermo", rows, form, header=f"{NEUTRON} 938.272 1", comments="")
    return path


WRITERS = {"StellarCollapse": stellar_collapse, "PyCompOSE": pycompose, "AthenaK": athtab, "CompOSE": compose}
