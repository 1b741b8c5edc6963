"""The command for many binaries."""

import logging
from pathlib import Path
from typing import Any

import click

from .._base.errors import NotConverged
from .._base.naming import known_as
from .._base.text_tables import align
from . import options as shared
from .output import show


def _in_steps(value: float, steps: dict[str, float]) -> str:
    unit = max(
        (unit for unit, size in steps.items() if size <= value), key=steps.__getitem__, default=next(iter(steps))
    )
    return f"{float(f'{value / steps[unit]:.2g}'):g} {unit}"


def _forecast_table(summary: dict[str, Any]) -> str:
    time = _in_steps(summary["estimated_seconds"], {"s": 1, "min": 60, "h": 3600, "days": 86400})
    disk = _in_steps(summary["estimated_bytes"], {"kB": 1e3, "MB": 1e6, "GB": 1e9, "TB": 1e12})
    rows = [
        ["cases", f"{summary['cases']}"],
        *([["done earlier", f"{summary['skipped']}"]] if summary["skipped"] else []),
        ["workers", f"{summary['workers']}"],
        ["time", f"about {time}"],
        ["disk", f"about {disk}"],
    ]
    return (
        f"{align(rows)}\n\nThe estimates come from solving {summary['trials']} of the cases here. Nothing was written."
    )


def _sweep_table(summary: dict[str, Any]) -> str:
    rows = [[status, str(count)] for status, count in summary["statuses"].items() if count]
    earlier = f"; {summary['skipped']} were done earlier" if summary["skipped"] else ""
    return (
        f"{align([*rows, ['all cases', str(summary['cases'])]])}\n\n"
        f"This call did {summary['cases'] - summary['skipped']} of them in {summary['seconds']:.1f} s{earlier}. "
        f"The table is {Path(summary['directory'], 'results.csv')}"
    )


@click.command(short_help="Solve many binaries, here or on a cluster.")
@click.argument("plan", metavar="PLAN.toml")
@click.option("-o", "--output", metavar="FOLDER", help="Where to write. The same command again goes on there.")
@click.option("--workers", type=int, help="Number of processes on this machine.  [default: one for each core]")
@click.option("--scheduler", metavar="ADDRESS", help="Use the workers of this Dask scheduler, such as tcp://HOST:8786.")
@click.option("--keep-solutions", is_flag=True, help="Write each solution's file too.")
@click.option("--dry-run", is_flag=True, help="Check the plan, count its cases, and estimate time and disk.")
@shared.together(shared.json_option, shared.quiet_option)
def sweep(plan: str, output: str | None, as_json: bool, quiet: bool, **options: Any) -> None:
    """Solve many binaries into FOLDER/results.csv, on this machine's cores or on a cluster.

    A plan's keys are the options of solve, with the same units and defaults: G = c = Msun = 1, or a suffix. It means
    the product of its tables, and needs only an eos.

    \b
      [fixed]
      eos = "sly"
      [vary]                 # every combination
      mass1 = [1.2, 1.4]
      separation = {from = "45km", to = "60km", points = 4}
      [sample]               # method = "latin-hypercube" (the default) or "random"
      count = 10
      seed = 1
      chi1 = {from = -0.1, to = 0.3}
      [cases]                # a CSV file whose header names options
      file = "cases.csv"

    A case that is impossible or does not converge is a row with its status and cause. The exit code is 4 if any row
    did not converge.

    \b
    Examples:
      cocalf sweep plan.toml --dry-run
      cocalf sweep plan.toml -o survey --workers 8
    """
    from .._tasks.sweep import run

    logging.disable()  # several of Dask's loggers would report a lost scheduler, each with a traceback
    with known_as(directory="output"):
        summary = run.sweep(plan, output, progress=not quiet, **options)
    show(summary, as_json, lambda: (_forecast_table if options["dry_run"] else _sweep_table)(summary))
    if not options["dry_run"] and (failed := summary["statuses"]["not_converged"]):
        raise NotConverged(f"{failed} of the {summary['cases']} cases did not converge. The table's `cause` says why.")
