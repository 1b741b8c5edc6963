"""The parameter files and the summary that describe an export."""

from typing import Any

from ..._base.errors import InputError
from ..._base.files.fixed_columns import spell
from ..._base.naming import option
from ..._isolated.family import find_sphere
from ..._request.binary import stars_of
from ..._spacetime.results import only_stars
from .eos_file import eos_text
from .grids import ReaderGrid
from .parameters import Remark
from .sampling import PatchView


def _lines(*lines: tuple[str, str]) -> str:
    return "".join(f"{fields:34s}| {comment}\n" for fields, comment in lines)


def _integers(*values: int) -> str:
    return "".join(f"{value:5d}" for value in values)


def _reals(width: int, *values: float) -> str:
    return "".join(spell(value, width) for value in values)


def _radii(*values: float) -> str:
    """Readers rebuild the grid from these, so they must be exact, even if they then touch."""
    texts = []
    for value in values:
        spellings = (spell(value, 10, blanks=blanks) for blanks in (1, 0))
        exact = [text for text in spellings if abs(float(text) - value) <= 1e-15 * value]
        if not exact:
            raise InputError(
                f"The grid has a radius of {value!r}, which ten columns cannot hold. Choose another {option('grid')}."
            )
        texts.append(exact[0])
    return "".join(texts)


def _star_lines(frame: PatchView) -> list[tuple[str, str]]:
    """The central q is the binary's where that is held, or where no isolated star has this rest mass."""
    star, eos = frame.star, frame.spacetime.eos
    q, mass, compactness, radius = star.central_pressure / star.central_density, 0.0, 0.0, 0.0
    if star.mass:
        alone = find_sphere(eos, "central_density", star.isolated_central_density)
        mass, compactness, radius = alone.mass, alone.compactness, alone.radius
        if not _holds_q(frame):
            q = alone.central_pressure / alone.central_density
    return [
        (_reals(14, q, eos.pieces[-1].gamma), "central q; unused"),
        (_reals(14, star.rest_mass, mass), "rest mass; mass of the isolated star"),
        (_reals(14, compactness, radius), "its compactness and areal radius"),
    ]


def _holds_q(frame: PatchView) -> bool:
    return bool(stars_of(frame.spacetime.binary)[frame.number].central_density)


def _rnspar(frame: PatchView, mesh: ReaderGrid, flow: str, far: bool) -> str:
    grid = mesh.shared
    Nr, Nrf, Nrm = (grid.far_Nr, grid.far_Nrf, grid.far_Nrm) if far else (len(mesh.radii) - 1, mesh.Nrf, mesh.Nrm)
    radii = (grid.far_ra, grid.far_rc, grid.far_rb) if far else (0.0, mesh.rc, grid.rb)
    return _lines(
        (_integers(Nr, grid.Ntheta, grid.Nphi, grid.L), "Nr, Ntheta, Nphi, L"),
        (_integers(Nrf, grid.Ntheta, grid.Nphi, grid.L), "Nrf, and the same for the fluid"),
        (f"{_integers(Nrf, Nrm)}   {flow}   XZ", "unused; Nrm, flow, orbit mode"),
        (_radii(*radii), "r_a, r_c, r_b"),
        ("", f"written by cocalf, for readers of grid {mesh.letter}"),
        (f" 3000    {'n' if _holds_q(frame) else 'y'}    n", "iteration cap; reach the rest mass, or hold q; unused"),
        (_reals(10, 0.4, 0.1), "relaxation of the metric; its ramp"),
        (_reals(10, 0.4, 0.1), "relaxation of the matter and of the potential"),
        ("   1D   3D   ccc", "start, output; unused"),
        (_reals(10, 1e-6, 1e-6), "tolerance of the fields and of the mass"),
        ("", "the star, in G = c = Msun = 1"),
        (_integers(1, 0), "unused"),
        *_star_lines(frame),
    )


def _surface(frame: PatchView, mesh: ReaderGrid, remark: Remark) -> str:
    return _lines(
        (f"{mesh.Nr1:5d}    p{_integers(0, int(not _holds_q(frame)), 0)}", "Nr1; EOS; goals of orbit, mass and spin"),
        (f"{mesh.rs:23.15E}", f"r_s{remark}"),
        (f"{0:23.15E}", "orbit goal, unused"),
        (f"{frame.star.rest_mass:23.15E}", "mass goal: the rest mass"),
        *((f"{0:23.15E}", f"spin goal along {axis}, unused") for axis in "xyz"),
        *((f"{rate + 0.0:23.15E}", f"S{axis}") for axis, rate in zip("xyz", frame.spin, strict=True)),
    )


def _summary(frame: PatchView) -> str:
    results = frame.spacetime.results
    values: dict[str, Any] = {
        "Omega": [results.omega],
        "R0": [frame.scale],
        "d*R0": [frame.distance * frame.scale],
        "restmass": [star.rest_mass for star in only_stars(results.stars)],
        "admmass_asymp": [results.adm_mass],
        "rho_max": [star.central_density for star in only_stars(results.stars)],
    }
    return "".join(f"{label:22s}= {''.join(f'{part:23.15E}' for part in row)}\n" for label, row in values.items())


def parameter_texts(frames: list[PatchView], mesh: ReaderGrid, flow: str, remark: Remark) -> dict[str, str]:
    """The files by name, for the frames of both stars."""
    eos = eos_text(frames[0].spacetime.eos, frames[0].star.central_density)
    texts = {
        "rnspar_mpt3.dat": _rnspar(frames[0], mesh, flow, far=True),
        "bin_ex_par_mpt3.dat": _lines((_integers(0, 0), "ne, nd")),
        "bnsphyseq.dat": _summary(frames[0]),
    }
    for number, frame in enumerate(frames, 1):
        texts |= {
            f"rnspar_mpt{number}.dat": _rnspar(frame, mesh, flow, far=False),
            f"rnspar_surf_mpt{number}.dat": _surface(frame, mesh, remark),
            f"r_surf_mpt{number}.dat": f"{mesh.rs:23.15E}\n",
            f"bin_ex_par_mpt{number}.dat": _lines((_integers(mesh.Nre, mesh.Nrm - mesh.Nre), "ne, nd")),
            f"peos_parameter_mpt{number}.dat": eos,
        }
    return texts
