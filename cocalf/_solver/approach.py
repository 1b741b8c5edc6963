"""A way to a hard binary through easier ones, wider and slower, on the coarse grid; and what it shows if it ends early.

`ease` counts how much easier a binary is: 0 is the request. The equilibria end at a cusp, or at a fold where the tide
outgrows the star's own gravity. Either way the shedding measure goes as the root of the ease that is left.
"""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from .._base.errors import InputError, NoEquilibrium
from .._bodies.kinds import lone_bodies
from .._bodies.protocol import Layout
from .._request.binary import Binary, bodies_of, distance_of, with_stars
from .._request.bodies import BlackHole, Body, size_of_chi, with_scaled_spin
from .._request.settings import Settings, iteration_of
from .._spectral.grid import RESOLUTIONS
from .first_guess import FirstGuess
from .iterate import Failure
from .problem import FAST_HOLE, Problem
from .run import origins_of, run_once
from .step import Converged
from .verdict import SURE_LEAK, keeps_branches

_WIDER, _SLOWER = 1.25, 0.8  # what one unit of ease does to the separation and the spins
_FASTER = 0.27  # and what it adds to the spin of a star that is taken beyond a resonance
_SAFE_HOLE = 0.7  # a |chi| with which holes converge wherever those without spin do
_WIDE = 8  # in Roche separations; a binary is no easier for being wider than this
_FIRST_EASES = (1.0, 2.0, 4.0, 8.0)  # at which a cold start is tried
_LARGEST_STEP, _SMALLEST_STEP = 0.5, 0.04  # in ease: 12% and 1% in the separation
_SURELY_EASIER = 0.1  # an ease of 2% in the separation, which is more than the error of a limit on the coarse grid
_PAST_FOLD = 0.05  # the same for a fold, which the resolutions place alike to 0.015
_DEFORMED = 0.55  # no sequence ends at a higher shedding measure
_NEXT_TO_END = 0.35  # and one at which a sequence has at most 2% of its separation left
_NOISE = 0.01  # in the shedding measure of a trial
_INTACT = 0.85  # a measure above which a star's flow is not what ends it
_ITERATION = iteration_of(Settings(resolution="low", tolerance=1e-3, max_iterations=40))  # enough for a start


def _in_static_convention(binary: Binary) -> Binary:
    """The same bodies, asked for so that a change of their spins takes no solves of lone stars."""
    first, second = (body.static_request for body in lone_bodies(binary))
    return with_stars(binary, (first, second), mass_convention="static") if first and second else binary


def eased(binary: Binary, ease: float, *, slows: bool = True) -> Binary:
    binary = _in_static_convention(binary)
    (name, value), guess = distance_of(binary), FirstGuess(binary)
    value = guess.separation if name == "separation" else value  # a default may be wider than its value
    wider = _WIDER**ease if guess.separation < _WIDE * guess.roche_separation else 1.0
    slower = _SLOWER**ease if slows else 1.0
    changes: dict[str, Any] = {name: value * (wider if name.startswith("separation") else wider**-1.5)}
    if isinstance(binary.impose_omega, float):
        changes["impose_omega"] = binary.impose_omega * wider**-1.5
    return with_stars(binary, (with_scaled_spin(star, (slower,) * 3) for star in bodies_of(binary)), **changes)


def with_slower_holes(binary: Binary, ease: float) -> Binary:
    """At the same separation. Each unit of ease doubles what a fast hole's |chi| lacks of 1."""

    def slowed(body: Body) -> Body:
        if not isinstance(body, BlackHole) or (chi := size_of_chi(body)) <= FAST_HOLE:
            return body
        return with_scaled_spin(body, (max(1 - (1 - chi) * 2**ease, _SAFE_HOLE) / chi,) * 3)

    return with_stars(binary, map(slowed, bodies_of(binary)))


def _with_faster_star(binary: Binary, star: int, ease: float) -> Binary:
    """At the same separation. A unit of ease takes the star about as far from its resonance as one of `eased`."""
    bodies = list(bodies_of(binary := _in_static_convention(binary)))
    bodies[star] = with_scaled_spin(bodies[star], (1 + _FASTER * ease,) * 3)
    return with_stars(binary, bodies)


