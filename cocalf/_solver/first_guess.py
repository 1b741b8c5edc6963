"""The first guess of a request's separation and orbit, from its bodies alone."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .._base.errors import CocalfError, InputError, MassShedding, NotConverged
from .._base.roots import NoRoot, find_root
from .._base.units import KM
from .._bodies.kinds import lone_bodies
from .._bodies.place import Place, circular_omega
from .._bodies.protocol import BodyGuess, LoneBody
from .._orbit.eccentric import Apoapsis
from .._orbit.hamiltonian import Member
from .._orbit.inspiral import Inspiral, inspiral_of
from .._request.binary import Binary, any_hole, distance_of, stars_of, takes_separation_of_holes
from .._request.options import PN, TO_MERGER
from .._spacetime.results import Measurements
from .circular import CircularInspiral, Horizons
from .post_newtonian import Pair

WIDEST = 1e4  # in radii of the smaller body
_WIDEST_BESIDE_DWARF, _FAR_FROM_DWARF = 3e4, 100  # the same, within so many radii of a far larger star
_CONTACT = 0.9  # of the sum of the radii: the potentials shrink the bodies in these coordinates, but by less than this
_ROCHE = 2.1  # in radii, times the cube root of M/m: where a star without spin sheds
_CLEAR_OF_SHEDDING = 1.3  # in those separations: the least default beside a light hole
_BEFORE_SHEDDING = 1.5  # in those separations: where a search for a `shedding` begins


def describe_length(binary: Binary, length: float) -> str:
    return f"{length:.4g} ({length / KM:.4g} km)" if binary.eos.has_units else f"{length:.4g}"


def target_omega(binary: Binary, total_mass: float) -> float | None:
    """The Omega that the request asks for, if it asks for one."""
    name, value = distance_of(binary)
    return {"omega": value, "m_omega": value / total_mass, "gw_frequency": value * math.pi}.get(name)


class FirstGuess:
    """In G = c = Msun = 1."""

    def __init__(self, binary: Binary, bodies: Sequence[LoneBody] = ()) -> None:
        self.binary = binary
        self.bodies = first, second = bodies or lone_bodies(binary)
        self._pairs = (first, second), (second, first)
        self._mass, self._contact = first.mass + second.mass, first.radius + second.radius

    def point_masses(self, separation: float) -> Pair:
        first, second = (own.point_mass(other.mass, separation) for own, other in self._pairs)
        return Pair((first.mass, second.mass), (first.spin, second.spin))

    def imposed_omega(self, separation: float) -> float | None:
        if self.binary.impose_omega == PN:
            return self.point_masses(separation).omega(separation)
        return None if self.binary.impose_omega is None else float(self.binary.impose_omega)

    def radial_velocity(self, separation: float, omega: float) -> float:
        """At this separation and Omega. That of `pn` belongs to the circular orbit, whatever Omega is imposed."""
        if self.binary.eccentricity is not None:
            infall = self.circular_inspiral(separation).radial_velocity(omega / self.slowing, separation)
            return self._apoapsis.infall_kept(infall, self.binary.eccentricity) if self.binary.eccentricity else infall
        if self.binary.radial_velocity == PN:
            return self.inspiral(separation).radial_velocity(self.point_masses(separation).omega(separation))
        return float(self.binary.radial_velocity or 0)

    @property
    def roche_separation(self) -> float:
        """Roughly where the first of two stars without spin sheds."""
        return max(_ROCHE * own.radius * math.cbrt(1 + other.mass / own.mass) for own, other in self._pairs)

    def _members(self, separation: float) -> list[Member]:
        """The bodies as the orbit's model sees them, with the spins that they have at this separation."""
        parts = zip(self.bodies, *self.point_masses(separation), strict=True)
        return [Member(mass, spin[2] / mass**2, *body.tidal_size) for body, mass, spin in parts]

    def inspiral(self, separation: float) -> Inspiral:
        return inspiral_of(*self._members(separation))

    def circular_inspiral(self, separation: float) -> CircularInspiral:
        spins = [body.horizon_spin for body in self.bodies]
        chi, spurious_mass = zip(*(spin or (np.zeros(3), 0.0) for spin in spins), strict=True)
        horizons = Horizons(np.array([spin is not None for spin in spins]), np.array(chi), np.array(spurious_mass))
        return CircularInspiral(self.inspiral(separation), horizons)

    @cached_property
    def _apoapsis(self) -> Apoapsis:
        inspiral = self.inspiral(self.separation)
        return Apoapsis(inspiral, inspiral.radius_at(self.point_masses(self.separation).omega(self.separation)))

    @property
    def slowing(self) -> float:
        """Omega at the request's eccentricity, over that of the circular inspiral."""
        return self._apoapsis.slowing(self.binary.eccentricity) if self.binary.eccentricity else 1.0

    def omega_before_merger(self, name: str, value: float) -> float:
        """That from which so many `orbits`, or so much `time_to_merger`, are left, by the masses of the results."""
        members = self._members(_BEFORE_SHEDDING * self.roche_separation)
        as_reported = (
            member._replace(mass=body.mass, chi=member.chi * (member.mass / body.mass) ** 2)
            for member, body in zip(members, self.bodies, strict=True)
        )
        return inspiral_of(*as_reported).omega_with(name, value)

    def _overlap(self, detail: str) -> CocalfError:
        """Stars have no equilibrium there. Of two horizons the request itself is wrong."""
        if not stars_of(self.binary):
            return InputError(f"The horizons overlap{detail}")
        return MassShedding(f"{'The star and the horizon' if any_hole(self.binary) else 'The stars'} overlap{detail}")

    def _at_ratio(self, ratio: float) -> float:
        if ratio <= 2:
            raise self._overlap(f" at a separation ratio of {ratio:g}. It must be above 2.")
        mass, radius = self._mass / 2, self._contact / 2
        bulge = (self.bodies[0].tidal_bulge + self.bodies[1].tidal_bulge) / 2
        return ratio * radius * (1 + bulge / ratio**3) / (1 + mass / (2 * ratio * radius)) ** 2

    def _at_omega(self, omega: float) -> float:
        kepler = math.cbrt(self._mass) / math.cbrt(omega) ** 2
        rough = kepler - 0.9 * self._mass  # to first post-Newtonian order
        if not _CONTACT * self._contact < rough < WIDEST * self._contact:
            return rough

        def excess(log_separation: float) -> float:
            trial = math.exp(log_separation)
            return (self.imposed_omega(trial) or circular_omega(self._mass, trial)) / omega - 1

        try:
            return math.exp(find_root(excess, math.log(0.8 * rough), math.log(1.1 * kepler), 1e-13))
        except NoRoot:
            raise NotConverged(
                "No post-Newtonian orbit of these bodies has this frequency. Give a separation."
            ) from None

    @cached_property
    def separation(self) -> float:
        """That of the request, or a guess of it where something else is asked for."""
        name, separation = distance_of(self.binary)
        if name == "separation_ratio":
            separation = self._at_ratio(separation)
        elif takes_separation_of_holes(self.binary):
            separation = max(separation, _CLEAR_OF_SHEDDING * self.roche_separation)
        elif name == "shedding":
            separation = _BEFORE_SHEDDING * self.roche_separation
        elif name in TO_MERGER:
            separation = self._at_omega(self.omega_before_merger(name, separation))
        elif omega := target_omega(self.binary, self._mass):
            separation = self._at_omega(omega)
        if separation < _CONTACT * self._contact:
            where = "their separation is" if name == "separation" else "this needs a separation of only"
            raise self._overlap(
                f": their radii add up to {describe_length(self.binary, self._contact)}, and {where} "
                f"{describe_length(self.binary, max(separation, 0))}. Move them further apart."
            )
        smaller, larger = sorted(body.radius for body in self.bodies)
        widest = _WIDEST_BESIDE_DWARF if separation < _FAR_FROM_DWARF * larger else WIDEST
        if separation > widest * smaller:
            raise InputError(
                f"A separation of {describe_length(self.binary, separation)} is over {widest:g} "
                f"{'radii of the smaller body' if any_hole(self.binary) else 'stellar radii'}, "
                "where round-off hides the orbit. Move the bodies closer."
            )
        return separation

    def in_orbit(self, separation: float) -> list[BodyGuess]:
        if (omega := self.imposed_omega(separation)) is None:
            omega = circular_omega(self._mass, separation) * self.slowing
        orbit = omega * separation, self.radial_velocity(separation, omega)
        guesses = [
            own.in_orbit(Place(index, separation, own.radius, own.mass / separation, other.mass / separation, *orbit))
            for index, (own, other) in enumerate(self._pairs)
        ]
        if not 0 <= omega * separation < 1:
            raise InputError(f"At the imposed Omega, {omega:g}, the bodies would pass each other faster than light.")
        return guesses


def guess_from(binary: Binary, found: Measurements) -> FirstGuess:
    """With the bodies of a solved binary: the same, however each was asked for."""
    return FirstGuess(
        binary, [body.as_solved(star) for body, star in zip(lone_bodies(binary), found.stars, strict=True)]
    )
