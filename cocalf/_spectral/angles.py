"""The angular grid about the x axis, its harmonics, and the two mirror symmetries that shrink both.

    x = r cos(theta),    y = r sin(theta) cos(phi),    z = r sin(theta) sin(phi)

A parity has bit 0 set for a function that is odd in y, and bit 1 for one that is odd in z. The mirror in y goes with a
reversal of time, so a velocity has the parities of the gradient of a function that is odd in y.
"""

from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from .._base.arrays import NODES, Array, Indices
from .._base.kernels import kernels

MIRROR_Y, MIRROR_Z = 1, 2

# The parities of the components of each kind of field
SCALAR = (0,)
POSITION = (0, 1, 2)
VELOCITY = (1, 0, 3)
ROTATION = (2, 3, 0)
SOURCES = SCALAR * 2 + VELOCITY  # of psi, alpha psi and W_i; those of psi, alpha psi and beta^i too
POTENTIALS = (*SOURCES, 1)  # and chi
STRAIN = (1, 0, 3, 1, 2)  # L beta: xx, xy, xz, yy and yz. It has no trace
FIELDS = SOURCES + POSITION * 2 + STRAIN  # with the gradients of psi and alpha psi

HALF_TURN = np.array([-1.0, -1.0, 1.0])  # what a turn by pi about z does to a vector


class Basis(NamedTuple):
    """The azimuthal functions of a stack of fields."""

    orders: Indices  # [field, k]
    synthesis: Array  # [field, phi, k]
    analysis: Array  # [field, k, phi]


def azimuthal_functions(orders: Indices, phi: Array) -> Array:
    """f_m(phi) as [..., phi]: cosines for m >= 0 and sines for m < 0, orthonormal on the circle."""
    m = orders[..., None]
    return np.where(m < 0, np.sin(-m * phi), np.cos(m * phi)) / np.sqrt(np.where(m == 0, 2, 1) * np.pi)


def orders_by_parity(m_max: int, mirrors: int) -> Indices:
    """The orders that a function of each parity can hold, as [parity, k]; -m_max - 1 fills a row that falls short."""
    every = sorted(range(-m_max - 1, m_max + 1), key=abs)
    parity_of = {m: (m % 2 if m >= 0 else 3 - m % 2) for m in every}
    return np.array([[m for m in every if not (parity_of[m] ^ parity) & mirrors] for parity in range(4)], np.int32)


@cache
def survives(parities: tuple[int, ...], mirrors: int) -> Array:
    """1 where the integral of a function of that parity is what the nodes say, 0 where a mirror cancels it."""
    kept = np.where(np.asarray(parities) & mirrors, 0.0, 1.0)
    kept.flags.writeable = False
    return kept


