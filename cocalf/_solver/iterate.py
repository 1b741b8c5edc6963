"""One run of the iteration, for either scheme: sweeps, mixed until they settle, or clearly will not."""

import math
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from .._kernels import Array
from .._request.settings import Iteration
from .fluid import LostMatter
from .mixing import Memory
from .state import Parts

_PATIENCE = 25  # sweeps of Anderson mixing in which the residual has to halve
_MOST_RESTARTS = 2
_GENTLE_STEP = 0.15
TARGETS = 5e-7  # a target is met this well at any tolerance

S = TypeVar("S", bound=Parts)
D = TypeVar("D")


class Outcome(NamedTuple, Generic[S, D]):
    """What a sweep made of a state."""

    state: S  # the one that follows
    residual: Array  # how far that is from the first, in parts of like weight
    change: float  # what the tolerance limits
    miss: float  # the largest relative miss of a target
    omega: float
    adm_mass: float
    closed: bool  # every ray found a surface
    found: D  # the metric and the matter of the first state


class Opening(NamedTuple):
    star: int | None = None  # one whose surface does not close
    leak: float = 0.0  # its largest h - 1 at the end of a ray, over that at its centre
    cramped: bool = False  # its matter ran into the edge of a grid that could be larger


class Sweeper(Protocol[S, D]):
    """A scheme's map, whose fixed point is the binary."""

    def __call__(self, old: S) -> Outcome[S, D]: ...

    def relaxed(self, new: S, old: S, caution: float) -> S:
        """The share of a step that is taken; caution falls from 1 with each restart."""

    def refresh(self) -> None:
        """Forget what was kept of earlier sweeps."""

    def opening(self, found: D) -> Opening:
        """How the surfaces fail to close, if they do."""


class Step(NamedTuple):
    """One row of the history."""

    residual: float
    omega: float
    adm_mass: float


class Failure(Exception):
    """A run that gave no binary, and what it saw last."""

    def __init__(self, history: list[Step], opening: Opening = Opening(), *, final: bool) -> None:  # noqa: B008 (frozen)
        self.history, self.open_star, self.cramped = history, opening.star, opening.cramped
        self.final = final and not opening.cramped  # the run settled, and another like it would end the same way
        self.leak = opening.leak if self.final else 0.0  # that of a state which is still moving says nothing


class _Run(Generic[S, D]):
    def __init__(
        self, sweep: Sweeper[S, D], iteration: Iteration, history: list[Step], gentle: bool, memory: Memory
    ) -> None:
        self.sweep, self.iteration, self.history = sweep, iteration, history
        self.mixer = memory.next_mixer() if iteration.mixing == "anderson" else None
        self.gentle, self.caution = gentle, _GENTLE_STEP if gentle else 1.0
        self.unshaped = True
        self.last: Outcome[S, D] | None = None

    def until_converged(self, state: S) -> tuple[S, D]:
        best, best_state, restarts = math.inf, state, 0
        halved, halved_at, open_sweeps = math.inf, 0, 0
        patience = _PATIENCE if self.mixer else 10 * _PATIENCE / min(self.iteration[3:6])
        patience *= 4 if self.gentle else 1
        for count in range(self.iteration.max_iterations):
            outcome, residual = self._try_sweep(state)
            if outcome is None or residual > max(30 * best, 0.3):
                if (restarts := restarts + 1) > _MOST_RESTARTS:
                    raise self._failure(final=False)
                state = self._restart(best_state)
                continue
            self.last = outcome
            open_sweeps = 0 if outcome.closed else open_sweeps + 1
            if outcome.change < self.iteration.tolerance and outcome.miss < TARGETS:
                if (failure := self._failure(final=True)).open_star is not None:
                    raise failure
                return state, outcome.found
            if open_sweeps > 10 and residual < 1e-4:
                raise self._failure(final=True)
            if residual < best:
                best, best_state = residual, state
            if residual < halved / 2:
                halved, halved_at = residual, count
            if count > halved_at + patience * (1 if best < 1e-3 else 0.6):
                raise self._failure(final=best < 1e-9)  # that is round-off, which no other start avoids
            state = self._mix(state, outcome, residual)
        self.last = None
        raise self._failure(final=True)

    def _try_sweep(self, state: S) -> tuple[Outcome[S, D] | None, float]:
        """A sweep, noted in the history, and the norm of its residual; None if the state is too wild to give one."""
        try:
            outcome = self.sweep(state)
        except (LostMatter, np.linalg.LinAlgError, ArithmeticError):
            self.history.append(Step(math.nan, math.nan, math.nan))
            return None, math.nan
        residual = float(np.linalg.norm(outcome.residual))
        self.history.append(Step(outcome.change, outcome.omega, outcome.adm_mass))
        return outcome if math.isfinite(residual) else None, residual

    def _mix(self, state: S, outcome: Outcome[S, D], residual: float) -> S:
        # Once the star has about its shape. Later the matrix stays, since a new one would void the mixer's history.
        if self.unshaped and residual < 0.1:
            self.unshaped = False
            self.sweep.refresh()
        following = self.sweep.relaxed(outcome.state, state, self.caution)
        if not self.mixer or (self.gentle and self.unshaped):
            return following
        return following.with_vector(self.mixer(following, outcome.residual))

    def _restart(self, state: S) -> S:
        """Go on from an earlier state, in smaller steps."""
        if self.mixer:
            self.mixer.forget()
        self.caution *= 0.6
        self.sweep.refresh()
        return state

    def _failure(self, *, final: bool) -> Failure:
        return Failure(self.history, self.sweep.opening(self.last.found) if self.last else Opening(), final=final)


def iterate(
    sweep: Sweeper[S, D],
    state: S,
    iteration: Iteration,
    history: list[Step],
    *,
    gentle: bool = False,
    memory: Memory | None = None,
) -> tuple[S, D]:
    """The converged state and what was found in it, or a `Failure`. The sweeps are added to the history.

    A gentle run takes small steps, and mixes them only once the stars have about their shape.
    """
    with np.errstate(all="ignore"):  # a diverging sweep overflows, and its residual says so
        return _Run(sweep, iteration, history, gentle, memory or Memory()).until_converged(state)
