"""The isolated, non-rotating stars of one equation of state, and how to find one among them."""

import math
import warnings
from functools import cached_property, lru_cache

import numpy as np

from .._eos.barotrope import Barotrope, EquationOfState
from .._errors import CocalfWarning, InputError, NoEquilibrium
from .._kernels import Array, kernels
from .._request.binary import Star
from .._roots import find_maximum, find_root
from .sphere import IsolatedStar, Sphere, tidal_deformability

_FINE, _COARSE = 1e-11, 1e-6  # tolerances of a step: for results, and for finding one's way in the family
_MOST_STEPS = 4000
_COLDEST, _HOTTEST = 1e-10, 1e3  # the range of h - 1 at a centre
BARYONIC = ("rest_mass", "central_density", "isolated_central_density")


class Family:
    """The stars of one equation of state, ordered by ln(h - 1) at the centre."""

    def __init__(self, eos: EquationOfState) -> None:
        self.eos = eos
        self.matter = Barotrope(eos)

    def _profile(self, log_heat: float, tolerance: float) -> Array:
        profile, steps = kernels.integrate_star(
            self.matter.table, math.exp(log_heat), tolerance, _MOST_STEPS + len(self.matter.table)
        )
        if steps == 0:
            raise NoEquilibrium(f"{self.eos} is too soft: a star of this density has no surface.")
        return np.array(profile[:steps])

    def _measure(self, quantity: str, log_heat: float, tolerance: float = _FINE) -> float:
        _, radius, mass, rest_mass = self._profile(log_heat, tolerance)[-1, :4]
        return math.log({"mass": mass, "rest_mass": rest_mass, "compactness": mass / radius}[quantity])

    def sphere(self, log_heat: float) -> Sphere:
        profile = self._profile(log_heat, _FINE)
        _, radius, mass, rest_mass, proper_mass, _, y = profile[-1].tolist()
        surface_psi = 2 / (1 + math.sqrt(1 - 2 * mass / radius))
        psi = surface_psi * np.exp(profile[:, 5] - profile[-1, 5])
        density, pressure, energy = map(float, self.matter.state(profile[0, 0]))
        star = IsolatedStar(
            mass=mass,
            rest_mass=rest_mass,
            proper_mass=proper_mass,
            radius=radius,
            isotropic_radius=radius / surface_psi**2,
            compactness=mass / radius,
            central_density=density,
            central_pressure=pressure,
            central_energy_density=energy,
            tidal_deformability=tidal_deformability(mass / radius, y),
            eos=self.eos,
        )
        return Sphere(star, profile[:, 1] / psi**2, profile[:, 0], psi)

    @cached_property
    def _scan(self) -> tuple[Array, int]:
        """Centres, densest first, and which of them gives the heaviest star.

        A crust has a branch of dwarf stars with a maximum of its own, so the scan of a chain stops above them. A single
        polytrope has one maximum, at any low density as Gamma nears 4/3.
        """
        single = len(self.matter.pieces) == 1
        if single and self.matter.pieces[0].gamma <= 4 / 3:
            raise NoEquilibrium(f"{self.eos} has no stable stars: they need Gamma above 4/3.")
        log_heats = np.arange(2.0, -16.0, -0.75) if single else np.arange(2.0, -4.0, -0.2)
        best = int(np.argmax([self._measure("mass", log_heat, _COARSE) for log_heat in log_heats]))
        return log_heats, min(max(best, 1), len(log_heats) - 2)

    @cached_property
    def _heaviest(self) -> float:
        log_heats, best = self._scan
        return find_maximum(lambda x: self._measure("mass", x), log_heats[best + 1], log_heats[best - 1], 1e-6)

    @cached_property
    def maximum(self) -> Sphere:
        return self.sphere(self._heaviest)

    def find(self, quantity: str, value: float) -> Sphere:
        """The star with this central density, or the densest stable one with this mass, rest mass or compactness."""
        if quantity == "central_density":
            heat = self.matter.heat(value)
            if not _COLDEST < heat < _HOTTEST:
                raise InputError(
                    f"The central density {value:g} gives h - 1 = {heat:.3g}, outside {_COLDEST:g} to {_HOTTEST:g}. "
                    "A density in cgs needs its suffix, as in 1e15g/cm3."
                )
            return self.sphere(math.log(heat))
        target = math.log(value)
        low, high = self._bracket(quantity, target)
        return self.sphere(find_root(lambda x: self._measure(quantity, x) - target, low, high, 1e-11))

    def _bracket(self, quantity: str, target: float) -> tuple[float, float]:
        log_heats, best = self._scan
        high, step = log_heats[best + 1], log_heats[0] - log_heats[1]
        if self._measure(quantity, high) >= target:
            return self._bracket_below(quantity, target, high, step)
        # Both masses have their one peak at the maximum, so the root is stable even if this end lies past it.
        if quantity != "compactness" and self._measure(quantity, log_heats[best]) > target:
            return high, log_heats[best]
        if math.log(getattr(self.maximum.star, quantity)) < target:  # only now is the maximum worth its cost
            raise self._too_heavy(quantity, target)
        return high, self._heaviest

    def _bracket_below(self, quantity: str, target: float, high: float, step: float) -> tuple[float, float]:
        while self._measure(quantity, high - step) > target:
            high -= step
            if high < math.log(_COLDEST):
                raise InputError(f"A {self._describe(quantity, target)} is too small for a star of {self.eos}.")
        return high - step, high

    def _describe(self, quantity: str, target: float) -> str:
        return f"{quantity.replace('_', ' ')} of {math.exp(target) * _own_ratio(self.eos, quantity):.6g}"

    def _too_heavy(self, quantity: str, target: float) -> NoEquilibrium:
        limit = self._describe(quantity, math.log(getattr(self.maximum.star, quantity)))
        return NoEquilibrium(
            f"A star with a {self._describe(quantity, target)} is above the maximum mass of {self.eos}, "
            f"{self.maximum.star.mass:.6g}{f', which has a {limit}' * (quantity != 'mass')}. "
            "Choose a lighter star or a stiffer equation of state."
        )

    @property
    def reaches_maximum(self) -> bool:
        """False if a table ends while the mass still rises. `maximum` is then only the heaviest star within it."""
        return True

    def require_within(self, central_density: float) -> None:
        """Refuse a density beyond the end of a table."""

    def twin(self, quantity: str, value: float) -> str | None:
        """A warning, if a second stable star has this size."""
        return None

    def is_stable(self, sphere: Sphere) -> bool:
        """Whether the mass rises with the central density here, below the maximum."""
        if len(self.matter.pieces) == 1 and self.matter.pieces[0].gamma <= 4 / 3:
            return False
        log_heat, (log_heats, best) = math.log(sphere.heat[0]), self._scan
        rising = self._measure("mass", log_heat - 1e-4) < math.log(sphere.star.mass)
        return rising and log_heat < log_heats[best - 1]

    def is_heavier_than(self, share: float, mass: float) -> bool:
        """Than this share of the maximum mass. The scan's bound on that mass spares most stars the search for it."""
        log_heats, best = self._scan
        bound = math.exp(self._measure("mass", log_heats[best], _COARSE))
        return mass > 0.999 * share * bound and mass > share * self.maximum.star.mass

    def acausal(self, speed: float) -> str:
        return f"{self.eos} is acausal in this star: its speed of sound reaches {speed:.2f} c."

    def warn_if_acausal(self, central_heat: float) -> None:
        if (speed := self.matter.fastest_sound(central_heat)) > 1:
            warnings.warn(self.acausal(speed), CocalfWarning, stacklevel=3)


@lru_cache(maxsize=64)
def family(eos: EquationOfState) -> Family:
    """The family of an equation of state. It is remembered, since sequences ask for it again and again."""
    if eos._table:
        from .table_family import TableFamily

        return TableFamily(eos)
    return Family(eos)


@lru_cache(maxsize=64)
def find_sphere(eos: EquationOfState, quantity: str, value: float) -> Sphere:
    return family(eos).find(quantity, value)


def solver_size(eos: EquationOfState, star: Star) -> tuple[str, float]:
    """What a star is asked to have, as `find_sphere` takes it: in the baryon mass that has h = 1 at the surface."""
    quantity, value = star._size(eos)
    return quantity, value / _own_ratio(eos, quantity)


def _own_ratio(eos: EquationOfState, quantity: str) -> float:
    return eos._density_ratio if quantity in BARYONIC else 1.0
