"""An equation of state as users hold it. Everything below them works with the `Barotrope` inside."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._base.arrays import Array
from .._base.errors import InputError, NoEquilibrium, shown
from .._base.files.csv_table import to_columns
from .._base.naming import known_as
from .._base.text_tables import as_html
from .._base.units import KM, parse_quantity
from .._eos.barotrope import VACUUM, Barotrope
from .._eos.names import load_barotrope
from .._isolated.family import family
from .._isolated.mass_radius import canonical_sphere, mass_radius_curve
from .options import MATTER, word


@dataclass(frozen=True, repr=False)
class EquationOfState:
    """Cold matter with h = 1 at the surface, in G = c = Msun = 1. Make one with `load_eos` or `from_arrays`.

    Attributes
    ----------
    name
        What results and messages call it.
    crust
        For a built-in fit, ``"single"`` or ``"sly"``; otherwise None.
    has_units
        False for a polytrope with K = 1, whose scale is free.
    """

    _barotrope: Barotrope

    @property
    def name(self) -> str:
        return self._barotrope.name

    @property
    def crust(self) -> str | None:
        return self._barotrope.crust

    @property
    def has_units(self) -> bool:
        return self._barotrope.has_units

    @property
    def _matter(self) -> Barotrope:
        if self == NO_MATTER:
            raise InputError("Two black holes have no equation of state. Take one from load_eos.")
        return self._barotrope

    @classmethod
    def from_arrays(
        cls,
        *,
        energy_density: ArrayLike,
        pressure: ArrayLike,
        density: ArrayLike | None = None,
        electron_fraction: ArrayLike | None = None,
        units: str = "geometric",
        name: str = "table",
    ) -> "EquationOfState":
        """A table from its columns, which are checked and interpolated as those of a file are.

        Parameters
        ----------
        energy_density, pressure
            The total energy density, rest mass included, and the pressure. They decide the stars.
        density
            The rest-mass density, which fixes the baryon mass. Without it, h = 1 at the surface does.
            Where rows are far apart, it also shapes the curve between them.
        electron_fraction
            Y_e, to be exported with the other fields.
        units
            ``"geometric"`` for G = c = Msun = 1; ``"cgs"`` for g/cm^3 and dyn/cm^2; ``"nuclear"`` for MeV/fm^3.
        name
            What results and messages call it.
        """
        from .._eos.files import from_arrays

        arrays = {"energy_density": energy_density, "pressure": pressure, "density": density}
        return cls(from_arrays(name, units, arrays | {"electron_fraction": electron_fraction}))

    def pressure(self, density: ArrayLike) -> Array:
        """The pressure at these rest-mass densities, in their shape. A table is never extrapolated upward."""
        return self._matter.at_density(self._densities(density))[0]

    def energy_density(self, density: ArrayLike) -> Array:
        """The total energy density, rest mass included, at these rest-mass densities.

        As for `pressure`, they count in a table's own baryon mass and must not exceed its last row. Inside a jump of
        the density the two phases are mixed.
        """
        return self._matter.at_density(self._densities(density))[1]

    def _densities(self, density: ArrayLike) -> Array:
        """In the solver's baryon mass."""
        try:
            given = np.asarray(density)
        except ValueError:
            given = np.array(None)
        if given.dtype.kind not in "iuf" or np.ma.is_masked(density) or not np.all((given >= 0) & np.isfinite(given)):
            raise InputError(f"The density must be finite numbers that are not negative, not {shown(density)}.")
        densities = given.astype(float) / self._barotrope.density_ratio
        if (highest := densities.max(initial=0)) > self._barotrope.highest_density:
            raise InputError(
                f"A density of {highest * self._barotrope.density_ratio:.4g} is beyond {self}, which goes up to "
                f"{self._barotrope.highest_density * self._barotrope.density_ratio:.4g}. Densities are in "
                "G = c = Msun = 1, as in 1e15 * cocalf.G_PER_CM3."
            )
        return densities

    def mass_radius(self) -> dict[str, NDArray[Any]]:
        """The isolated stars from a tenth of the maximum mass to a little past it, by rising central density.

        The columns are `mass`, `rest_mass`, `radius` (areal), `radius_km`, `compactness`, `central_density`,
        `tidal_deformability` and `stable`.
        """
        ratio = self._matter.density_ratio
        rows = [
            {
                "mass": star.mass,
                "rest_mass": star.rest_mass * ratio,
                "radius": star.radius,
                "radius_km": star.radius / KM if self.has_units else None,
                "compactness": star.compactness,
                "central_density": star.central_density * ratio,
                "tidal_deformability": star.tidal_deformability,
                "stable": stable,
            }
            for star, stable in reversed(mass_radius_curve(self._barotrope))
        ]
        return to_columns(rows[0], rows)

    def _landmarks(self) -> list[list[str]]:
        if self == NO_MATTER:
            return [["stars", "none"]]
        try:
            stars = family(self._barotrope)
            rows = [["maximum mass" if stars.shows_maximum else "heaviest star", f"{stars.maximum.mass:.4g}"]]
        except NoEquilibrium:
            return [["stable stars", "none"]]
        if star := canonical_sphere(self._barotrope):
            rows += [["R(1.4)", f"{star.radius / KM:.4g} km"], ["Lambda(1.4)", f"{star.tidal_deformability:.4g}"]]
        return rows

    def __str__(self) -> str:
        return str(self._barotrope)

    def __repr__(self) -> str:
        return f"<EquationOfState {self}: {', '.join(map(' '.join, self._landmarks()))}>"

    def _repr_html_(self) -> str:
        return as_html([f"Equation of state {self}", self._landmarks()])


