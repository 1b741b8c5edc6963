"""The spins of posterior samples, as vectors in our frame.

LAL's z is along the orbit's axis, as ours is. But its x points from body 2 to body 1, and ours from body 1 to body 2.
So the frames differ by half a turn about z, which reverses x and y.
"""

import itertools
import math
import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array
from ..._base.units import HZ
from .bilby import Columns, Conversion, detector_masses, total_and_ratio
from .keys import squash

_DECIMALS = 14  # of a spin, so that a tilt of pi leaves none in the plane
_SPIN_LIKE = re.compile(r"spin|tilt|^chi(?!rp|sq)|^[as][12][xyz]?$|^(phi|theta)[12]")
_OF_ONE_BODY = re.compile(r"(?:cos)?(?:a|s|a?spin|chi|tilt|phi|theta)(?:spin)?([12])(?!\d)")
_OF_BOTH = re.compile(r"chi$|chi(eff|tot|p)|effectivespin|finalspin|phi12|.*precessing")


class Spins(NamedTuple):
    """How a file gives them."""

    needs: list[str]
    forms: dict[int, list[str]]  # for each body that has one, its columns: three components, a polar pair, or z alone
    azimuths: list[str]  # the columns that turn the polar forms about z
    masses: Conversion | None  # in the detector's frame, if the azimuths need them
    incomplete: list[list[str]]  # for each body of whose spin it has only a part, those columns

    @property
    def knows_azimuths(self) -> bool:
        return "phi_1" in self.azimuths or bool(self.masses) or all(len(form) != 2 for form in self.forms.values())


def looks_like_spin(name: str) -> bool:
    return bool(_SPIN_LIKE.search(squash(name)))


def follows_from(name: str, spins: Spins) -> bool:
    """Whether this column only says again what these spins say, as chi_eff and tilt_1_infinity do."""
    vectors = [body for body, form in spins.forms.items() if len(form) > 1]
    if one := _OF_ONE_BODY.match(squash(name)):
        body = int(one[1])
        return body in vectors or (body in spins.forms and [name] in _forms(body))
    if squash(name).startswith(("chip", "phi12")):
        return bool(vectors)
    return len(spins.forms) == 2 and bool(_OF_BOTH.match(squash(name)))


def _forms(body: int) -> list[list[str]]:
    """The most direct first."""
    size, in_plane, aligned = f"a_{body}", f"chi_{body}_in_plane", [f"spin_{body}z", f"chi_{body}"]
    return [
        [f"spin_{body}{axis}" for axis in "xyz"],
        *([size, tilt] for tilt in (f"tilt_{body}", f"cos_tilt_{body}")),
        *([across, along] for across in (in_plane, size) for along in aligned),
        *([along] for along in aligned),
    ]


def _first(header: Collection[str], *names: str) -> list[str]:
    return [name for name in names if name in header][:1]


def find_spins(header: Collection[str], bodies: Collection[int], whole_header: Collection[str]) -> Spins:
    """Of these bodies, from the columns that are free. The masses may be any in the whole header."""
    found = {body: [form for form in _forms(body) if set(form) <= set(header)] for body in bodies}
    if any(forms and len(forms[0]) == 2 for forms in found.values()):  # then phi_12 needs angles for both
        found = {body: [form for form in forms if len(form) == 2] or forms for body, forms in found.items()}
    forms, incomplete = {body: forms[0] for body, forms in found.items() if forms}, []
    for body in bodies:
        present = [name for name in dict.fromkeys(itertools.chain(*_forms(body))) if name in header]
        lost = [name for name in present if [name] not in _forms(body)]
        if lost and len(forms.get(body, ())) < 2:
            incomplete.append(present)
    azimuths, masses = [], None
    if polar := [body for body, form in forms.items() if len(form) == 2]:
        azimuths = _first(header, "phi_12")
        of_sight = [*_first(header, "theta_jn", "cos_theta_jn"), "phi_jl", "phase", "reference_frequency"]
        if "phi_1" in header and all(f"phi_{body}" in header for body in polar):
            azimuths = [name for name in ("phi_1", "phi_2") if name in header]
        elif len(of_sight) == 4 and set(of_sight) <= set(header) and max(map(len, forms.values())) == 2:
            masses = detector_masses(whole_header)
            azimuths += of_sight if masses else []
    needs = [*(name for form in forms.values() for name in form), *azimuths, *(masses[0] if masses else ())]
    return Spins(needs, forms, azimuths, masses, incomplete)


