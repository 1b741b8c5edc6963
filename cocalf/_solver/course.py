"""The course that a solved binary will take: how eccentric it is, whether it plunges, and what is left to merger."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._base.naming import option
from .._orbit.eccentric import Ellipse, ellipse_at_apoapsis, ellipse_through
from .._orbit.hamiltonian import Member
from .._orbit.inspiral import Inspiral, Left, inspiral_of
from .._request.binary import Binary, any_hole, bodies_of, stars_of
from .._request.bodies import has_spin
from .._request.options import PN
from .._spacetime.results import BodyResults, Measurements, StarResults
from .first_guess import describe_length, guess_from

_NEARLY_CIRCULAR = 0.02  # in L, and in the infall over the orbit's speed
_ECCENTRIC = 0.05  # an eccentricity from which the periapsis is worth a look


def members_of(bodies: Sequence[BodyResults]) -> list[Member] | None:
    """None if a star has no mass. One that only its spin holds up has next to no tide."""
    members = []
    for body in bodies:
        if not (body.mass and body.chi):
            return None
        of_star = (body.tidal_deformability or 0.0, body.radius or 0.0) if isinstance(body, StarResults) else ()
        members.append(Member(body.mass, body.chi[2], *of_star))
    return members


def inspiral_from(binary: Binary, bodies: Sequence[BodyResults]) -> Inspiral | None:
    """The little chi that the tide leaves in a star without spin is part of that tide, which the model has."""
    if not (members := members_of(bodies)):
        return None
    spins = (has_spin(body) or binary.flow == "corotating" for body in bodies_of(binary))
    return inspiral_of(*(own._replace(chi=own.chi * spin) for own, spin in zip(members, spins, strict=True)))


class Course(NamedTuple):
    inspiral: Inspiral
    ellipse: Ellipse | None  # None if the bodies never turn on both sides
    torn_at: float | None = None  # the separation at a periapsis that a star does not survive

    @property
    def left(self) -> Left | None:
        return self.ellipse.left(self.inspiral) if self.ellipse and self.torn_at is None else None


def _imposed_ellipse(binary: Binary, found: Measurements, inspiral: Inspiral) -> Ellipse | None:
    """From its own angular momentum, over what a circular inspiral of these bodies is given."""
    guess, omega = guess_from(binary, found), found.omega
    circular = guess.circular_inspiral(found.separation)
    orbital = found.angular_momentum - sum(body.spin_angular_momentum[2] for body in found.stars)
    wanted = circular.angular_momentum(omega) if any_hole(binary) else circular.inspiral.angular_momentum(omega)
    momentum = orbital / wanted * inspiral.angular_momentum(omega)
    if ellipse := ellipse_through(inspiral, omega, momentum, found.radial_velocity):
        return ellipse
    # Near the last stable orbit even an inspiral has no turning points.
    falls_faster = (found.radial_velocity - inspiral.radial_velocity(omega)) / (omega * found.separation)
    is_inspiral = abs(orbital / wanted - 1) < _NEARLY_CIRCULAR and falls_faster > -_NEARLY_CIRCULAR
    return Ellipse(inspiral.radius_at(omega), 0.0) if is_inspiral else None


def course_of(binary: Binary, found: Measurements) -> Course | None:
    """None without an orbit, or if a star has no mass. An orbit that is meant to be circular is taken at its Omega."""
    if not (found.omega and (inspiral := inspiral_from(binary, found.stars))):
        return None
    if binary.eccentricity:
        ellipse = ellipse_at_apoapsis(inspiral, found.omega, binary.eccentricity)
    elif binary.impose_omega not in (None, PN) or binary.radial_velocity not in (None, 0, PN):
        ellipse = _imposed_ellipse(binary, found, inspiral)
    else:
        ellipse = Ellipse(inspiral.radius_at(found.omega), 0.0)
    if ellipse and ellipse.eccentricity > _ECCENTRIC and stars_of(binary):
        closest = (ellipse.periapsis - 1) * inspiral.mass  # a separation is the model's radius less the mass
        if closest < guess_from(binary, found).roche_separation:
            return Course(inspiral, ellipse, closest)
    return Course(inspiral, ellipse)


def _about_post_newtonian_orbit(binary: Binary, found: Measurements, inspiral: Inspiral) -> Iterator[str]:
    true = _imposed_ellipse(binary, found, inspiral)
    if not true or true.eccentricity > _ECCENTRIC:
        what = f"has an eccentricity of about {true.eccentricity:.2f}" if true else "plunges"
        yield (
            f"By its angular momentum this post-Newtonian orbit {what}, so its orbits to merger are not those of its "
            f"frequency. For a circular inspiral, give {option('eccentricity', 0)}."
        )


def course_cautions(binary: Binary, found: Measurements) -> Iterator[str]:
    if not (course := course_of(binary, found)):
        return
    inspiral, ellipse, torn_at = course
    if torn_at is not None:
        yield (
            f"The orbit plunges: its periapsis, a separation of about {describe_length(binary, torn_at)}, is so close "
            "that the tide tears a star at the first approach."
        )
    elif not ellipse and found.adm_mass > guess_from(binary, found).inspiral(found.separation).mass:
        yield "The orbit plunges, or is unbound: the bodies never turn at both a periapsis and an apoapsis."
    elif not (ellipse and course.left):
        yield "The orbit plunges: the bodies merge at their first approach, with no periapsis."
    elif (radius := inspiral.last_stable_radius) and ellipse.apoapsis < radius:
        yield (
            f"The binary is inside its last stable orbit, which has M Omega = "
            f"{inspiral.mass * inspiral.omega_at(radius):.3g}. When evolved it plunges."
        )
    elif binary.impose_omega == PN and not ellipse.eccentricity:
        yield from _about_post_newtonian_orbit(binary, found, inspiral)
