"""What the user of a solution should be told, although it converged."""

from collections.abc import Iterator

from .._bodies.kinds import lone_bodies
from .._request.binary import Binary, any_hole, any_spin, is_in_force_balance, matters_of
from .._request.equation_of_state import barotrope_of
from .._request.options import PN
from .._solver.course import course_cautions
from .._solver.first_guess import guess_from
from .._solver.remnant import remnant_cautions
from .._spacetime.results import Results, only_stars

_POOR = 2e-4  # relative error of Omega
_ECCENTRIC = 0.05  # relative distance of Omega from that of a circular orbit
_KOMAR_FLOOR = 1e-6  # the relative error of the Komar mass at any resolution
VIOLATED = 30  # times the estimate of its error, by which a theorem has to fail


def _post_newtonian_error(results: Results) -> float:
    """A generous bound on that of Omega, from the first order that the series lacks, and from the tides."""
    separation = results.separation
    tides = sum((star.radius_away / separation) ** 5 for star in only_stars(results.stars))
    return 30 * (results.adm_mass / separation) ** 4 + 2 * tides


def _about_orbit(binary: Binary, results: Results) -> Iterator[str]:
    yield from course_cautions(binary, results)
    if binary.eccentricity is not None and binary.eccentricity < _ECCENTRIC and any_hole(binary):
        yield from guess_from(binary, results).circular_inspiral(results.separation).cautions(results.separation)
    if binary.impose_omega in (0, PN) or binary.eccentricity is not None:  # these say what they mean
        return
    circular = guess_from(binary, results).point_masses(results.separation).omega(results.separation)
    excess = results.omega / circular - 1
    if abs(excess) < _ECCENTRIC + _post_newtonian_error(results):
        return
    if binary.impose_omega:
        yield f"The imposed Omega is far from a circular orbit's, about {circular:.4g}: the orbit is eccentric."
        return
    side = "above" if excess > 0 else "below"
    yield f"Omega is {abs(excess):.0%} {side} a circular orbit's post-Newtonian {circular:.4g}: the orbit is eccentric."
    if binary.balance == "centre" and any_spin(binary):
        yield "The balance at the centre fails for spinning stars that are far apart. Choose the mean balance."


def _about_virial_theorem(binary: Binary, results: Results) -> Iterator[str]:
    """M_Komar = M_ADM holds for a circular orbit without spin."""
    if not is_in_force_balance(binary) or any_spin(binary):
        return
    violation = abs(results.komar_mass / results.adm_mass - 1)
    if violation > VIOLATED * max(_relative_error(results), _KOMAR_FLOOR):
        yield (
            f"The Komar and ADM masses differ by {violation:.1e} of the mass. They should be equal, so the error "
            "estimate does not hold."
            + " Check that the table goes down to p = 0."
            * any(barotrope_of(eos).table for eos in matters_of(binary))
        )


def _relative_error(results: Results) -> float:
    return results.error_estimate.omega / results.omega if results.omega else 0.0


def _about_accuracy(binary: Binary, results: Results) -> Iterator[str]:
    if _relative_error(results) > _POOR:
        yield f"The error estimate is poor: over {_POOR:.0e} of Omega. Raise the resolution or lower the tolerance."
    yield from _about_virial_theorem(binary, results)


def cautions(binary: Binary, results: Results) -> list[str]:
    bodies = enumerate(zip(lone_bodies(binary), results.stars, strict=True), 1)
    of_bodies = [message for number, (body, found) in bodies for message in body.cautions(number, found)]
    of_bodies += remnant_cautions(binary, results.stars)
    return list(dict.fromkeys([*of_bodies, *_about_accuracy(binary, results), *_about_orbit(binary, results)]))
