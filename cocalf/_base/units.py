"""Other units, as multiples of those with G = c = Msun = 1. They are used only at the edges of the program."""

import re

from .errors import InputError, finite
from .naming import option

GRAVITATIONAL_CONSTANT = 6.67430e-8  # cm^3/(g s^2)
SPEED_OF_LIGHT = 2.99792458e10  # cm/s
SOLAR_MASS = 1.98840987e33  # g

CM = SPEED_OF_LIGHT**2 / (GRAVITATIONAL_CONSTANT * SOLAR_MASS)
KM = 1e5 * CM
SECOND = SPEED_OF_LIGHT * CM
MS = 1e-3 * SECOND
HZ = 1 / SECOND
G_PER_CM3 = 1 / (SOLAR_MASS * CM**3)
DYN_PER_CM2 = G_PER_CM3 / SPEED_OF_LIGHT**2
MEV_PER_FM3 = 1.602176634e33 * DYN_PER_CM2

SUFFIXES: dict[str, dict[str, float]] = {
    "number": {},
    "mass": {"Msun": 1.0},
    "particle mass": {"MeV": 1.0},
    "temperature": {"MeV": 1.0, "keV": 1e-3, "K": 8.617333262e-11},
    "length": {"km": KM},
    "rate": {"rad/s": HZ},
    "frequency": {"Hz": HZ, "kHz": 1e3 * HZ},
    "time": {"ms": MS, "s": SECOND},
    "speed": {"km/s": KM / SECOND},
    "density": {"g/cm3": G_PER_CM3, "g/cm^3": G_PER_CM3},
}

_QUANTITY = re.compile(r"\s*([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?))\s*(.*?)\s*", re.I | re.S)


def multiple_of_mass(value: object) -> float | None:
    """The 12 of a separation of 12M. A small m would be metres."""
    match = _QUANTITY.fullmatch(value) if isinstance(value, str) else None
    return finite("separation", float(match[1])) if match and match[2] == "M" else None


def parse_vector(name: str, text: str, kind: str, has_units: bool) -> float | list[float]:
    """One number, or several with commas between them."""
    words = text.split(",")
    numbers = [parse_quantity(name, word, kind, has_units) for word in words]
    if len({word.rstrip()[-1].isalpha() for word, number in zip(words, numbers, strict=True) if number}) > 1:
        raise InputError(f"In the {name} {text!r}, give every component its unit, or none.")
    return numbers if len(numbers) > 1 else numbers[0]


def parse_quantity(name: str, text: str, kind: str = "number", has_units: bool = True) -> float:
    """Read a number, with one of the suffixes of its kind or with none."""
    match = _QUANTITY.fullmatch(text)
    if not match:
        raise InputError(f"The {name} must be a number, not {text!r}.")
    number, suffix = finite(name, float(match[1])), match[2]
    if not suffix:
        return number
    units = {unit.lower(): size for unit, size in SUFFIXES[kind].items()}
    if suffix.lower() not in units:
        advice = f"Use {' or '.join(SUFFIXES[kind])}, or none for G = c = Msun = 1." if units else "It takes no unit."
        if kind == "rate" and suffix.lower().endswith("hz"):
            cycles = f"{option('gw_frequency')} and {option('spin_period')}"
            advice = f"An angular velocity is in rad/s, never in Hz; {cycles} take cycles."
        raise InputError(f"Unknown unit {suffix!r} in the {name} {text!r}. {advice}")
    if not has_units:
        raise InputError(
            f"A polytrope with K = 1 has no physical units, so the {name} cannot be {text!r}. "
            "Give a plain number, or give K as in polytrope:2,100."
        )
    return number * units[suffix.lower()]
