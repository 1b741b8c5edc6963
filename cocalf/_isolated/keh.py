"""The spherical star by the method of Komatsu, Eriguchi and Hachisu (KEH): the binary's iteration in one dimension.

The isotropic radius r is in units of R0, that of the surface, and the star solves

    Lap psi = -2 pi R0^2 psi^5 e,      Lap(alpha psi) = 2 pi R0^2 alpha psi^5 (e + 6 p),      h alpha = C.

A step inverts both Laplacians with the Green's function and the midpoint rule. The first integral, taken at the centre
and at the surface, then gives C and a new R0, and psi and alpha are raised to the power (R0_new/R0_old)^2, as in the
paper. The error is of second order in the spacing. Nothing here comes from the TOV equations, so each checks the other.
"""

import math
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.errors import NotConverged
from .._base.mixing import Anderson
from .._base.parts import Parts
from .._eos.barotrope import Barotrope
from .sphere import Sphere, tidal_deformability

_TOLERANCE = 1e-10  # far below the error of the mesh
# Each try is (xi, the residual below which Anderson mixing takes over, the most steps). The first has the paper's xi;
# the softest stars need the second, and the most compact ones the third.
_TRIES = ((0.4, 0.1, 200), (0.4, 1e-3, 2000), (0.02, math.inf, 300))
_COLD_START = 1.0  # the largest ln h at a centre that is reached without a neighbour
_GROWTH = 1.05  # of that ln h, from one neighbour to the next
_UNRESOLVED = 0.02  # the change of R0^2 with half the intervals, at which there is no result


def _middle(values: Array) -> Array:
    return (values[..., 1:] + values[..., :-1]) / 2


def _running_sum(terms: Array) -> Array:
    """At the nodes, the sum over the intervals below."""
    return np.concatenate([[0], np.cumsum(terms)])


class _Mesh:
    """Nodes from 0 to 1. They crowd at the centre, for soft stars, and at the surface, where rho is not smooth."""

    def __init__(self, intervals: int) -> None:
        self.nodes = np.sin(np.linspace(0, math.pi / 2, intervals + 1)) ** 4
        self.steps, self.middles = np.diff(self.nodes), _middle(self.nodes)
        self.shells = np.diff(self.nodes**3) / 3

    def potential(self, source: Array) -> Array:
        """u at the nodes for Lap u = -source, given at the midpoints: u(r) = int source s^2/max(r, s) ds."""
        inner, outer = _running_sum(source * self.shells), _running_sum(source * self.middles * self.steps)
        inner[1:] /= self.nodes[1:]
        return inner + outer[-1] - outer


class _Metric(NamedTuple):
    """Logarithms keep the digits of a white dwarf's weak field."""

    log_psi: Array
    log_lapse: Array
    scale: float  # R0^2

    @property
    def enthalpy_excess(self) -> Array:
        """h - 1, with C the lapse at the surface."""
        return np.expm1(self.log_lapse[-1] - self.log_lapse)

    def halved(self) -> "_Metric":
        """On the mesh of twice the intervals."""
        places = np.arange(2 * len(self.log_psi) - 1)
        log_psi, log_lapse = (np.interp(places, places[::2], values) for values in self[:2])
        return _Metric(log_psi, log_lapse, self.scale)

    def renormalised(self, central_enthalpy_excess: float) -> "_Metric":
        power = math.log1p(central_enthalpy_excess) / (self.log_lapse[-1] - self.log_lapse[0])
        return _Metric(power * self.log_psi, power * self.log_lapse, power * self.scale)


def _step(mesh: _Mesh, matter: Barotrope, metric: _Metric) -> _Metric:
    _, pressure, energy = matter.state(_middle(metric.enthalpy_excess))
    weight = 2 * math.pi * metric.scale * np.exp(5 * _middle(metric.log_psi))
    log_psi = np.log1p(mesh.potential(weight * energy))
    fall = mesh.potential(weight * np.exp(_middle(metric.log_lapse)) * (energy + 6 * pressure))
    return _Metric(log_psi, np.log1p(-fall) - log_psi, metric.scale)


def _first_guess(mesh: _Mesh, matter: Barotrope, central_enthalpy_excess: float) -> _Metric:
    """A parabola in ln h, and an R0 so small that the first iteration cannot drive the lapse below zero."""
    depth = math.log1p(central_enthalpy_excess)
    _, pressure, energy = matter.state(central_enthalpy_excess)
    scale = 0.01 * depth / float(energy + 3 * pressure) / (1 + central_enthalpy_excess) ** 3
    log_lapse = depth * (mesh.nodes**2 - 1 - 1 / (1 + 2 * depth))
    return _Metric(-log_lapse / (2 + 2 * depth), log_lapse, scale)


def _iterate(mesh: _Mesh, matter: Barotrope, central_enthalpy_excess: float, start: _Metric) -> _Metric | None:
    depth = math.log1p(central_enthalpy_excess)

    def vector(metric: _Metric) -> Array:
        return np.r_[metric.log_psi / depth, metric.log_lapse / depth, np.log(metric.scale)]

    for relax, mixed_below, iterations in _TRIES:
        metric, mixer = start.renormalised(central_enthalpy_excess), Anderson(8)
        for _ in range(iterations):
            old = vector(metric)
            step = vector(_step(mesh, matter, metric).renormalised(central_enthalpy_excess)) - old
            residual = np.abs(step).max()
            if residual < _TOLERANCE:
                return metric
            if not math.isfinite(residual):
                break
            new = old + relax * step
            if residual < mixed_below:
                new = mixer(Parts({"metric": new.shape}, new), step)
            log_psi, log_lapse = np.split(new[:-1] * depth, 2)
            metric = _Metric(log_psi, log_lapse, np.exp(new[-1]))
    return None


