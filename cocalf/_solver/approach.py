"""A way to a hard binary through easier ones, wider and slower, on the coarse grid; and what it shows if it ends early.

`ease` counts how much easier a binary is: 0 is the request. The equilibria end at a cusp, or at a fold where the tide
outgrows the star's own gravity. Either way the shedding measure goes as the root of the ease that is left.
"""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._bodies.protocol import Layout
from .._request.binary import Binary, bodies_of, distance_of, with_stars
from .._request.bodies import with_scaled_spin
from .._request.settings import Settings, iteration_of
from .._spectral.grid import RESOLUTIONS
from .first_guess import FirstGuess
from .iterate import Failure
from .problem import Problem
from .run import origins_of, run_once
from .step import Converged
from .verdict import SURE_LEAK, keeps_branches

_WIDER, _SLOWER = 1.25, 0.8  # what one unit of ease does to the separation and the spins
_WIDE = 8  # in Roche separations; a binary is no easier for being wider than this
_FIRST_EASES = (1.0, 2.0, 4.0, 8.0)  # at which a cold start is tried
_LARGEST_STEP, _SMALLEST_STEP = 0.5, 0.04  # in ease: 12% and 1% in the separation
_SURELY_EASIER = 0.1  # an ease of 2% in the separation, which is more than the error of a limit on the coarse grid
_DEFORMED = 0.55  # no sequence ends at a higher shedding measure
_ITERATION = iteration_of(Settings(resolution="low", tolerance=1e-3, max_iterations=40))  # enough for a start


def eased(binary: Binary, ease: float, *, slows: bool = True) -> Binary:
    (name, value), guess = distance_of(binary), FirstGuess(binary)
    wider = _WIDER**ease if guess.separation < _WIDE * guess.roche_separation else 1.0
    slower = _SLOWER**ease if slows else 1.0
    changes: dict[str, Any] = {name: value * (wider if name.startswith("separation") else wider**-1.5)}
    if isinstance(binary.impose_omega, float):
        changes["impose_omega"] = binary.impose_omega * wider**-1.5
    return with_stars(binary, (with_scaled_spin(star, (slower,) * 3) for star in bodies_of(binary)), **changes)


@dataclass
class Approach:
    """How near to a binary its sequence of easier ones came."""

    last: Converged | None = None
    eases: list[float] = field(default_factory=list)  # of those that were found
    measures: list[list[float]] = field(default_factory=list)  # the shedding measures of their stars
    blocked_at: float | None = None  # the least ease that failed
    open_star: int | None = None  # one whose surface is surely open in the request, since it is in an easier binary

    def torn_star(self) -> int | None:
        """The star whose equilibria end well before the request, if the last three binaries show that."""
        if self.blocked_at is None or len(self.eases) < 3:
            return None
        star = int(np.argmin(self.measures[-1]))
        eases, measures = np.array(self.eases[-3:]), np.array(self.measures[-3:])[:, star]
        slopes, middles = np.diff(measures) / np.diff(eases), (eases[1:] + eases[:-1]) / 2
        if measures[-1] > _DEFORMED or slopes.min() <= 0:
            return None
        # The measure bends downward, so it is gone before its tangent is. Or its slope is infinite sooner, at a fold.
        end = eases[-1] - measures[-1] / slopes[-1]
        if slopes[1] > slopes[0]:
            inverse = slopes**-2.0
            end = max(end, middles[1] - inverse[1] * (middles[0] - middles[1]) / (inverse[0] - inverse[1]))
        return star if min(end, self.blocked_at) > _SURELY_EASIER else None


def _solve_roughly(binary: Binary, layout: Layout, near: Converged | None) -> Converged:
    return run_once(Problem(binary, RESOLUTIONS["low"], _ITERATION, layout), origins_of(near))


def _reach(approach: Approach, binary: Binary, layout: Layout, ease: float) -> bool:
    """Try the binary at this ease, and note in the approach what came of it."""
    try:
        result = _solve_roughly(binary, layout, approach.last)
    except InputError:  # about a binary that nobody asked for
        return False
    except Failure as failure:
        if failure.leak > (SURE_LEAK if ease < _SURELY_EASIER else 0):
            approach.open_star = failure.open_star
        return False
    if not keeps_branches(result, may_thin=True):
        return False
    approach.last = result
    approach.eases.append(ease)
    approach.measures.append([step.outline.shedding for step in result.fields.bodies])
    return True


def _close_in(approach: Approach, at_ease: Callable[[float], Binary], layout: Layout) -> Approach:
    """From its last binary toward the request, in steps that are halved once one has failed."""
    while (ease := approach.eases[-1]) > 0 and approach.open_star is None:
        if approach.blocked_at is None:
            trial = max(ease - _LARGEST_STEP, 0.0)
        elif ease - approach.blocked_at > _SMALLEST_STEP:
            trial = (ease + approach.blocked_at) / 2
        else:
            break
        if not _reach(approach, at_ease(trial), layout, trial):
            approach.blocked_at = trial
    return approach


def approach_to(binary: Binary, layout: Layout) -> Approach:
    """A first binary that fails blocks nothing: a neighbour may reach what a cold start missed."""
    approach = Approach()
    for ease in _FIRST_EASES:
        if _reach(approach, eased(binary, ease), layout, ease):
            return _close_in(approach, partial(eased, binary), layout)
        if approach.open_star is not None:
            break
    return approach


def approach_at_full_spin(binary: Binary, layout: Layout) -> Converged | None:
    """The request on the coarse grid, if it and a wider binary lie beyond a resonance that slower ones meet."""
    at_ease = partial(eased, binary, slows=False)
    for ease in (_LARGEST_STEP, 2 * _LARGEST_STEP):
        approach = Approach()
        with contextlib.suppress(Failure, InputError):  # a flow without l = 2 knows no resonance
            approach.last = _solve_roughly(at_ease(ease), layout._replace(flow_l_max=1), None)
        if _reach(approach, at_ease(ease), layout, ease) and _close_in(approach, at_ease, layout).eases[-1] == 0:
            return approach.last
    return None
