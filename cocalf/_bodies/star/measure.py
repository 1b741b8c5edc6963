"""The quantities of a converged star, in G = c = Msun = 1, on the global axes and in its table's baryon mass."""

from typing import NamedTuple

from ..._base.arrays import Array
from ..._base.errors import AboveMaximumMass
from ..._base.naming import option
from ..._base.quantities import as_vector, with_units
from ..._spacetime.results import StarResults
from ..._spectral.angles import HALF_TURN
from ..protocol import Ends
from . import integrals
from .fluid import Matter
from .interior import Points, Surface
from .model import StarModel
from .surface import AWAY, POLE, SIDE, TOWARD


class StarSample(NamedTuple):
    """One star, from either scheme: about its density maximum, on its patch's axes, in units of the separation."""

    model: StarModel
    points: Points
    matter: Matter
    central_enthalpy_excess: float
    axes: list[Surface]
    shedding: float
    axis: Array  # where the orbit's axis meets z = 0
    spin_rate: Array

    @property
    def ends(self) -> Ends:
        return Ends(self.axes[TOWARD].radius, self.axes[AWAY].radius)

    def measure(self, index: int, separation: float, omega: float) -> StarResults:
        points, matter, eos, turn = self.points, self.matter, self.model.eos, HALF_TURN**index
        rest_mass = integrals.rest_mass(points, matter) * separation
        spin = integrals.spin(points, matter) * separation**2 * turn
        density, pressure, energy = map(float, eos.state(self.central_enthalpy_excess))
        isolated = self.model.at_rest(rest_mass)  # None if the companion and the spin hold up more than it can
        mass = self.model.spinning_mass(rest_mass) if self.model.spinning else isolated.mass if isolated else None
        if mass is None and self.model.request.chi is not None:
            advice = "" if self.model.spinning else f", or {option('mass_convention', 'spinning')}"
            raise AboveMaximumMass(
                f"Star {index + 1} is above the maximum mass of an isolated star of its kind, so it has no mass for "
                f"chi to refer to. Give a spin rate instead{advice}."
            )
        results = StarResults(
            mass=mass,
            tidal_deformability=isolated.tidal_deformability if isolated else None,
            isolated_central_density=isolated.central_density * eos.density_ratio if isolated else None,
            compactness=isolated.compactness if isolated else None,
            radius=isolated.radius if isolated else None,
            rest_mass=rest_mass * eos.density_ratio,
            proper_mass=integrals.proper_mass(points, matter) * separation,
            central_density=density * eos.density_ratio,
            central_pressure=pressure,
            central_energy_density=energy,
            centre=as_vector(-self.axis * separation * turn),
            radius_toward=self.axes[TOWARD].radius * separation,
            radius_away=self.axes[AWAY].radius * separation,
            radius_pole=self.axes[POLE].radius * separation,
            radius_side=self.axes[SIDE].radius * separation,
            shedding=self.shedding,
            linear_momentum=as_vector(integrals.momentum(points, matter) * separation * turn),
            spin_rate=as_vector(self.spin_rate / separation * turn),
            spin_angular_momentum=as_vector(spin),
            chi=as_vector(spin / mass**2) if mass else None,
            angular_velocity=as_vector(integrals.angular_velocity(points, matter, omega) / separation * turn),
            spin_period=None,  # which takes a solve of the star alone
            euler_constant=float(matter.constant),
            residual_force=as_vector(matter.residual_force / separation * turn),
        )
        return with_units(results) if eos.has_units else results
