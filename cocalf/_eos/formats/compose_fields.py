"""CompOSE's quantities, in whatever file: p = n Q1, e = n m_n (1 + Q7), and Q5 = mu_lepton/m_n."""

from collections.abc import Callable

from ..._base.arrays import Array
from ..._base.errors import InputError
from ..._base.units import MEV_PER_FM3
from ..tables.baryon_mass import given_mass
from ..tables.cube import Cube, Plane
from ..tables.table import Reading, is_baryon_mass

Field = Callable[[str, int], Array | None]  # by its name and the place of a temperature, as [n, Yq]


def cube_of(source: str, axes: tuple[Array, Array, Array], neutron_mass: float, field: Field, reading: Reading) -> Cube:
    """The axes are n in fm^-3, Yq, and T in MeV."""
    if not is_baryon_mass(neutron_mass):
        raise InputError(f"{source} has a neutron mass of {neutron_mass:g}, which should be in MeV. Mend it.")
    baryons, fractions, temperatures = axes
    reading.baryon_mass = given_mass(reading) or neutron_mass
    n = baryons * MEV_PER_FM3

    def plane(place: int) -> Plane:
        q1, q7 = field("Q1", place), field("Q7", place)
        if q1 is None or q7 is None:
            raise InputError(f"{source} lacks Q1 or Q7, which are its pressure and its energy. Get the whole table.")
        pressure, energy = n[:, None] * q1, n[:, None] * neutron_mass * (1 + q7)
        if len(fractions) > 1:
            return Plane(pressure, energy, potential=field("Q5", place))
        return Plane(pressure, energy, fraction=field("Y[e]", place))

    return Cube(source, n * reading.baryon_mass, fractions, temperatures, plane)
