"""How a binary is solved, as opposed to which binary."""

from dataclasses import dataclass
from typing import NamedTuple

from ._errors import counted, one_of, positive

FLOWS = ("irrotational", "corotating")
BALANCES = ("mean", "centre")
RESOLUTIONS = ("low", "medium", "high")
MIXINGS = ("anderson", "relaxation")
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
    mixing
        ``"anderson"``, or the paper's ``"relaxation"``, which is the default once a relaxation factor is given.
    tolerance
        The residual at which to stop: 1e-5, 1e-6 or 1e-7 for the three resolutions.
    max_iterations
        The most sweeps: 200 with Anderson mixing, 3000 with relaxation.
    relax, relax_matter, relax_potential
        The share of a step that is taken in the metric, the matter and the velocity potential. With relaxation they
        default to the paper's 0.4, 0.4 and 0.1; with Anderson mixing to 1.
    fluid_iterations
        Steps of the fluid in one sweep: 4 with relaxation, 1 with Anderson mixing.
    threads
        By default the number of cores, up to 8, or OMP_NUM_THREADS.
    """

    resolution: str = "medium"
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

    @property
    def _iteration(self) -> Iteration:
        mixing = self.mixing or (
            "relaxation" if self.relax or self.relax_matter or self.relax_potential else "anderson"
        )
        tolerance = _TOLERANCES[self.resolution]
        defaults = {
            "anderson": Iteration(mixing, tolerance, 200, 1.0, 1.0, 1.0, 1),
            "relaxation": Iteration(mixing, tolerance, 3000, 0.4, 0.4, 0.1, 4),
        }[mixing]
        return Iteration._make(getattr(self, name) or default for name, default in defaults._asdict().items())
