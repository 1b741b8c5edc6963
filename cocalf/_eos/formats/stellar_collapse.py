"""StellarCollapse, after O'Connor and Ott (2010): decimal logarithms in cgs, as [Y_e, T, rho]."""

from ..._base.arrays import Array
from ..._base.units import DYN_PER_CM2, G_PER_CM3, SPEED_OF_LIGHT
from ..tables.cube import Cube, Plane, require_size
from .hdf5 import Group

# Ways to the chemical potential of the leptons, as the sign of each term
_POTENTIALS = ({"munu": 1}, {"mu_e": 1, "mu_p": 1, "mu_n": -1}, {"mu_e": 1, "muhat": -1})


def recognises(file: Group) -> bool:
    return "logrho" in file and "logpress" in file


def read(file: Group) -> Cube:
    density, fractions, temperatures = 10 ** file.values("logrho"), file.values("ye"), 10 ** file.values("logtemp")
    require_size(file.source, len(density), len(fractions), len(temperatures))
    shift = file.values("energy_shift")[0]  # which keeps the argument of the logarithm positive

    def field(name: str, place: int) -> Array:
        return file.plane(name, (len(fractions), len(temperatures), len(density)), 1, place).T

    def potential(place: int) -> Array | None:
        for terms in _POTENTIALS:
            if all(name in file for name in terms):
                first, *others = (sign * field(name, place) for name, sign in terms.items())
                if (total := sum(others, first)).any():
                    return total
        return None

    def plane(place: int) -> Plane:
        epsilon = (10 ** field("logenergy", place) - shift) / SPEED_OF_LIGHT**2
        energy = density[:, None] * (1 + epsilon) * G_PER_CM3
        return Plane(10 ** field("logpress", place) * DYN_PER_CM2, energy, potential(place))

    return Cube(file.source, density * G_PER_CM3, fractions, temperatures, plane)
