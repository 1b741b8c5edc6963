"""A binary described by named options with text values, as the command line gives them."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from .._eos.options import options_of
from .._errors import InputError, positive
from .._units import parse_quantity, parse_vector

if TYPE_CHECKING:
    from .._eos.barotrope import EquationOfState
    from .binary import Binary, Star
    from .settings import Settings


class Option(NamedTuple):
    kind: str  # of its unit
    help: str


STAR_SIZES = {
    "mass": Option("mass", "Mass of the isolated, non-rotating star, in Msun.  [default: 1.35]"),
    "rest_mass": Option("mass", "Rest (baryon) mass, in Msun."),
    "compactness": Option("number", "Mass over areal radius of the isolated star."),
    "central_density": Option("density", "Rest-mass density at the centre, such as 1e15g/cm3."),
}
STAR_SPINS = {
    "spin": Option("number", "The paper's S0, which is not chi: the spin rate is w = 2.5 S0/separation, along z."),
    "chi": Option("number", "The dimensionless spin S/mass^2: Z along the orbit's axis, or X,Y,Z."),
    "spin_period": Option(
        "time", "The period of the star's rotation about z, such as 3ms; negative against the orbit."
    ),
    "spin_rate": Option("rate", "w in the spin velocity: Z or X,Y,Z, plain or in rad/s. The star turns more slowly."),
    "spin_exponent": Option("number", "A in the spin velocity s = psi^A w x (x - centre).  [default: 0]"),
}
PER_STAR = STAR_SIZES | STAR_SPINS
PAIR: dict[str, Option] = {
    "chirp_mass": Option("mass", "(mass1 mass2)^(3/5)/(mass1 + mass2)^(1/5), in Msun, instead of the two masses."),
    "total_mass": Option("mass", "mass1 + mass2, in Msun, instead of the two masses."),
    "mass_ratio": Option("number", "mass2/mass1, with a chirp mass or a total mass.  [default: 1]"),
}
ORBIT = {
    "separation": Option("length", "Distance of the density maxima, such as 45km or 30.5.  [default: 45km]"),
    "separation_ratio": Option("number", "The paper's d_s/r_s, instead of a separation."),
    "omega": Option("rate", "Orbital angular velocity, plain or in rad/s, instead of a separation."),
    "m_omega": Option("number", "(mass1 + mass2) Omega, instead of a separation."),
    "gw_frequency": Option("frequency", "Omega/pi, such as 600Hz, instead of a separation."),
    "radial_velocity": Option("speed", "d(separation)/dt over c, negative inward; pn is post-Newtonian.  [default: 0]"),
    "impose_omega": Option("rate", "An Omega in place of force balance, plain or in rad/s; 0 is head-on."),
}
VECTORS, POST_NEWTONIAN = ("chi", "spin_rate"), ("radial_velocity", "impose_omega")
NUMERIC = {name + ending: option for name, option in PER_STAR.items() for ending in ("", "1", "2")} | PAIR | ORBIT

Options = Mapping[str, Any]  # a value is text, a number in G = c = Msun = 1, or None if it was not given


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def read_value(name: str, value: Any, eos: "EquationOfState", called: str | None = None) -> Any:
    """The value of a numeric option; an error calls it by the other name, if one is given."""
    if not isinstance(value, str):
        return value
    if name in POST_NEWTONIAN and value.strip().lower() == "pn":
        return "pn"
    parse = parse_vector if name.rstrip("12") in VECTORS and not called else parse_quantity
    return parse(f"value of {flag(called or name)}", value, NUMERIC[name].kind, eos.has_units)


def star_from(options: Options, eos: "EquationOfState", number: str = "") -> "Star":
    from .binary import Star

    values = {}
    for name in PER_STAR:
        given = [key for key in dict.fromkeys((name, name + number)) if options.get(key) is not None]
        if len(given) > 1:
            raise InputError(
                f"{flag(name)} sets both stars, so it contradicts {flag(given[1])}. "
                f"Give {flag(name)}1 and {flag(name)}2."
            )
        if given:
            values[name] = read_value(given[0], options[given[0]], eos)
    return Star(**values)


def _masses_from(options: Options, eos: "EquationOfState") -> dict[str, float]:
    """mass1 and mass2, if they are given together: M = chirp (1 + q)^(6/5)/q^(3/5), and mass1 = M/(1 + q)."""
    given = {
        name: positive(name.replace("_", " "), read_value(name, options[name], eos))
        for name in PAIR
        if options.get(name) is not None
    }
    if not given:
        return {}
    ratio = given.pop("mass_ratio", 1.0)
    if not given:
        raise InputError("--mass-ratio needs --chirp-mass or --total-mass. Give one of them, or --mass1 and --mass2.")
    sizes = [name + ending for name in STAR_SIZES for ending in ("", "1", "2")]
    first, *others = *given, *(name for name in sizes if options.get(name) is not None)
    if others:
        raise InputError(f"{flag(first)} sets both masses, so it contradicts {flag(others[0])}. Give one of them.")
    total = given.get("total_mass") or given["chirp_mass"] * (1 + ratio) ** 1.2 / ratio**0.6
    return {"mass1": total / (1 + ratio), "mass2": total * ratio / (1 + ratio)}


def binary_from(options: Options, eos: "EquationOfState") -> "Binary":
    from .binary import Binary

    options = {**options, **_masses_from(options, eos)}
    orbit = {name: read_value(name, options.get(name), eos) for name in ORBIT}
    if options.get("inspiral"):
        for name in POST_NEWTONIAN:
            if orbit[name] not in (None, "pn"):
                raise InputError(
                    f"--inspiral sets {flag(name)} to pn, which contradicts {options[name]}. Give one of them."
                )
            orbit[name] = "pn"
    words = {name: options[name] for name in ("flow", "balance") if options.get(name) is not None}
    return Binary(eos, star_from(options, eos, "1"), star_from(options, eos, "2"), **orbit, **words)


def requested(binary: "Binary", name: str) -> float | None:
    """The number that a binary has for a numeric option: of a vector the z part, and of both stars that of star 1."""
    if name in PAIR:
        first, second = binary.star1.mass, binary.star2.mass
        if first is None or second is None:
            return None
        chirp = (first * second) ** 0.6 / (first + second) ** 0.2
        return {"chirp_mass": chirp, "total_mass": first + second, "mass_ratio": second / first}[name]
    owner = binary if name in ORBIT else binary.star2 if name.endswith("2") else binary.star1
    value = getattr(owner, name.rstrip("12"))
    return value[2] if isinstance(value, tuple) else None if isinstance(value, str) else value


def varied_option(binaries: Sequence["Binary"]) -> str | None:
    """The numeric option in which binaries differ; one of the stars goes before one of the orbit."""

    def values(name: str) -> list[str]:
        return [f"{requested(binary, name) or 0:.10g}" for binary in binaries]

    def varies(name: str) -> bool:
        return len(set(values(name))) > 1

    for name in PER_STAR:
        differing = [name + number for number in "12" if varies(name + number)]
        if len(differing) == 1:
            return differing[0]
        if differing and name == "mass" and values("mass1") != values("mass2"):
            return "mass_ratio" if varies("mass_ratio") else "chirp_mass"
        if differing:
            return name
    return next(filter(varies, ORBIT), None)


def as_arguments(binary: "Binary", settings: "Settings") -> list[str]:
    """The command-line arguments that ask for this binary, at this resolution."""
    values = options_of(binary.eos)
    for name in PER_STAR:
        first, second = (getattr(star, name) for star in binary._stars)
        if name != "spin_exponent" or first or second:
            values |= {name: first} if first == second else {f"{name}1": first, f"{name}2": second}
    values |= {name: getattr(binary, name) for name in ORBIT}
    chosen = {"flow": binary.flow, "balance": binary.balance, "resolution": settings.resolution}
    values |= {name: value for name, value in chosen.items() if value not in ("irrotational", "mean", "medium")}
    texts = {name: ",".join(map(str, value)) if isinstance(value, tuple) else value for name, value in values.items()}
    return [word for name, text in texts.items() if text is not None for word in (flag(name), str(text))]
