"""One iteration of the paper scheme: the metric, then some steps of the fluid, each relaxed by its own xi."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from .._base.arrays import Array
from .._base.parts import Parts, Shapes
from .._bodies.star.measure import StarSample
from .._bodies.star.model import StarModel
from .._request.paper_grid import PaperGrid
from .._request.settings import Iteration
from .._solver.controls import separation_ratio
from .._solver.iterate import Opening, Outcome
from .._solver.measure import BinarySample
from .fluid import PaperFluid
from .gravity import PaperGravity
from .state import Held, PaperState, rescale

_NEGLIGIBLE = 1e-4  # of a field's largest value. Where it passes through zero, its relative change would never settle
_SHIFT = slice(2, 5)  # among the fields, after psi - 1 and alpha psi - 1


def _largest_change(new: Array, old: Array) -> float:
    """The paper's 2 |new - old|/(|new| + |old|), at the worst point."""
    size = abs(new) + abs(old)
    return float(np.max(2 * abs(new - old) / (size + _NEGLIGIBLE * size.max())))


def star_in(sample: BinarySample) -> StarSample:
    (star,) = sample.bodies
    assert isinstance(star, StarSample)
    return star


class PaperStep:
    def __init__(self, model: StarModel, grid: PaperGrid, held: Held, iteration: Iteration) -> None:
        self.iteration = iteration
        self.gravity = PaperGravity(grid, np.array(grid.radii_at(held.ratio)))
        self.fluid = PaperFluid(grid, self.gravity, held, model)
        seen = self.gravity.from_companion(self.gravity.near.nodes.position)
        self._outside_excision = np.linalg.norm(seen, axis=0) >= self.gravity.excision_radius

    @property
    def shapes(self) -> Shapes:
        nodes = self.fluid.mesh.nodes.shape
        patches = {"near": (5, *self.gravity.near.nodes.shape), "far": (5, *self.gravity.far.nodes.shape)}
        return patches | {
            "enthalpy_excess": nodes,
            "flow": (1 if self.fluid.potential else 3, *nodes),
            "constants": (3,),
        }

    def __call__(self, old: PaperState) -> Outcome[PaperState, BinarySample]:
        star, fitted = self.fluid.sample(old)
        scale, separation = old.constants.scale, star.matter.frame.scale
        solved = self.gravity.solve(old.fields, self.fluid.source(star.matter, fitted, scale))
        new = old.with_vector(old.vector.copy())
        for fields, step in zip(new.fields, solved, strict=True):
            step -= fields
            fields += self.iteration.relax * step
        nearby = self.fluid.nearby(new.fields.near)
        for _ in range(self.iteration.fluid_iterations):
            self.fluid.step(new, nearby, self.iteration)
        for fields in new.fields:
            rescale(fields, (new.constants.scale / scale) ** 2)
        omega, residual = old.constants.omega / scale, self._residual(new, old)
        adm_mass, komar_mass = (mass * scale / separation for mass in self.gravity.masses(old.fields.far))
        relaxing = self.iteration.mixing == "relaxation"
        return Outcome(
            state=new,
            residual=residual,
            change=self._pointwise_change(new, old) if relaxing else float(np.linalg.norm(residual)),
            miss=0.0,
            omega=omega,
            adm_mass=adm_mass * separation,
            closed=bool(fitted.closed.all()),
            found=BinarySample(separation, omega * separation, adm_mass, komar_mass, [star]),
        )

    def _residual(self, new: PaperState, old: PaperState) -> Array:
        """The changes round the star and on every eighth sphere of the asymptotic patch, each over its rms value."""

        def watched(state: PaperState) -> list[Array]:
            near = self.fluid.nearby(state.fields.near)[:, ::2, ::2]
            far = state.fields.far[:, ::4, ::4, ::8] * self.gravity.far.radii[::8]
            flow = state.flow[:, ::2, ::2]
            return [near[:2], near[_SHIFT], far[:2], far[_SHIFT], state.enthalpy_excess[::2, ::2], flow]

        pairs = zip(watched(new), watched(old), strict=True)
        changes = [((after - before) / np.linalg.norm(after)).ravel() for after, before in pairs]
        return np.concatenate([*changes, np.divide(new.constants, old.constants) - 1])

    def _pointwise_change(self, new: PaperState, old: PaperState) -> float:
        def variables(state: PaperState) -> list[Array]:
            near, far = state.fields.near[:, self._outside_excision], state.fields.far
            matter = [np.maximum(state.enthalpy_excess, 0), state.flow[:, old.enthalpy_excess > 0]]
            return [1 + near[:2], near[_SHIFT], 1 + far[:2], far[_SHIFT], *matter]

        changes = list(map(_largest_change, variables(new), variables(old)))
        return max(changes) if all(map(math.isfinite, changes)) else math.nan

    def relaxed(self, new: PaperState, old: PaperState, caution: float) -> PaperState:
        return new if caution == 1 else new.with_vector(old.vector + caution * (new.vector - old.vector))

    def mixed(self, state: PaperState, mixer: Callable[[Parts], Array]) -> PaperState:
        return state.with_vector(mixer(state))

    def refresh(self) -> None:
        """Nothing is kept from one iteration to the next."""

    def opening(self, found: BinarySample) -> Callable[[], Opening]:
        return partial(self._opening, found)

    def _opening(self, found: BinarySample) -> Opening:
        """The three points pin the surface, so a star beyond its cusp shows as one that ends before r_s."""
        star = star_in(found)
        pinned = abs(separation_ratio([star.ends]) / self.fluid.held.ratio - 1) < 1e-2
        return Opening(None if pinned and not star.matter.surface.endings.any() else 0)
