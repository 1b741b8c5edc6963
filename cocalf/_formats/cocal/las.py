"""Rows of reals as Fortran's 1P Ew.d writes them. An export has 15 million, so whole arrays are spelled at once."""

import numpy as np

from ..._base.arrays import Array

_POWERS = np.array([float(f"1e{power}") for power in range(-130, 131)])  # each correctly rounded
_QUADS = np.frombuffer("".join(f"{number:04d}" for number in range(10_000)).encode(), np.uint32)
_ENDINGS = np.frombuffer("".join(f"E{power:+03d}" for power in range(-99, 100)).encode(), np.uint32)


def header(*counts: int) -> bytes:
    return ("".join(f"{count:5d}" for count in counts) + "\n").encode()


def rows(values: Array, decimals: int = 12) -> bytes:
    """One line for each row of [..., column], in E20.12 or E23.15. Magnitudes below 1e-99 become 0."""
    flat = values.ravel()
    if not np.all(abs(flat) < 1e99):
        raise ValueError("a field is not finite")
    size = np.where(abs(flat) < 1e-99, 0, abs(flat))
    power = np.floor(np.log10(np.where(size > 0, size, 1))).astype(int)
    power -= (size > 0) & (size < _POWERS[130 + power])
    digits = np.rint(size * _POWERS[130 + decimals - power]).astype(np.int64)
    carried = digits >= 10 ** (decimals + 1)
    digits[carried] //= 10
    power += carried
    words = np.empty((len(flat), 5), np.uint32)
    words[:, 4] = _ENDINGS[99 + power]
    for place in (3, 2, 1, 0):
        higher = digits // 10_000
        words[:, place], digits = _QUADS[digits - higher * 10_000], higher
    columns, width = values.shape[-1], decimals + 8
    spelled = words.view(np.uint8).reshape(-1, columns, 20)
    lines = np.full((len(spelled), columns * width + 1), ord(" "), np.uint8)
    lines[:, -1] = ord("\n")
    cells = lines[:, :-1].reshape(-1, columns, width)
    cells[..., 1] = np.where(flat <= -1e-99, ord("-"), ord(" ")).reshape(-1, columns)
    cells[..., 2], cells[..., 3], cells[..., 4:] = spelled[..., 15 - decimals], ord("."), spelled[..., 16 - decimals :]
    return lines.tobytes()
