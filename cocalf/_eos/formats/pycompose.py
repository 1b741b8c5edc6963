"""PyCompOSE's HDF5: CompOSE's quantities as [n, Yq, T]."""

import numpy as np

from ..._base.arrays import Array
from ..tables.cube import Cube, require_size
from ..tables.table import Reading
from .compose_fields import cube_of
from .hdf5 import Group

_COLD = "cold_slice"  # a group with a table of one dimension; a whole table beside it is preferred


def recognises(file: Group) -> bool:
    return ("nb" in file and "mn" in file) or _COLD in file


def read(file: Group, reading: Reading) -> Cube:
    table = file if "nb" in file else file.group(_COLD)
    baryons = table.values("nb")
    fractions = table.values("yq") if "yq" in table else np.zeros(1)
    temperatures = table.values("t") if "t" in table else np.empty(0)
    shape = len(baryons), len(fractions), max(len(temperatures), 1)
    require_size(file.source, *shape)

    def field(name: str, place: int) -> Array | None:
        return table.plane(name, shape, 2, place) if name in table else None

    return cube_of(file.source, (baryons, fractions, temperatures), table.values("mn")[0], field, reading)
