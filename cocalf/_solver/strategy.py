"""What to try when a run fails, and how to tell a binary that does not exist from one that was not found.

In order: the given start, or rough first steps; two isolated bodies; the same in small steps; a larger grid; and then
a smoother flow, reached through easier binaries. Only a smooth flow can show that a surface is open: a ragged one opens
it falsely.
"""

import contextlib
import warnings
from collections.abc import Sequence

from .._base.errors import CocalfError, CocalfWarning
from .._base.mixing import Memory
from .._bodies.protocol import Layout
from .._request.binary import Binary, any_density_held, any_hole, any_spin, fastest_hole, stars_of
from .._request.settings import Iteration
from .._spectral.grid import Resolution
from . import verdict
from .approach import (
    Approach,
    approach_again,
    approach_at_full_spin,
    approach_from_faster_spin,
    approach_to,
    with_slower_holes,
)
from .iterate import Failure, HistoryRow
from .problem import FAST_HOLE, Problem
from .rough import gains_from_rough_start
from .run import origins_of, run_from_rough, run_once
from .start import Origin, Start
from .step import Converged

_TORN = "its equilibria end before that, where the tide outgrows its own gravity"
_RESONANT = (
    "A star spins so fast that its bar mode is in resonance with the tide. The flow of that mode is left out, and the "
    "star may oscillate when evolved."
)
_FEWEST = 3  # angular degrees in a first smoother flow
_AFTER_OPENING = 1.8  # on the margin to the cusp; a smooth flow must close a surface by more than it can mistake


