"""A parameter file that evolves the binary with Carpet, McLachlan's BSSN and GRHydro."""

from ..evolution import READER_FILE, Evolution, Setup, needs_of
from .grid import GHOSTS, SUBSTEPS, Boxes, boxes_of, count_points
from .horizons import horizon_parameters, horizon_thorns
from .matter import Matter, matter_of

PARAMETER_FILE = "binary.par"
_BYTES_A_POINT = 2600  # 2400 were measured on one process; more processes add ghost zones
_COURANT = 0.3
_CENTROID_DENSITY = 1000  # atmospheres
_ROWS_AN_ORBIT = 200  # of the history of centroids, at least, if the finest step allows
_THORNS = (
    "Boundary CartGrid3D CoordBase InitBase IOUtil SymBase Time MoL SpaceMask NaNChecker",
    "Carpet CarpetLib CarpetReduce CarpetRegrid2 LoopControl",
    "CarpetIOASCII CarpetIOBasic CarpetIOHDF5 CarpetIOScalar",
    "ADMBase CoordGauge StaticConformal HydroBase TmunuBase",
    "GenericFD NewRad ML_BSSN ML_BSSN_Helper ML_ADMConstraints CocalfID",
)

Section = dict[str, dict[str, object]]  # the parameters of each thorn


def _folders(suffix: str) -> tuple[str, str]:
    return f"output{suffix}", f"checkpoints{suffix}"


def outputs(suffix: str) -> list[str]:
    """The track of the run with this suffix, and then patterns for all that it writes."""
    output, checkpoints = _folders(suffix)
    return [f"{output}/centroids.txt", f"{output}/*", f"{checkpoints}/*"]


def _initial_data(evolution: Evolution, boxes: Boxes) -> Section:
    """The centroids are measured a power of two of iterations apart, as the levels step."""
    allowed = int(evolution.period / _ROWS_AN_ORBIT / (_COURANT * boxes.finest_spacing))
    return {
        "ADMBase": {f"initial_{name}": "CocalfID" for name in ("data", "lapse", "shift", "dtlapse", "dtshift")},
        "HydroBase": {"initial_hydro": "CocalfID"},
        "InitBase": {"initial_data_setup_method": "init_some_levels"},
        "Carpet": {"init_fill_timelevels": True},
        "CocalfID": {
            "data_file": READER_FILE,
            "eos_tolerance": evolution.eos_tolerance,
            "centroids_every": min(1 << max(allowed.bit_length() - 1, 0), 8),
            "centroid_density": _CENTROID_DENSITY * evolution.atmosphere,
            "refinement_centre[0]": 1,
            "refinement_centre[1]": 2,
        },
    }


def _domain(evolution: Evolution, boxes: Boxes) -> Section:
    box: dict[str, object] = {}
    for axis in "xyz":
        box |= {f"{axis}min": -boxes.half_width, f"{axis}max": boxes.half_width, f"d{axis}": boxes.spacing}
        box |= {f"boundary_size_{axis}_{side}": GHOSTS for side in ("lower", "upper")}
    section: Section = {"CartGrid3D": {"type": "coordbase"}, "CoordBase": box}
    if evolution.mirrored:
        box |= {"zmin": 0.0, "boundary_shiftout_z_lower": 1}
        section["ReflectionSymmetry"] = {"reflection_z": True, "avoid_origin_z": False}
    return section


def _refinement(boxes: Boxes) -> Section:
    regrid: dict[str, object] = {
        "num_centres": 2,
        "regrid_every": min(boxes.coarse_step, 8),
        "freeze_unaligned_levels": True,
        "freeze_unaligned_parent_levels": True,
    }
    for centre, radii in enumerate(boxes.radii, 1):
        regrid[f"num_levels_{centre}"] = len(radii) + 1
        regrid[f"movement_threshold_{centre}"] = boxes.finest_spacing / 2
        regrid |= {f"radius_{centre}[{level}]": radius for level, radius in enumerate(radii, 1)}
    return {
        "Carpet": {
            "domain_from_coordbase": True,
            "max_refinement_levels": boxes.levels + 1,
            "ghost_size": GHOSTS,
            "use_buffer_zones": True,
            "prolongation_order_space": 5,
            "prolongation_order_time": 2,
        },
        "CarpetRegrid2": regrid,
    }


def _stepping(evolution: Evolution) -> Section:
    return {
        "Cactus": {"terminate": "time", "cctk_final_time": evolution.duration},
        "Time": {"dtfac": _COURANT},
        "MoL": {"ODE_Method": "RK3", "MoL_Intermediate_Steps": SUBSTEPS, "MoL_Num_Scratch_Levels": 1},
    }


