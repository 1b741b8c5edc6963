"""All that the solver asks of a body. It meets one in four stages:

    LoneBody    alone, as the request has it            ->  in_orbit
    BodyGuess   at the first guess of the separation    ->  on_grid
    Body        on its patch, for one problem           ->  step
    BodyStep    in the metric of one iteration

From the second on, vectors are on the axes of the body's patch, and the separation is the unit of length and time.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

from .._base.arrays import Array, Mask
from .._base.parts import Shapes
from .._request.bodies import BlackHole, Star
from .._request.settings import Iteration
from .._spacetime.parts import BodyRecord, Motion
from .._spacetime.results import BodyResults
from .._spectral.angles import MIRROR_Y, MIRROR_Z
from .._spectral.grid import BodyGrid, BodyShape, Grid
from .._spectral.patch import Patch, Potentials, Series
from .place import Place

OwnState = dict[str, Array]  # a body's part of the state, by the names in its `shapes`; the arrays are views
SLOW_DEGREES = 8  # higher degrees l of a source follow these within a step or two


class Layout(NamedTuple):
    """Choices that change the cost or the robustness of a solve, and its result only within the error."""

    share_patch: bool = True  # let identical bodies have one patch
    mirrors: int = MIRROR_Y | MIRROR_Z  # use those of these that the binary has
    extended_grid: bool = False  # expect strongly deformed stars, whatever the first guess says
    flow_l_max: int = 99  # the most angular degrees in a velocity potential
    is_trial: bool = False  # the run is only a step toward another binary, so it need not meet its targets well
    first_guess: str = "tov"
    stars_first: bool = False  # hold the orbit until the stars have all but converged
    gentle_orbit: bool = False  # move it in small steps, whatever the spins of the holes


class OwnPatch(NamedTuple):
    """A body's patch in one iteration."""

    source: Array
    potentials: Potentials
    companion: Callable[[], Series]  # its exterior series


class PointMass(NamedTuple):
    """A body as post-Newtonian theory takes it, in G = c = Msun = 1 and on the global axes."""

    mass: float  # with the energy of rotation
    spin: Array


class Ends(NamedTuple):
    """From the centre to the surface, along the line of centres."""

    toward: float
    away: float


class Outline(NamedTuple):
    """What the whole surface says of mass shedding."""

    shedding: float  # the weakest gravity on the surface over that at the pole: 1 for a sphere, and 0 at a cusp
    is_open: bool
    leak: float  # the largest h - 1 at which a ray ends, over that at the centre: 0 if the surface closes
    hit_grid_edge: bool  # some ray is still in matter where the grid has room for no more


class BodyErrors(NamedTuple):
    """What a body's own expansions add to the relative error of the orbit, by cause."""

    spin_force: float  # the net force of its spin over that of the orbit, whose small error leads far apart
    radial: float
    flow: float
    radii: float  # counts only where the radii set the separation


class BodySample(Protocol):
    """A converged body, from either scheme."""

    @property
    def ends(self) -> Ends: ...

    def measure(self, index: int, separation: float, omega: float) -> BodyResults:
        """Its results as body 0 or 1. One sample serves both of two identical bodies."""


class BodyStep(Protocol):
    """What a body is in one iteration."""

    @property
    def source(self) -> Array:
        """The modes [interval, potential, k, l, node] that it adds to the field equations."""

    @property
    def is_closed(self) -> bool:
        """Every ray of the grid finds a surface."""

    @property
    def outline(self) -> Outline: ...

    @property
    def ends(self) -> Ends: ...

    def momentum(self) -> Array: ...

    def mass(self) -> float:
        """The `mass` of its results, in G = c = Msun = 1."""

    def imbalance(self, *, in_the_mean: bool) -> float | None:
        """The relative change of its Omega^2 a that the force left on it calls for; None if it feels no force."""

    def komar_excess(self) -> float:
        """By how much its Komar mass exceeds its ADM mass when it is alone."""

    def meet_targets(self, own: OwnState, separation: float) -> list[float]:
        """Move its own controls in the next state, whose separation is this. Gives the relative misses."""

    def is_at_cusp(self, caution: float) -> bool:
        """Whether its surface closes by too little to be sure."""

    def is_as_requested(self, *, may_thin: bool) -> bool:
        """Whether it is the body that was asked for, and not another that meets the same targets."""

    def errors(self) -> BodyErrors: ...

    def sample(self) -> BodySample: ...

    def record(self) -> BodyRecord: ...