class Angles:
    """Gauss nodes in theta and even steps in phi, over the part of the sphere that the mirrors leave."""

    def __init__(self, l_max: int, m_max: int, mirrors: int, polar_nodes: int | None = None) -> None:
        self.l_max, self.m_max, self.mirrors = l_max, m_max, mirrors  # m_max is odd, so that phi splits into quarters
        self.orders = orders_by_parity(m_max, mirrors)
        self.cosine, theta_weight = kernels.gauss_nodes(polar_nodes or 2 * l_max + 2)  # fewer may alias
        count = self.orders.shape[1]
        self.phi = (np.arange(count) + 0.5) * np.pi / (m_max + 1) - (np.pi / 2 if mirrors == MIRROR_Y else 0)
        table = kernels.legendre_table(self.cosine, l_max, m_max)
        self.polar = np.ascontiguousarray(table.transpose(0, 2, 1))  # [m, theta, l]
        self.projector = table * theta_weight  # [m, l, theta]
        self.solid_angle = np.tile(theta_weight, count) * 2 * np.pi / count  # [ray]
        sine = np.sqrt(1 - self.cosine**2)
        rays = np.tile(self.cosine, count), np.outer(np.cos(self.phi), sine), np.outer(np.sin(self.phi), sine)
        self.direction = np.array([part.ravel() for part in rays])  # [3, ray]
        self.couplings = kernels.coupling_tables(self.orders, l_max + 1, m_max)  # of modes, by x_i/r
        self._bases: dict[tuple[int, ...], Basis] = {}
        # A turn by pi about z takes theta to pi - theta and phi to pi - phi.
        signs = np.where(self.orders[list(POTENTIALS)] < 0, -1.0, 1.0) * np.r_[1, 1, HALF_TURN, 1][:, None]
        self.half_turn = signs[..., None] * (-1.0) ** np.arange(l_max + 1)  # [potential, k, l]

    def basis(self, parities: tuple[int, ...]) -> Basis:
        if parities not in self._bases:
            orders = self.orders[list(parities)]
            functions = azimuthal_functions(orders, self.phi) * (abs(orders) <= self.m_max)[..., None]
            synthesis = np.ascontiguousarray(functions.transpose(0, 2, 1))
            self._bases[parities] = Basis(orders, synthesis, functions * 2 * np.pi / len(self.phi))
        return self._bases[parities]

    def synthesize(self, parities: tuple[int, ...], modes: Array) -> Array:
        basis = self.basis(parities)
        nodes: Array = kernels.synthesize(basis.orders, self.polar, basis.synthesis, modes)
        return nodes

    def analyse(self, parities: tuple[int, ...], nodes: Array) -> Array:
        """The modes of values given at the nodes, in any shape that keeps their order."""
        basis = self.basis(parities)
        shaped = nodes.reshape(len(parities), -1, len(self.phi), len(self.cosine), NODES)
        modes: Array = kernels.analyse(basis.orders, self.projector, basis.analysis, shaped)
        return modes

    def values_on_sphere(self, parities: tuple[int, ...], modes: Array) -> Array:
        """[field, ray] from modes [field, k, l]."""
        basis = self.basis(parities)
        polar = self.polar.take(abs(basis.orders), axis=0, mode="clip")  # an order beyond m_max has no function
        rings = (polar @ modes[..., None])[..., 0]
        return (basis.synthesis @ rings).reshape(len(modes), -1)

    def modes_on_sphere(self, parities: tuple[int, ...], values: Array) -> Array:
        """[field, k, l] from values [field, ray]."""
        return self.analyse(parities, np.repeat(values[..., None], NODES, -1))[0, ..., 0]

    @cached_property
    def triads(self) -> Array:
        """[ray, 3 vectors, 3]: n, and the unit vectors to which the two parts of `across` belong."""
        x, y, z = radial = self.direction
        around = np.array([np.zeros_like(x), -z, y]) / np.hypot(y, z)
        southward = np.cross(around, radial, axis=0)
        return np.ascontiguousarray(np.array([radial, -np.sign(x) * southward, around]).transpose(2, 0, 1))

    @cached_property
    def _polar_slopes(self) -> tuple[Array, Array]:
        """dP_lm/d theta and P_lm/sin(theta), each as [m, theta, l]."""
        l, m = np.arange(self.l_max + 1), np.arange(self.m_max + 1)[:, None, None]
        sine, below = np.sqrt(1 - self.cosine**2)[:, None], np.roll(self.polar, 1, axis=-1)
        lowered = np.sqrt(np.maximum(l**2 - m**2, 0) * (2 * l + 1) / abs(2 * l - 1))
        return (l * self.cosine[:, None] * self.polar - lowered * below) / sine, self.polar / sine

    def across(self, parities: tuple[int, ...], modes: Array) -> tuple[Array, Array]:
        """The gradient on the unit sphere, at the nodes.

        The synthesis mirrors the half x < 0 into the other, where its first part is thus along falling theta.
        """
        basis, (slope, over_sine) = self.basis(parities), self._polar_slopes
        turning = -basis.orders[..., None] * azimuthal_functions(-basis.orders, self.phi)
        turning = np.ascontiguousarray(turning.transpose(0, 2, 1))
        return (
            kernels.synthesize(basis.orders, slope, basis.synthesis, modes),
            kernels.synthesize(basis.orders, over_sine, turning, modes),
        )

    def padded(self, modes: Array) -> Array:
        """Modes [..., k, l, node] of a grid with fewer harmonics and the same mirrors, on this one."""
        wider = np.zeros((*modes.shape[:-3], len(self.phi), self.l_max + 1, modes.shape[-1]))
        wider[..., : modes.shape[-3], : modes.shape[-2], :] = modes
        return wider

    def along(self, parities: tuple[int, ...], modes: Array, directions: Array) -> Array:
        """The values [field, interval, ray, node] on any rays, given as unit vectors [ray, 3]."""
        orders, (x, y, z) = self.orders[list(parities)], directions.T
        polar = kernels.legendre_table(np.ascontiguousarray(x), self.l_max, self.m_max + 1)[abs(orders)]
        harmonics = polar * azimuthal_functions(orders, np.arctan2(z, y))[:, :, None]  # [field, k, l, ray]
        flat = harmonics.reshape(len(parities), -1, len(x)).transpose(0, 2, 1)
        return (flat @ modes.reshape(len(modes), len(parities), -1, NODES)).transpose(1, 0, 2, 3)


@lru_cache(maxsize=32)
def angles(l_max: int, m_max: int, mirrors: int, polar_nodes: int | None = None) -> Angles:
    return Angles(l_max, m_max, mirrors, polar_nodes)
