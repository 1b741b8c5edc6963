"""Eccentric orbits of the effective-one-body model, between an apoapsis r_a and a periapsis r_p:

    e = (r_a - r_p)/(r_a + r_p),        p = r_a (1 - e),        H_eff(r_a, j) = H_eff(r_p, j).

What is left until the merger is that of the circular orbit of radius p, times the factors that Peters (1964) found for
the mean over an orbit. So it falls smoothly with e, while an evolution merges at one periapsis or the next.
"""

import math
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.roots import NoRoot, find_root
from .hamiltonian import Hamiltonian, Potentials
from .inspiral import Inspiral, Left, quadrature

_POINTS = 256  # between which turning points are interpolated
_PETERS = 121 / 304, 870 / 2299  # k and n in p ~ e^(12/19) (1 + k e^2)^n
_HALF_ORBIT = 0.5  # from the apoapsis to the first periapsis
_NEGLIGIBLE = 0.1  # of an eccentricity: another that is added in quadrature then changes it by 0.5%


class Ellipse(NamedTuple):
    """An orbit that turns at both ends. Its radii are the model's, over the total mass."""

    apoapsis: float
    eccentricity: float

    @property
    def periapsis(self) -> float:
        return self.apoapsis * (1 - self.eccentricity) / (1 + self.eccentricity)

    def left(self, inspiral: Inspiral) -> Left | None:
        """None if the bodies merge before they can move apart again."""
        e, (k, n), (nodes, weights) = self.eccentricity, _PETERS, quadrature()
        circular = inspiral.left_from(self.apoapsis * (1 - e))
        if not e:
            return circular

        def mean(power: float, of_period: float) -> float:
            """Over the later eccentricities, of what goes as p^power."""
            later = e * nodes ** (19 / (12 * power))
            shrinking = ((1 + k * later**2) / (1 + k * e**2)) ** (n * power)
            return float(weights @ (shrinking / (1 + k * later**2) / (1 - later**2) ** of_period))

        first_fall = math.pi * (self.apoapsis / (1 + e)) ** 1.5 * inspiral.mass
        left = Left(circular.orbits * mean(2.5, 0), max(circular.time * mean(4, 1.5), first_fall))
        return left if left.orbits > _HALF_ORBIT else None


def _momenta_between(far: Potentials, near: Potentials, j: Array) -> Array:
    """The j with which an orbit turns at both, from a guess. With frame dragging, each step is a quadratic."""
    for _ in range(8):
        orbital = np.sqrt(far.a + j**2 * far.w) + np.sqrt(near.a + j**2 * near.w)
        half = orbital * (near.g - far.g) / (2 * (near.w - far.w))
        j = np.sqrt(half**2 + (far.a - near.a) / (near.w - far.w)) - half
    return j


class Apoapsis:
    """The orbits that start from one radius, with no more angular momentum than the circular one."""

    def __init__(self, inspiral: Inspiral, radius: float) -> None:
        self._inspiral, self.radius, model = inspiral, radius, inspiral.model
        most = max((radius - inspiral.merger_radius) / (radius + inspiral.merger_radius), 1e-3)
        e = np.linspace(0, most, _POINTS)
        with np.errstate(invalid="ignore"):  # within the light ring
            circular = model.circular_momentum(far := model.potentials(radius))
            near = model.potentials(radius * (1 - e[1:]) / (1 + e[1:]))
            squares = np.r_[1, (_momenta_between(far, near, circular * np.sqrt(1 - e[1:])) / circular) ** 2]
        # Where j rises again, the inner turning point lies behind the barrier, and is no periapsis.
        count = 1 + int(np.cumprod(np.diff(squares) < 0).sum())
        self._eccentricities, self._squares = e[:count], squares[:count]

    @property
    def most_eccentric(self) -> float:
        """Beyond this eccentricity the orbit plunges."""
        return float(self._eccentricities[-1])

    def slowing(self, eccentricity: float) -> float:
        """j over that of the circular orbit. At one separation, a solved binary's Omega goes nearly as j.

        Plunges go on as Newton's orbits do, to 0 at an eccentricity of 1.
        """
        return math.sqrt(np.interp(eccentricity, np.r_[self._eccentricities, 1], np.r_[self._squares, 0]))

    def infall_kept(self, infall: float, eccentricity: float) -> float:
        """What this orbit needs of the circular one's infall, lest a small eccentricity exceed its value."""
        speed = self._inspiral.omega_at(self.radius) * self._inspiral.mass * self.radius
        kept = abs(infall) - _NEGLIGIBLE * eccentricity * speed  # its lack adds an eccentricity of infall/speed
        return math.copysign(kept * (1 - eccentricity), infall) if kept > 0 else 0.0


def ellipse_at_apoapsis(inspiral: Inspiral, omega: float, eccentricity: float) -> Ellipse | None:
    """The one of a binary that was given this eccentricity, and has this Omega. None if that orbit plunges."""

    def excess(radius: float) -> float:
        return math.log(inspiral.omega_at(radius) * Apoapsis(inspiral, radius).slowing(eccentricity) / omega)

    widest = inspiral.radius_at(omega)
    try:
        radius = find_root(
            excess, max(widest * math.cbrt(1 - eccentricity) / 1.2, inspiral.merger_radius), widest, 1e-9 * widest
        )
    except NoRoot:
        return None
    return Ellipse(radius, eccentricity) if eccentricity <= Apoapsis(inspiral, radius).most_eccentric else None


def _turning_point(model: Hamiltonian, j: float, energy: float, radii: Array) -> float | None:
    """The first of these radii, interpolated, at which an orbit of this H_eff turns. It starts from the first."""
    room = energy - model.effective_energy(model.potentials(radii), j)
    if not len(beyond := np.flatnonzero(room[1:] < 0)):
        return None
    last = beyond[0] + 1
    return float(np.interp(0, room[[last, last - 1]], radii[[last, last - 1]]))


def ellipse_through(
    inspiral: Inspiral, omega: float, angular_momentum: float, radial_velocity: float
) -> Ellipse | None:
    """The one on which bodies have this Omega, orbital angular momentum and infall, which need no coordinates.

    None if the orbit plunges or is unbound.
    """
    model, innermost = inspiral.model, inspiral.merger_radius
    j, m_omega = angular_momentum / (model.nu * inspiral.mass**2), inspiral.mass * omega
    if not j > 0:
        return None
    newtonian = math.sqrt(j / m_omega)
    try:
        radius = find_root(
            lambda r: float(model.omega(model.potentials(r), j)) / m_omega - 1,
            max(newtonian / 2, innermost),
            2 * newtonian,
            1e-10 * newtonian,
        )
    except NoRoot:
        return None
    at = model.potentials(radius)
    momentum = (radial_velocity - inspiral.radial_velocity(inspiral.omega_at(radius))) / at.tortoise
    energy = float(model.effective_energy(at._replace(a=at.a + momentum**2), j))
    steps = np.linspace(0, 1, 4 * _POINTS) ** 2  # closest near the start, for a nearly circular orbit
    periapsis = _turning_point(model, j, energy, radius * (innermost / radius) ** steps)
    apoapsis = _turning_point(model, j, energy, radius * 1e4**steps)
    return Ellipse(apoapsis, (apoapsis - periapsis) / (apoapsis + periapsis)) if periapsis and apoapsis else None