def _spacetime() -> Section:
    methods = ("", "lapse_", "shift_", "dtlapse_", "dtshift_")
    return {
        "ADMBase": {f"{prefix}evolution_method": "ML_BSSN" for prefix in methods},
        "ML_BSSN": {
            "conformalMethod": 1,
            "harmonicN": 1,
            "harmonicF": 2.0,
            "evolveB": 0,
            "shiftGammaCoeff": 0.75,
            "betaDriver": 0.0,
            "minimumLapse": 1e-8,
            "epsDiss": 0.1,
            "initial_boundary_condition": "extrapolate-gammas",
            "rhs_boundary_condition": "NewRad",
        },
        "Boundary": {"radpower": 2},
    }


def _fluid(evolution: Evolution, matter: Matter) -> Section:
    return {
        "HydroBase": {"evolution_method": "GRHydro", "timelevels": 3},
        "TmunuBase": {"stress_energy_storage": True, "stress_energy_at_RHS": True, "prolongation_type": "none"},
        "SpaceMask": {"use_mask": True},
        "GRHydro": {
            "riemann_solver": "HLLE",
            "recon_method": "ppm",  # WENO overshoots at a crust's edge, and leaves gas with more momentum than energy
            "GRHydro_stencil": GHOSTS,
            "reconstruct_Wv": True,
            "sources_spatial_order": 4,
            "c2p_resort_to_bisection": True,
            "rho_abs_min": evolution.atmosphere,
            "GRHydro_atmo_tolerance": 1e-3,
            "GRHydro_eos_type": "General",
            "GRHydro_eos_table": matter.table,
        },
        "EOS_Omni": matter.parameters,
    }


def _output(evolution: Evolution, boxes: Boxes) -> Section:
    has_matter, (output, checkpoints) = evolution.has_matter, _folders(evolution.suffix)
    shown = "ADMBase::alp" + " HydroBase::rho" * has_matter
    every = boxes.coarse_step  # only then are all levels at one time
    return {
        "IO": {
            "out_dir": output,
            "checkpoint_dir": checkpoints,
            "recover_dir": checkpoints,
            "recover": "autoprobe",
            "checkpoint_every_walltime_hours": 6.0,
            "checkpoint_on_terminate": True,
        },
        "IOHDF5": {"checkpoint": True},
        "IOBasic": {"outInfo_every": every, "outInfo_reductions": "minimum maximum", "outInfo_vars": shown},
        "IOScalar": {
            "outScalar_every": every,
            "outScalar_reductions": "minimum maximum norm2 sum",
            "outScalar_vars": shown + " GRHydro::dens" * has_matter + " ML_ADMConstraints::H",
        },
        "IOASCII": {"out1D_every": every, "out1D_d": False, "out1D_vars": shown},
        "NaNChecker": {
            "check_every": every,
            "check_vars": shown,
            "action_if_found": "terminate",
        },
    }


def _spelled(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f'"{value}"' if isinstance(value, str) else str(value)


def _paragraph(comment: str, section: Section) -> str:
    lines = [f"{thorn}::{name} = {_spelled(value)}" for thorn, own in section.items() for name, value in own.items()]
    return "\n".join([f"# {comment}", *lines])


def setup(evolution: Evolution) -> Setup:
    has_matter, boxes, finders = evolution.has_matter, boxes_of(evolution), horizon_thorns(evolution)
    matter = matter_of(evolution) if has_matter else Matter("", {}, {}, [])
    fluid = _fluid(evolution, matter) if has_matter else {}
    sections = {
        "The initial data. The thorn also puts the two centres of refinement on the bodies.": _initial_data(
            evolution, boxes
        ),
        "The domain": _domain(evolution, boxes),
        f"The refinement, down to a spacing of {boxes.finest_spacing:.4g}": _refinement(boxes),
        "The steps in time": _stepping(evolution),
        "1+log slicing and a Gamma driver. Damping the shift would slow the orbit in these coordinates.": _spacetime(),
        "The fluid. The run stops at the start if its equation of state is not that of the data.": fluid,
        "The horizons": horizon_parameters(evolution, boxes) if finders else {},
        "The output. A run goes on from its last checkpoint, if it finds one.": _output(evolution, boxes),
    }
    thorns = [*_THORNS, *["EOS_Omni GRHydro"] * has_matter, *finders, *["ReflectionSymmetry"] * evolution.mirrored]
    points = count_points(boxes, evolution)
    remarks = [
        "Written by cocalf, in units G = c = Msun = 1. Start Cactus in this folder.",
        needs_of(points, points * _BYTES_A_POINT),
        *matter.notes,
    ]
    paragraphs = [
        "\n".join(f"# {remark}" for remark in remarks),
        "\n".join(f'ActiveThorns = "{line}"' for line in thorns),
        *(_paragraph(comment, section) for comment, section in sections.items() if section),
    ]
    files = {PARAMETER_FILE: ("\n\n".join(paragraphs) + "\n").encode(), **matter.files}
    return Setup(files, points, points * _BYTES_A_POINT, matter.notes)
