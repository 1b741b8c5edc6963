"""What is asked for: two bodies and their orbit, as frozen values that have been checked."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self, TypeVar

from .._base.errors import InputError, finite, one_of, positive, shown
from .._base.units import KM, multiple_of_mass
from .arguments import hole_arguments, is_hole, orbit_arguments, pair_masses, refuse_unknown, star_arguments
from .bodies import BlackHole, Body, Star, at_most_one, christodoulou_mass, has_spin, size_of, size_of_chi
from .equation_of_state import NO_MATTER, EquationOfState, barotrope_of
from .isolated_star import sphere_of
from .matter_options import has_units, loaded_matter
from .options import (
    BALANCES,
    DISTANCES,
    FLOWS,
    FREQUENCIES,
    MASS_CONVENTIONS,
    PN,
    TO_MERGER,
    Options,
)

DEFAULT_SEPARATION = 45 * KM
_DEFAULT_WITH_HOLE = 12  # total masses
# Notes on how a binary was given. They are no part of its value, and `replace` drops them.
_BY_TOTAL_MASS, _IN_MASSES = "_by_total_mass", "_separation_in_masses"


class _ByDefault(str):
    """A choice that the user did not make, and that a scheme may therefore replace."""


DEFAULT_BALANCE = _ByDefault("mean")


def _number_or_pn(name: str, value: object) -> float | str | None:
    if value is None or (isinstance(value, str) and value == PN):
        return value
    return finite(name, value)


@dataclass(frozen=True)
class Binary:
    """Two stars or black holes in orbit about +z, with body 1 at x < 0, in G = c = Msun = 1.

    Give one target of the separation at most, from `separation` to `shedding`. With none, it is 45 km for two stars,
    and 12 total masses with a hole.

    Parameters
    ----------
    eos
        The matter of the stars that have none of their own, from `load_eos`. It reads back as that of the first star.
    star1, star2
        Each a `Star` or a `BlackHole`, with its mass and spin.
    separation
        The coordinate distance between the density maxima, or the centres of horizons.
    separation_ratio
        The paper's d_s/r_s: the distance between the midpoints of the stars' x diameters, over their mean radius.
    omega, m_omega, gw_frequency
        The orbital angular velocity Omega; (mass1 + mass2) Omega; or Omega/pi, as in ``600 * cocalf.HZ``.
    orbits, time_to_merger
        What is left of a circular inspiral.
    shedding
        The `shedding` of the star that is nearer to it.
    eccentricity
        0 for a circular inspiral. Above 0 the bodies start at the apoapsis of an orbit with this eccentricity, and
        with 1 they meet head-on. It takes the place of the next two.
    radial_velocity
        d(separation)/dt, negative inward, or ``"pn"`` for that of the inspiral at the post-Newtonian Omega.
    impose_omega
        An Omega that replaces force balance, or ``"pn"`` for its post-Newtonian value. With 0 the stars meet head-on.
    flow
        ``"irrotational"``, to which the stars' spins are added, or ``"corotating"``.
    balance
        Which forces on a spinning star fix the orbit: their ``"mean"`` over the star, or those at its ``"centre"``.
    mass_convention
        What `mass` is for a star with a spin, and with it `chi`, `m_omega` and the binding energy: the mass of the
        lone star of the same rest mass at rest (``"static"``), or with the same spin (``"spinning"``), as in FUKA.
    """

    eos: EquationOfState = NO_MATTER
    star1: Body = field(default_factory=Star)
    star2: Body = field(default_factory=Star)
    _: KW_ONLY
    separation: float | None = None
    separation_ratio: float | None = None
    omega: float | None = None
    m_omega: float | None = None
    gw_frequency: float | None = None
    orbits: float | None = None
    time_to_merger: float | None = None
    shedding: float | None = None
    eccentricity: float | None = None
    radial_velocity: float | str | None = None
    impose_omega: float | str | None = None
    flow: str = "irrotational"
    balance: str = DEFAULT_BALANCE
    mass_convention: str = "static"

    def __post_init__(self) -> None:
        self._check_matter()
        one_of("flow", self.flow, FLOWS)
        one_of("balance", self.balance, BALANCES)
        one_of("mass convention", self.mass_convention, MASS_CONVENTIONS)
        if self.mass_convention == "spinning" and any(star.spin for star in stars_of(self)):
            raise InputError(
                "The paper's S0 names no lone star, so it has no spinning mass. Give chi, a period or a rate."
            )
        if distance := at_most_one(self, DISTANCES):
            object.__setattr__(self, distance, positive(distance.replace("_", " "), getattr(self, distance)))
        self._check_inspiral(distance)
        self._check_eccentricity(distance)
        if self.shedding and not (self.shedding < 1 and stars_of(self)):
            raise InputError(f"The shedding is that of a star, between 1 for a sphere and 0; not {self.shedding:g}.")
        for star in (self.star1, self.star2):
            if not isinstance(star, Star | BlackHole):
                raise InputError(f"Each star of a binary must be a Star or a BlackHole, not {shown(star)}.")
            size_of(star, self.eos.has_units)
            if has_spin(star) and self.flow == "corotating":
                kind = "stars" if isinstance(star, Star) else "black holes"
                raise InputError(f"Corotating {kind} take no spin: they turn with the orbit. Leave out one of the two.")

    def _check_matter(self) -> None:
        """`eos` becomes that of the first star. Two holes drop any, so that a sweep may cross over to them."""
        shared = NO_MATTER if self.eos is None else self.eos
        barotrope_of(shared)
        matters = [star.eos or shared for star in stars_of(self)]
        if NO_MATTER in matters:
            raise InputError('There is no equation of state. Give one, such as eos = "sly".')
        if len({eos.has_units for eos in matters}) > 1:
            raise InputError(
                "A polytrope with K = 1 has no physical units, and the other star's matter has. Give its K."
            )
        object.__setattr__(self, "eos", matters[0] if matters else NO_MATTER)
        if isinstance(self.star2, Star) and matters[-1] != self.eos:
            object.__setattr__(self, "star2", replace(self.star2, eos=matters[-1]))

    def _check_inspiral(self, distance: str | None) -> None:
        speed = _number_or_pn("radial velocity", self.radial_velocity)
        omega = _number_or_pn("imposed Omega", self.impose_omega)
        if isinstance(speed, float) and abs(speed) > 0.3:
            raise InputError(f"The radial velocity is in units of c, and must lie within 0.3 of 0; it is {speed:g}.")
        if isinstance(omega, float) and omega < 0:
            raise InputError(f"The imposed Omega must be positive, or 0 for a head-on collision; it is {omega:g}.")
        object.__setattr__(self, "radial_velocity", speed)
        object.__setattr__(self, "impose_omega", omega)
        allowed = ("separation", *((*FREQUENCIES, *TO_MERGER, "shedding") if self.impose_omega == PN else ()))
        if self.impose_omega is not None and distance and distance not in allowed:
            raise InputError(
                f"An imposed Omega contradicts the {distance.replace('_', ' ')}. Give a separation with it."
            )

    def _check_eccentricity(self, distance: str | None) -> None:
        if self.eccentricity is None:
            return
        object.__setattr__(self, "eccentricity", eccentricity := finite("eccentricity", self.eccentricity))
        if not 0 <= eccentricity <= 1:
            raise InputError(f"The eccentricity must lie between 0 and 1, not at {eccentricity:g}.")
        if self.impose_omega is not None or self.radial_velocity is not None:
            raise InputError(
                "The eccentricity sets Omega and the radial velocity, and contradicts an inspiral or either."
            )
        if distance == "separation_ratio" or (eccentricity and distance not in (None, "separation", "shedding")):
            raise InputError(
                f"This eccentricity contradicts the {distance or ''}. Give a separation.".replace("_", " ")
            )

    @classmethod
    def from_options(cls, **options: Any) -> Self:
        """A binary from the options of `cocalf solve`, with underscores, as numbers or as text with units.

        As in ``Binary.from_options(eos="sly", chirp_mass=1.186, mass_ratio=0.9, chi1=0.05, separation="45km")``.
        `eos` may be an `EquationOfState`. The options of the grid and the iteration are those of `Settings`.
        """
        refuse_unknown(options)
        matter = loaded_matter(options)
        eos, units = matter.get("eos", NO_MATTER), has_units(matter)
        given = options | pair_masses(options, units) | matter
        first, second = (_body_from(given, units, number) for number in "12")
        in_masses = multiple_of_mass(options.get("separation"))
        if in_masses is not None:
            given["separation"] = 1.0
        binary = cls(eos, first, second, **orbit_arguments(given, units))
        if in_masses is not None:
            binary = with_separation_in_masses(binary, in_masses)
        if options.get("total_mass") is not None:
            object.__setattr__(binary, _BY_TOTAL_MASS, True)
        return binary


P = TypeVar("P", bound=Binary)


def total_mass_of(binary: Binary, *, roughly: bool = False) -> float:
    """mass1 + mass2, where that is known before the binary is solved, or else a guess of it if `roughly` will do."""
    total = 0.0
    for body in bodies_of(binary):
        size, value = size_of(body, binary.eos.has_units)
        if isinstance(body, BlackHole):
            value = christodoulou_mass(body)
        elif size != "mass":
            spins = binary.mass_convention == "spinning" and has_spin(body)
            if (size == "central_density" or spins) and not roughly:
                raise InputError("A separation in M needs the masses, which are known only later here. Give them.")
            if not (spins and size == "rest_mass"):  # which may be more than any star at rest has
                value = sphere_of(barotrope_of(body.eos or binary.eos), body).mass
        total += value
    return total


def with_separation_in_masses(binary: P, count: float) -> P:
    placed = replace(binary, separation=count * total_mass_of(binary))
    object.__setattr__(placed, _IN_MASSES, count)
    return placed


def separation_in_masses(binary: Binary) -> float | None:
    """If it was given so, the separation follows a change of the masses."""
    return getattr(binary, _IN_MASSES, None)


def _body_from(options: Options, units: bool, number: str) -> Body:
    if is_hole(options, number):
        return BlackHole(**hole_arguments(options, units, number))
    return Star(**star_arguments(options, units, number), eos=options.get(f"eos{number}"))


def require_binary(binary: object) -> Binary:
    if not isinstance(binary, Binary):
        raise InputError(f"The binary must be a cocalf.Binary, not {shown(binary)}.")
    return binary


def bodies_of(binary: Binary) -> tuple[Body, Body]:
    return binary.star1, binary.star2


def stars_of(binary: Binary) -> list[Star]:
    """Those of its bodies that are stars."""
    return [body for body in bodies_of(binary) if isinstance(body, Star)]


def matters_of(binary: Binary) -> list[EquationOfState]:
    """Two only if the stars differ in it."""
    return list(dict.fromkeys(star.eos or binary.eos for star in stars_of(binary))) or [NO_MATTER]


def matter_name(binary: Binary) -> str:
    return " + ".join(map(str, matters_of(binary)))


def any_hole(binary: Binary) -> bool:
    return len(stars_of(binary)) < 2


def fastest_hole(binary: Binary) -> float:
    """The largest |chi| of a hole, or 0."""
    holes = [body for body in bodies_of(binary) if isinstance(body, BlackHole)]
    return max(map(size_of_chi, holes), default=0.0)


def with_stars(binary: Binary, stars: Iterable[Body], **changes: Any) -> Binary:
    first, second = stars
    return replace(binary, star1=first, star2=second, **changes)


def any_spin(binary: Binary) -> bool:
    return any(map(has_spin, bodies_of(binary)))


def any_density_held(binary: Binary) -> bool:
    """Whether a star is given by its central density, so that its rest mass follows from the solve."""
    return any(star.central_density for star in stars_of(binary))


def is_in_force_balance(binary: Binary) -> bool:
    """On a circular orbit whose Omega the solver finds."""
    return binary.impose_omega is None and binary.eccentricity is None and not binary.radial_velocity


def chose_mean_balance(binary: Binary) -> bool:
    return binary.balance == "mean" and not isinstance(binary.balance, _ByDefault)


def was_given_by_total_mass(binary: Binary) -> bool:
    """If so, a change of the mass ratio keeps the total mass, and otherwise the chirp mass."""
    return hasattr(binary, _BY_TOTAL_MASS)


def takes_separation_of_holes(binary: Binary) -> bool:
    """Whether it has a hole and no target of its separation, so that the default is in total masses."""
    return any_hole(binary) and not at_most_one(binary, DISTANCES)


def distance_of(binary: Binary) -> tuple[str, float]:
    """What fixes the separation. It is checked only when it is needed, since a sequence chooses its own."""
    if distance := at_most_one(binary, DISTANCES):
        return distance, getattr(binary, distance)
    if any_hole(binary):
        return "separation", _DEFAULT_WITH_HOLE * total_mass_of(binary, roughly=True)
    if not binary.eos.has_units:
        raise InputError("A polytrope with K = 1 has no default separation. Give one, or a frequency.")
    return "separation", DEFAULT_SEPARATION
