"""A solution as a folder for COCAL's readers."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.files.whole_folder import whole_folder
from ..._base.memory import require_memory
from ..._base.naming import option
from ..._base.progress import Progress
from ..._request.binary import any_hole, any_spin, is_in_force_balance, stars_of
from ..._request.paper_grid import PaperGrid
from ..._spacetime.results import only_stars
from ..._spacetime.spacetime import Spacetime
from . import las
from .eos_file import check_eos
from .grids import ReaderGrid, choose_mesh
from .parameter_texts import parameter_texts
from .parameters import Remark, warn
from .sampling import PatchView, directions, place

# Of the velocity that readers form, over the largest velocity: the error to mention, and the one to refuse.
_NOTABLE, _TOO_WRONG = 3e-4, 5e-3
_BYTES_A_NODE = 5 * 20 + 6 * 23 + 2  # on disk: a line of five potentials, and one of K_ij
_KINDS = ("gra", "gra_Kij", "grids", "flu", "dvep", "sur")


def _name(kind: str, patch: int) -> str:
    return f"bns{kind}_3D_mpt{patch + 1}.las"


def _check_orbit(spacetime: Spacetime) -> None:
    if not spacetime.results.omega:
        raise InputError(
            f"COCAL's files hold a circular orbit, and these are head-on data. Use {option('format', 'reader')}."
        )
    if spacetime.results.radial_velocity:
        raise InputError(
            "COCAL's files hold a circular orbit: their corotating shift has no radial velocity. "
            f"Solve without one, or use {option('format', 'reader')}."
        )
    if not is_in_force_balance(spacetime.binary):
        raise InputError(
            "COCAL's files hold stars in force balance, and cannot say that Omega was imposed. "
            f"Solve without {option('impose_omega')} or {option('eccentricity')}, or use {option('format', 'reader')}."
        )


def _write_fluid(folder: Path, frame: PatchView, mesh: ReaderGrid, flow: str, sigma: Array) -> float:
    """Gives the relative error of the velocity that readers will form."""
    rays, radii = directions(mesh.shared) * sigma[..., None], np.array(mesh.radii[: mesh.Nrf + 1])
    columns, gradients, misses = zip(
        *(frame.fluid(plane[:, None] * radii[:, None], flow) for plane in rays), strict=True
    )
    angles = mesh.shared.Ntheta, mesh.shared.Nphi
    head, closing = las.header(mesh.Nrf, *angles), [[frame.omega, frame.constant, frame.scale]]
    if flow == "SP":
        closing.append([frame.spin_exponent, *frame.spin])
    contents = {"flu": [head, *map(las.rows, [*columns, *map(np.array, closing)])]}
    contents["sur"] = [las.header(*angles), las.rows(sigma[..., None])]
    if flow != "CO":
        contents["dvep"] = [head, *map(las.rows, gradients)]
    for kind, parts in contents.items():
        (folder / _name(kind, frame.number)).write_bytes(b"".join(parts))
    return float(np.max(misses))


def _check_velocity(miss: float, spacetime: Spacetime) -> None:
    """The matter follows h - g.x, and readers know only the h of the first integral."""
    cause = (
        "COCAL's readers form the velocity from the first integral, which the residual force on these stars breaks: "
        f"it would be off by up to {miss:.1e} of its largest value."
    )
    if spacetime.results.scheme == "paper" or not any_spin(spacetime.binary):
        remedy = "A finer grid or a lower tolerance leaves less force"
    else:
        remedy = f"Aligned spins with {option('balance', 'centre')} leave no such force"
    if not miss < _TOO_WRONG:
        raise InputError(f"{cause} {remedy}, and {option('format', 'reader')} holds any binary.")
    if miss > _NOTABLE:
        warn(f"{cause} {remedy}.")


def _write_metric(folder: Path, frames: list[PatchView], mesh: ReaderGrid, progress: Progress) -> None:
    grid, rays = mesh.shared, directions(mesh.shared)
    patches = {
        frame.number: (frame, np.array(grid.far_radii() if frame.number == 2 else mesh.radii)) for frame in frames
    }
    for number, (_, radii) in patches.items():
        head = las.header(len(radii) - 1, grid.Ntheta, grid.Nphi)
        nodes = np.r_[radii, np.linspace(0, np.pi, grid.Ntheta + 1), np.linspace(0, 2 * np.pi, grid.Nphi + 1)]
        for kind, content in (("gra", head), ("gra_Kij", head), ("grids", head + las.rows(nodes[:, None]))):
            (folder / _name(kind, number)).write_bytes(content)
    for number, plane in progress([(number, plane) for number in patches for plane in range(len(rays))]):
        frame, radii = patches[number]
        potentials, curvature = frame.metric(rays[plane, :, None] * radii[:, None])
        for kind, content in (("gra", las.rows(potentials)), ("gra_Kij", las.rows(curvature, 15))):
            with (folder / _name(kind, number)).open("ab") as file:
                file.write(content)


def _check_room(folder: Path, mesh: ReaderGrid) -> None:
    grid = mesh.shared
    needed = _BYTES_A_NODE * (2 * (len(mesh.radii) + mesh.Nrf) + grid.far_Nr) * (grid.Ntheta + 1) * (grid.Nphi + 1)
    if needed > (free := shutil.disk_usage(folder).free):
        raise InputError(
            f"This export takes {needed / 1e9:.3g} GB, and {free / 1e9:.3g} GB are free. "
            f"Choose a smaller {option('grid')}."
        )


def _check_memory(spacetime: Spacetime, mesh: ReaderGrid, flow: str) -> None:
    """A star's fluid is held whole, and the rest plane by plane. The factors are measured, with a tenth to spare."""
    grid, terms = mesh.shared, max(len(star.potential) for star in spacetime.stars)
    fluid = (mesh.Nrf + 1) * ((360 if flow == "SP" else 230) * (grid.Nphi + 1) + 110 * terms)
    needed = (grid.Ntheta + 1) * max(fluid, 1150 * max(len(mesh.radii), grid.far_Nr))
    require_memory(
        "An export on this grid",
        10e6 + needed,
        f"Choose a smaller {option('grid')}, or use {option('format', 'reader')}.",
    )


