"""Results as rows of a CSV table."""

import csv
import io
from typing import Any


def flatten(summary: dict[str, Any]) -> dict[str, Any]:
    """One level of keys: a star's end in its number, and a vector's in its axis, as in `chi2_z`."""
    nested = {key: value for key, value in summary.items() if key != "stars"}
    for number, star in enumerate(summary["stars"], 1):
        nested |= {f"{key}{number}": value for key, value in star.items()}
    nested |= {f"{key}_error": value for key, value in nested.pop("error_estimate", {}).items()}
    row: dict[str, Any] = {}
    for key, value in nested.items():
        if isinstance(value, list) or key in ("chi1", "chi2"):  # chi is null where the mass is
            row |= {f"{key}_{axis}": part for axis, part in zip("xyz", value or [None] * 3, strict=True)}
        else:
            row[key] = value
    return row


def to_csv(rows: list[dict[str, Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()