class _Search:
    def __init__(self, binary: Binary, resolution: Resolution, iteration: Iteration, layout: Layout) -> None:
        self.binary, self.resolution, self.iteration, self.layout = binary, resolution, iteration, layout
        self.problem = self.first_problem = Problem(binary, resolution, iteration, layout)
        self.history: list[HistoryRow] = []
        self.failure = Failure(self.history, final=False)  # the latest
        self.opened: int | None = None  # a star whose surface some run settled on leaving open
        self.nearest: Converged | None = None  # the hardest of the easier binaries that was found
        self.strayed = False  # a run converged on another star
        self.resonant_star: int | None = None  # one whose equilibria end near the request, at a resonance
        self.hole_is_to_blame = False  # the binary was found with a slower hole

    def shortcut(self, origins: Sequence[Origin], memory: Memory) -> Converged | None:
        """A start, or rough first steps, may speed the solve up, but must change neither its result nor its verdict."""
        with contextlib.suppress(Failure):
            if origins:
                result = run_once(self.problem, origins, self.history, memory=memory)
            elif gains_from_rough_start(self.problem):
                result = run_from_rough(self.problem, self.history, memory)
            else:
                return None
            if verdict.keeps_branches(result, may_thin=False) and verdict.star_at_cusp(result) is None:
                return result
        return None

    def run(
        self, near: Converged | None = None, *, damped_start: bool = False, memory: Memory | None = None
    ) -> Converged | None:
        try:
            result = run_once(self.problem, origins_of(near), self.history, damped_start=damped_start, memory=memory)
        except Failure as failure:
            self.failure = failure
            if failure.final and failure.open_star is not None:
                self.opened = failure.open_star
            return None
        if not verdict.keeps_branches(result, may_thin=True):
            self.failure, self.strayed = Failure(self.history, final=False), True
            return None
        smoothed = self.problem.layout.flow_l_max < self.layout.flow_l_max
        # While the separation is sought, a surface may open for no better reason than a close first guess.
        doubted = smoothed and self.opened is not None and not self.binary.separation_ratio
        caution = _AFTER_OPENING if doubted else 1.0
        if (star := verdict.star_at_cusp(result, caution)) is None:
            return result
        if smoothed and self.opened is None:  # the whole flow has a smaller margin, and may converge from here
            self.lay_out(self.layout.flow_l_max)
            if whole := self.run(result):
                return whole
        if doubted and verdict.has_tidal_cusp(self.problem, star) and verdict.star_at_cusp(result) is not None:
            raise verdict.shedding(self.problem, star)  # open with the whole flow, and all but open with a smooth one
        raise verdict.at_the_cusp(self.problem, star)

    def lay_out(self, flow_l_max: int) -> Layout:
        """From here on, with room for any deformation, and no more angular degrees in Phi than these."""
        layout = self.layout._replace(extended_grid=True, flow_l_max=min(flow_l_max, self.layout.flow_l_max))
        self.problem = Problem(self.binary, self.resolution, self.iteration, layout)
        return layout

    @property
    def is_hopeless(self) -> bool:
        """The run used up its iterations, or came down to round-off."""
        return self.failure.final and self.failure.open_star is None

    @property
    def has_fast_hole(self) -> bool:
        return fastest_hole(self.binary) > FAST_HOLE

    def in_small_steps(self) -> Converged | None:
        """If the first full steps may be to blame.

        The radius of a compact star swings widely in them if it corotates, or if no rest mass holds it. Its surface may
        then open, and stay open, although the binary exists. Beside a fast hole, they can lose its horizon.
        """
        swings = self.binary.flow == "corotating" or any_density_held(self.binary) or self.has_fast_hole
        if (swings or self.strayed) and self.iteration.mixing == "anderson" and not self.is_hopeless:
            return self.run(damped_start=True)
        return None

    def with_stars_first(self) -> Converged | None:
        """Far apart, the least unrest in a spinning star outweighs the force of the orbit, and misleads the mixing."""
        if not stars_of(self.binary) or self.problem.strongest_tide > verdict.FAR_APART or self.is_hopeless:
            return None
        problem = self.problem
        self.problem = Problem(self.binary, self.resolution, self.iteration, self.layout._replace(stars_first=True))
        result, self.problem = self.run(), problem
        return result

    def with_gentler_orbit(self) -> Converged | None:
        if not any_hole(self.binary) or self.problem.moves_orbit_gently or self.is_hopeless:
            return None
        if self.failure.open_star is not None or self.failure.hit_grid_edge:  # then the star is to blame
            return None
        self.problem = Problem(self.binary, self.resolution, self.iteration, self.layout._replace(gentle_orbit=True))
        return self.run()

    def through_slower_holes(self) -> Converged | None:
        if not self.has_fast_hole or self.is_hopeless:
            return None
        approach = approach_to(self.binary, self.problem.layout, with_slower_holes)
        self.nearest, self.hole_is_to_blame = approach.last, approach.spares_stars
        return approach.last and self.run(approach.last)

    def through_easier_holes(self) -> Converged | None:
        if self.is_hopeless or self.hole_is_to_blame:
            return None
        self.nearest = approach_to(self.binary, self.problem.layout).last
        return self.nearest and self.run(self.nearest)

    def with_more_room(self) -> Converged | None:
        if not self.failure.hit_grid_edge:
            return None
        self.lay_out(self.layout.flow_l_max)
        return self.run()

    def with_smoother_flow(self) -> Converged | None:
        fewer = max(min(body.flow_l_max for body in self.first_problem.bodies) - 2, _FEWEST)
        approach = Approach()
        for flow_l_max in (fewer, 2) if self.binary.flow == "irrotational" else (fewer,):
            if self.is_hopeless or self.hole_is_to_blame:
                return None
            # With few degrees to begin with, fewer still seldom move the end of the equilibria.
            approach = approach_again(
                approach if fewer == _FEWEST else Approach(), self.binary, self.lay_out(flow_l_max)
            )
            self.nearest = approach.last or self.nearest
            if approach.open_star is not None:
                raise verdict.shedding(self.problem, approach.open_star)
            if approach.torn_star() is not None:  # a finer grid would fail too, at more cost
                continue
            if result := self.run(approach.last):
                return result
            if self.failure.final and (star := self.failure.open_star) is not None:
                sure = self.failure.leak > verdict.SURE_LEAK or verdict.has_tidal_cusp(self.problem, star)
                raise (verdict.shedding if sure else verdict.at_the_cusp)(self.problem, star)
        if result := self.past_the_resonance():
            return result
        if (star := approach.torn_star()) is None and (star := approach.torn_nearby()) is None:
            if self.opened is None:  # they end too near the request to tell on which side
                self.opened = approach.deformed_star()
            return None
        return self.across_the_gap(star, approach, fewer)

    def across_the_gap(self, star: int, approach: Approach, flow_l_max: int) -> Converged | None:
        """The equilibria of this star end before the request. With a fast spin they go on beyond a gap."""
        ease, problem = (approach.eases[-1] + (approach.blocked_at or 0)) / 2, self.first_problem
        in_resonance = verdict.is_near_resonance(problem, star)
        no_equilibrium = (
            verdict.in_resonance(self.problem, star) if in_resonance else verdict.shedding(self.problem, star, _TORN)
        )
        if verdict.is_within_gap(problem, star, ease):
            raise no_equilibrium
        layout = self.lay_out(flow_l_max)
        beyond = approach_from_faster_spin(self.binary, star, verdict.rest_of_gap(problem, star, ease), layout)
        if not (beyond.has_arrived or beyond.ends_early):
            beyond = approach_at_full_spin(self.binary, layout)
        if beyond.ends_early and verdict.may_be_within_gap(problem, star, ease):
            raise no_equilibrium
        self.resonant_star = star if in_resonance else None
        return self.run(beyond.last) if beyond.has_arrived else None

    def past_the_resonance(self) -> Converged | None:
        """A fast spin brings the star's bar mode into step with the tide. No approach passes the gap that it leaves.

        A flow without l = 2 has no such mode. It leads to the binaries beyond the gap, and within the gap it stands for
        them if the tide is weak.
        """
        if not any_spin(self.binary) or self.is_hopeless:
            return None
        approach = approach_to(self.binary, self.lay_out(1))
        if approach.open_star is not None:
            raise verdict.shedding(self.problem, approach.open_star)
        if approach.last is None or approach.blocked_at is not None:
            return None
        self.lay_out(2)
        if result := self.run(approach.last):
            return result
        if self.problem.strongest_tide > verdict.WEAK_TIDE:
            return None
        self.lay_out(1)
        if result := self.run(approach.last):
            warnings.warn(_RESONANT, CocalfWarning, stacklevel=1)
        return result

    def error(self) -> CocalfError:
        if self.opened is not None:
            return verdict.at_the_cusp(self.problem, self.opened)
        if self.strayed:
            return verdict.off_branch()
        advice = verdict.advice(self.problem)
        if any_hole(self.binary):
            advice = verdict.advice_on_holes(self.nearest, spin_is_to_blame=self.hole_is_to_blame)
        if self.resonant_star is not None:
            advice = verdict.advice_on_resonance(self.resonant_star)
        return verdict.not_converged(self.failure, self.iteration, advice)


def converge(binary: Binary, resolution: Resolution, iteration: Iteration, start: Start, layout: Layout) -> Converged:
    search, memory = _Search(binary, resolution, iteration, layout), start.memory or Memory()
    if result := search.shortcut(start.origins, memory):
        return result
    memory.forget()
    if result := search.run(memory=memory):
        return result
    memory.forget()
    for_any = search.with_gentler_orbit, search.with_stars_first, search.in_small_steps, search.through_slower_holes
    for_stars = search.with_more_room, search.with_smoother_flow
    for attempt in (*for_any, *(for_stars if stars_of(binary) else [search.through_easier_holes])):
        if result := attempt():
            return result
    raise search.error()