def write_cocal(
    spacetime: Spacetime, path: Path, letter: str, grid: PaperGrid, overwrite: bool, progress: Progress
) -> ReaderGrid:
    """Write the folder on grid A or B, of about the given size, and give the grid that it got."""
    binary, results = spacetime.binary, spacetime.results
    if any_hole(binary):
        raise InputError(
            f"COCAL's files are for two stars, and have no place for a horizon. Use {option('format', 'reader')}."
        )
    check_eos(spacetime.eos)
    _check_orbit(spacetime)
    spins = any(any(star.spin_rate) for star in only_stars(results.stars))
    flow = "CO" if binary.flow == "corotating" else "SP" if spins else "IR"
    rough = place(spacetime, directions(replace(grid, Ntheta=8, Nphi=8, L=4)))  # on all rays it can take a minute
    _check_memory(spacetime, choose_mesh(letter, grid, rough.ratio), flow)
    placement = place(spacetime, directions(grid))
    mesh = choose_mesh(letter, grid, placement.ratio)
    frames = [PatchView(spacetime, number, mesh.rc, placement.distance / mesh.rc) for number in range(3)]
    fill = 2 * mesh.rc / (results.separation_ratio * mesh.rs)
    remark = Remark(1.0 if abs(fill - 1) < 3e-6 else fill, binary.balance if spins else None)
    texts = parameter_texts(frames[:2], mesh, flow, remark)
    stars = frames[: len(placement.surfaces)]
    names = [*texts, *(_name(kind, patch) for kind in _KINDS for patch in range(3))]
    with whole_folder(path, overwrite, names) as folder:
        _check_room(folder, mesh)
        sigmas = [np.minimum(surface / (mesh.rs * frames[0].scale), 1) for surface in placement.surfaces]
        misses = [_write_fluid(folder, frame, mesh, flow, sigma) for frame, sigma in zip(stars, sigmas, strict=True)]
        _check_velocity(float(np.max(misses)), spacetime)
        _write_metric(folder, [*stars, frames[2]], mesh, progress)
        for kind in _KINDS if len(stars) == 1 else ():  # identical stars, each on its own axes
            if (folder / _name(kind, 0)).exists():
                shutil.copyfile(folder / _name(kind, 0), folder / _name(kind, 1))
        for name, text in texts.items():
            (folder / name).write_bytes(text.encode())
    if spins and any(star.spin_exponent for star in stars_of(binary)):
        warn(
            "Readers will find the spin exponent, but the parameter files do not hold it. "
            f"Give it again with {option('cocal')}."
        )
    return mesh
