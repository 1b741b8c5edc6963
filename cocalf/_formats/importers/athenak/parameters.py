"""The input file with which AthenaK evolves a binary."""

import math

import numpy as np

from ..evolution import READER_FILE, Evolution, Region, Setup, needs_of
from .matter import Matter, matter_of
from .mesh import Mesh, mesh_of, most_blocks, refined_radius

INPUT_FILE = "binary.athinput"
_GHOSTS = 4
_SPARE_BLOCKS = 1.15  # a block that a star has left stays for a while
_BYTES_PER_CELL = 3000  # ghosts included, measured
_FLOW_STEP = 5.0  # of the horizon finder. It is an area, so its default suits only a hole of about half a solar mass
_COLD, _FOR_EVER = 1e-20, 1e20  # a temperature and a time
_EXCISED_LAPSE = 0.1  # below that on a horizon of chi = 0.9, and far below that in any stable star

Blocks = dict[str, dict[str, object]]


def _basename(suffix: str) -> str:
    return f"binary{suffix}"


def outputs(suffix: str) -> list[str]:
    """The track of the run with this suffix, and then patterns for all that it writes."""
    name = _basename(suffix)
    return [f"{name}.centroids.txt", f"{name}.*.txt", f"{name}.*.hst", f"bin/**/{name}.*", f"rst/**/{name}.*"]


def _refined_region(mesh: Mesh, region: Region) -> dict[str, object]:
    centre, radius = region.centre, refined_radius(region)
    return {
        "level": mesh.levels - region.coarser,
        "x1min": centre.real - radius,
        "x1max": centre.real + radius,
        "x2min": centre.imag - radius,
        "x2max": centre.imag + radius,
        "x3min": 0.0 if mesh.mirrored else -radius,
        "x3max": radius,
    }


def _mesh(mesh: Mesh, regions: list[Region], blocks: int) -> Blocks:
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
        **{f"refined_region{number}": _refined_region(mesh, one) for number, one in enumerate(regions, 1)},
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
        "tfloor": _COLD,
        "gamma_max": 10.0,
    }
    if table and table.has_fractions:
        densities, fractions = table.fractions
        fraction = np.interp(math.log(evolution.atmosphere), np.log(densities), fractions)
        fluid |= {"nscalars": 1, "s0_atmosphere": float(fraction)}
    return fluid


def _spacetime(evolution: Evolution, mesh: Mesh) -> dict[str, object]:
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
    for number, region in enumerate(evolution.regions):
        place: dict[str, object] = {"type": "BH", "mass": region.hole.mass} if region.hole else {"type": "NS"}
        place |= {"x": region.centre.real, "y": region.centre.imag}
        place |= {"radius": refined_radius(region), "reflevel": mesh.levels - region.coarser}
        z4c |= {f"co_{number}_{name}": value for name, value in place.items()}
    return z4c


def _horizon_finder(evolution: Evolution) -> Blocks:
    """Each horizon follows its body's tracker."""
    holes = evolution.holes
    finder: dict[str, object] = {"num_horizons": len(holes), "npunct": 2, "lmax": 6, "ntheta": 12}
    for number, (tracker, hole) in enumerate(holes):
        own = {"use_puncture": tracker, "mass_tol": 1e-6 * hole.mass, "start_time": 0.0, "stop_time": _FOR_EVER}
        own |= {"flow_alpha_beta_const": _FLOW_STEP * hole.horizon_radius**2, "flow_iterations": 300}
        finder |= {f"{name}_{number}": value for name, value in own.items()}
    return {"fastflow": finder} if holes else {}


def _excision(evolution: Evolution) -> dict[str, object]:
    """Matter deep inside a horizon is replaced by the atmosphere, before its primitive variables fail there."""
    if not evolution.holes:
        return {"excise": "false", "a": 0.0}
    inside = {"excision_scheme": "lapse", "excise_lapse": _EXCISED_LAPSE}
    return {"excise": "true", "a": 0.0, **inside, "dexcise": evolution.atmosphere, "texcise": _COLD}


def _outputs(evolution: Evolution) -> Blocks:
    period, shown = evolution.period, "mhd_w" if evolution.has_matter else "z4c_alpha"
    return {
        "output1": {"file_type": "hst", "dt": period / 400, "data_format": "%20.12e"},
        "output2": {"file_type": "bin", "variable": shown, "slice_x3": 0.0, "dt": period / 16},
        "output3": {"file_type": "bin", "variable": "con", "slice_x3": 0.0, "dt": period / 16},
        "output4": {"file_type": "rst", "dt": period / 4},
    }


def _as_text(remarks: list[str], blocks: Blocks) -> bytes:
    lines = [f"# {remark}" for remark in remarks]
    for name, parameters in blocks.items():
        lines += ["", f"<{name}>", *(f"{key} = {value}" for key, value in parameters.items())]
    return "".join(f"{line}\n" for line in lines).encode()


def setup(evolution: Evolution) -> Setup:
    mesh = mesh_of(evolution)
    matter = matter_of(evolution) if evolution.has_matter else Matter({}, {}, [])
    blocks = most_blocks(mesh, evolution.regions)
    room = math.ceil(_SPARE_BLOCKS * blocks)
    cells, memory = blocks * mesh.block**3, float(room * (mesh.block + 2 * _GHOSTS) ** 3 * _BYTES_PER_CELL)
    notes = [f"Each rank reserves max_nmb_per_rank blocks: divide its {room} among the ranks.", *matter.notes]
    fluid = {"coord": _excision(evolution), "mhd": _fluid(evolution) | matter.parameters}
    parameters: Blocks = {
        "job": {"basename": _basename(evolution.suffix)},
        "problem": {"initial_data_file": READER_FILE, "eos_tolerance": evolution.eos_tolerance, "user_hist": "true"},
        "time": {
            "evolution": "dynamic",
            "integrator": "rk3",
            "cfl_number": 0.25,
            "nlim": -1,
            "tlim": evolution.duration,
        },
        **_mesh(mesh, evolution.regions, room),
        **(fluid if evolution.has_matter else {}),
        "adm": {},
        "z4c": _spacetime(evolution, mesh),
        **_horizon_finder(evolution),
        **_outputs(evolution),
    }
    remarks = ["Written by cocalf, for its problem generator.", needs_of(cells, memory), *notes]
    return Setup({INPUT_FILE: _as_text(remarks, parameters), **matter.files}, cells, memory, notes)
