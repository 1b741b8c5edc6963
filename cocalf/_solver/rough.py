"""The first iterations of two mildly deformed stars, on the same intervals with fewer harmonics.

Most iterations go into learning a few slow modes, which have low degrees l. The mixer learns them as well here, so
the residual and the slow entries are laid out as the full step has them, with zeros for the modes that are missing.
"""

import math
from collections.abc import Callable

import numpy as np

from .._base.arrays import Array, Mask
from .._base.parts import Parts
from .._bodies.protocol import OwnState
from .._request.binary import any_spin
from .._request.settings import MOST_ITERATIONS
from .problem import Problem
from .state import State
from .step import SpectralStep

_FAINT_TIDE = 5e-5  # below it, the rough grid's error in a spinning star outweighs the force of the orbit


def gains_from_rough_start(problem: Problem) -> bool:
    """Only where the whole state lies in modes, and the stars are far from any trouble.

    A user who allows fewer iterations than usual gets them all on the full grid.
    """
    iteration = problem.iteration
    is_plain = iteration.mixing == "anderson" and iteration.relax_matter == 1
    is_mild = all(body.fluid_l_max and body.degree for body in problem.grid.bodies)
    is_misleading = any_spin(problem.binary) and problem.strongest_tide < _FAINT_TIDE
    return is_plain and is_mild and not is_misleading and iteration.max_iterations >= MOST_ITERATIONS


def _shared_entries(full: Problem, rough: Problem) -> Parts:
    """True at the entries of the full state that the rough one has too. Both have them in the same order."""
    shared = Parts(full.shapes, np.zeros(sum(map(math.prod, full.shapes.values())), bool))
    by_order = {
        f"{index}.{name}": entries
        for index, body in enumerate(full.bodies)
        for name, entries in body.entries_up_to(rough.grid.m_max).items()
    }
    for name, shape in rough.shapes.items():
        leading_corner = tuple(map(slice, shape))
        shared.parts[name][by_order.get(name, leading_corner)] = True
    return shared


class RoughStep(SpectralStep):
    def __init__(self, full: SpectralStep) -> None:
        super().__init__(full.problem.roughened())
        self._full, self._shared = full, _shared_entries(full.problem, self.problem)
        self._is_slow_too: Mask = self._shared.vector[full.slow.places].astype(bool)

    def _widened(self, index: int, own: OwnState) -> OwnState:
        wide = {}
        for name, part in own.items():
            entries = self._shared.parts[f"{index}.{name}"]
            wide[name] = np.zeros(entries.shape)
            np.place(wide[name], entries, part)
        return wide

    def _changes(self, old: State, new: State) -> list[Array]:
        parts = []
        for index, body in enumerate(self._full.problem.bodies):
            change = self._watched_change(index, old, new)
            intervals, fields, modes, nodes = change.shape
            potentials = np.zeros((intervals, fields, len(self._full.watched_modes), nodes))
            potentials[:, :, :modes] = change
            before, after = (self._widened(index, state.of_body[index]) for state in (old, new))
            parts += body.changes(before, after, potentials)
        return parts

    def mixed(self, state: State, mixer: Callable[[Parts], Array]) -> State:
        slow = Parts(self._full.slow.shapes)
        slow.vector[self._is_slow_too] = state.vector.take(self.slow.places)
        state.vector[self.slow.places] = mixer(slow)[self._is_slow_too]
        return state

    def refined(self, state: State) -> State:
        full = State(self._shared.shapes)
        np.place(full.vector, self._shared.vector, state.vector)
        return full
