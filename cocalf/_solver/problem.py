"""A request, laid out for the solver: its first guesses, its symmetries, its grid and the operators on that grid."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._request.binary import Binary
from .._stars.family import family
from .angles import MIRROR_Y, MIRROR_Z
from .fluid import Fluid, Target
from .gravity import Gravity
from .grid import Grid, Resolution, StarShape, choose_grid
from .guess import Body, bodies_of, first_separation, imposed_omega, models_of, radial_velocity
from .interior import Interior
from .state import State


class Layout(NamedTuple):
    """Choices that change the cost or the robustness of a solve, and its result only within the error."""

    twins: bool = True  # let equal stars share one patch
    mirrors: int = MIRROR_Y | MIRROR_Z  # use those of these that the binary has
    roomy: bool = False  # expect strongly deformed stars, whatever the first guess says
    flow_l_max: int = 99
    first_guess: str = "tov"


def _target(body: Body) -> Target:
    sphere = body.model.sphere
    return Target(None if body.model.request.central_density else sphere.star.rest_mass, float(sphere.heat[0]))


def _are_twins(binary: Binary, bodies: list[Body]) -> bool:
    """Whether a turn by pi about z takes each star to the other."""
    first, second = binary._stars
    if _target(bodies[0]) != _target(bodies[1]) or not (first._spins or second._spins):
        return _target(bodies[0]) == _target(bodies[1])
    turned: dict[str, Any] = {
        name: (-x, -y, z) for name in ("chi", "spin_rate") for x, y, z in filter(None, [getattr(second, name)])
    }
    return first == replace(second, **turned)


def _mirrors(binary: Binary, bodies: list[Body]) -> int:
    x, y, _ = np.any([body.spin_rate for body in bodies], axis=0)
    return (0 if y or binary.radial_velocity else MIRROR_Y) | (0 if x or y else MIRROR_Z)


def _shape(body: Body, corotating: bool, layout: Layout) -> StarShape:
    flattening = body.flattening(spinning=not corotating, orbiting=corotating)
    deformed = 4 * body.tide + flattening * (1 + corotating / 2) > 0.1
    return StarShape(body.radius, flattening, 2 if layout.roomy else int(deformed))


def _flow_l_max(body: Body) -> int:
    """The highest angular degree in Phi that stays below the resonance with the star's f-modes.

    The fluid turns against the corotating frame at a rate sigma, and meets a pattern of degree l at frequencies up to
    l sigma. The f-mode has sqrt(l M/R^3). Near their crossing the equations are singular and the surface turns ragged,
    while the tide that could excite so high a degree is negligible.
    """
    return max(int(0.75 / (body.flattening(orbiting=-1) + 1e-3)), 3)


class Problem:
    def __init__(self, binary: Binary, resolution: Resolution, layout: Layout = Layout()) -> None:  # noqa: B008 (frozen)
        self.binary, self.layout = binary, layout
        self.models = models_of(binary)
        both = bodies_of(binary, self.models, first_separation(binary, self.models))
        self.bodies = both[:1] if layout.twins and _are_twins(binary, both) else both
        corotating = binary.flow == "corotating"
        shapes = [_shape(body, corotating, layout) for body in self.bodies]
        mirrors, mass = layout.mirrors & _mirrors(binary, both), both[0].mass + both[1].mass
        self.grid: Grid = choose_grid(resolution, shapes, not corotating, mirrors, mass)
        self.gravity = Gravity(self.grid)
        self.fluids = [
            Fluid(
                family(binary.eos).matter,
                Interior(grid, self.gravity.angles),
                _target(body),
                body.model.request.spin_exponent,
                min(_flow_l_max(body), layout.flow_l_max),
            )
            for body, grid in zip(self.bodies, self.grid.stars, strict=True)
        ]

    def omega(self, state: State) -> float:
        """In the grid's units."""
        imposed = imposed_omega(self.binary, self.models, state.scale)
        return state.orbit.omega if imposed is None else imposed * state.scale

    def expansion(self, state: State) -> float:
        """d ln(separation)/dt in the grid's units, which is the radial velocity."""
        return radial_velocity(self.binary, self.models, state.scale)
