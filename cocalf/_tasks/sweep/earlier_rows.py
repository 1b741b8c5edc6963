"""Whether the rows of an earlier cocalf belong to a plan with tables of matter.

A plan's identity holds its tables as they were interpolated, so it cannot be found again once that has changed. The
rows can still be checked: each must have the inputs of its case, and stars whose centres lie on today's table.
"""

import csv
import math
from collections.abc import Iterator

from ..._base.errors import InputError
from ..._base.files.csv_table import csv_line
from ..._request.matter_options import LoadedMatter
from .case import SOLVED
from .plan import Plan, options_in

_SAME_MATTER = 5e-3  # in p and e at a given density; from this on, loading a table warns of its density too


def _has_inputs(plan: Plan, row: dict[str, str]) -> bool:
    inputs = plan.inputs(int(row["case"]))
    cells = next(csv.reader([csv_line([*inputs.values(), "end"])]))  # a line of one empty cell would have none
    wanted = {f"input_{key}": cell for key, cell in zip(inputs, cells, strict=False)}
    found = {column: cell for column, cell in row.items() if column.startswith("input_")}
    return wanted | {"input_threads": ""} == found | {"input_threads": ""}


def _lies_on(matter: LoadedMatter, row: dict[str, str], star: int) -> bool:
    if row.get(f"kind{star}") == "black_hole":
        return True
    eos = matter.get("eos") or matter[f"eos{star}"]
    density = float(row[f"central_density{star}"])
    return all(
        math.isclose(float(function(density)), float(row[f"central_{name}{star}"]), rel_tol=_SAME_MATTER)
        for name, function in (("pressure", eos.pressure), ("energy_density", eos.energy_density))
    )


def _belongs(plan: Plan, row: dict[str, str]) -> bool:
    if int(row["case"]) > plan.count or not _has_inputs(plan, row):
        return False
    eos = plan.eos(options_in(plan.inputs(int(row["case"]))))
    return row["status"] != SOLVED or all(_lies_on(eos, row, star) for star in (1, 2))


def rows_hold(plan: Plan, rows: Iterator[dict[str, str]]) -> bool:
    try:
        return plan.has_tables and all(_belongs(plan, row) for row in rows)
    except (InputError, KeyError, ValueError):  # a centre beyond the table, or a row that is none of ours
        return False