def _solve(mesh: _Mesh, matter: Barotrope, central_enthalpy_excess: float) -> _Metric | None:
    """Far beyond the maximum mass, alpha psi is the small rest of a difference, and needs a close start."""
    if (depth := math.log1p(central_enthalpy_excess)) <= _COLD_START:
        return _iterate(mesh, matter, central_enthalpy_excess, _first_guess(mesh, matter, central_enthalpy_excess))
    neighbour = _solve(mesh, matter, math.expm1(depth / _GROWTH))
    return neighbour and _iterate(mesh, matter, central_enthalpy_excess, neighbour)


def _tidal_slope(mesh: _Mesh, matter: Barotrope, metric: _Metric) -> float:
    """d ln H/d ln r at the surface, for the static l = 2 perturbation H = r^2 f. With N = alpha psi^2,

        (N r^6 f')' = -r^6 (2 N'/r + N V) f,      V = 4 pi R0^2 psi^4 (5 e + 9 p + h^2 d rho/dh) - 4 (ln alpha)'^2.

    Integrating outward again and again converges for any V. A difference of rho serves where d rho/dh is infinite.
    """
    enthalpy_excess, stiffness = metric.enthalpy_excess, np.exp(metric.log_lapse + 2 * metric.log_psi)
    _, pressure, energy = matter.state(_middle(enthalpy_excess))
    fall = np.diff(enthalpy_excess)
    response = np.divide(np.diff(matter.state(enthalpy_excess)[0]), fall, out=np.zeros_like(fall), where=fall != 0)
    load = 5 * energy + 9 * pressure + (1 + _middle(enthalpy_excess)) ** 2 * response
    well = 4 * math.pi * metric.scale * np.exp(4 * _middle(metric.log_psi)) * load
    well -= 4 * (np.diff(metric.log_lapse) / mesh.steps) ** 2
    coupling = 2 * np.diff(stiffness) / (mesh.steps * mesh.middles) + _middle(stiffness) * well
    coupling *= np.diff(mesh.nodes**7) / 7
    f, slope = np.ones_like(enthalpy_excess), np.zeros_like(enthalpy_excess)
    for _ in range(200):
        slope[1:] = -np.cumsum(coupling * _middle(f)) / (stiffness * mesh.nodes**6)[1:]
        before, f = f, 1 + _running_sum(_middle(slope) * mesh.steps)
        if np.abs(f - before).max() < 1e-14:
            break
    return float(2 + slope[-1] / f[-1])


def _sphere(mesh: _Mesh, matter: Barotrope, metric: _Metric, central_enthalpy_excess: float) -> Sphere:
    size, psi = math.sqrt(metric.scale), np.exp(metric.log_psi)
    density, _, energy = matter.state(_middle(metric.enthalpy_excess))
    volume = 4 * math.pi * size**3 * np.exp(6 * _middle(metric.log_psi)) * mesh.shells
    mass, radius = 2 * size * math.expm1(metric.log_psi[-1]), size * float(psi[-1]) ** 2
    central_density, central_pressure, central_energy = map(float, matter.state(central_enthalpy_excess))
    y = _tidal_slope(mesh, matter, metric) / math.sqrt(1 - 2 * mass / radius)  # against the areal radius
    return Sphere(
        mass=mass,
        rest_mass=float(density @ volume),
        proper_mass=float(energy @ volume),
        radius=radius,
        isotropic_radius=size,
        compactness=mass / radius,
        central_density=central_density,
        central_pressure=central_pressure,
        central_energy_density=central_energy,
        tidal_deformability=tidal_deformability(mass / radius, y),
        radii=size * mesh.nodes,
        enthalpy_excess=metric.enthalpy_excess,
        psi=psi,
    )


def keh_sphere(matter: Barotrope, central_enthalpy_excess: float, half_intervals: int = 1500) -> Sphere:
    """The star with this h - 1 at its centre. It is solved with `half_intervals`, and from there with twice as many.

    Unstable stars of two kinds are out of reach: those with h - 1 above about 5, and a dense core in a vast envelope.
    """
    mesh = _Mesh(2 * half_intervals)
    with np.errstate(all="ignore"):  # a diverging iteration leaves NaN, and its residual says so
        coarse = _solve(_Mesh(half_intervals), matter, central_enthalpy_excess)
        metric = coarse and _iterate(mesh, matter, central_enthalpy_excess, coarse.halved())
    # A core in a vast envelope converges too, to whatever size the mesh allows.
    if coarse is None or metric is None or abs(coarse.scale / metric.scale - 1) > _UNRESOLVED:
        raise NotConverged(
            f"The KEH iteration finds no star of {matter} with h - 1 = {central_enthalpy_excess:.3g} at its centre. "
            "Use the TOV star as the first guess."
        )
    return _sphere(mesh, matter, metric, central_enthalpy_excess)
