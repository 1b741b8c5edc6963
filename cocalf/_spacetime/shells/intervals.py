"""The edges of the shells in a star: at each jump of rho, and wherever a polynomial cannot follow it."""

import itertools
from functools import cache

import numpy as np

from ..._base.arrays import Array
from ..._spectral.patch import interval
from .profile import Profile

_FIRST_EDGES = (0.4, 0.72)  # in stellar radii, like the next two
_NARROWEST = 1e-3  # second derivatives on a narrower interval would show round-off
_WIDE = 0.1  # a narrower interval's error counts only with its share of this
_MOST_INTERVALS = 40
_PROBES = np.polynomial.chebyshev.chebpts1(32)


@cache
def _miss() -> Array:
    """From values at the nodes and at the probes, to what the polynomial through the first misses at the second."""
    return np.hstack([interval().interpolation(_PROBES), -np.eye(len(_PROBES))])


def _error(profile: Profile, left: float, right: float) -> float:
    """That of rho on an interval: the rms, over the central density."""
    xi = left + (right - left) * (np.r_[interval().nodes, _PROBES] + 1) / 2
    misses = _miss() @ profile.eos.state(profile.enthalpy_excess(xi))[0]
    share = min((right - left) / (_WIDE * profile.radius), 1)
    return float(np.sqrt(np.mean(misses**2) * share)) / profile.central_density


def _split(profile: Profile, left: float, right: float) -> float | None:
    """At the innermost joint, where a kink is largest. Else toward the surface, where rho is a power of the depth."""
    gap, joints = _NARROWEST * profile.radius, profile.joints.radii
    if len(inside := joints[(joints > left + gap) & (joints < right - gap)]):
        return float(inside[0])
    middle = left + (right - left) * (0.7 if right == profile.radius else 0.5)
    return middle if right - middle > gap else None


def _first_edges(profile: Profile, tolerance: float) -> list[float]:
    """The jumps, and the few edges that the smooth fields need. Each of those moves to a joint that is near."""
    joints, edges = profile.joints, [0.0, profile.radius]

    def add(edge: float, gap: float) -> None:
        if min(abs(edge - other) for other in edges) > gap * profile.radius:
            edges.append(float(edge))

    for jump in joints.radii[np.argsort(-joints.jumps)[: np.count_nonzero(joints.jumps > tolerance)]]:
        add(jump, _NARROWEST / 10)
    for edge in np.multiply(_FIRST_EDGES, profile.radius):
        nearest = joints.radii[abs(joints.radii - edge).argmin()]
        add(nearest if abs(nearest - edge) < _WIDE * profile.radius else edge, _WIDE)
    return sorted(edges)


def matter_edges(profile: Profile, tolerance: float) -> list[float]:
    """From the centre to the surface. The worst interval is split until all meet the tolerance."""
    errors = {span: _error(profile, *span) for span in itertools.pairwise(_first_edges(profile, tolerance))}
    while len(errors) < _MOST_INTERVALS:
        left, right = worst = max(errors, key=lambda span: errors[span])
        if errors[worst] < tolerance:
            break
        if (middle := _split(profile, left, right)) is None:
            errors[worst] = 0
            continue
        del errors[worst]
        errors |= {span: _error(profile, *span) for span in ((left, middle), (middle, right))}
    return [0.0, *sorted(right for _, right in errors)]
