"""The piecewise-polytropic fits of Read, Lackey, Owen and Friedman, Phys. Rev. D 79, 124032 (2009)."""

import math
from typing import NamedTuple

from .._base.errors import InputError
from .._base.units import DYN_PER_CM2, G_PER_CM3
from .barotrope import Piece, are_usable, chain


class Crust(NamedTuple):
    densities: tuple[float, ...]  # g/cm^3, where the pieces meet
    gammas: tuple[float, ...]
    kappa: float  # cgs, of the outermost piece


CRUSTS = {
    "single": Crust((), (1.35692,), 3.59389e13),  # Tsokaros, Uryu and Rezzolla (2015)
    "sly": Crust(  # with the digits of LALSimulation
        (2.44033979e7, 3.78358138e11, 2.62780487e12),
        (1.58424999, 1.28732904, 0.62223344, 1.35692395),
        6.11252036792443e12,
    ),
}

CORE_DENSITIES = (10**14.7 * G_PER_CM3, 1e15 * G_PER_CM3)

# log10 of the pressure in dyn/cm^2 at the first core density, and the three exponents of the core
FITS = {
    "PAL6": (34.380, 2.227, 2.189, 2.159),
    "SLy": (34.384, 3.005, 2.988, 2.851),
    "APR1": (33.943, 2.442, 3.256, 2.908),
    "APR2": (34.126, 2.643, 3.014, 2.945),
    "APR3": (34.392, 3.166, 3.573, 3.281),
    "APR4": (34.269, 2.830, 3.445, 3.348),
    "FPS": (34.283, 2.985, 2.863, 2.600),
    "WFF1": (34.031, 2.519, 3.791, 3.660),
    "WFF2": (34.233, 2.888, 3.475, 3.517),
    "WFF3": (34.283, 3.329, 2.952, 2.589),
    "BBB2": (34.331, 3.418, 2.835, 2.832),
    "BPAL12": (34.358, 2.209, 2.201, 2.176),
    "ENG": (34.437, 3.514, 3.130, 3.168),
    "MPA1": (34.495, 3.446, 3.572, 2.887),
    "MS1": (34.858, 3.224, 3.033, 1.325),
    "MS2": (34.605, 2.447, 2.184, 1.855),
    "MS1b": (34.855, 3.456, 3.011, 1.425),
    "PS": (34.671, 2.216, 1.640, 2.365),
    "GS1": (34.504, 2.350, 1.267, 2.421),
    "GS2": (34.642, 2.519, 1.571, 2.314),
    "BGN1H1": (34.623, 3.258, 1.472, 2.464),
    "GNH3": (34.648, 2.664, 2.194, 2.304),
    "H1": (34.564, 2.595, 1.845, 1.897),
    "H2": (34.617, 2.775, 1.855, 1.858),
    "H3": (34.646, 2.787, 1.951, 1.901),
    "H4": (34.669, 2.909, 2.246, 2.144),
    "H5": (34.609, 2.793, 1.974, 1.915),
    "H6": (34.593, 2.637, 2.121, 2.064),
    "H7": (34.559, 2.621, 2.048, 2.006),
    "PCL2": (34.507, 2.554, 1.880, 1.977),
    "ALF1": (34.055, 2.013, 3.389, 2.033),
    "ALF2": (34.616, 4.070, 2.411, 1.890),
    "ALF3": (34.283, 2.883, 2.653, 1.952),
    "ALF4": (34.314, 3.009, 3.438, 1.803),
}
LAL_NAMES = {"AP1": "APR1", "AP2": "APR2", "AP3": "APR3", "AP4": "APR4", "SLY4": "SLy"}

_BRIDGE = (5e12 * G_PER_CM3, 1e13 * G_PER_CM3)  # LALSimulation's, from the crust to a core that misses it


def fit_pieces(log_pressure: float, gammas: tuple[float, ...], crust: Crust) -> tuple[Piece, ...]:
    """A core on a crust. They join where their curves p(rho) cross, or else by one more piece."""
    densities = [density * G_PER_CM3 for density in crust.densities]
    kappa = crust.kappa * DYN_PER_CM2 / G_PER_CM3 ** crust.gammas[0]
    inner_crust = chain(densities, crust.gammas, kappa)[-1]
    first, stiffer = CORE_DENSITIES[0], gammas[0] - inner_crust.gamma
    excess = math.log(10**log_pressure * DYN_PER_CM2 / (inner_crust.kappa * first**inner_crust.gamma))
    join = first * math.exp(-excess / stiffer) if stiffer * excess > 0 else 0.0
    if join > inner_crust.density:
        return chain([*densities, join, *CORE_DENSITIES], crust.gammas + gammas, kappa)
    start, end = _BRIDGE
    bridge = inner_crust.gamma + (excess + stiffer * math.log(end / first)) / math.log(end / start)
    if not are_usable(exponents := (*crust.gammas, bridge, *gammas)):
        raise InputError(
            f"A core with log p1 = {log_pressure:g} and Gamma1 = {gammas[0]:g} does not meet the inner crust, and a "
            f"piece between them would have Gamma = {bridge:.3g}. Nuclear matter has log p1 near 34.4, in dyn/cm^2, "
            "and Gamma1 near 3."
        )
    return chain([*densities, *_BRIDGE, *CORE_DENSITIES], exponents, kappa)
