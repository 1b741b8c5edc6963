"""The paper's grids: their numbers, their presets and the radii that follow. The unit of length is the paper's R0.

A grid is written as a preset, as numbers that change Hs2d, or as both: "Hs2b", "Ntheta=24,Nphi=24", "Hs3d,L=16".
"""

import itertools
import math
from dataclasses import dataclass, fields, replace
from typing import Any

from .._base.errors import InputError, shown
from .._base.roots import find_root

_SQUEEZED = 0.28  # the least mean interval of region I, over that of the star; the paper goes down to 0.3


def geometric(before: float, count: int, length: float) -> list[float]:
    """Intervals s k, s k^2, ..., s k^count after one of size s, with the k at which they add up to the length."""

    def excess(log_ratio: float) -> float:
        return math.log(before * sum(math.exp(log_ratio * power) for power in range(1, count + 1)) / length)

    reach = abs(math.log(length / (before * count))) + 1e-3
    log_ratio = find_root(excess, -reach, min(reach, 600 / count), 1e-16)
    return [before * math.exp(log_ratio * power) for power in range(1, count + 1)]


@dataclass(frozen=True, kw_only=True)
class PaperGrid:
    """The paper's symbols; all N count intervals. Those with far_ belong to the asymptotic patch."""

    Nrf: int = 50  # in the star, up to r_s
    Nr1: int = 64  # up to r = 1
    Nre: int = 72  # up to r_e, the radius of the excised sphere
    Nrm: int = 80  # up to r_c, half the separation
    Nr: int = 192
    rb: float = 1e2
    Ntheta: int = 48
    Nphi: int = 48
    L: int = 12
    far_Nrf: int = 16  # in a unit of length
    far_Nrm: int = 20
    far_Nr: int = 192
    far_ra: float = 5.0
    far_rb: float = 1e6

    def __post_init__(self) -> None:
        needs = {
            "8 <= Nrf <= Nr1 <= Nre < Nrm": 8 <= self.Nrf <= self.Nr1 <= self.Nre < self.Nrm,
            "Nrm + Nr1 + 4 <= Nr <= 780": self.Nrm + self.Nr1 + 4 <= self.Nr <= 780,
            "an even Ntheta from 8 to 390": self.Ntheta in range(8, 391, 2),
            "an Nphi from 8 to 388 that 4 divides": self.Nphi in range(8, 391, 4),
            "2 <= L <= 32, with 2 L at most Ntheta and Nphi": 2 <= self.L <= min(32, self.Ntheta / 2, self.Nphi / 2),
            "1 <= far_Nrf, and 1 <= far_Nrm <= far_Nr - 8 <= 772": self.far_Nrf > 0
            and 1 <= self.far_Nrm <= self.far_Nr - 8 <= 772,
        }
        if all(needs.values()):
            needs = {
                "far_ra > 2 r_c, with r_c = Nrm/Nr1": self.far_ra > 2 * self.rc,
                "rb >= 2 (far_ra + r_c), so that the patches overlap": 2 * (self.far_ra + self.rc) <= self.rb,
                "10 (rb + far_Nrm/far_Nrf) <= far_rb <= 1e9": 10 * (self.rb + self.far_rc - self.far_ra)
                <= self.far_rb
                <= 1e9,
            }
        if broken := [need for need, met in needs.items() if not met]:
            raise InputError(f"The grid needs {broken[0]}. It has {self}.")

    def __str__(self) -> str:
        return ",".join(f"{field.name}={getattr(self, field.name):.12g}" for field in fields(self))

    @property
    def rc(self) -> float:
        return self.Nrm / self.Nr1

    @property
    def far_rc(self) -> float:
        return self.far_ra + self.far_Nrm / self.far_Nrf

    def holding(self, ratio: float) -> "PaperGrid":
        """The grid for stars at d_s/r_s = ratio. Where region I would be squeezed flat, the star takes its nodes."""
        surface = 2 * self.rc / ratio
        if self.Nrf < self.Nr1 and (1 - surface) * self.Nrf > _SQUEEZED * surface * (self.Nr1 - self.Nrf):
            return self
        if ratio > 0.95 * self.far_ra:
            raise InputError(
                f"With Nrf = Nr1 the star reaches r = 1, and then d_s/r_s = {ratio:.3g} is too wide for far_ra = "
                f"{self.far_ra:g}. Choose a grid with Nrf < Nr1, such as Hs2d, or a larger far_ra."
            )
        return replace(self, Nrf=self.Nr1)

    def radii_at(self, ratio: float) -> list[float]:
        """The nodes for this d_s/r_s. It sets r_s, or r_c if there is no region I, as the paper does."""
        return self.star_radii(2 * self.rc / ratio) if self.Nrf < self.Nr1 else self.star_radii(1.0, ratio / 2)

    def star_radii(self, surface: float, middle: float | None = None) -> list[float]:
        """The nodes of a star's patch, in regions S, I, II, III and IV, for r_s = surface and r_c = middle."""
        middle = middle or self.rc
        steps = [surface / self.Nrf] * self.Nrf
        if self.Nr1 > self.Nrf:
            steps += geometric(steps[-1], self.Nr1 - self.Nrf, 1 - surface)
        steps += [(middle - 1) / (self.Nrm - self.Nr1)] * (self.Nrm - self.Nr1)
        steps += geometric(steps[-1], self.Nr1, 2 * middle)
        steps += geometric(steps[-1], self.Nr - self.Nrm - self.Nr1, self.rb - 3 * middle)
        return list(itertools.accumulate(steps, initial=0.0))

    def far_radii(self) -> list[float]:
        steps = [1 / self.far_Nrf] * self.far_Nrm
        steps += geometric(steps[-1], self.far_Nr - self.far_Nrm, self.far_rb - self.far_rc)
        return list(itertools.accumulate(steps, initial=self.far_ra))


PRESETS = {
    "Hs2d": PaperGrid(),
    "Hs2b": PaperGrid(Nrf=60, Nre=66, Nrm=68),
    "Hs2.5d": PaperGrid(Nrf=76, Nr1=96, Nre=108, Nrm=120, Nr=288, Ntheta=72, Nphi=72, far_Nrf=24, far_Nrm=30),
    "Hs3d": PaperGrid(
        Nrf=100, Nr1=128, Nre=144, Nrm=160, Nr=384, Ntheta=96, Nphi=96, far_Nrf=32, far_Nrm=40, far_Nr=384
    ),
    "WD": PaperGrid(Nrf=64, Nre=80, Nrm=96, Ntheta=144, Nphi=144),
}


def parse_grid(text: object) -> PaperGrid:
    presets = {name.lower(): grid for name, grid in PRESETS.items()}
    known = {field.name.lower(): field for field in fields(PaperGrid)}
    words = [word.strip() for word in text.split(",")] if isinstance(text, str) else [shown(text)]
    base = presets[words.pop(0).lower()] if words[0].lower() in presets else PaperGrid()
    changes: dict[str, Any] = {}
    for word in words:
        name, _, value = (part.strip() for part in word.partition("="))
        try:
            field = known.pop(name.lower())
            changes[field.name] = int(value) if field.type is int else float(value)
            float(changes[field.name])  # an integer may be too large for any arithmetic
        except (KeyError, ValueError, OverflowError):
            raise InputError(
                f"The grid has {shown(word)}. Give one of {', '.join(PRESETS)}, or NAME=NUMBER once for any of "
                f"{', '.join(field.name for field in fields(PaperGrid))}."
            ) from None
    return replace(base, **changes)
