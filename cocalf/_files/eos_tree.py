"""An equation of state as a group of the solution file."""

import json
from dataclasses import asdict, fields

import numpy as np

from .._eos.barotrope import EquationOfState, Piece
from .._eos.table import Reading, Table
from .tree import Tree


def eos_tree(eos: EquationOfState) -> Tree:
    tree: Tree = {"name": eos.name, "crust": eos.crust, "has_units": eos.has_units}
    if eos._reading:
        tree["reading"] = json.dumps(asdict(eos._reading))
    if eos._table:
        return tree | {"table": {field.name: getattr(eos._table, field.name) for field in fields(Table)}}
    return tree | dict(zip(Piece._fields, np.array(eos._pieces).T, strict=True))


def eos_of(tree: Tree) -> EquationOfState:
    reading = Reading(**json.loads(tree["reading"])) if "reading" in tree else None
    if "table" in tree:
        return EquationOfState(tree["name"], None, True, (), Table(**tree["table"]), reading)
    pieces = tuple(map(Piece._make, zip(*(tree[name].tolist() for name in Piece._fields), strict=True)))
    if not pieces:
        raise ValueError("its equation of state is empty")
    return EquationOfState(tree["name"], tree["crust"], tree["has_units"], pieces, None, reading)
