"""Results as rows of a CSV table."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

_FORMULA = re.compile(r"'*[=+\-@]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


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


def _result_columns() -> list[str]:
    """Those of a flattened summary, for a table that has none yet. A sweep adds any others as they come."""

    def blank(scalars: str, vectors: str) -> dict[str, Any]:
        return dict.fromkeys(scalars.split()) | dict.fromkeys(vectors.split(), [None] * 3)

    star = blank(
        "mass tidal_deformability isolated_central_density rest_mass proper_mass central_density central_pressure "
        "central_energy_density radius_toward radius_away radius_pole radius_side shedding spin_period_ms "
        "euler_constant",
        "centre linear_momentum spin_rate spin_angular_momentum chi angular_velocity residual_force",
    )
    binary = blank(
        "converged iterations residual seconds scheme resolution eos crust flow separation separation_km "
        "separation_ratio omega m_omega gw_frequency_hz radial_velocity adm_mass komar_mass angular_momentum "
        "binding_energy",
        "linear_momentum",
    )
    errors = blank("omega adm_mass angular_momentum binding_energy", "")
    return list(flatten(binary | {"stars": [star, star], "error_estimate": errors}))


RESULT_COLUMNS = _result_columns()


def _cell(value: Any) -> Any:
    """Text on one line, and behind an apostrophe if a spreadsheet would take it for a formula."""
    if value is None or isinstance(value, int | float):
        return value
    text = re.sub(r"[\x00-\x1f]+", " ", str(value).encode(errors="replace").decode()).strip()
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def as_written(cell: str) -> str:
    """The text of a cell, without the apostrophe that protects it."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def csv_line(values: Iterable[Any]) -> str:
    """Without its end of line."""
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(map(_cell, values))
    return text.getvalue()


def to_csv(rows: list[dict[str, Any]]) -> bytes:
    columns = list(dict.fromkeys(key for row in rows for key in row))
    lines = [csv_line(columns), *(csv_line(map(row.get, columns)) for row in rows)]
    return "".join(f"{line}\n" for line in lines).encode()
