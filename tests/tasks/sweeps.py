"""What the tests of sweeps share."""

import csv
from pathlib import Path

LOW = {"eos": "sly", "resolution": "low"}
SWEEP = "sweep plan.toml -o out --workers 2"


def rows_of(folder="out"):
    with Path(folder, "results.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert all(None not in (*row, *row.values()) for row in rows)  # none is too long or too short
    return rows
