"""The names of the columns of posterior samples, and the masses among them. The names used here are bilby's."""

from collections.abc import Callable, Collection, Iterable

from ..._base.arrays import Array
from .keys import squash

Columns = dict[str, Array]
Conversion = tuple[list[str], Callable[..., Columns]]  # the columns that are needed, and the options from them

_OF_EACH_BODY = {  # what LALInference, the LVK's releases, RIFT and PyCBC call them, with # for the body's number
    "mass_#": ("m#", "m#_detector_frame_msun"),
    "mass_#_source": ("m#_source",),
    "a_#": ("spin#", "a_spin#", "spin#_a"),
    "tilt_#": ("spin#_polar",),
    "cos_tilt_#": (),
    "chi_#": (),
    "chi_#_in_plane": (),
    **{f"spin_#{axis}": (f"a#{axis}", f"s#{axis}") for axis in "xyz"},
}
_OTHER_NAMES = {
    **{
        name.replace("#", body): tuple(other.replace("#", body) for other in others)
        for name, others in _OF_EACH_BODY.items()
        for body in "12"
    },
    "chirp_mass": ("mc", "mchirp"),
    "chirp_mass_source": ("mc_source",),
    "total_mass": ("mtotal",),
    "total_mass_source": ("mtotal_source",),
    "mass_ratio": ("q",),
    "reference_frequency": ("f_ref",),
    "phase": ("phi_orb",),
    **dict.fromkeys(("redshift", "phi_12", "phi_jl", "theta_jn", "cos_theta_jn"), ()),
}
# Blanks and underscores do not count. But LALInference's phi1 is about the line of sight, and is not bilby's phi_1.
_STANDARD = {squash(other): name for name, others in _OTHER_NAMES.items() for other in (name, *others)}

_TELLTALES = (
    *("mass_1", "mass_2", "mass_1_source", "chirp_mass_source", "a_1", "tilt_1", "spin_1z"),
    *("luminosity_distance", "redshift", "geocent_time", "log_likelihood"),
    *("m1_source", "mc_source", "m1_detector_frame_msun", "costilt1", "a1z", "logl"),
)
_PAIRS = {  # of masses, the most direct first
    ("mass_1", "mass_2"): ("mass1", "mass2"),
    ("chirp_mass", "mass_ratio"): ("chirp_mass", "mass_ratio"),
    ("total_mass", "mass_ratio"): ("total_mass", "mass_ratio"),
}
DETECTOR_MASSES = ("mass_1", "mass_2", "chirp_mass", "total_mass")


def looks_like_samples(header: Iterable[str]) -> bool:
    return any(name.lower() in _TELLTALES for name in header)


def standard_name(name: str) -> str:
    return _STANDARD.get(squash(name), name.lower())


def renamed(names: list[str], options: Collection[str]) -> Conversion:
    return names, lambda *columns: dict(zip(options, columns, strict=True))


def _redshifted(names: list[str], options: Collection[str], power: int) -> Conversion:
    def convert(redshift: Array, *columns: Array) -> Columns:
        pairs = zip(options, columns, strict=True)
        return {key: column if key == "mass_ratio" else column * (1 + redshift) ** power for key, column in pairs}

    return ["redshift", *names], convert


def _pair(header: Collection[str], ending: str) -> tuple[list[str], Collection[str]] | None:
    for names, options in _PAIRS.items():
        wanted = [name if name == "mass_ratio" else name + ending for name in names]
        if all(name in header for name in wanted):
            return wanted, options
    return None


def masses(header: Collection[str]) -> Conversion | str:
    """Those in the frame of the source, or what is wrong."""
    if pair := _pair(header, "_source"):
        return renamed(*pair)
    if (pair := _pair(header, "")) and "redshift" in header:
        return _redshifted(*pair, -1)
    return (
        "it has neither mass_1_source and mass_2_source, nor masses with a redshift to take them out of the "
        "detector's frame (bilby's generate_all_bns_parameters adds these)"
    )


def detector_masses(header: Collection[str]) -> Conversion | None:
    """Without a redshift, those of the source stand for them."""
    if pair := _pair(header, ""):
        return renamed(*pair)
    if not (pair := _pair(header, "_source")):
        return None
    return _redshifted(*pair, 1) if "redshift" in header else renamed(*pair)


def total_and_ratio(options: Columns) -> tuple[Array, Array]:
    """The total mass and mass2/mass1, from what a conversion of masses gives."""
    if "mass1" in options:
        return options["mass1"] + options["mass2"], options["mass2"] / options["mass1"]
    ratio = options["mass_ratio"]
    if "total_mass" in options:
        return options["total_mass"], ratio
    return options["chirp_mass"] * (1 + ratio) ** 1.2 / ratio**0.6, ratio