def _across_and_along(form: list[str], columns: Columns) -> tuple[Array, Array]:
    """The parts of a spin in the orbit's plane and along its axis, from a polar pair."""
    first, second = (columns[name] for name in form)
    if form[0].endswith("in_plane"):
        return first, second
    if form[1].startswith("tilt"):
        return first * np.sin(second), first * np.cos(second)
    if form[1].startswith("cos"):
        return first * np.sqrt(1 - second**2), first * second
    return np.sqrt(np.maximum(first**2 - second**2, 0)), second


def _turn_from_sight(vectors: dict[int, tuple[Array, Array]], masses: Conversion, columns: Columns) -> Array:
    """The angle about z that takes these spins, each a complex part in the plane and a part along z, into LAL's frame.

    In that frame the line of sight has the azimuth pi/2 - phase. It is at theta_jn from the total angular momentum J,
    and its azimuth about J is pi/2 - phi_jl from that of the orbit's axis. LAL takes L to first post-Newtonian order.
    """
    total, ratio = total_and_ratio(masses[1](*(columns[name] for name in masses[0])))
    shares = {1: 1 / (1 + ratio), 2: ratio / (1 + ratio)}
    nu, speed = shares[1] * shares[2], np.cbrt(math.pi * total * columns["reference_frequency"] * HZ)
    over_orbital = speed / (nu * (1 + (3 / 2 + nu / 6) * speed**2))  # M^2/L
    across, along = (sum(shares[body] ** 2 * parts[index] for body, parts in vectors.items()) for index in (0, 1))
    cone = np.arctan2(abs(across) * over_orbital, 1 + along * over_orbital)  # between J and the axis
    theta = columns["theta_jn"] if "theta_jn" in columns else np.arccos(columns["cos_theta_jn"])
    toward_j = np.cos(theta) * np.sin(cone) - np.sin(theta) * np.sin(columns["phi_jl"]) * np.cos(cone)
    sight = np.angle(across) + np.arctan2(-np.sin(theta) * np.cos(columns["phi_jl"]), toward_j)
    return math.pi / 2 - columns["phase"] - sight


def spin_options(spins: Spins, columns: Columns) -> Columns:
    """Where the file has no azimuth but phi_12, the first spin is put toward the companion, at x > 0."""
    options: Columns = {}
    vectors: dict[int, tuple[Array, Array]] = {}
    for body, form in spins.forms.items():
        if len(form) == 1:
            options[f"chi{body}_z"] = columns[form[0]]
        elif len(form) == 3:
            vectors[body] = -(columns[form[0]] + 1j * columns[form[1]]), columns[form[2]]
        else:
            across, along = _across_and_along(form, columns)
            if f"phi_{body}" in spins.azimuths:
                across = -across * np.exp(1j * columns[f"phi_{body}"])
            elif body == 2 and "phi_12" in spins.azimuths:
                across = across * np.exp(1j * columns["phi_12"])
            vectors[body] = across, along
    turn = -np.exp(1j * _turn_from_sight(vectors, spins.masses, columns)) if spins.masses else 1
    for body, (across, along) in vectors.items():
        parts = np.round([np.real(across * turn), np.imag(across * turn), along], _DECIMALS)
        options |= {f"chi{body}_{axis}": part for axis, part in zip("xyz", parts, strict=True)}
    return dict(sorted(options.items()))
