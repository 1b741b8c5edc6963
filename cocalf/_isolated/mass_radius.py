"""The curve of mass against radius, and the stars on it by which matter is known."""

import math

import numpy as np

from .._base.errors import InputError, NoEquilibrium
from .._eos.barotrope import Barotrope
from .family import family, find_sphere
from .sphere import Sphere

CANONICAL_MASS = 1.4


def canonical_sphere(eos: Barotrope) -> Sphere | None:
    try:
        return find_sphere(eos, "mass", CANONICAL_MASS) if eos.has_units else None
    except (NoEquilibrium, InputError):
        return None


def mass_radius_curve(eos: Barotrope, points: int = 150) -> list[tuple[Sphere, bool]]:
    """Stars from a little past the heaviest down to a tenth of its mass, and whether each is stable."""
    stars, heaviest = family(eos), family(eos).maximum
    peak = math.log(heaviest.enthalpy_excess[0])
    top = min(peak + 0.5, math.log(eos.table.enthalpy_excess[-1]) if eos.table else math.inf)
    curve = []
    for log_excess in np.unique(np.r_[peak, top - 5 * np.linspace(0, 1, points) ** 1.5])[::-1]:
        sphere = stars.sphere(log_excess)
        if sphere.mass >= heaviest.mass / 10 and sphere.radius <= 3 * heaviest.radius:
            curve.append((sphere, stars.is_stable(sphere.enthalpy_excess[0])))
        elif log_excess < peak:
            break
    return curve
