"""One run of the iteration, for either scheme: steps, mixed until they settle, or clearly will not."""

import math
from collections.abc import Callable
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from .._base.arrays import Array
from .._base.mixing import DEPTH, Memory
from .._base.parts import Parts
from .._request.settings import Iteration

_PATIENCE = 25  # iterations of Anderson mixing in which the residual has to halve
_MOST_RESTARTS = 2  # after that, another start or grid does more good
_DAMPED_STEP = 0.15  # the share of each step that a damped start takes
_AFTER_RESTART = 0.6  # the same, of the share before
_SHAPED = 0.1  # the residual at which the stars have about their shape
_SETTLED = 1e-3  # that from which a slow run deserves full patience; before, it gets 0.6 of it
_DIVERGED, _WILD = 30, 0.3  # a residual so many times the best, and this large, is not coming back
_OPEN_STEPS, _OPEN_RESIDUAL = 10, 1e-4  # so many iterations with an open surface, down to this residual, settle that
_ROUND_OFF = 1e-9  # a residual that stalls below this does so from any start
_ROUGH = 3e-4  # the residual at which rough steps end, somewhat below the change that the first full one makes
TARGETS = 5e-7  # a target is met this well at any tolerance

S = TypeVar("S", bound=Parts)
D = TypeVar("D")


class Outcome(NamedTuple, Generic[S, D]):
    """What an iteration made of a state."""

    state: S  # the one that follows
    residual: Array  # how far that is from the first, in parts of like weight
    change: float  # what the tolerance limits
    miss: float  # the largest relative miss of a target
    omega: float
    adm_mass: float
    closed: bool  # every ray found a surface
    found: D  # the metric and the matter of the first state
    held: tuple[str, ...] = ()  # parts of the state that are not to move yet,
    ignored: int = 0  # and how many entries of the residual, at its start, are theirs


class Opening(NamedTuple):
    star: int | None = None  # one whose surface does not close
    leak: float = 0.0  # its largest h - 1 at the end of a ray, over that at its centre
    hit_grid_edge: bool = False  # its matter ran into the edge of a grid that could be larger


class Stepper(Protocol[S, D]):
    """A scheme's map, whose fixed point is the binary."""

    def __call__(self, old: S) -> Outcome[S, D]: ...

    def relaxed(self, new: S, old: S, caution: float) -> S:
        """The share of a step that is taken; caution falls from 1 with each restart."""

    def mixed(self, state: S, mixer: Callable[[Parts], Array]) -> S:
        """After the mixer has seen those of its parts that are slow to settle. The state may be changed in place."""

    def refresh(self) -> None:
        """Forget what was kept of earlier iterations."""

    def opening(self, found: D) -> Callable[[], Opening]:
        """A way to learn how the surfaces fail to close, which keeps no more of `found` in memory than that takes."""


class RoughStepper(Stepper[S, D], Protocol):
    """A cheaper map near another, for the first iterations. Its residual and slow parts are laid out as that one's."""

    def refined(self, state: S) -> S:
        """As a state of the other map."""


class HistoryRow(NamedTuple):
    residual: float
    omega: float
    adm_mass: float


class Failure(Exception):
    """A run that gave no binary, and what it saw last."""

    def __init__(self, history: list[HistoryRow], opening: Opening = Opening(), *, final: bool) -> None:  # noqa: B008 (frozen)
        self.history, self.open_star, self.hit_grid_edge = history, opening.star, opening.hit_grid_edge
        self.final = final and not opening.hit_grid_edge  # the run settled, and another like it would end the same way
        self.leak = opening.leak if self.final else 0.0  # that of a state which is still moving says nothing


