"""An equation of state as a group of the solution file."""

import json
import warnings
from dataclasses import asdict, fields

import numpy as np

from .._eos.audit import has_doubtful_densities
from .._eos.barotrope import EquationOfState, Piece
from .._eos.table import Reading, Table
from .._errors import CocalfWarning
from .tree import Tree


def eos_tree(eos: EquationOfState) -> Tree:
    tree: Tree = {"name": eos.name, "crust": eos.crust, "has_units": eos.has_units}
    if eos._reading:
        tree["reading"] = json.dumps(asdict(eos._reading))
    if eos._table:
        return tree | {"table": {field.name: getattr(eos._table, field.name) for field in fields(Table)}}
    return tree | dict(zip(Piece._fields, np.array(eos._pieces).T, strict=True))


def _table_of(tree: Tree) -> Table:
    table = Table(**tree["table"])
    if has_doubtful_densities(table):
        warnings.warn(
            f"{tree['name']}: An earlier cocalf stored this table with faulty rest-mass densities, so rest masses, rho "
            "and epsilon are likely wrong. Load the table again from its own file, and solve again.",
            CocalfWarning,
            stacklevel=2,
        )
    return table


def eos_of(tree: Tree) -> EquationOfState:
    reading = Reading(**json.loads(tree["reading"])) if "reading" in tree else None
    if "table" in tree:
        return EquationOfState(tree["name"], None, True, (), _table_of(tree), reading)
    pieces = tuple(map(Piece._make, zip(*(tree[name].tolist() for name in Piece._fields), strict=True)))
    if not pieces:
        raise ValueError("its equation of state is empty")
    return EquationOfState(tree["name"], tree["crust"], tree["has_units"], pieces, None, reading)
