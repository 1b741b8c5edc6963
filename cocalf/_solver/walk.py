"""A way to a hard binary through easier ones, wider and slower, on the coarse grid; and what it shows if it ends early.

`ease` counts how much easier a binary is: 0 is the request. The equilibria end at a cusp, or at a fold where the tide
outgrows the star's own gravity. Either way the shedding measure goes as the root of the ease that is left.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._errors import InputError
from .._request.binary import Binary, Star
from .._request.settings import Settings
from .grid import RESOLUTIONS
from .guess import first_separation, models_of, roche_separation
from .iterate import Failure
from .problem import Layout, Problem
from .run import origins_of, run_once
from .sweep import Converged, outlines
from .verdict import SURE_LEAK, keeps_branches

_WIDER, _SLOWER = 1.25, 0.8  # what one unit of ease does to the separation and the spins
_WIDE = 8  # in Roche separations; a binary is no easier for being wider than this
_MOST_EASE, _LARGEST_STEP, _SMALLEST_STEP = 8, 0.5, 0.04
_SURELY_EASIER = 0.1  # an ease of 2% in the separation, which is more than the error of a limit on the coarse grid
_DEFORMED = 0.55  # no sequence ends at a higher shedding measure
_ITERATION = Settings(resolution="low", tolerance=1e-3, max_iterations=40)._iteration


def _slower(star: Star, factor: float) -> Star:
    changes: dict[str, Any] = {"spin": star.spin and star.spin * factor}
    changes["spin_period"] = star.spin_period and star.spin_period / factor
    for name in ("chi", "spin_rate"):
        changes[name] = getattr(star, name) and [part * factor for part in getattr(star, name)]
    return replace(star, **changes)


def eased(binary: Binary, ease: float) -> Binary:
    (name, value), models = binary._distance(), models_of(binary)
    wider = _WIDER**ease if first_separation(binary, models) < _WIDE * roche_separation(models) else 1.0
    changes: dict[str, Any] = {name: value * (wider if name.startswith("separation") else wider**-1.5)}
    if isinstance(binary.impose_omega, float):
        changes["impose_omega"] = binary.impose_omega * wider**-1.5
    stars = [_slower(star, _SLOWER**ease) for star in binary._stars]
    return replace(binary, star1=stars[0], star2=stars[1], **changes)


@dataclass
class Walk:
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


def _reach(walk: Walk, binary: Binary, layout: Layout, ease: float) -> bool:
    """Try the next binary, and note in the walk what came of it."""
    try:
        result = run_once(Problem(eased(binary, ease), RESOLUTIONS["low"], layout), _ITERATION, origins_of(walk.last))
    except InputError:  # about a binary that nobody asked for
        return False
    except Failure as failure:
        if failure.leak > (SURE_LEAK if ease < _SURELY_EASIER else 0):
            walk.open_star = failure.open_star
        return False
    if not keeps_branches(result, may_thin=True):
        return False
    walk.last = result
    walk.eases.append(ease)
    walk.measures.append([shape.shedding for shape in outlines(result.problem, result.found)])
    return True


def walk_toward(binary: Binary, layout: Layout) -> Walk:
    walk, ease = Walk(), 1.0
    while not _reach(walk, binary, layout, ease):  # this blocks nothing: a neighbour may reach what a cold start missed
        if (ease := 2 * ease) > _MOST_EASE or walk.open_star is not None:
            return walk
    while ease > 0 and walk.open_star is None and (walk.blocked_at is None or ease - walk.blocked_at > _SMALLEST_STEP):
        trial = max(ease - _LARGEST_STEP, 0.0) if walk.blocked_at is None else (ease + walk.blocked_at) / 2
        if _reach(walk, binary, layout, trial):
            ease = trial
        else:
            walk.blocked_at = trial
    return walk
