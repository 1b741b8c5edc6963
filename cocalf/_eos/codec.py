"""An equation of state as the group `eos` of a solution file. Each stored name is spelled here."""

import json
import warnings

import numpy as np

from .._base.errors import CocalfWarning
from .._base.files.tree import Tree
from .barotrope import Barotrope, Piece
from .tables.audit import has_doubtful_densities
from .tables.table import Reading, Table


def _encode_reading(reading: Reading) -> str:
    stored = {
        "format": reading.format,
        "options": reading.options,
        "rows": reading.rows,
        "baryon_mass": reading.baryon_mass,
        "notes": reading.notes,
        "warnings": reading.warnings,
        "temperature": reading.temperature,
        "lorene_mass": reading.lorene_mass,
    }
    return json.dumps(stored)


def _decode_reading(text: str) -> Reading:
    stored = json.loads(text)
    return Reading(
        format=stored["format"],
        options=stored["options"],
        rows=stored["rows"],
        baryon_mass=stored["baryon_mass"],
        lorene_mass=stored.get("lorene_mass"),
        temperature=stored.get("temperature"),
        notes=stored["notes"],
        warnings=stored["warnings"],
    )


def _encode_table(table: Table) -> Tree:
    return {
        "heat": table.enthalpy_excess,
        "density": table.density,
        "pressure": table.pressure,
        "sound": table.sound,
        "joints": table.joints,
        "fractions": table.fractions,
        "density_ratio": table.density_ratio,
    }


def _decode_table(name: str, stored: Tree) -> Table:
    table = Table(
        enthalpy_excess=stored["heat"],
        density=stored["density"],
        pressure=stored["pressure"],
        sound=stored["sound"],
        joints=stored["joints"],
        fractions=stored["fractions"],
        density_ratio=stored["density_ratio"],
    )
    if has_doubtful_densities(table):
        warnings.warn(
            f"{name}: An earlier cocalf stored this table with faulty rest-mass densities, so rest masses, rho "
            "and epsilon are likely wrong. Load the table again from its own file, and solve again.",
            CocalfWarning,
            stacklevel=2,
        )
    return table


def _encode_pieces(pieces: tuple[Piece, ...]) -> Tree:
    return {
        "density": np.array([piece.density for piece in pieces]),
        "heat": np.array([piece.enthalpy_excess for piece in pieces]),
        "kappa": np.array([piece.kappa for piece in pieces]),
        "gamma": np.array([piece.gamma for piece in pieces]),
    }


def _decode_pieces(stored: Tree) -> tuple[Piece, ...]:
    rows = zip(*(stored[name].tolist() for name in ("density", "heat", "kappa", "gamma")), strict=True)
    pieces = tuple(
        Piece(density=rho, enthalpy_excess=excess, kappa=kappa, gamma=gamma) for rho, excess, kappa, gamma in rows
    )
    if not pieces:
        raise ValueError("its equation of state is empty")
    return pieces


def encode_barotrope(eos: Barotrope) -> Tree:
    tree: Tree = {"name": eos.name, "crust": eos.crust, "has_units": eos.has_units}
    if eos.reading:
        tree["reading"] = _encode_reading(eos.reading)
    return tree | ({"table": _encode_table(eos.table)} if eos.table else _encode_pieces(eos.pieces))


def decode_barotrope(tree: Tree) -> Barotrope:
    reading = _decode_reading(tree["reading"]) if "reading" in tree else None
    if "table" in tree:
        return Barotrope(tree["name"], None, True, (), _decode_table(tree["name"], tree["table"]), reading)
    return Barotrope(tree["name"], tree["crust"], tree["has_units"], _decode_pieces(tree), None, reading)
