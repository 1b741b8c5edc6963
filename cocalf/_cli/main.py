"""The `cocalf` command, and how its failures and warnings reach the user."""

import os
import signal
import sys
import warnings
from typing import Any

import click

from .. import __version__
from .._errors import CocalfError, CocalfWarning
from .._request.settings import SERIAL_BLAS
from . import eos
from .data import check, reader
from .eccentricity import eccentricity
from .export import export
from .plot import plot
from .sequence import sequence
from .solve import info, solve
from .sweep import sweep

INTERRUPTED = 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order of use."""
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        shown: set[str] = set()

        def show(message: Warning | str, *_: Any, **__: Any) -> None:
            if (text := str(message)) not in shown:  # a sequence would repeat it for every binary
                shown.add(text)
                over_a_bar = "\r" * sys.stderr.isatty()
                click.echo(f"{over_a_bar}Warning: {text}", err=True)

        with warnings.catch_warnings():
            warnings.simplefilter("always", CocalfWarning)
            warnings.showwarning = show
            try:
                return super().invoke(ctx)
            except CocalfError as error:
                click.echo(f"Error: {error}", err=True)
                ctx.exit(error.exit_code)
            except KeyboardInterrupt:
                click.echo("Interrupted.", err=True)
                ctx.exit(INTERRUPTED)


@click.group(
    cls=_Commands,
    commands=[eos.describe, eos.star, solve, sequence, sweep, info, check, plot, export, reader, eccentricity],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(__version__, prog_name="cocalf")
def cocalf() -> None:
    """Initial data for binary neutron stars in general relativity.

    \b
    Example:
      cocalf solve --eos sly --mass1 1.5 --mass2 1.3 --separation 45km -o binary.h5

    Numbers are in G = c = Msun = 1 unless they have a suffix. Exit codes: 2 for bad input, 3 if no such
    equilibrium exists, 4 if the iteration did not converge.
    """


def main() -> None:
    os.environ.update(SERIAL_BLAS)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a batch system's interrupt
    cocalf(prog_name="cocalf")
