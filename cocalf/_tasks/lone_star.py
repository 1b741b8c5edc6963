"""A star alone, at rest or spinning, with its warnings."""

import math
import warnings
from dataclasses import replace
from typing import Any

from .._base.errors import AboveMaximumMass, CocalfWarning, InputError, one_of, shown
from .._base.naming import option
from .._base.threads import kernel_threads
from .._base.units import MS
from .._bodies.star.alone import SpinningStar
from .._bodies.star.spinning_family import SpinningFamily, lone_spinning, pointing_to_spinning_mass, turns
from .._isolated.family import family, find_sphere
from .._request.bodies import Star
from .._request.equation_of_state import EquationOfState, barotrope_of
from .._request.isolated_star import IsolatedStar, reported, size_cautions, solver_size
from .._request.options import MASS_CONVENTIONS

_AT_REST = ("mass", "radius", "isotropic_radius", "compactness", "tidal_deformability")


def _sense(request: Star) -> int:
    """-1 for a spin along -z. One that is off that axis is reported by its size."""
    vector = request.chi or request.spin_rate
    x, y, z = vector if isinstance(vector, tuple) else (0, 0, request.spin_period or 0)
    return -1 if z < 0 and x == y == 0 else 1


def _reported_spinning(eos: EquationOfState, star: SpinningStar, sense: int, mass_convention: str) -> IsolatedStar:
    matter, spin = barotrope_of(eos), sense * star.spin
    at_rest = family(matter).counterpart(star.central_enthalpy_excess, star.rest_mass)
    values: dict[str, Any] = {name: at_rest and getattr(at_rest, name) for name in _AT_REST}
    if mass_convention == "spinning":
        values["mass"] = star.mass
    density, pressure, energy = map(float, matter.state(star.central_enthalpy_excess))
    return IsolatedStar(
        **values,
        rest_mass=star.rest_mass * matter.density_ratio,
        proper_mass=star.proper_mass,
        central_density=density * matter.density_ratio,
        central_pressure=pressure,
        central_energy_density=energy,
        eos=eos,
        spinning_mass=star.mass,
        spin_angular_momentum=spin,
        chi=values["mass"] and spin / values["mass"] ** 2,
        spin_period_ms=2 * math.pi / (star.angular_velocity * MS) if eos.has_units else None,
        radius_equator=star.radius_equator,
        radius_pole=star.radius_pole,
    )


def _with_no_spin(star: IsolatedStar) -> IsolatedStar:
    """For a chi or a rate of 0, which asks for the keys of a spinning star."""
    radius = star.isotropic_radius
    return replace(
        star, spinning_mass=star.mass, spin_angular_momentum=0.0, chi=0.0, radius_equator=radius, radius_pole=radius
    )


def _require_matter(star: Star, eos: EquationOfState) -> None:
    if star.eos and barotrope_of(star.eos) != barotrope_of(eos):
        raise InputError(f"The star has a matter of its own, {star.eos}, which contradicts {eos}.")


def isolated_star(eos: EquationOfState, star: Star | None = None, *, mass_convention: str = "static") -> IsolatedStar:
    """The star of the given mass, rest mass, compactness or central density, and of the given spin, alone.

    A spinning star has the equations and the spin law of a binary. `mass_convention` is as for `Binary`. Raises
    `MassShedding` beyond break-up, and names the limit.
    """
    if star is not None and not isinstance(star, Star):
        raise InputError(f"The star must be a cocalf.Star, such as Star(mass=1.4), not {shown(star)}.")
    one_of("mass convention", mass_convention, MASS_CONVENTIONS)
    star = star or Star()
    _require_matter(star, eos)
    stars = family(barotrope_of(eos))
    size = solver_size(stars.eos, star)
    if star.spin:
        message = f"{option('spin')} needs a separation, so a lone star leaves it aside. Give {option('chi')}."
        warnings.warn(message, CocalfWarning, stacklevel=2)
    if turns(star):
        with kernel_threads(None), pointing_to_spinning_mass(star, mass_convention):
            spinning = lone_spinning(stars.eos, star, mass_convention)
            found = _reported_spinning(eos, spinning, _sense(star), mass_convention)
        excess = spinning.central_enthalpy_excess
    else:
        sphere = find_sphere(stars.eos, *size)
        found, excess = reported(eos, sphere), sphere.enthalpy_excess[0]
        found = _with_no_spin(found) if star.chi or star.spin_rate else found
    for message in size_cautions(barotrope_of(eos), star):
        warnings.warn(message, CocalfWarning, stacklevel=2)
    stars.warn_if_acausal(excess)
    if size[0] == "central_density" and not stars.is_stable(excess):
        warnings.warn(
            "This star is unstable: it would collapse, or expand to a less dense one.", CocalfWarning, stacklevel=2
        )
    return found


def maximum_mass_star(eos: EquationOfState, spin: Star | None = None) -> IsolatedStar:
    """The heaviest star of an equation of state: at rest, or with the spin of a `Star` such as ``Star(chi=0.5)``.

    No star at rest has so much rest mass, so its `mass` and `chi` are those of the spinning convention.
    """
    stars, spin = family(barotrope_of(eos)), Star() if spin is None else spin
    if (
        not isinstance(spin, Star)
        or spin.spin
        or any((spin.mass, spin.rest_mass, spin.compactness, spin.central_density))
    ):
        raise InputError(f"The spin must be a cocalf.Star with only a chi, a period or a rate, not {shown(spin)}.")
    _require_matter(spin, eos)
    if not stars.shows_maximum:
        raise AboveMaximumMass(
            f"The table {eos} ends before the maximum mass: its densest star has {stars.maximum.mass:.6g}, and the "
            "mass still rises. Take a table that reaches higher densities."
        )
    if not stars.reaches_maximum:
        warnings.warn(f"{eos}: {stars.end_at_maximum()}", CocalfWarning, stacklevel=2)
    if not turns(spin):
        stars.warn_if_acausal(stars.maximum.enthalpy_excess[0])
        found = reported(eos, stars.maximum)
        return _with_no_spin(found) if spin.chi or spin.spin_rate else found
    with kernel_threads(None):
        heaviest = SpinningFamily(stars.eos, spin).heaviest
        stars.warn_if_acausal(heaviest.central_enthalpy_excess)
        return _reported_spinning(eos, heaviest, _sense(spin), "spinning")
