"""A star or a black hole as it is asked for, as a frozen value that has been checked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from .._base.errors import InputError, finite, listed, positive
from .._base.quantities import Vector
from .equation_of_state import EquationOfState, barotrope_of
from .options import HOLE_SIZES, SIZES, SPINS

DEFAULT_MASS = 1.35


def at_most_one(request: object, names: tuple[str, ...]) -> str | None:
    given = [name for name in names if getattr(request, name, None) is not None]
    if len(given) > 1:
        raise InputError(f"The {' and the '.join(given).replace('_', ' ')} contradict each other. Give one of them.")
    return given[0] if given else None


def _vector(name: str, value: Any) -> Vector:
    """Three components, or one along z."""
    if (parts := listed(value, 99)) is None:
        parts = [0, 0, value]
    if len(parts) != 3:
        raise InputError(f"The {name} takes one number, along z, or three; not {len(parts)}.")
    x, y, z = (finite(name, part) for part in parts)
    return x, y, z


@dataclass(frozen=True, kw_only=True)
class Star:
    """One star of a binary, in G = c = Msun = 1.

    Give at most one of the first four parameters, or the mass is 1.35, and at most one of the next four, or the star
    does not spin. A vector is three components on the global axes, or one number along z, the orbit's axis.

    Parameters
    ----------
    mass, compactness
        Those of the isolated, non-rotating star of the same rest mass; but see `mass_convention` of `Binary`.
    rest_mass
        The baryon mass.
    central_density
        The rest-mass density at the centre, held in the binary.
    spin
        The paper's S0, which is not chi: the spin rate is w = 2.5 S0/separation, along the orbit's axis.
    spin_rate
        The vector w in the spin velocity. The star turns more slowly than this.
    chi
        The vector S/mass^2, with S the star's angular momentum about its centre.
    spin_period
        The period at which the star would turn alone, about z; negative against the orbit. It sets the star's S.
    spin_exponent
        A in the spin velocity s = psi^A w x (x - centre).
    eos
        Its own matter, in place of the binary's.
    """

    mass: float | None = None
    rest_mass: float | None = None
    compactness: float | None = None
    central_density: float | None = None
    spin: float | None = None
    spin_rate: float | Sequence[float] | None = None
    chi: float | Sequence[float] | None = None
    spin_period: float | None = None
    spin_exponent: float = 0.0
    eos: EquationOfState | None = None

    def __post_init__(self) -> None:
        if self.eos is not None:
            barotrope_of(self.eos)
        if size := at_most_one(self, SIZES):
            object.__setattr__(self, size, positive(size.replace("_", " "), getattr(self, size)))
        if spin := at_most_one(self, SPINS):
            read = _vector if spin in ("spin_rate", "chi") else finite
            object.__setattr__(self, spin, read(spin.replace("_", " "), getattr(self, spin)))
        if self.spin_period is not None and abs(self.spin_period) < 1e-100:
            raise InputError("The spin period cannot be 0. For a star that does not spin, leave it out.")
        object.__setattr__(self, "spin_exponent", finite("spin exponent", self.spin_exponent))
        if abs(self.spin_exponent) > 50:
            raise InputError(f"The spin exponent must lie between -50 and 50, not at {self.spin_exponent:g}.")


@dataclass(frozen=True, kw_only=True)
class BlackHole:
    """One black hole of a binary, in G = c = Msun = 1. Give one of the two masses.

    Parameters
    ----------
    mass
        Christodoulou's: mass^2 = irreducible_mass^2 + S^2/(4 irreducible_mass^2).
    irreducible_mass
        The square root of the horizon's area over 16 pi.
    chi
        The vector S/mass^2: three components on the global axes, or one number along z. By default it has no spin.
    """

    mass: float | None = None
    irreducible_mass: float | None = None
    chi: float | Sequence[float] | None = None

    def __post_init__(self) -> None:
        if not (size := at_most_one(self, HOLE_SIZES)):
            raise InputError("A black hole has no default mass. Give its mass or its irreducible mass.")
        object.__setattr__(self, size, positive(size.replace("_", " "), getattr(self, size)))
        if self.chi is not None:
            object.__setattr__(self, "chi", _vector("chi", self.chi))
            if (chi := size_of_chi(self)) >= 1:
                raise InputError(f"A black hole's |chi| must be below 1; it is {chi:g}.")


Body = Star | BlackHole
B = TypeVar("B", bound=Body)


def christodoulou_mass(hole: BlackHole) -> float:
    chi = size_of_chi(hole)
    return hole.mass or (hole.irreducible_mass or 0) / math.sqrt((1 + math.sqrt(1 - chi**2)) / 2)


def size_of_chi(hole: BlackHole) -> float:
    return math.hypot(*_vector("chi", hole.chi or 0))


def size_of(star: Body, has_units: bool) -> tuple[str, float]:
    """What fixes a body, and its value."""
    if size := at_most_one(star, SIZES):
        return size, getattr(star, size)
    if not has_units:
        raise InputError(
            "A polytrope with K = 1 has no default mass. Give a mass, rest mass, compactness or central density."
        )
    return "mass", DEFAULT_MASS


def has_spin(star: Body) -> bool:
    """A chi of 0 counts: it takes a small w to undo what the tide gives an irrotational star."""
    if isinstance(star, BlackHole):
        return star.chi not in (None, (0, 0, 0))
    return bool(star.spin or star.spin_period or star.chi or star.spin_rate not in (None, (0, 0, 0)))


def with_scaled_spin(star: B, factors: Vector) -> B:
    """With each component of its spin times a factor, however the spin is given."""
    changes: dict[str, Any] = {}
    if isinstance(star, Star):
        changes["spin"] = star.spin and star.spin * factors[2]
        changes["spin_period"] = star.spin_period and star.spin_period / factors[2]
    for name in ("chi", "spin_rate"):
        if parts := getattr(star, name, None):
            changes[name] = [part * factor for part, factor in zip(parts, factors, strict=True)]
    return replace(star, **changes)
