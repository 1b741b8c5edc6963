"""The two grids of a star's patch that COCAL's readers have built in, and the choice of one for an export.

Grid A is the paper's. Lengths are in units of R0.
"""

import bisect
import itertools
import math
from dataclasses import dataclass, replace

from ..._base.errors import InputError
from ..._base.naming import option
from ..._request.paper_grid import PaperGrid, geometric

_NEAREST, _WIDEST = 1.25, 4.5  # the range of r_c on grid B. The second bounds grid A as well
_FEWEST = 8  # intervals across a star's radius, in the metric's grid
_SMALLEST_SURFACE = 0.08  # r_s on grid A, below which region I grows too fast to interpolate on


def inner_radii_b(Nrf: int, rc: float) -> list[float]:
    """Grid B up to node n2: intervals of s = 1/Nrf to about 1.25 and of 2 s to about 5, with one split at r_c."""
    step = 1 / Nrf
    fine, coarse = Nrf + int(0.25 / step), int(3.75 / (2 * step))
    radii = [node * step for node in range(fine)] + [(fine + 2 * node) * step for node in range(coarse + 1)]
    node = bisect.bisect_left(radii, rc - 1e-14)
    if node == len(radii) or radii[node] - rc < 1e-14:
        return radii
    return [*radii[:node], rc, *(radii[node] + 2 * step * later for later in range(len(radii) - node - 1))]


def radii_b(Nrf: int, Nr: int, rc: float, rb: float) -> list[float]:
    inner = inner_radii_b(Nrf, rc)
    steps = geometric(2 / Nrf, Nr + 1 - len(inner), rb - inner[-1])
    return inner[:-1] + list(itertools.accumulate(steps, initial=inner[-1]))


@dataclass(frozen=True)
class ReaderGrid:
    """An exported grid. `shared` gives its angles, r_b and the asymptotic patch; r[Nrm] = r_c and r[Nrf] = r_s."""

    letter: str
    shared: PaperGrid
    Nrf: int
    Nr1: int
    Nre: int
    Nrm: int
    rc: float
    rs: float
    radii: list[float]

    def __str__(self) -> str:
        sizes = f"{len(self.radii) - 1} x {self.shared.Ntheta} x {self.shared.Nphi}"
        return f"grid {self.letter}, {sizes} intervals, Nrf = {self.Nrf}, r_c = {self.rc:.7g}, r_s = {self.rs:.7g}"


def _with_room(grid: PaperGrid, rc: float, **changes: int) -> PaperGrid:
    """The asymptotic patch must start outside both stars, and well inside the radius where readers turn to it."""
    far_ra = max(grid.far_ra, math.ceil(2 * rc) + 1.0)
    return replace(grid, far_ra=far_ra, rb=max(grid.rb, math.ceil(2.0 * (far_ra + rc))), **changes)


def _mesh_a(grid: PaperGrid, ratio: float) -> ReaderGrid:
    """r_c stays as given if the star then fills region S about as the paper's do, and else moves until it does."""
    Nr1, share = grid.Nr1, grid.Nrf / grid.Nr1
    # Only an r_c of a few digits can be written exactly.
    counts = range(Nr1 + 1, min(int(_WIDEST * Nr1), grid.Nrm + 780 - grid.Nr) + 1)
    counts_that_fit = [count for count in counts if count * 10**5 % Nr1 == 0 and count / Nr1 < ratio * (1 - 0.5 / Nr1)]
    if not counts_that_fit:
        raise InputError(
            f"At d/r_s = {ratio:.4g}, grid A with Nr1 = {Nr1} has no node for r_c. "
            f"Choose a finer {option('grid')}, whose Nr1 is a multiple of 32."
        )
    large = [count for count in counts_that_fit if count / (Nr1 * ratio) > 0.79 * share] or counts_that_fit[-1:]
    Nrm = min(large, key=lambda count: abs(count - grid.Nrm))
    rc = Nrm / Nr1
    rs = rc / ratio
    if rs < _SMALLEST_SURFACE:
        raise InputError(
            f"At d/r_s = {ratio:.4g} the stars are too far apart for COCAL's grids. Use {option('format', 'reader')}."
        )
    crowded = Nr1 == grid.Nrf or (1 - rs) / (Nr1 - grid.Nrf) < rs / grid.Nrf / 4
    Nrf = min(max(round(rs * Nr1), grid.Nrf), Nr1 - 1) if crowded else grid.Nrf
    Nre = grid.Nre if Nrm == grid.Nrm else (Nr1 + Nrm) // 2
    grid = _with_room(grid, rc, Nrf=Nrf, Nre=Nre, Nrm=Nrm, Nr=grid.Nr + max(Nrm - grid.Nrm, 0))
    return ReaderGrid("A", grid, Nrf, Nr1, Nre, Nrm, rc, rs, grid.star_radii(rs))


def _mesh_b(grid: PaperGrid, ratio: float) -> ReaderGrid:
    if ratio < _NEAREST:
        raise InputError(
            f"Grid B needs d/r_s of {_NEAREST} or more, and these stars are closer, at {ratio:.4g}. "
            f"Use {option('cocal_grid', 'A')}, if your reader has it."
        )
    Nrf = min(2 ** int(math.log2(grid.Nrf)), 128)  # a power of two leaves no doubt how a reader rounds
    rc = min(math.floor(ratio * 1e6) / 1e6, _WIDEST)
    if Nrf * _WIDEST / ratio < _FEWEST:
        raise InputError(
            f"At d/r_s = {ratio:.4g}, a star spans under {_FEWEST} intervals of grid B. "
            f"Choose a finer {option('grid')}, or use {option('format', 'reader')}."
        )
    inner = inner_radii_b(Nrf, rc)
    node = bisect.bisect_left(inner, rc - 1e-14)
    grid = _with_room(grid, rc)
    radii = radii_b(Nrf, max(grid.Nr, len(inner) + max(Nrf, 24)), rc, grid.rb)
    return ReaderGrid("B", grid, Nrf, Nrf, node - max((node - Nrf) // 4, 1), node, rc, 1.0, radii)


def choose_mesh(letter: str, grid: PaperGrid, ratio: float) -> ReaderGrid:
    """A grid of about the given size for stars that reach d/ratio from the centres of their patches."""
    return _mesh_a(grid, ratio) if letter == "A" else _mesh_b(grid, ratio)
