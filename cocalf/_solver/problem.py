"""A request, laid out for the solver."""

import copy

from .._base.parts import Shapes
from .._bodies.protocol import Layout
from .._request.binary import Binary, fastest_hole
from .._request.settings import Iteration
from .._spacetime.parts import Motion
from .._spectral.angles import MIRROR_Y
from .._spectral.gravity import Gravity
from .._spectral.grid import Grid, Resolution, choose_grid
from .first_guess import FirstGuess
from .state import State, state_shapes

FAST_HOLE = 0.82  # from this chi on, a horizon answers so strongly to a move of the orbit that full steps run away


class Problem:
    """The symmetries of a binary, the grid that they allow, and the field equations and the bodies on that grid."""

    def __init__(self, binary: Binary, resolution: Resolution, iteration: Iteration, layout: Layout) -> None:
        self.binary, self.iteration, self.layout = binary, iteration, layout
        self.guess = FirstGuess(binary)
        first, second = self.guess.in_orbit(self.guess.separation)
        guesses = [first] if layout.share_patch and first.is_identical(second) else [first, second]
        mirrors = layout.mirrors & first.mirrors & second.mirrors & ~(MIRROR_Y if binary.radial_velocity else 0)
        shapes = [guess.shape(layout) for guess in guesses]
        self._guesses = guesses
        self.lay_on(choose_grid(resolution, shapes, mirrors, first.place.mass + second.place.mass))

    def lay_on(self, grid: Grid) -> None:
        self.grid, self.gravity = grid, Gravity(grid)
        self.bodies = [
            guess.on_grid(own, patch, self.layout, self.iteration)
            for guess, own, patch in zip(self._guesses, grid.bodies, self.gravity.patches, strict=True)
        ]

    def roughened(self) -> "Problem":
        """The same with fewer harmonics."""
        rough = copy.copy(self)
        rough.lay_on(self.grid.roughened())
        return rough

    @property
    def shapes(self) -> Shapes:
        return state_shapes(self.grid, [body.shapes() for body in self.bodies])

    @property
    def moves_orbit_gently(self) -> bool:
        return self.layout.gentle_orbit or fastest_hole(self.binary) > FAST_HOLE

    @property
    def strongest_tide(self) -> float:
        return max(body.place.tide for body in self.bodies)

    def motions(self, state: State) -> list[Motion]:
        """The orbit, as each patch sees it."""
        orbit, imposed = state.orbit, self.guess.imposed_omega(state.separation)
        omega = orbit.omega if imposed is None else imposed * orbit.separation
        expansion = self.guess.radial_velocity(orbit.separation, omega / orbit.separation)
        return [orbit.motion(index, omega, expansion) for index in range(len(self.bodies))]
