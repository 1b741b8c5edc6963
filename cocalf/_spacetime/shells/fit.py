"""Each star's shells, from the choice of their harmonics to the verdict on them."""

import warnings
from typing import NamedTuple

import numpy as np

from ..._base.arrays import NODES, Array
from ..._base.errors import CocalfWarning
from ..._base.kernels import kernels
from ..._spectral.angles import POTENTIALS
from ..._spectral.gravity import Gravity
from ..._spectral.patch import CHI
from ..parts import SolverRecord, StarRecord
from ..results import StarResults
from .equations import ShellFields, solve_shells
from .failure import NoShells
from .mesh import Mesh, mesh_of
from .resolution import resolution_of
from .surroundings import SolvedStar, Surroundings

_LARGEST_MISS = 3e-3  # of the first integral, over h - 1 at the centre. A sound solution has 1e-6 to 1e-4


class Multipoles(NamedTuple):
    modes: Array  # c_lm as [potential, k, l], in c_lm (radius/r)^(l+1)
    radius: float

    def at(self, radius: float) -> Array:
        return self.modes * (self.radius / radius) ** np.arange(1, self.modes.shape[-1] + 1)


class Shells(NamedTuple):
    mesh: Mesh
    fields: ShellFields
    change: Multipoles  # of the potentials outside the star

    @property
    def reach(self) -> float:
        """The radius of the last, which is a sphere."""
        return float(self.mesh.edges[-1] * self.fields.stretch)


def _change_of_multipoles(star: SolvedStar, mesh: Mesh, fields: ShellFields) -> Multipoles:
    """On the solver's harmonics. It is read within the excised sphere, since errors would grow on their way in."""
    radius, angles = min(mesh.edges[-1] * fields.stretch, star.grid.excision_radius), mesh.angles
    xi = kernels.find_surface(mesh.edges, radius / fields.stretch - mesh.values(mesh.radius))[0]
    known = angles.synthesize(POTENTIALS, fields.potentials.value).reshape(len(POTENTIALS), len(mesh.radius), -1, NODES)
    new = angles.analyse(POTENTIALS, kernels.at_radii(mesh.edges, known, np.repeat(xi[None, :, None], NODES, -1)))
    new[:, CHI] *= fields.stretch  # it has the dimension of a length
    old, own = star.on_sphere(radius).value, star.patch.angles
    exists = abs(own.basis(POTENTIALS).orders) <= own.m_max
    return Multipoles((new[0, :, : old.shape[1], : old.shape[2], 0] - old) * exists[..., None], float(radius))


def fit_shells(star: SolvedStar) -> Shells:
    resolution = resolution_of(star.patch.angles, star.record.bound)
    around = Surroundings(star, resolution.angles)
    mesh = mesh_of(around, resolution)
    fields = solve_shells(around, mesh, resolution.tolerance)
    if not fields.enthalpy_error + abs(fields.stretch - 1) < _LARGEST_MISS:
        raise NoShells("the matter is not that of the metric")
    return Shells(mesh, fields, _change_of_multipoles(star, mesh, fields))


def solved_stars(solved: SolverRecord) -> dict[int, SolvedStar]:
    """By the index of their patch."""
    gravity = Gravity(solved.grid)
    metric = gravity.solve(solved.sources)
    return {
        index: SolvedStar(
            record=record,
            grid=solved.grid.bodies[index],
            patch=gravity.patches[index],
            potentials=metric.bodies[index],
            source=solved.sources.bodies[index],
            companion=gravity.series_of_companion(index, solved.sources),
            motion=solved.motion(index),
            rest_mass=found.rest_mass / record.eos.density_ratio,
        )
        for index, (record, found) in enumerate(zip(solved.bodies, solved.results.stars, strict=False))
        if isinstance(record, StarRecord) and isinstance(found, StarResults)
    }


def _shells_or_warning(star: SolvedStar, name: str) -> Shells | None:
    try:
        with np.errstate(all="ignore"):  # what is not finite fails a check
            return fit_shells(star)
    except (NoShells, np.linalg.LinAlgError) as failure:
        cause = failure if isinstance(failure, NoShells) else "the equations for that are singular"
    warnings.warn(
        f"The fields round {name} could not be refined, since {cause}. The solver's own are used, whose constraints "
        "are some hundred times larger near the surface. The pointwise check measures them.",
        CocalfWarning,
        stacklevel=2,
    )
    return None


def shells_of(solved: SolverRecord) -> list[Shells | None]:
    """None for a hole, and for a star that keeps the solver's own fields."""
    names = ("star 1", "star 2") if len(solved.bodies) == 2 else ("the stars",)
    stars = solved_stars(solved)
    return [_shells_or_warning(stars[index], name) if index in stars else None for index, name in enumerate(names)]
