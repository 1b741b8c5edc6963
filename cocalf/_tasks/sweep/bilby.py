"""From the columns of bilby's and PESummary's samples to masses in the frame of the source, and to spins."""

from collections.abc import Callable, Collection

import numpy as np

from ..._base.arrays import Array

Columns = dict[str, Array]
Conversion = tuple[list[str], Callable[..., Columns]]  # the columns that are needed, and the options from them

_TELLTALES = (
    *("mass_1", "mass_2", "mass_1_source", "chirp_mass_source", "a_1", "tilt_1", "spin_1z"),
    *("luminosity_distance", "redshift", "geocent_time", "log_likelihood"),
)
_PAIRS = {  # of masses, the most direct first
    ("mass_1", "mass_2"): ("mass1", "mass2"),
    ("chirp_mass", "mass_ratio"): ("chirp_mass", "mass_ratio"),
    ("total_mass", "mass_ratio"): ("total_mass", "mass_ratio"),
}
_DECIMALS = 14  # of a spin, so that a tilt of pi leaves none in the plane


def looks_like_samples(header: Collection[str]) -> bool:
    return any(name in header for name in _TELLTALES)


def _renamed(names: list[str], options: Collection[str]) -> Conversion:
    return names, lambda *columns: dict(zip(options, columns, strict=True))


def _redshifted(names: list[str], options: Collection[str]) -> Conversion:
    def convert(redshift: Array, *columns: Array) -> Columns:
        pairs = zip(options, columns, strict=True)
        return {key: column if key == "mass_ratio" else column / (1 + redshift) for key, column in pairs}

    return ["redshift", *names], convert


def masses(header: Collection[str]) -> Conversion | str:
    """Or what is wrong."""
    for names, options in _PAIRS.items():
        at_source = [name if name == "mass_ratio" else f"{name}_source" for name in names]
        if all(name in header for name in at_source):
            return _renamed(at_source, options)
    for names, options in _PAIRS.items():
        if all(name in header for name in (*names, "redshift")):
            return _redshifted(list(names), options)
    return (
        "it has neither mass_1_source and mass_2_source, nor masses with a redshift to take them out of the "
        "detector's frame (bilby's generate_all_bns_parameters adds these)"
    )


def _from_angles(body: int, magnitude: str, tilt: str, azimuth: list[str]) -> Conversion:
    def convert(size: Array, tilts: Array, phi: Array | float = 0.0) -> Columns:
        theta = np.arccos(tilts) if tilt.startswith("cos") else tilts
        parts = size * np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
        return {f"chi{body}_{axis}": part for axis, part in zip("xyz", np.round(parts, _DECIMALS), strict=True)}

    return [magnitude, tilt, *azimuth], convert


def spin(header: Collection[str], body: int) -> Conversion | str | None:
    """Or what is wrong; None without spin. With phi_12 alone, the first spin lies in the plane of x and z."""
    components, options = [f"spin_{body}{axis}" for axis in "xyz"], [f"chi{body}_{axis}" for axis in "xyz"]
    present = [name for name in components if name in header]
    both_have_components = all(f"spin_{other}{axis}" in header for other in "12" for axis in "xy")
    tilt = next((name for name in (f"tilt_{body}", f"cos_tilt_{body}") if name in header), None)
    if f"a_{body}" in header and tilt and not (both_have_components and present == components):
        azimuth = [f"phi_{body}"] if "phi_1" in header and "phi_2" in header else ["phi_12"] * (body == 2)
        return _from_angles(body, f"a_{body}", tilt, [name for name in azimuth if name in header])
    if present == components:
        return _renamed(components, options)
    if present == components[2:] or (not present and f"chi_{body}" in header and f"chi_{body}_in_plane" not in header):
        return _renamed(present or [f"chi_{body}"], options[2:])
    if partial := [name for name in (*present, f"a_{body}", f"chi_{body}_in_plane", tilt) if name in header]:
        return f"it has {' and '.join(filter(None, partial))}, but not the rest of that spin"
    return None