class _Run(Generic[S, D]):
    def __init__(
        self,
        stepper: Stepper[S, D],
        iteration: Iteration,
        history: list[HistoryRow],
        damped_start: bool,
        memory: Memory,
        slowness: float,
        targets: float,
    ) -> None:
        self.targets = targets
        self.stepper, self.iteration, self.history = stepper, iteration, history
        self.mixer = memory.next_mixer(round(DEPTH * slowness)) if iteration.mixing == "anderson" else None
        self.damped_start, self.caution = damped_start, _DAMPED_STEP if damped_start else 1.0
        self.unshaped, self.slowness, self.most_steps = True, slowness, iteration.max_iterations
        self.opening: Callable[[], Opening] = Opening  # of the last step

    @property
    def _patience(self) -> float:
        """Plain relaxation takes about ten times the steps at xi = 1, and a damped start four times."""
        slowest = min(self.iteration.relax, self.iteration.relax_matter, self.iteration.relax_potential)
        steps = _PATIENCE if self.mixer else 10 * _PATIENCE / slowest
        return steps * self.slowness * (4 if self.damped_start else 1)

    def from_rough(self, rough: RoughStepper[S, D], state: S) -> S:
        """From a state of the rough map to one of the run's own. The mixer keeps what it learns on the way.

        The last step is one of the run's own, so that no tolerance can accept a state that lacks the higher modes.
        """
        own, self.stepper = self.stepper, rough
        for _ in range(_PATIENCE):
            outcome, residual = self._try_step(state)
            self.most_steps -= 1
            if outcome is None or self.mixer is None:
                break
            state = self._mix(state, outcome, residual)
            if self.stepper is own:
                return state
            if residual < _ROUGH:
                self.stepper, state = own, rough.refined(state)
                self.mixer.interrupt()
        raise Failure(self.history, final=False)

    def until_converged(self, state: S) -> tuple[S, D]:
        best, best_state, restarts = math.inf, state, 0
        halved, halved_at, open_steps, was_held = math.inf, 0, 0, False
        for count in range(self.most_steps):
            outcome, residual = self._try_step(state)
            if outcome and was_held and not outcome.held:  # the residual has gained entries
                best = halved = math.inf
            if outcome is None or residual > max(_DIVERGED * best, _WILD):
                if (restarts := restarts + 1) > _MOST_RESTARTS:
                    raise self._failure(final=False)
                state = self._restart(best_state)
                continue
            self.opening, was_held = self.stepper.opening(outcome.found), bool(outcome.held)
            open_steps = 0 if outcome.closed else open_steps + 1
            if outcome.change < self.iteration.tolerance and outcome.miss < self.targets:
                if (failure := self._failure(final=True)).open_star is not None:
                    raise failure
                return state, outcome.found
            if open_steps > _OPEN_STEPS and residual < _OPEN_RESIDUAL:
                raise self._failure(final=True)
            if residual < best:
                best, best_state = residual, state
            if residual < halved / 2:
                halved, halved_at = residual, count
            if count > halved_at + self._patience * (1 if best < _SETTLED else 0.6):
                raise self._failure(final=best < _ROUND_OFF)
            state = self._mix(state, outcome, residual)
            del outcome  # its metric is twice the size of a state, and the next step can use that memory
        raise Failure(self.history, final=True)

    def _try_step(self, state: S) -> tuple[Outcome[S, D] | None, float]:
        """A step, noted in the history, and the norm of its residual; None if the state is too wild to give one."""
        try:
            outcome = self.stepper(state)
        except (np.linalg.LinAlgError, ArithmeticError):
            self.history.append(HistoryRow(math.nan, math.nan, math.nan))
            return None, math.nan
        residual = float(np.linalg.norm(outcome.residual[outcome.ignored :]))
        self.history.append(HistoryRow(outcome.change, outcome.omega, outcome.adm_mass))
        return outcome if math.isfinite(residual) else None, residual

    def _mix(self, state: S, outcome: Outcome[S, D], residual: float) -> S:
        # Once the star has about its shape. Later the matrix stays, since a new one would void the mixer's history.
        if self.unshaped and residual < _SHAPED:
            self.unshaped = False
            self.stepper.refresh()
        following = self.stepper.relaxed(outcome.state, state, self.caution)
        if (mixer := self.mixer) and not (self.damped_start and self.unshaped):
            following = self.stepper.mixed(following, lambda slow: mixer(slow, outcome.residual, outcome.ignored))
        for name in outcome.held:
            following.parts[name][...] = state.parts[name]
        return following

    def _restart(self, state: S) -> S:
        """Go on from an earlier state, in smaller steps."""
        if self.mixer:
            self.mixer.forget()
        self.caution *= _AFTER_RESTART
        self.stepper.refresh()
        return state

    def _failure(self, *, final: bool) -> Failure:
        return Failure(self.history, self.opening(), final=final)


def iterate(
    stepper: Stepper[S, D],
    state: S,
    iteration: Iteration,
    history: list[HistoryRow],
    *,
    damped_start: bool = False,
    memory: Memory | None = None,
    slowness: float = 1.0,
    rough: RoughStepper[S, D] | None = None,
    targets: float = TARGETS,
) -> tuple[S, D]:
    """The converged state and what was found in it, or a `Failure`. The iterations are added to the history.

    A run with a damped start takes small steps, and mixes them only once the stars have about their shape. One with
    more slow modes to learn mixes more steps, and gets more of them, by the factor `slowness`. If it starts with
    `rough` steps, the state is one of theirs.
    """
    run = _Run(stepper, iteration, history, damped_start, memory or Memory(), slowness, targets)
    with np.errstate(all="ignore"):  # a diverging iteration overflows, and its residual says so
        return run.until_converged(run.from_rough(rough, state) if rough else state)
