"""The one table of options. The command line, a plan and `Binary.from_options` all take theirs from it.

This module needs no numpy, so that `cocalf --help` is quick.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .._base.naming import option
from .._base.units import parse_quantity, parse_vector

FLOWS = ("irrotational", "corotating")
BALANCES = ("mean", "centre")
MASS_CONVENTIONS = ("static", "spinning")
CRUSTS = ("single", "sly")
RESOLUTIONS = ("low", "medium", "high")
MIXINGS = ("anderson", "relaxation")
SCHEMES = ("spectral", "paper")
FIRST_GUESSES = ("tov", "keh")
EVOLUTION_CODES = ("einstein-toolkit", "athenak")
IMPORTERS = (*EVOLUTION_CODES, "elliptica", "fuka")
EXPORT_FORMATS = ("reader", "cartesian", "cocal", *EVOLUTION_CODES)
FEWEST_ACROSS, DEFAULT_ACROSS, MOST_ACROSS = 8, 64, 1024  # an evolution's points across a star
FEWEST_CHECK_STEPS, DEFAULT_CHECK_STEPS, MOST_CHECK_STEPS = 4, 32, 256  # in a star's radius
FEWEST_POINTS, DEFAULT_POINTS, MOST_POINTS = 2, 12, 999  # of a sequence
PN = "pn"  # in place of a number: its post-Newtonian value

# The kinds of value that are not the kind of a unit
TEXT, CHOICE, COUNT, SWITCH = "text", "choice", "count", "switch"

LENGTH_POWERS = {"mass": 1, "length": 1, "time": 1, "rate": -1, "frequency": -1, "density": -2}  # by kind of unit


class Option(NamedTuple):
    kind: str  # one of those above, or a key of SUFFIXES
    help: str
    choices: tuple[str, ...] = ()
    form: str = "X"  # how a value is written


def _choice(choices: tuple[str, ...], text: str) -> Option:
    return Option(CHOICE, text, choices)


MATTER = {
    "eos": Option(
        TEXT,
        "One of 34 fits, such as apr1 or sly; polytrope:GAMMA[,K]; piecewise:LOGP1,G1,G2,G3; or a table's file.",
        form="TEXT",
    ),
    "crust": _choice(CRUSTS, "Crust of a fit: one polytrope, or SLy's four.  [default: single]"),
    "eos_columns": Option(
        TEXT, "Columns of a table in no known format, such as skip,n:fm^-3,e:MeV/fm3,p:MeV/fm3.", form="NAME:UNIT,..."
    ),
    "surface_density": Option(
        "density", "Rest-mass density at which a table's stars end, such as 1e8g/cm3.  [default: where the table does]"
    ),
    "baryon_mass": Option(
        "particle mass",
        "In MeV, to turn a table's n into rho; lorene is the first row's e/n.  "
        "[default: CompOSE's neutron mass; else 931.19, or 1.66e-24 g]",
        form="X|lorene",
    ),
    "temperature": Option(
        "temperature", "The temperature at which a hot table is sliced, such as 0.1MeV.  [default: its lowest]"
    ),
}
VECTOR, NUMBER_OR_PN = "Z|X,Y,Z", "X|pn"
STAR_SIZES = {
    "mass": Option(
        "mass",
        "Mass of the isolated, non-rotating star, or a hole's Christodoulou mass, in Msun.  [default: 1.35 for a star]",
    ),
    "rest_mass": Option("mass", "Rest (baryon) mass, in Msun."),
    "compactness": Option("number", "Mass over areal radius of the isolated star."),
    "central_density": Option("density", "Rest-mass density at the centre, such as 1e15g/cm3."),
}
STAR_SPINS = {
    "spin": Option(
        "number", "The COCAL paper's S0, which is not chi: the spin rate is w = 2.5 S0/separation, along z."
    ),
    "chi": Option("number", "The dimensionless spin S/mass^2: Z along the orbit's axis, or X,Y,Z.", form=VECTOR),
    "spin_period": Option(
        "time", "The period at which the star turns alone, about z, such as 3ms; negative against the orbit."
    ),
    "spin_rate": Option(
        "rate", "w in the spin velocity: Z or X,Y,Z, plain or in rad/s. The star turns more slowly.", form=VECTOR
    ),
    "spin_exponent": Option("number", "A in the spin velocity s = psi^A w x (x - centre).  [default: 0]"),
}
PER_STAR = STAR_SIZES | STAR_SPINS
PER_BODY = PER_STAR | {"irreducible_mass": Option("mass", "Of a black hole, in Msun, instead of its mass.")}
OF_HOLE = ("mass", "irreducible_mass", "chi")
KIND = {"black_hole": Option(SWITCH, "Black holes in place of stars. They take a mass and chi; two need no matter.")}
PAIR: dict[str, Option] = {
    "chirp_mass": Option("mass", "(mass1 mass2)^(3/5)/(mass1 + mass2)^(1/5), in Msun, instead of the two masses."),
    "total_mass": Option("mass", "mass1 + mass2, in Msun, instead of the two masses."),
    "mass_ratio": Option("number", "mass2/mass1, with a chirp mass or a total mass.  [default: 1]"),
}
ORBIT = {
    "separation": Option(
        "length",
        "Distance of the centres: 45km, 30.5 or, in total masses, 12M.  [default: 45km; 12M with a hole]",
    ),
    "separation_ratio": Option("number", "The COCAL paper's d_s/r_s: the separation over a star's radius along x."),
    "omega": Option("rate", "Orbital angular velocity, plain or in rad/s."),
    "m_omega": Option("number", "(mass1 + mass2) Omega."),
    "gw_frequency": Option("frequency", "Omega/pi, such as 600Hz."),
    "orbits": Option("number", "The number of orbits to merger."),
    "time_to_merger": Option("time", "The time to merger, such as 30ms."),
    "shedding": Option("number", "The mass-shedding measure of the more deformed star: 1 for a sphere, 0 at a cusp."),
    "eccentricity": Option("number", "0 gives a circular inspiral; more starts at apoapsis; 1 is head-on."),
    "radial_velocity": Option(
        "speed",
        "d(separation)/dt over c, negative inward; pn is an inspiral's.  [default: 0]",
        form=NUMBER_OR_PN,
    ),
    "impose_omega": Option(
        "rate", "An Omega in place of force balance, plain or in rad/s; 0 is head-on.", form=NUMBER_OR_PN
    ),
}
MOTION = {
    "inspiral": Option(SWITCH, "The same as --radial-velocity pn --impose-omega pn."),
    "flow": _choice(FLOWS, "Spins add to irrotational flow; corotating stars take none.  [default: irrotational]"),
    "mass_convention": _choice(
        MASS_CONVENTIONS,
        "A spinning star's mass, in chi too, is that of the lone star of its rest mass: at rest, or with its spin.  "
        "[default: static]",
    ),
    "balance": _choice(
        BALANCES, "Balance the forces on a spinning star in the mean, or as the paper does.  [default: mean]"
    ),
}
SETTINGS = {
    "resolution": _choice(RESOLUTIONS, "Size of the grid.  [default: medium]"),
    "scheme": _choice(
        SCHEMES, "The paper's own is for equal stars with aligned spins, and slower.  [default: spectral]"
    ),
    "grid": Option(
        TEXT,
        "Of the paper scheme: Hs2d, Hs2b, Hs2.5d, Hs3d, WD, or changes to one, as in Hs2d,Ntheta=72,Nphi=72.  "
        "[default: by resolution; Hs2d for medium]",
        form="GRID",
    ),
    "first_guess": _choice(FIRST_GUESSES, "How the isolated star that starts the iteration is found.  [default: tov]"),
    "mixing": _choice(MIXINGS, "How steps combine.  [default: anderson; relaxation with a xi or the paper scheme]"),
    "tolerance": Option("number", "Residual at which to stop.  [default: 1e-5, 1e-6, 1e-7 by resolution]"),
    "max_iterations": Option(COUNT, "Most iterations.  [default: 200; 3000 with relaxation]", form="N"),
    "relax": Option("number", "The paper's xi for the metric.  [default: 0.4 with relaxation]"),
    "relax_matter": Option("number", "xi for the matter.  [default: 0.4 with relaxation]"),
    "relax_potential": Option("number", "xi for the velocity potential.  [default: 0.1 with relaxation]"),
    "fluid_iterations": Option(COUNT, "Fluid steps in an iteration.  [default: 1; 4 with relaxation]", form="N"),
    "threads": Option(COUNT, "Number of threads.  [default: up to 8; a solve takes only idle cores]", form="N"),
}

NUMERIC = {name + ending: entry for name, entry in PER_BODY.items() for ending in ("", "1", "2")} | PAIR | ORBIT
KINDS = {name + ending: entry for name, entry in KIND.items() for ending in ("", "1", "2")}
OWN_MATTER = {name + number: entry for name, entry in MATTER.items() for number in "12"}
ALL_MATTER = MATTER | OWN_MATTER
OF_BINARY = ALL_MATTER | NUMERIC | MOTION | KINDS

# Of each group, a star or a binary takes one at most.
SIZES, HOLE_SIZES = (*STAR_SIZES, "irreducible_mass"), ("mass", "irreducible_mass")
SPINS = ("spin", "spin_rate", "chi", "spin_period")
FREQUENCIES = ("omega", "m_omega", "gw_frequency")
TO_MERGER = ("orbits", "time_to_merger")
DISTANCES = ("separation", "separation_ratio", *FREQUENCIES, *TO_MERGER, "shedding")

Options = Mapping[str, Any]  # a value is text, a number in G = c = Msun = 1, or None if it was not given

_WORDS = frozenset(choice for entry in (OF_BINARY | SETTINGS).values() for choice in entry.choices)


def word(value: Any) -> Any:
    """A choice may be in any letter case."""
    return value.lower() if isinstance(value, str) and value.lower() in _WORDS else value


def read_value(name: str, value: Any, has_units: bool, called: str | None = None) -> Any:
    """The value of a numeric option. If it has another name, an error uses that, and its text holds no vector."""
    entry = NUMERIC[name]
    if entry.form == VECTOR and isinstance(value, list | tuple):
        return [read_value(name, part, has_units, called or name) if isinstance(part, str) else part for part in value]
    if not isinstance(value, str):
        return value
    if entry.form == NUMBER_OR_PN and value.strip().lower() == PN:
        return PN
    parse = parse_vector if entry.form == VECTOR and not called else parse_quantity
    return parse(f"value of {option(called or name)}", value, entry.kind, has_units)
