"""One run of the iteration: sweeps, mixed until the residual is small, or until it is clear that it will not be."""

import math
from typing import NamedTuple

import numpy as np

from .._settings import Iteration
from . import integrals
from .fluid import UNBOUNDED, LostMatter
from .mixing import Anderson
from .problem import Problem
from .state import State
from .sweep import Outcome, Sweep

_PATIENCE = 25  # sweeps of Anderson mixing in which the residual has to halve
_MOST_RESTARTS = 2
# Gravity at two thirds of the radius is at least two thirds of that at the surface, as in a uniform star. Much less
# means that the polynomials of Phi, which nothing holds outside the matter, have walled off a surface that is open.
_SHELF = 0.55
_TARGETS = 5e-7  # a target is met this well at any tolerance


class Step(NamedTuple):
    """One row of the history."""

    residual: float
    omega: float
    adm_mass: float


class Converged(NamedTuple):
    problem: Problem
    state: State
    outcome: Outcome  # of the sweep that found this state unchanged
    history: list[Step]


class Failure(Exception):
    """A run that gave no binary, and what it saw last."""

    def __init__(self, history: list[Step], open_star: int | None, *, final: bool, cramped: bool) -> None:
        self.history = history
        self.open_star = open_star  # a star whose surface did not close
        self.final = final  # another try would end the same way
        self.cramped = cramped  # the matter ran into the edge of a grid that could be larger


class _Run:
    def __init__(self, problem: Problem, iteration: Iteration, history: list[Step]) -> None:
        self.problem, self.iteration, self.history = problem, iteration, history
        self.sweep = Sweep(problem, iteration)
        self.mixer = Anderson() if iteration.mixing == "anderson" else None
        self.weight = iteration.relax
        self.unshaped = True
        self.last: Outcome | None = None

    def until_converged(self, state: State) -> Converged:
        best, best_state, restarts = math.inf, state, 0
        halved, halved_at, open_sweeps = math.inf, 0, 0
        patience = _PATIENCE if self.mixer else 10 * _PATIENCE / min(self.iteration[3:6])
        for count in range(self.iteration.max_iterations):
            outcome = self._try_sweep(state)
            residual = self.history[-1].residual
            if outcome is None or residual > max(30 * best, 0.3):
                if (restarts := restarts + 1) > _MOST_RESTARTS:
                    raise self._failure(final=False)
                state = self._restart(best_state)
                continue
            self.last = outcome
            open_sweeps = open_sweeps + 1 if any(matter.surface.endings.any() for matter in outcome.matter) else 0
            if residual < self.iteration.tolerance and outcome.miss < _TARGETS:
                return self._closed(Converged(self.problem, state, outcome, self.history))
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

    def _try_sweep(self, state: State) -> Outcome | None:
        """A sweep and its row in the history; None if the state is too wild to give one."""
        try:
            outcome = self.sweep(state)
        except (LostMatter, np.linalg.LinAlgError, ArithmeticError):
            self.history.append(Step(math.nan, math.nan, math.nan))
            return None
        residual = float(np.linalg.norm(outcome.residual))
        mass = self.problem.gravity.masses(outcome.metric, state.sources)[0]
        self.history.append(Step(residual, state.orbit.omega / state.scale, mass * state.scale))
        return outcome if math.isfinite(residual) else None

    def _mix(self, state: State, outcome: Outcome, residual: float) -> State:
        # Once the star has about its shape. Later the matrix stays, since a new one would void the mixer's history.
        if self.unshaped and residual < 0.1:
            self.unshaped = False
            self.sweep.refresh()
        following = outcome.state if self.weight == 1 else outcome.state.blend(state, self.weight)
        return State(state.shapes, self.mixer(following.vector, outcome.residual)) if self.mixer else following

    def _restart(self, state: State) -> State:
        """Go on from an earlier state, in smaller steps."""
        if self.mixer:
            self.mixer.forget()
        self.weight *= 0.6
        self.sweep.refresh()
        return state

    def _closed(self, result: Converged) -> Converged:
        if (failure := self._failure(final=True)).open_star is not None:
            raise failure
        return result

    def _failure(self, *, final: bool) -> Failure:
        open_star, cramped = None, False
        for index, matter in enumerate(self.last.matter if self.last else []):
            interior = self.problem.fluids[index].interior
            # No node lies on the axis, where the surface opens first.
            axes = integrals.axes(interior, matter)
            endings = [*matter.surface.endings.tolist(), *(surface.ending for surface in axes)]
            if any(endings) or integrals.surface_gravity(interior, matter)[1] < _SHELF:
                open_star = index
                cramped |= UNBOUNDED in endings and interior.grid.fluid_intervals < interior.grid.inner_intervals
        cramped &= not self.problem.layout.roomy
        return Failure(self.history, open_star, final=final and not cramped, cramped=cramped)


def iterate(problem: Problem, state: State, iteration: Iteration, history: list[Step] | None = None) -> Converged:
    """The converged binary, or a `Failure`. The sweeps are added to the history of earlier tries."""
    with np.errstate(all="ignore"):  # a diverging sweep overflows, and its residual says so
        return _Run(problem, iteration, [] if history is None else history).until_converged(state)