def barotrope_of(eos: object) -> Barotrope:
    if not isinstance(eos, EquationOfState):
        raise InputError(f"The equation of state must come from load_eos, not be {shown(eos)}.")
    return eos._barotrope  # noqa: SLF001 (this is the one door to it)


def load_eos(
    name: str | os.PathLike[str],
    *,
    crust: str | None = None,
    columns: str | None = None,
    surface_density: float | None = None,
    baryon_mass: float | str | None = None,
    temperature: float | None = None,
) -> EquationOfState:
    """The equation of state with this name, or in this file.

    Parameters
    ----------
    name
        One of the 34 fits of Read et al. (2009) in any letter case, such as ``"apr1"``; ``"polytrope:GAMMA[,K]"``,
        with K in G = c = Msun = 1; ``"piecewise:LOGP1,G1,G2,G3"``, with p1 in dyn/cm^2; or the path of a table, of a
        CompOSE folder, or of a solution. docs/equations-of-state.md lists the formats.
    crust
        For a fit or a piecewise polytrope: ``"single"``, one polytrope and the default, or ``"sly"``, four.
    columns
        For a table in no known format, its columns and their units, such as ``"skip,n:fm^-3,e:MeV/fm3,p:MeV/fm3"``.
    surface_density
        For a table, the rest-mass density at which stars end, such as ``1e8 * cocalf.G_PER_CM3``.
    baryon_mass
        For a table of number densities, the mass in MeV that turns them into rest-mass densities, or ``"lorene"`` for
        the first row's e/n. The default is the neutron mass of a CompOSE file, and otherwise 1.66e-24 g.
    temperature
        For a table that has several, the one to take, in MeV. The default is its lowest.
    """
    given = {"columns": columns, "surface_density": surface_density, "baryon_mass": baryon_mass}
    return EquationOfState(load_barotrope(name, crust, given | {"temperature": temperature}))


NO_MATTER = EquationOfState(VACUUM)


def eos_from(options: Mapping[str, Any], home: Path = Path()) -> EquationOfState:
    """From the options in `MATTER`, whose numbers may be text with units. A relative path counts from `home`."""
    given = {name: options[name] for name in MATTER if options.get(name) is not None}
    eos = given.pop("eos", None)
    if eos is None:
        raise InputError('There is no equation of state. Give one, such as eos = "sly".')
    if isinstance(eos, EquationOfState):
        if given:
            raise InputError(
                f"An equation of state that is already loaded takes no {next(iter(given))}. Give it to load_eos."
            )
        return eos
    of_table = {"columns": given.get("eos_columns")}
    for name in ("surface_density", "baryon_mass", "temperature"):
        value = given.get(name)
        if isinstance(value, str) and not (name == "baryon_mass" and value.strip().isalpha()):  # a convention's name
            value = parse_quantity(name.replace("_", " "), value, MATTER[name].kind)
        of_table[name] = value
    with known_as(columns="eos_columns"):
        return EquationOfState(load_barotrope(eos, word(given.get("crust")), of_table, home))


def options_of_eos(eos: EquationOfState) -> dict[str, Any]:
    """The options that name it."""
    if eos == NO_MATTER:
        return {}
    reading = barotrope_of(eos).reading
    of_table = {
        "eos_columns" if name == "columns" else name: value
        for name, value in (reading.options if reading else {}).items()
    }
    return {"eos": eos.name, "crust": eos.crust} | of_table
