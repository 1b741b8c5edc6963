"""Whether the paper's scheme can take a request, and what it needs for it."""

from dataclasses import replace

import numpy as np

from .._base.errors import InputError
from .._base.memory import require_memory
from .._base.naming import option
from .._request.binary import Binary, any_hole, any_spin, chose_mean_balance, is_in_force_balance, matters_of, stars_of
from .._request.bodies import has_spin, size_of
from .._request.options import SPINS
from .._request.settings import Settings, iteration_of, paper_grid_of


def paper_request(binary: Binary) -> Binary:
    """The request as the scheme takes it: its three points balance the forces at the centre."""
    if any_hole(binary):
        raise InputError(
            "The paper scheme is for two stars, and has no conditions for a horizon. The default scheme, spectral, "
            "solves binaries with black holes."
        )
    first, second = stars_of(binary)
    spins = [
        has_spin(star) and [getattr(star, name) for name in (*SPINS, "spin_exponent")] for star in stars_of(binary)
    ]
    tilted = any(np.any(np.array(vector)[:2]) for vector in (first.chi, first.spin_rate) if vector)
    reasons = {
        "the stars differ": size_of(first, binary.eos.has_units) != size_of(second, binary.eos.has_units)
        or spins[0] != spins[1],
        "their matter differs": len(matters_of(binary)) == 2,
        "the spins are tilted": tilted,
        "the orbit is given by its merger or its shedding": any(
            (binary.orbits, binary.time_to_merger, binary.shedding)
        ),
        "the masses are those of spinning stars": binary.mass_convention == "spinning" and any_spin(binary),
        "there is infall or an imposed Omega": not is_in_force_balance(binary),
    }
    if reason := next((words for words, holds in reasons.items() if holds), None):
        raise InputError(
            f"The paper scheme is for equal stars with aligned spins on a circular orbit, but {reason}. "
            "The default scheme, spectral, solves this binary."
        )
    if chose_mean_balance(binary) and any_spin(binary):
        raise InputError(
            f"{option('balance', 'mean')} contradicts the paper scheme, whose three points balance the centre."
        )
    return replace(binary, balance="centre")


def memory_needed(settings: Settings) -> float:
    """The most bytes that a solve takes. The factors are fitted to measured peaks, with a tenth to spare."""
    grid = paper_grid_of(settings)
    rays = (grid.Ntheta // 2 + 1) * (grid.Nphi // 2 + 1)
    nodes = grid.Nr + grid.far_Nr
    along_a_ray = 325 * nodes + 405 * max(grid.Nr, grid.far_Nr) + 165 * grid.Nr1
    if iteration_of(settings).mixing == "anderson":  # it keeps 20 states and their residuals
        along_a_ray += 495 * nodes + 840 * grid.Nr1
    return 30e6 + rays * along_a_ray


def check_memory(settings: Settings) -> None:
    advice = "Choose a smaller grid, or the default scheme."
    require_memory("The paper scheme on this grid", memory_needed(settings), advice)
