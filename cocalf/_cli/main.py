"""The `cocalf` command, and how its failures and warnings reach the user."""

import errno
import os
import signal
import sys
import warnings
from typing import Any

import click

from .._base.environment import SERIAL_BLAS
from .._base.errors import CocalfError, CocalfWarning, InputError
from .._base.files.inputs import note_stdout, one_request
from .._base.naming import as_flags
from .._base.version import RELEASE
from . import eos
from .data import check, reader
from .eccentricity import eccentricity
from .export import export
from .importer import importer
from .plot import plot
from .sequence import sequence
from .solve import info, solve
from .streams import ResultsLost, guard_streams
from .sweep import sweep

INTERRUPTED, BROKEN_PIPE = 130, 141  # as a shell reports SIGINT and SIGPIPE
# How a lack of memory shows while a library is loaded or a thread is started
_SIGNS_OF_NO_MEMORY = ("failed to map segment", "cannot allocate memory", "can't start new thread")


def _in_words(error: Exception) -> CocalfError | None:
    """Failures of the system that no step has foreseen. Any other exception is a fault of cocalf, and shown whole."""
    if isinstance(error, CocalfError):
        return error
    if isinstance(error, MemoryError) or any(sign in str(error).lower() for sign in _SIGNS_OF_NO_MEMORY):
        return InputError("There is not enough memory. Ask for less, use fewer --threads, or raise the limit.")
    if isinstance(error, OSError):
        subject = "a file or the working directory" if error.filename is None else error.filename
        return InputError(f"Cannot use {subject}: {error.strerror or error}. Mend that, and run the command again.")
    return None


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

        with warnings.catch_warnings(), one_request(), as_flags():
            note_stdout()
            warnings.simplefilter("always", CocalfWarning)
            warnings.showwarning = show
            try:
                return super().invoke(ctx)
            except Exception as error:
                if (known := _in_words(error)) is None:
                    raise
                click.echo(f"Error: {known}", err=True)
                ctx.exit(known.exit_code)
            except KeyboardInterrupt:
                click.echo("Interrupted.", err=True)
                ctx.exit(INTERRUPTED)


@click.group(
    cls=_Commands,
    commands=[
        eos.describe,
        eos.star,
        solve,
        sequence,
        sweep,
        info,
        check,
        plot,
        export,
        reader,
        importer,
        eccentricity,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(RELEASE, prog_name="cocalf")
def cocalf() -> None:
    """Initial data for binaries of neutron stars and black holes in general relativity.

    \b
    Example:
      cocalf solve --eos sly --mass1 1.5 --mass2 1.3 --separation 45km -o binary.h5

    Numbers are in G = c = Msun = 1 unless they have a suffix. Exit codes: 2 for bad input, 3 if no such
    equilibrium exists, 4 if the iteration did not converge.
    """


def main() -> None:
    os.environ.update(SERIAL_BLAS)
    os.environ.pop("MPLBACKEND", None)  # pictures only go to files, and a notebook's backend may not be installed here
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a batch system's interrupt
    guard_streams()
    try:
        cocalf(prog_name="cocalf")
    except ResultsLost as lost:
        if lost.cause.errno == errno.EPIPE:  # the reader, such as head, has all that it wants
            sys.exit(BROKEN_PIPE)
        click.echo(f"Error: Cannot write the results to stdout: {lost.cause.strerror}. Send them elsewhere.", err=True)
        sys.exit(InputError.exit_code)
