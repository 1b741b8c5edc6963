"""The input file with which AthenaK evolves a binary."""

import math

import numpy as np

from ..evolution import READER_FILE, Evolution, Setup, needs_of
from .matter import matter_of
from .mesh import Mesh, mesh_of, most_blocks

INPUT_FILE = "binary.athinput"
_GHOSTS = 4
_SPARE_BLOCKS = 1.15  # a block that a star has left stays for a while
_BYTES_PER_CELL = 3000  # ghosts included, measured

Blocks = dict[str, dict[str, object]]


def _mesh(mesh: Mesh, centres: list[complex], blocks: int) -> Blocks:
    root: dict[str, object] = {"nghost": _GHOSTS}
    for axis in (1, 2, 3):
        halved = mesh.mirrored and axis == 3
        root |= {
            f"nx{axis}": mesh.roots * mesh.block // (2 if halved else 1),
            f"x{axis}min": 0.0 if halved else -mesh.half_width,
            f"x{axis}max": mesh.half_width,
            f"ix{axis}_bc": "reflect" if halved else "diode",
            f"ox{axis}_bc": "diode",
        }
    regions: Blocks = {
        f"refined_region{number}": {
            "level": mesh.levels,
            "x1min": centre.real - mesh.radius,
            "x1max": centre.real + mesh.radius,
            "x2min": centre.imag - mesh.radius,
            "x2max": centre.imag + mesh.radius,
            "x3min": 0.0 if mesh.mirrored else -mesh.radius,
            "x3max": mesh.radius,
        }
        for number, centre in enumerate(centres, 1)
    }
    return {
        "mesh": root,
        "meshblock": {f"nx{axis}": mesh.block for axis in (1, 2, 3)},
        "mesh_refinement": {
            "refinement": "adaptive",
            "num_levels": mesh.levels + 1,
            "max_nmb_per_rank": blocks,
            "refinement_interval": 1,
        },
        "amr_criterion0": {"method": "user"},
        "z4c_amr": {"method": "tracker"},
        **regions,
    }


def _fluid(evolution: Evolution) -> dict[str, object]:
    """AthenaK asks for `eos` and `gamma` even where `dyn_eos` replaces them."""
    table = evolution.spacetime.eos.table
    fluid: dict[str, object] = {
        "eos": "ideal",
        "gamma": evolution.thermal_gamma,
        "gamma_thermal": evolution.thermal_gamma,
        "dyn_error": "reset_floor",
        "reconstruct": "wenoz",
        "rsolver": "hlle",
        "fofc": "true",
        "dfloor": evolution.atmosphere,
        "dthreshold": 1.02,
        "tfloor": 1e-20,
        "gamma_max": 10.0,
    }
    if table and table.has_fractions:
        densities, fractions = table.fractions
        fraction = np.interp(math.log(evolution.atmosphere), np.log(densities), fractions)
        fluid |= {"nscalars": 1, "s0_atmosphere": float(fraction)}
    return fluid


def _spacetime(evolution: Evolution, mesh: Mesh, centres: list[complex]) -> dict[str, object]:
    """The moving-puncture gauge. A damped shift would slow the stars in its coordinates, by 30% for eta = 0.3."""
    z4c: dict[str, object] = {
        "lapse_oplog": 2.0,
        "shift_eta": 0.0,
        "diss": 0.5,
        "chi_div_floor": 1e-5,
        "damp_kappa1": 0.054 / evolution.spacetime.results.adm_mass,  # the usual 0.02, at 2.7 Msun
        "damp_kappa2": 0.0,
        "tracker_mode": "ode",  # the other, which seeks the least lapse, steps through a mirror and off the mesh
    }
    for number, centre in enumerate(centres):
        place = {"type": "NS", "x": centre.real, "y": centre.imag, "radius": mesh.radius}
        z4c |= {f"co_{number}_{name}": value for name, value in place.items()}
    return z4c


def _outputs(period: float) -> Blocks:
    return {
        "output1": {"file_type": "hst", "dt": period / 400, "data_format": "%20.12e"},
        "output2": {"file_type": "bin", "variable": "mhd_w", "slice_x3": 0.0, "dt": period / 16},
        "output3": {"file_type": "bin", "variable": "con", "slice_x3": 0.0, "dt": period / 16},
        "output4": {"file_type": "rst", "dt": period / 4},
    }


def _as_text(remarks: list[str], blocks: Blocks) -> bytes:
    lines = [f"# {remark}" for remark in remarks]
    for name, parameters in blocks.items():
        lines += ["", f"<{name}>", *(f"{key} = {value}" for key, value in parameters.items())]
    return "".join(f"{line}\n" for line in lines).encode()


def setup(evolution: Evolution) -> Setup:
    centres = [complex(*star.centre[:2]) for star in evolution.spacetime.results.stars]
    mesh, matter = mesh_of(evolution, centres), matter_of(evolution)
    blocks = most_blocks(mesh, centres)
    room = math.ceil(_SPARE_BLOCKS * blocks)
    cells, memory = blocks * mesh.block**3, float(room * (mesh.block + 2 * _GHOSTS) ** 3 * _BYTES_PER_CELL)
    notes = [f"Each rank reserves max_nmb_per_rank blocks: divide its {room} among the ranks.", *matter.notes]
    parameters: Blocks = {
        "job": {"basename": "binary"},
        "problem": {"initial_data_file": READER_FILE, "eos_tolerance": evolution.eos_tolerance, "user_hist": "true"},
        "time": {
            "evolution": "dynamic",
            "integrator": "rk3",
            "cfl_number": 0.25,
            "nlim": -1,
            "tlim": evolution.duration,
        },
        **_mesh(mesh, centres, room),
        "coord": {"excise": "false", "a": 0.0},
        "mhd": _fluid(evolution) | matter.parameters,
        "adm": {},
        "z4c": _spacetime(evolution, mesh, centres),
        **_outputs(evolution.period),
    }
    remarks = ["Written by cocalf, for its problem generator.", needs_of(cells, memory), *notes]
    return Setup({INPUT_FILE: _as_text(remarks, parameters), **matter.files}, cells, memory, notes)
