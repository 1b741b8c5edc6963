"""What is asked for: two stars and their orbit, as frozen values that have been checked."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from .._eos.barotrope import EquationOfState
from .._errors import InputError, finite, one_of, positive
from .._units import KM
from .settings import BALANCES, FLOWS

SIZES = ("mass", "rest_mass", "compactness", "central_density")
SPINS = ("spin", "spin_rate", "chi", "spin_period")
FREQUENCIES = ("omega", "m_omega", "gw_frequency")
DISTANCES = ("separation", "separation_ratio", *FREQUENCIES)
PN = "pn"
Vector = tuple[float, float, float]
DEFAULT_MASS = 1.35
DEFAULT_SEPARATION = 45 * KM


def require_eos(eos: object) -> EquationOfState:
    if not isinstance(eos, EquationOfState):
        raise InputError(f"The equation of state must come from load_eos, not be {eos!r}.")
    return eos


def _at_most_one(request: object, names: tuple[str, ...]) -> str | None:
    given = [name for name in names if getattr(request, name) is not None]
    if len(given) > 1:
        raise InputError(f"The {' and the '.join(given).replace('_', ' ')} contradict each other. Give one of them.")
    return given[0] if given else None


def _number_or_pn(name: str, value: object) -> float | str | None:
    if value is None or (isinstance(value, str) and value == PN):
        return value
    return finite(name, value)


def _vector(name: str, value: Any) -> Vector:
    """Three components, or one along z."""
    is_number = not isinstance(value, Iterable) or isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    parts = [0, 0, value] if is_number else list(value)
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
        Those of the isolated, non-rotating star of the same rest mass.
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
        2 pi over the z part of the star's angular velocity; negative against the orbit.
    spin_exponent
        A in the spin velocity s = psi^A w x (x - centre).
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

    def __post_init__(self) -> None:
        if size := _at_most_one(self, SIZES):
            object.__setattr__(self, size, positive(size.replace("_", " "), getattr(self, size)))
        if spin := _at_most_one(self, SPINS):
            read = _vector if spin in ("spin_rate", "chi") else finite
            object.__setattr__(self, spin, read(spin.replace("_", " "), getattr(self, spin)))
        if self.spin_period is not None and abs(self.spin_period) < 1e-100:
            raise InputError("The spin period cannot be 0. For a star that does not spin, leave it out.")
        object.__setattr__(self, "spin_exponent", finite("spin exponent", self.spin_exponent))
        if abs(self.spin_exponent) > 50:
            raise InputError(f"The spin exponent must lie between -50 and 50, not at {self.spin_exponent:g}.")

    def _size(self, eos: EquationOfState) -> tuple[str, float]:
        if size := _at_most_one(self, SIZES):
            return size, getattr(self, size)
        if not eos.has_units:
            raise InputError(
                "A polytrope with K = 1 has no default mass. Give a mass, rest mass, compactness or central density."
            )
        return "mass", DEFAULT_MASS

    @property
    def _spins(self) -> bool:
        """A chi of 0 counts: it takes a small w to undo what the tide gives an irrotational star."""
        return bool(self.spin or self.spin_period or self.chi or self.spin_rate not in (None, (0, 0, 0)))


@dataclass(frozen=True)
class Binary:
    """Two stars in orbit about +z, with star 1 at x < 0, in G = c = Msun = 1.

    Give at most one of the first five parameters, or the separation is 45 km.

    Parameters
    ----------
    separation
        The coordinate distance between the density maxima.
    separation_ratio
        The paper's d_s/r_s: the distance between the midpoints of the stars' x diameters, over their mean radius.
    omega, m_omega, gw_frequency
        The orbital angular velocity Omega; (mass1 + mass2) Omega; or Omega/pi, as in ``600 * cocalf.HZ``.
    radial_velocity
        d(separation)/dt, negative inward, or ``"pn"`` for its post-Newtonian value.
    impose_omega
        An Omega that replaces force balance, or ``"pn"`` for its post-Newtonian value. With 0 the stars meet head-on.
    flow
        ``"irrotational"``, to which the stars' spins are added, or ``"corotating"``.
    balance
        Which forces on a spinning star fix the orbit: their ``"mean"`` over the star, or those at its ``"centre"``.
    """

    eos: EquationOfState
    star1: Star = field(default_factory=Star)
    star2: Star = field(default_factory=Star)
    _: KW_ONLY
    separation: float | None = None
    separation_ratio: float | None = None
    omega: float | None = None
    m_omega: float | None = None
    gw_frequency: float | None = None
    radial_velocity: float | str | None = None
    impose_omega: float | str | None = None
    flow: str = "irrotational"
    balance: str = "mean"

    def __post_init__(self) -> None:
        require_eos(self.eos)
        one_of("flow", self.flow, FLOWS)
        one_of("balance", self.balance, BALANCES)
        if distance := _at_most_one(self, DISTANCES):
            object.__setattr__(self, distance, positive(distance.replace("_", " "), getattr(self, distance)))
        self._check_inspiral(distance)
        for star in self._stars:
            if not isinstance(star, Star):
                raise InputError(f"Each star of a binary must be a Star, not {star!r}.")
            star._size(self.eos)
            if star._spins and self.flow == "corotating":
                raise InputError("Corotating stars take no spin: they turn with the orbit. Leave out one of the two.")

    def _check_inspiral(self, distance: str | None) -> None:
        speed = _number_or_pn("radial velocity", self.radial_velocity)
        omega = _number_or_pn("imposed Omega", self.impose_omega)
        if isinstance(speed, float) and abs(speed) > 0.3:
            raise InputError(f"The radial velocity is in units of c, and must lie within 0.3 of 0; it is {speed:g}.")
        if isinstance(omega, float) and omega < 0:
            raise InputError(f"The imposed Omega must be positive, or 0 for a head-on collision; it is {omega:g}.")
        object.__setattr__(self, "radial_velocity", speed)
        object.__setattr__(self, "impose_omega", omega)
        allowed = ("separation", *(FREQUENCIES if self.impose_omega == PN else ()))
        if self.impose_omega is not None and distance and distance not in allowed:
            raise InputError(
                f"An imposed Omega contradicts the {distance.replace('_', ' ')}. Give a separation with it."
            )

    @property
    def _stars(self) -> tuple[Star, Star]:
        return self.star1, self.star2

    def _distance(self) -> tuple[str, float]:
        """What fixes the separation. It is checked only when it is needed, since a sequence chooses its own."""
        if distance := _at_most_one(self, DISTANCES):
            return distance, getattr(self, distance)
        if not self.eos.has_units:
            raise InputError("A polytrope with K = 1 has no default separation. Give one, or a frequency.")
        return "separation", DEFAULT_SEPARATION
