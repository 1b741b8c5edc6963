"""The quantities of a binary, each declared once. docs/conventions.md defines them.

A new one takes a line here, and its formula where the record is made: by a body, or in _solver/measure.py.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, ClassVar

from .._base.quantities import (
    ANGULAR_MOMENTUM,
    DENSITY,
    LENGTH,
    MASS,
    MOMENTUM,
    NEVER,
    NUMBER,
    OFF_BALANCE,
    PER_LENGTH,
    PRESSURE,
    RATE,
    TIME,
    WITH_SPIN,
    Vector,
    absent,
    as_columns,
    as_json,
    from_json,
    in_units,
    quantities,
    quantity,
    scaled,
    vector,
    with_units,
)
from .._base.units import HZ, KM, MS


@dataclass(frozen=True, kw_only=True)
class StarResults:
    """One star of a solution, on the global axes. What needs an isolated star of its rest mass is None without one."""

    kind: ClassVar[str] = "star"

    mass: float | None = quantity(MASS)
    tidal_deformability: float | None = quantity(NUMBER)
    isolated_central_density: float | None = quantity(DENSITY)
    rest_mass: float = quantity(MASS)
    proper_mass: float = quantity(MASS)
    central_density: float = quantity(DENSITY)
    central_pressure: float = quantity(PRESSURE)
    central_energy_density: float = quantity(DENSITY)
    centre: Vector = vector(LENGTH)
    radius_toward: float = quantity(LENGTH)
    radius_away: float = quantity(LENGTH)
    radius_pole: float = quantity(LENGTH)
    radius_side: float = quantity(LENGTH, printed=NEVER)
    shedding: float = quantity(NUMBER, "shedding (1 sphere, 0 cusp)")
    linear_momentum: Vector = vector(MOMENTUM, printed=NEVER)
    spin_rate: Vector = vector(RATE, "spin rate w", WITH_SPIN)
    spin_angular_momentum: Vector = vector(ANGULAR_MOMENTUM, printed=WITH_SPIN)
    chi: Vector | None = vector(NUMBER, printed=WITH_SPIN)
    angular_velocity: Vector = vector(RATE, printed=WITH_SPIN)
    spin_period_ms: float | None = in_units(
        lambda star: star.spin_period and star.spin_period / MS, "spin period (ms)", WITH_SPIN
    )
    euler_constant: float = quantity(NUMBER, printed=NEVER)
    residual_force: Vector = vector(PER_LENGTH, printed=OFF_BALANCE)
    compactness: float | None = quantity(NUMBER)
    radius: float | None = quantity(LENGTH, "radius (areal, alone)")
    spin_period: float | None = quantity(TIME, printed=NEVER)
    irreducible_mass: None = absent(MASS)
    horizon_radius: None = absent(LENGTH)


@dataclass(frozen=True, kw_only=True)
class HoleResults:
    """One black hole of a solution, on the global axes. What only a star has is None."""

    kind: ClassVar[str] = "black_hole"

    mass: float = quantity(MASS)
    centre: Vector = vector(LENGTH)
    linear_momentum: Vector = vector(MOMENTUM)
    spin_angular_momentum: Vector = vector(ANGULAR_MOMENTUM)
    chi: Vector = vector(NUMBER)
    angular_velocity: Vector = vector(RATE)
    irreducible_mass: float = quantity(MASS)
    horizon_radius: float = quantity(LENGTH)

    if not TYPE_CHECKING:  # so that the type checker asks for a star wherever one is meant

        def __getattr__(self, name: str) -> None:
            if name not in StarResults.__dataclass_fields__:
                raise AttributeError(f"A black hole's results have no {name}.")


BodyResults = StarResults | HoleResults


def only_stars(bodies: Iterable[BodyResults]) -> list[StarResults]:
    return [body for body in bodies if isinstance(body, StarResults)]


def only_holes(bodies: Iterable[BodyResults]) -> list[HoleResults]:
    return [body for body in bodies if isinstance(body, HoleResults)]


def ends_of(body: BodyResults) -> tuple[float, float]:
    """Its radii toward the companion and away from it."""
    if isinstance(body, HoleResults):
        return body.horizon_radius, body.horizon_radius
    return body.radius_toward, body.radius_away


def largest_radius(body: BodyResults) -> float:
    if isinstance(body, HoleResults):
        return body.horizon_radius
    return max(body.radius_toward, body.radius_away, body.radius_side, body.radius_pole)


def mean_radius(body: BodyResults) -> float:
    return sum(ends_of(body)) / 2


@dataclass(frozen=True, kw_only=True)
class ErrorEstimate:
    """The absolute errors of four results, from the discretisation and the iteration."""

    omega: float = quantity(RATE)
    adm_mass: float = quantity(MASS)
    angular_momentum: float = quantity(ANGULAR_MOMENTUM)
    binding_energy: float | None = quantity(MASS)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Measurements:
    """What is measured of a binary's fields."""

    separation: float = quantity(LENGTH)
    separation_km: float | None = in_units(lambda binary: binary.separation / KM, printed=NEVER)
    separation_ratio: float = quantity(NUMBER)
    omega: float = quantity(RATE, "Omega")
    m_omega: float | None = quantity(NUMBER, "M Omega")
    gw_frequency_hz: float | None = in_units(lambda binary: binary.omega / math.pi / HZ, "GW frequency (Hz)")
    radial_velocity: float = quantity(NUMBER)
    adm_mass: float = quantity(MASS, "ADM mass")
    komar_mass: float = quantity(MASS, "Komar mass")
    angular_momentum: float = quantity(ANGULAR_MOMENTUM)
    linear_momentum: Vector = vector(MOMENTUM)
    binding_energy: float | None = quantity(MASS)
    remnant_rest_mass: float | None = quantity(MASS, "rest mass left outside the hole")
    total_mass: float | None = quantity(MASS)
    mass_ratio: float | None = quantity(NUMBER)
    chirp_mass: float | None = quantity(MASS)
    chi_eff: float | None = quantity(NUMBER, "effective spin")
    lambda_tilde: float | None = quantity(NUMBER, "effective tidal deformability")
    orbital_period: float | None = quantity(TIME)
    orbits_to_merger: float | None = quantity(NUMBER)
    time_to_merger: float | None = quantity(TIME)
    proper_separation: float | None = quantity(LENGTH)
    angular_momentum_vector: Vector | None = vector(ANGULAR_MOMENTUM)
    stars: tuple[BodyResults, BodyResults]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Results(Measurements):
    """With their errors, and how they were found."""

    error_estimate: ErrorEstimate
    converged: bool
    iterations: int
    residual: float
    eos: str | None
    crust: str | None
    flow: str
    scheme: str
    resolution: str
    seconds: float


