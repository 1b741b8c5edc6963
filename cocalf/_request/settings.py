"""How a binary is solved, as opposed to which binary."""

from dataclasses import dataclass
from typing import NamedTuple

from .._base.errors import InputError, counted, one_of, positive, shown
from .options import FIRST_GUESSES, MIXINGS, RESOLUTIONS, SCHEMES
from .paper_grid import PaperGrid, parse_grid

_PAPER_GRIDS = {
    "low": "Nrf=25,Nr1=32,Nre=36,Nrm=40,Nr=96,Ntheta=24,Nphi=24,L=10,far_Nrf=8,far_Nrm=10,far_Nr=96",
    "medium": "Hs2d",
    "high": "Hs3d",
}
# xi of the metric, of the matter and of the potential; and the steps of the fluid in one iteration
_PAPER_STEPS, _FULL_STEPS = (0.4, 0.4, 0.1, 4), (1.0, 1.0, 1.0, 1)
MOST_ITERATIONS = 200  # by default, with Anderson mixing
_TOLERANCES = {"low": 1e-5, "medium": 1e-6, "high": 1e-7}


class Iteration(NamedTuple):
    """The settings of the iteration, with the defaults filled in."""

    mixing: str
    tolerance: float
    max_iterations: int
    relax: float
    relax_matter: float
    relax_potential: float
    fluid_iterations: int


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The grid and the iteration. The defaults serve every binary.

    Parameters
    ----------
    resolution
        ``"low"``, ``"medium"`` or ``"high"``.
    scheme
        ``"spectral"``, or the ``"paper"``'s own finite differences, for equal stars with aligned spins.
    grid
        The paper scheme's grid, instead of a resolution: ``"Hs2d"``, ``"Hs2b"``, ``"Hs2.5d"``, ``"Hs3d"``, ``"WD"``,
        or numbers that change one, as in ``"Hs2d,Ntheta=72,Nphi=72"``.
    first_guess
        The isolated star to start from: that of the ``"tov"`` equations, or of the one-dimensional ``"keh"`` method.
    mixing
        ``"anderson"``, or the paper's ``"relaxation"``, which is the default with its scheme or a relaxation factor.
    tolerance
        The residual at which to stop: 1e-5, 1e-6 or 1e-7 for the three resolutions.
    max_iterations
        The most iterations: 200 with Anderson mixing, 3000 with relaxation. The paper scheme has as many for each
        step of its outer loop.
    relax, relax_matter, relax_potential
        The share of a step that is taken in the metric, the matter and the velocity potential. With relaxation or
        the paper scheme they default to its 0.4, 0.4 and 0.1; otherwise to 1.
    fluid_iterations
        Steps of the fluid in one iteration: 4 with relaxation or the paper scheme, otherwise 1.
    threads
        By default the number of idle cores, up to 8, or OMP_NUM_THREADS.
    """

    resolution: str = "medium"
    scheme: str = "spectral"
    grid: str | None = None
    first_guess: str = "tov"
    mixing: str | None = None
    tolerance: float | None = None
    max_iterations: int | None = None
    relax: float | None = None
    relax_matter: float | None = None
    relax_potential: float | None = None
    fluid_iterations: int | None = None
    threads: int | None = None

    def __post_init__(self) -> None:
        one_of("resolution", self.resolution, RESOLUTIONS)
        one_of("scheme", self.scheme, SCHEMES)
        one_of("first guess", self.first_guess, FIRST_GUESSES)
        if self.grid is not None:
            parse_grid(self.grid)
            if self.scheme != "paper":
                raise InputError("A grid belongs to the paper scheme. Choose that scheme too, or give a resolution.")
            if self.resolution != "medium":
                raise InputError("The grid and the resolution contradict each other. Give one of them.")
        if self.mixing is not None:
            one_of("mixing", self.mixing, MIXINGS)
        for name, words, most in (
            ("tolerance", "tolerance", 1e-2),
            ("relax", "relaxation factor of the metric", 1),
            ("relax_matter", "relaxation factor of the matter", 1),
            ("relax_potential", "relaxation factor of the potential", 1),
        ):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, positive(words, getattr(self, name), most))
        for name, words, most in (
            ("max_iterations", "number of iterations", 100_000),
            ("fluid_iterations", "number of fluid iterations", 100),
            ("threads", "number of threads", 256),
        ):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, counted(words, getattr(self, name), most))


def paper_grid_of(settings: Settings) -> PaperGrid:
    return parse_grid(settings.grid or _PAPER_GRIDS[settings.resolution])


def iteration_of(settings: Settings) -> Iteration:
    paper = settings.scheme == "paper"
    relaxed = paper or settings.relax or settings.relax_matter or settings.relax_potential
    mixing = settings.mixing or ("relaxation" if relaxed else "anderson")
    steps = _PAPER_STEPS if paper or mixing == "relaxation" else _FULL_STEPS
    defaults = Iteration(
        mixing, _TOLERANCES[settings.resolution], MOST_ITERATIONS if mixing == "anderson" else 3000, *steps
    )
    return Iteration._make(getattr(settings, name) or default for name, default in defaults._asdict().items())


def require_settings(settings: object) -> Settings:
    """A user's argument, where None stands for the defaults."""
    if settings is not None and not isinstance(settings, Settings):
        raise InputError(f"The settings must be a cocalf.Settings, not {shown(settings)}.")
    return settings or Settings()
