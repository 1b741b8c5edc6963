"""What the commands print: results to stdout, and notes to stderr."""

import json
from collections.abc import Callable
from typing import Any

import click


def show(summary: dict[str, Any], as_json: bool, table: Callable[[], str]) -> None:
    click.echo(json.dumps(summary, indent=2) if as_json else table())


def note_written(quiet: bool, *paths: object) -> None:
    if not quiet:
        click.echo(f"Wrote {', '.join(map(str, paths))}", err=True)