class Body(Protocol):
    """One for each patch. It owns its part of the state."""

    @property
    def place(self) -> Place: ...

    @property
    def spin_rate(self) -> Array:
        """The first guess of its w."""

    @property
    def flow_l_max(self) -> int:
        """The angular degrees that its flow has."""

    @property
    def self_relaxed(self) -> tuple[str, ...]:
        """The parts of its state in which `step` has already taken a share of the change."""

    def shapes(self) -> Shapes: ...

    def seed(self, own: OwnState, field_source: Array) -> Array:
        """Set its state and the field's source round it, as if it were alone. Gives its own source."""

    def carry(self, own: OwnState, record: BodyRecord, guess: "BodyGuess", grid: Grid, patch: BodyGrid) -> None:
        """Correct its seed by how far another solution, on that grid and patch, lies from its own first guess."""

    def admit(self, own: OwnState) -> None:
        """Take out of a carried state what no step could."""

    def refresh(self) -> None:
        """Forget what it kept of earlier iterations."""

    def constrain(self, patch: OwnPatch, motion: Motion, own: OwnState) -> None:
        """Change the potentials toward the conditions on its inner boundary, if it has one. `step` follows."""

    def step(self, fields: Array, motion: Motion, own: OwnState) -> BodyStep:
        """Answer psi - 1, alpha psi - 1 and beta at its nodes, and advance its state in place."""

    def changes(self, old: OwnState, new: OwnState, potentials: Array) -> list[Array]:
        """Its parts of the residual, given the change of the potentials round it.

        That is [interval, potential, mode, node], with the modes of the slow degrees.
        """

    def entries_up_to(self, m_max: int) -> dict[str, Mask]:
        """For each part of its state that has orders m, the entries that a grid with fewer orders has too."""


class BodyGuess(Protocol):
    @property
    def place(self) -> Place: ...

    @property
    def mirrors(self) -> int:
        """Those that it leaves to the binary."""

    def shape(self, layout: Layout) -> BodyShape: ...

    def is_identical(self, other: "BodyGuess") -> bool:
        """Whether a turn by pi about z takes it to the other."""

    def on_grid(self, grid: BodyGrid, patch: Patch, layout: Layout, iteration: Iteration) -> Body: ...


class LoneBody(Protocol):
    """In G = c = Msun = 1."""

    @property
    def mass(self) -> float: ...

    @property
    def radius(self) -> float:
        """Isotropic."""

    @property
    def tidal_bulge(self) -> float:
        """How far tide and rotation lengthen it, over (radius/half the separation)^3."""

    @property
    def tidal_size(self) -> tuple[float, float]:
        """Lambda and the areal radius of a star; zeros for a hole."""

    @property
    def horizon_spin(self) -> tuple[Array, float] | None:
        """chi of a hole, and the share of its mass that its spurious radiation adds; None for a star."""

    def point_mass(self, companion_mass: float, separation: float) -> PointMass: ...

    def in_orbit(self, place: Place) -> BodyGuess: ...

    def as_solved(self, found: BodyResults) -> "LoneBody":
        """The body of these results, alone: the same, however it was asked for."""

    def completed(self, found: BodyResults) -> BodyResults:
        """Its results, with those that take a solve of the body alone."""

    @property
    def static_request(self) -> Star | BlackHole | None:
        """How to ask for it in the static mass convention, which takes no solve of it alone, if there is a way."""

    def request_again(self, found: BodyResults) -> Star | BlackHole:
        """How to ask for the body of these results on another orbit."""

    def cautions(self, number: int, found: BodyResults) -> Iterator[str]:
        """What the user should be told of body 1 or 2."""