@dataclass
class Approach:
    """How near to a binary its sequence of easier ones came."""

    last: Converged | None = None
    eases: list[float] = field(default_factory=list)  # of those that were found
    measures: list[list[float]] = field(default_factory=list)  # the shedding measures of their stars
    blocked_at: float | None = None  # the least ease that failed
    open_star: int | None = None  # one whose surface is surely open in the request, since it is in an easier binary

    @property
    def has_arrived(self) -> bool:
        return self.eases[-1:] == [0]

    @property
    def ends_early(self) -> bool:
        """Whether it found binaries, and was blocked well before the request."""
        return bool(self.eases) and (self.blocked_at or 0) > _SURELY_EASIER

    @property
    def spares_stars(self) -> bool:
        """Whether it came to binaries whose stars were nowhere near coming apart."""
        return bool(self.measures) and min(self.measures[-1]) > _INTACT

    def deformed_star(self) -> int | None:
        """A star that was coming apart where the approach was blocked."""
        if self.blocked_at is None or min(self.measures[-1]) > _DEFORMED:
            return None
        return int(np.argmin(self.measures[-1]))

    def torn_nearby(self) -> int | None:
        """A star whose equilibria end only a little before the request, but by more than any grid moves that end."""
        return self.deformed_star() if (self.blocked_at or 0) > _PAST_FOLD else None

    def torn_star(self) -> int | None:
        """The star whose equilibria end well before the request, if the last three binaries show that."""
        if (star := self.deformed_star()) is None:
            return None
        measures = np.array(self.measures)[:, star]
        if measures[-1] < _NEXT_TO_END and (self.blocked_at or 0) > 2 * _SURELY_EASIER:  # too ragged to extrapolate
            return star
        falls = np.r_[True, measures[1:] < np.minimum.accumulate(measures)[:-1] - _NOISE]
        eases, measures = np.array(self.eases)[falls][-3:], measures[falls][-3:]
        if len(eases) < 3:
            return None
        slopes, middles = np.diff(measures) / np.diff(eases), (eases[1:] + eases[:-1]) / 2
        # The measure bends downward, so it is gone before its tangent is. Or its slope is infinite sooner, at a fold.
        end = eases[-1] - measures[-1] / slopes[-1]
        if slopes[1] > slopes[0]:
            inverse = slopes**-2.0
            end = max(end, middles[1] - inverse[1] * (middles[0] - middles[1]) / (inverse[0] - inverse[1]))
        return star if min(end, self.blocked_at or 0) > _SURELY_EASIER else None


def _solve_roughly(binary: Binary, layout: Layout, near: Converged | None) -> Converged:
    return run_once(Problem(binary, RESOLUTIONS["low"], _ITERATION, layout._replace(is_trial=True)), origins_of(near))


def _reach(approach: Approach, binary: Binary, layout: Layout, ease: float) -> bool:
    """Try the binary at this ease, and note in the approach what came of it."""
    try:
        result = _solve_roughly(binary, layout, approach.last)
    except (InputError, NoEquilibrium):  # about a binary that nobody asked for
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


def _close_in(
    approach: Approach, at_ease: Callable[[float], Binary], layout: Layout, finest: float = _SMALLEST_STEP
) -> Approach:
    """From its last binary toward the request, in steps that are halved once one has failed."""
    while (ease := approach.eases[-1]) > 0 and approach.open_star is None:
        if approach.blocked_at is None:
            trial = max(ease - _LARGEST_STEP, 0.0)
        elif ease - approach.blocked_at > finest:
            trial = (ease + approach.blocked_at) / 2
        else:
            break
        if not _reach(approach, at_ease(trial), layout, trial):
            approach.blocked_at = trial
    return approach


def approach_to(binary: Binary, layout: Layout, path: Callable[[Binary, float], Binary] = eased) -> Approach:
    """A first binary that fails blocks nothing: a neighbour may reach what a cold start missed."""
    approach, at_ease = Approach(), partial(path, binary)
    for ease in _FIRST_EASES:
        if _reach(approach, at_ease(ease), layout, ease):
            return _close_in(approach, at_ease, layout)
        if approach.open_star is not None or at_ease(2 * ease) == at_ease(ease):
            break
    return approach


def approach_again(before: Approach, binary: Binary, layout: Layout) -> Approach:
    """With a smoother flow, from where another approach was blocked. It ends there if it is blocked there too."""
    if before.last is None or before.blocked_at is None:
        return approach_to(binary, layout)
    approach = replace(before, eases=[*before.eases], measures=[*before.measures])
    if _reach(approach, eased(binary, before.blocked_at), layout, before.blocked_at):
        approach.blocked_at = None
        _close_in(approach, partial(eased, binary), layout)
    return approach


def _from_beyond_resonance(at_ease: Callable[[float], Binary], ease: float, layout: Layout) -> Approach:
    """Its first binary is reached through a flow without l = 2, which knows no resonance."""
    approach = Approach()
    with contextlib.suppress(Failure, InputError, NoEquilibrium):
        approach.last = _solve_roughly(at_ease(ease), layout._replace(flow_l_max=1), None)
    found = _reach(approach, at_ease(ease), layout, ease)
    return _close_in(approach, at_ease, layout, _SURELY_EASIER) if found else Approach()


def approach_from_faster_spin(binary: Binary, star: int, ease: float, layout: Layout) -> Approach:
    return _from_beyond_resonance(partial(_with_faster_star, binary, star), ease, layout)


def approach_at_full_spin(binary: Binary, layout: Layout) -> Approach:
    """From a wider binary, which may lie beyond a resonance that slower ones meet."""
    for ease in (_LARGEST_STEP, 2 * _LARGEST_STEP):
        if (approach := _from_beyond_resonance(partial(eased, binary, slows=False), ease, layout)).has_arrived:
            break
    return approach