# In the JSON and in tables, these stand before the measurements and after them.
_BEFORE, _AFTER = ("converged", "iterations", "residual", "eos", "crust", "flow"), ("scheme", "resolution", "seconds")


def values_of(record: Measurements, kind: type[Measurements] = Results) -> dict[str, Any]:
    """The arguments that give a record of a wider kind these values."""
    return {one.name: getattr(record, one.name) for one in fields(kind)}


def _body_summary(body: BodyResults) -> dict[str, Any]:
    """Every kind has all the keys."""
    return {"kind": body.kind} | dict.fromkeys(name for name, _ in quantities(StarResults)) | as_json(body)


def _body_from(summary: Mapping[str, Any]) -> BodyResults:
    kind = HoleResults if summary.get("kind") == HoleResults.kind else StarResults
    return kind(**from_json(kind, summary))


def to_summary(results: Results) -> dict[str, Any]:
    """The JSON object of `cocalf solve`."""
    before, after = ({name: getattr(results, name) for name in names} for names in (_BEFORE, _AFTER))
    parts = {"stars": list(map(_body_summary, results.stars)), "error_estimate": as_json(results.error_estimate)}
    return before | as_json(results) | parts | after


def from_summary(summary: Mapping[str, Any]) -> Results:
    first, second = map(_body_from, summary["stars"])
    return Results(
        **from_json(Results, summary),
        **{name: summary[name] for name in _BEFORE + _AFTER},
        stars=(first, second),
        error_estimate=ErrorEstimate(**from_json(ErrorEstimate, summary["error_estimate"])),
    )


def flatten(summary: Mapping[str, Any]) -> dict[str, Any]:
    """One level of keys: a star's end in its number, and a vector's in its axis, as in `chi2_z`. A gap is None."""
    before, after = ({name: summary.get(name) for name in names} for names in (_BEFORE, _AFTER))
    row = before | as_columns(Results, summary) | after
    for number, star in zip("12", summary.get("stars", [{}, {}]), strict=True):
        row |= {f"kind{number}": star.get("kind", StarResults.kind) if star else None}
        row |= as_columns(StarResults, star, number)
    return row | as_columns(ErrorEstimate, summary.get("error_estimate", {}), "_error")


def to_row(results: Results) -> dict[str, Any]:
    return flatten(to_summary(results))


def rescaled_results(results: Results, length: float, eos: str) -> Results:
    """Those of a polytrope with K = 1, for one with units whose lengths are larger by this factor."""
    first, second = (with_units(scaled(star, length)) for star in results.stars)
    errors = scaled(results.error_estimate, length)
    return replace(with_units(scaled(results, length)), stars=(first, second), error_estimate=errors, eos=eos)
